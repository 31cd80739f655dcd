//! A view, checked and made ready for culling and drawing.

use glam::{DMat4, Mat3, Mat4, Vec3A, Vec4, Vec4Swizzles};

use super::frustum::Frustum;
use super::view::View;
use crate::error::{Error, Result};

/// The most views in a frame. Each has a bit of a `u16`.
pub(super) const MAX_VIEWS: usize = u16::BITS as usize;

/// Something that is nearer the eye than this share of its own length counts as being that far away, so
/// that its size on screen stays finite. It is by then four times as large as a 53-degree view.
const NEAREST_IN_LENGTHS: f32 = 0.25;

/// The cameras of one frame, in the order of the host's views.
#[derive(Debug, Default)]
pub(crate) struct Cameras(Vec<Camera>);

impl Cameras {
    /// Replaces the cameras with those of `views`. After an error they are not fit to plan with.
    pub fn set(&mut self, views: &[View]) -> Result<()> {
        if views.len() > MAX_VIEWS {
            return Err(Error::Argument(format!("{} views is past the limit of {MAX_VIEWS}", views.len())));
        }
        self.0.clear();
        for (index, view) in views.iter().enumerate() {
            self.0.push(Camera::new(index, view)?);
        }
        Ok(())
    }

    /// Whether any view wants motion vectors.
    pub(super) fn any_has_motion(&self) -> bool {
        self.0.iter().any(|camera| camera.motion.is_some())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn iter(&self) -> std::slice::Iter<'_, Camera> {
        self.0.iter()
    }

    #[inline]
    pub(super) fn at(&self, index: u8) -> &Camera {
        &self.0[usize::from(index)]
    }
}

/// What motion vectors need: two matrices into clip space, neither with jitter.
#[derive(Clone, Copy, Debug)]
pub(super) struct MotionMatrices {
    pub unjittered_from_relative: Mat4,
    /// From this frame's relative space, into the clip space of the frame before.
    pub previous_from_relative: Mat4,
}

/// A view in *relative* space: world space with the eye at its origin, where floats are precise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Camera {
    /// Its place among the host's views.
    pub index: usize,
    /// In world space.
    pub eye: Vec3A,
    pub clip_from_relative: Mat4,
    /// `None` unless the view has a history.
    pub motion: Option<MotionMatrices>,
    /// Under an orthographic projection, the direction towards the eye from everywhere.
    pub orthographic_towards_eye: Option<Vec3A>,
    /// As [`View::viewport`].
    pub viewport: [f32; 4],
    /// The view turns counter-clockwise triangles clockwise.
    pub mirrors: bool,
    /// As [`View::depth_only`].
    pub depth_only: bool,
    pub frustum: Frustum,
    /// Pixels for each unit of length where w is one. Zero if the view has no area.
    pub pixels_per_unit: f32,
    detail_scale: f32,
}

impl Camera {
    fn new(index: usize, view: &View) -> Result<Self> {
        let invalid = |what: &str| Err(Error::Argument(format!("a view's {what}")));
        let [x, y, width, height] = view.viewport;
        if !Vec4::from(view.viewport).is_finite() || x < 0.0 || width < 0.0 || y.min(y + height) < 0.0 {
            return invalid("viewport must be finite, and lie at or beyond the target's origin");
        }
        if !(view.detail_scale.is_finite() && view.detail_scale > 0.0) {
            return invalid("detail_scale must be above zero");
        }
        if view.depth_only && view.history.is_some() {
            return invalid("history is of no use if it is depth_only");
        }
        let doubles = |matrix: &[[f32; 4]; 4]| Mat4::from_cols_array_2d(matrix).as_dmat4();
        let view_from_world = doubles(&view.view_from_world);
        if !view_from_world.is_finite() || view_from_world.determinant() == 0.0 {
            return invalid("view_from_world must be finite and invertible");
        }

        // Move the eye to the origin, in doubles, so that its large translation cancels exactly.
        let world_from_view = view_from_world.inverse();
        let eye = world_from_view.w_axis.xyz().as_vec3();
        let world_from_relative = DMat4::from_translation(eye.as_dvec3());
        let from_relative = |clip_from_view, view_from_world| {
            (doubles(clip_from_view) * (doubles(view_from_world) * world_from_relative)).as_mat4()
        };
        // An empty view's aspect ratio is not a number, and nothing will be drawn with it.
        let is_empty = width == 0.0 || height == 0.0;
        let clip_from_relative = if is_empty {
            Mat4::IDENTITY
        } else {
            from_relative(&view.clip_from_view, &view.view_from_world)
        };
        let motion = view.history.as_ref().map(|history| MotionMatrices {
            unjittered_from_relative: from_relative(
                &history.unjittered_clip_from_view,
                &view.view_from_world,
            ),
            previous_from_relative: from_relative(
                &history.previous_clip_from_view,
                &history.previous_view_from_world,
            ),
        });
        let motion_is_finite = motion.is_none_or(|it| {
            it.unjittered_from_relative.is_finite() && it.previous_from_relative.is_finite()
        });
        if !clip_from_relative.is_finite() || !(is_empty || motion_is_finite) {
            return invalid("matrices must be finite");
        }

        // Find which way it looks. Only the projection can say whether it is orthographic, since a view
        // matrix that came of an inverse may be not quite affine.
        let [x_row, y_row, _, w_row] = [0, 1, 2, 3].map(|row| clip_from_relative.row(row));
        let is_orthographic = view.clip_from_view[..3].iter().all(|column| column[3] == 0.0);
        let backwards = world_from_view.z_axis.xyz().normalize().as_vec3();
        let forwards = if is_orthographic { -backwards } else { w_row.xyz().normalize_or(-backwards) };
        let handedness = Mat3::from_cols(x_row.xyz(), y_row.xyz(), forwards).determinant();

        // Find how much it magnifies. An off-centre frustum leans its rows forwards, which adds nothing.
        let across = |row: Vec4| row.xyz().reject_from_normalized(forwards).length();
        let pixels_per_unit = 0.5 * (across(x_row) * width).max(across(y_row) * height.abs());

        Ok(Self {
            index,
            eye: eye.into(),
            clip_from_relative,
            motion,
            orthographic_towards_eye: is_orthographic.then_some(backwards.into()),
            viewport: view.viewport,
            mirrors: handedness * height < 0.0,
            depth_only: view.depth_only,
            frustum: Frustum::new(&clip_from_relative),
            pixels_per_unit: if is_empty { 0.0 } else { pixels_per_unit },
            detail_scale: view.detail_scale,
        })
    }

    /// How many pixels a `length` covers where clip-space w is `w`, times the view's detail scale.
    #[inline]
    pub fn pixels(&self, length: f32, w: f32) -> f32 {
        let nearest = if self.orthographic_towards_eye.is_some() { 0.0 } else { NEAREST_IN_LENGTHS };
        self.pixels_per_unit * self.detail_scale * length / w.max(nearest * length)
    }

    /// The distance from the eye to a point in relative space, for sorting. It is never negative.
    #[inline]
    pub fn depth(&self, point: Vec3A) -> f32 {
        match self.orthographic_towards_eye {
            None => point.length(),
            Some(towards_eye) => (-towards_eye.dot(point)).max(0.0),
        }
    }
}
