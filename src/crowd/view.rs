//! Cameras: as the host gives them, and as culling needs them.

use glam::{BVec4A, DMat4, Mat3, Mat4, Vec3A, Vec4, Vec4Swizzles};

use super::lanes::{Four, Plane};
use crate::{Error, Result};

/// The most views in a frame.
pub(crate) const MAX_VIEWS: usize = 16;

/// A camera: the player's, one eye's, or a shadow cascade's. Matrices are column-major.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// An orthographic view must look down its own -Z. A perspective one may look either way.
    pub view_from_world: [[f32; 4]; 4],
    /// Into Vulkan's clip space, with depth from 0 to 1 either way round. It may be orthographic,
    /// infinite, jittered, flipped or pre-rotated.
    pub clip_from_view: [[f32; 4]; 4],
    /// The x, y, width and height of the viewport, which drawing sets, with a scissor to match.
    /// A negative height flips it, as in `VkViewport`. A view with no area sees nothing.
    pub viewport: [f32; 4],
    /// Multiplies sizes on screen when detail is chosen. Below one, it makes a shadow cheaper.
    pub detail_scale: f32,
    /// What a motion pass needs. Leave it out of views that have none, since it costs time.
    pub history: Option<ViewHistory>,
}

impl View {
    /// A view that fills a target of `size` pixels.
    pub fn new(view_from_world: [[f32; 4]; 4], clip_from_view: [[f32; 4]; 4], size: [u32; 2]) -> Self {
        let viewport = [0.0, 0.0, size[0] as f32, size[1] as f32];
        Self { view_from_world, clip_from_view, viewport, detail_scale: 1.0, history: None }
    }
}

/// Where a view was a frame ago, and its projection without jitter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ViewHistory {
    /// This frame's projection, without jitter.
    pub unjittered_clip_from_view: [[f32; 4]; 4],
    /// The view matrix of the frame before.
    pub previous_view_from_world: [[f32; 4]; 4],
    /// The projection of the frame before, without jitter.
    pub previous_clip_from_view: [[f32; 4]; 4],
}

impl ViewHistory {
    /// For a view whose projection, jitter aside, has not changed.
    pub fn new(previous_view_from_world: [[f32; 4]; 4], unjittered_clip_from_view: [[f32; 4]; 4]) -> Self {
        let previous_clip_from_view = unjittered_clip_from_view;
        Self { unjittered_clip_from_view, previous_view_from_world, previous_clip_from_view }
    }
}

/// A view in *relative* space: world space with the eye at its origin, where floats are precise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Camera {
    pub eye: Vec3A,
    pub clip_from_relative: Mat4,
    /// This frame's and the last's, without jitter.
    pub motion: Option<[Mat4; 2]>,
    /// The direction to the eye, if it is infinitely far.
    pub orthographic: Option<Vec3A>,
    pub viewport: [f32; 4],
    /// It turns counter-clockwise triangles clockwise.
    pub mirrors: bool,
    planes: [Plane; 6],
    /// Gives clip-space w.
    w_row: Plane,
    /// Pixels for each unit of length where w is one. Zero if the view has no area.
    pixels_per_unit: f32,
}

impl Camera {
    pub fn new(view: &View) -> Result<Self> {
        let invalid = |what: &str| Err(Error::Argument(format!("a view's {what}")));
        let [x, y, width, height] = view.viewport;
        if !Vec4::from(view.viewport).is_finite() || x < 0.0 || width < 0.0 || y.min(y + height) < 0.0 {
            return invalid("viewport must be finite, and lie at or beyond the target's origin");
        }
        if !(view.detail_scale.is_finite() && view.detail_scale > 0.0) {
            return invalid("detail_scale must be above zero");
        }
        let wide = |matrix: &[[f32; 4]; 4]| Mat4::from_cols_array_2d(matrix).as_dmat4();
        let view_from_world = wide(&view.view_from_world);
        if !view_from_world.is_finite() || view_from_world.determinant() == 0.0 {
            return invalid("view_from_world must be finite and invertible");
        }
        let world_from_view = view_from_world.inverse();
        let eye = world_from_view.w_axis.xyz().as_vec3();
        let relative = |clip_from_view, view_from_world| {
            (wide(clip_from_view) * (wide(view_from_world) * DMat4::from_translation(eye.as_dvec3())))
                .as_mat4()
        };

        // An empty view's aspect ratio is not a number, and nothing will be drawn with it.
        let empty = width == 0.0 || height == 0.0;
        let matrix =
            if empty { Mat4::IDENTITY } else { relative(&view.clip_from_view, &view.view_from_world) };
        let motion = view.history.as_ref().map(|history| {
            let previous = relative(&history.previous_clip_from_view, &history.previous_view_from_world);
            [relative(&history.unjittered_clip_from_view, &view.view_from_world), previous]
        });
        if !matrix.is_finite() || !(empty || motion.iter().flatten().all(Mat4::is_finite)) {
            return invalid("matrices must be finite");
        }

        let [row_x, row_y, row_z, w_row] = [0, 1, 2, 3].map(|row| matrix.row(row));
        let backwards = world_from_view.z_axis.xyz().normalize().as_vec3();
        // The projection alone says, since a view matrix that came of an inverse may be not quite affine.
        let parallel = view.clip_from_view[..3].iter().all(|column| column[3] == 0.0);
        let orthographic = parallel.then_some(backwards);
        let forwards = if parallel { -backwards } else { w_row.xyz().normalize_or(-backwards) };
        let handedness = Mat3::from_cols(row_x.xyz(), row_y.xyz(), forwards).determinant();
        // An off-centre frustum leans its rows towards the view's axis, which magnifies nothing.
        let across = |row: Vec4| row.xyz().reject_from_normalized(forwards).length();
        let pixels_per_unit = 0.5 * (across(row_x) * width).max(across(row_y) * height.abs());

        Ok(Self {
            eye: eye.into(),
            clip_from_relative: matrix,
            motion,
            orthographic: orthographic.map(Vec3A::from),
            viewport: view.viewport,
            mirrors: handedness * height < 0.0,
            planes: [w_row + row_x, w_row - row_x, w_row + row_y, w_row - row_y, row_z, w_row - row_z]
                // An infinite projection's far plane has no normal, and everything is inside it.
                .map(|plane| {
                    Some(plane / plane.xyz().length()).filter(|unit| unit.is_finite()).unwrap_or(Vec4::W)
                })
                .map(Plane::new),
            w_row: Plane::new(w_row),
            pixels_per_unit: if empty { 0.0 } else { pixels_per_unit * view.detail_scale },
        })
    }

    /// Whether any of each sphere in relative space may be seen.
    #[inline]
    pub fn sees(&self, centre: &Four, radius: Vec4) -> BVec4A {
        let has_area = BVec4A::splat(self.pixels_per_unit > 0.0);
        self.planes.iter().fold(has_area, |inside, plane| inside & plane.at(centre).cmpge(-radius))
    }

    /// How many pixels each `length` covers at its point in relative space. It stays finite at the eye.
    #[inline]
    pub fn pixels(&self, length: Vec4, at: &Four) -> Vec4 {
        let nearest = if self.orthographic.is_some() { 0.0 } else { 0.25 };
        self.pixels_per_unit * length / self.w_row.at(at).max(nearest * length)
    }

    /// Grows with distance from the eye, and is never negative.
    #[inline]
    pub fn depth(&self, at: Vec3A) -> f32 {
        match self.orthographic {
            None => at.length(),
            Some(backwards) => (-backwards.dot(at)).max(0.0),
        }
    }
}
