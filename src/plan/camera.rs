//! A view, checked and made ready for culling and drawing.

use bytemuck::Zeroable;
use glam::{DMat4, DVec3, Mat3, Mat4, Vec3, Vec3A, Vec4, Vec4Swizzles};

use super::frustum::Frustum;
use super::records::Projection;
use super::view::View;
use crate::constants::MAX_MULTIVIEW;
use crate::crowd::{ShadowCasting, Visibility};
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
        while let Some(view) = views.get(self.0.len()) {
            let index = self.0.len();
            let together = drawn_together(views, index)?;
            let eyes = together.iter().map(eye_of).sum::<Result<DVec3>>()?;
            let eye = (eyes / together.len() as f64).as_vec3a();
            self.0.push(Camera::new(index, view, eye)?);
            for other in &together[1..] {
                let follower = Camera::new(self.0.len(), other, eye)?;
                let follower = self.0[index].lead(follower)?;
                self.0.push(follower);
            }
            if together.len() > 1 {
                let leader = &mut self.0[index];
                leader.frustum = Frustum::round(
                    leader.projections[..together.len()].iter().map(|it| it.clip_from_relative),
                );
            }
        }
        Ok(())
    }

    /// Whether any view wants motion vectors.
    pub(super) fn any_has_motion(&self) -> bool {
        self.0.iter().any(|camera| camera.has_motion)
    }

    /// A bit for each view that may see an animal with this `visibility`.
    pub(super) fn that_see(&self, visibility: Visibility) -> u16 {
        let sees = |camera: &&Camera| {
            let left_out = if camera.depth_only { ShadowCasting::Off } else { ShadowCasting::Only };
            camera.mask & visibility.mask != 0 && visibility.shadow != left_out
        };
        self.0.iter().filter(sees).fold(0, |bits, camera| bits | 1 << camera.index)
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

/// How far a view of a multiview pass may look away from the first. A wide headset cants each eye by about 10 degrees.
const MAX_MULTIVIEW_DEGREES: f32 = 45.0;

/// The view at `index`, and any that a multiview pass draws with it.
fn drawn_together(views: &[View], index: usize) -> Result<&[View]> {
    let count = views[index].multiview;
    views[index..].get(..count.max(1) as usize).filter(|_| count <= MAX_MULTIVIEW).ok_or_else(|| {
        let most = (views.len() - index).min(MAX_MULTIVIEW as usize);
        Error::Argument(format!("view {index} has a multiview of {count}, and may have at most {most}"))
    })
}

fn doubles(matrix: &[[f32; 4]; 4]) -> DMat4 {
    Mat4::from_cols_array_2d(matrix).as_dmat4()
}

/// Where a view's eye is, in world space.
fn eye_of(view: &View) -> Result<DVec3> {
    let view_from_world = doubles(&view.view_from_world);
    if !view_from_world.is_finite() || view_from_world.determinant() == 0.0 {
        return Err(Error::Argument("a view's view_from_world must be finite and invertible".into()));
    }
    Ok(view_from_world.inverse().w_axis.xyz())
}

/// Which views a pass draws when it is given one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ViewRole {
    /// Just that one, and the pass is not multiview.
    Alone,
    /// So many, from that one on. It sees and plans for them all.
    Leads(u32),
    /// None: it is drawn with the view at this index.
    Follows(usize),
}

/// A view in *relative* space: world space with the eye at its origin, where floats are precise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Camera {
    /// Its place among the host's views.
    pub index: usize,
    pub role: ViewRole,
    /// In world space. The views of a multiview pass share one, in their midst.
    pub eye: Vec3A,
    /// Its own, and then those of the views that it leads.
    pub projections: [Projection; MAX_MULTIVIEW as usize],
    /// The way that it looks.
    forwards: Vec3,
    /// The view has a history.
    pub has_motion: bool,
    /// Under an orthographic projection, the direction towards the eye from everywhere.
    pub orthographic_towards_eye: Option<Vec3A>,
    /// As [`View::viewport`].
    pub viewport: [f32; 4],
    /// The view turns counter-clockwise triangles clockwise.
    pub mirrors: bool,
    /// As [`View::depth_only`].
    pub depth_only: bool,
    /// As [`View::exposure`].
    pub exposure: f32,
    mask: u32,
    pub frustum: Frustum,
    /// Pixels for each unit of length where w is one. Zero if the view has no area, or follows another.
    pub pixels_per_unit: f32,
    detail_scale: f32,
}

impl Camera {
    /// `view` has passed [`eye_of`].
    fn new(index: usize, view: &View, eye: Vec3A) -> Result<Self> {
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
        if !(view.exposure.is_finite() && view.exposure > 0.0) {
            return invalid("exposure must be finite and above zero");
        }

        // Move the eye to the origin, in doubles, so that its large translation cancels exactly.
        let world_from_view = doubles(&view.view_from_world).inverse();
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
        let mut projections = [Projection::zeroed(); MAX_MULTIVIEW as usize];
        let [unjittered_from_relative, previous_from_relative] = match view.history.filter(|_| !is_empty) {
            None => [clip_from_relative; 2],
            Some(history) => [
                from_relative(&history.unjittered_clip_from_view, &view.view_from_world),
                from_relative(&history.previous_clip_from_view, &history.previous_view_from_world),
            ],
        };
        projections[0] = Projection { clip_from_relative, unjittered_from_relative, previous_from_relative };
        if ![clip_from_relative, unjittered_from_relative, previous_from_relative].iter().all(Mat4::is_finite)
        {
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
            role: if view.multiview == 0 { ViewRole::Alone } else { ViewRole::Leads(view.multiview) },
            eye,
            projections,
            forwards,
            has_motion: view.history.is_some(),
            orthographic_towards_eye: is_orthographic.then_some(backwards.into()),
            viewport: view.viewport,
            mirrors: handedness * height < 0.0,
            depth_only: view.depth_only,
            exposure: view.exposure,
            mask: view.mask,
            frustum: Frustum::new(&clip_from_relative),
            pixels_per_unit: if is_empty { 0.0 } else { pixels_per_unit },
            detail_scale: view.detail_scale,
        })
    }

    /// Takes on the drawing of `follower`, and returns that as a view which sees nothing itself.
    fn lead(&mut self, follower: Self) -> Result<Self> {
        let differences = [
            ("viewport", self.viewport != follower.viewport),
            ("handedness", self.mirrors != follower.mirrors),
            (
                "kind of projection",
                self.orthographic_towards_eye.is_some() != follower.orthographic_towards_eye.is_some(),
            ),
            ("having of a history", self.has_motion != follower.has_motion),
            ("depth_only", self.depth_only != follower.depth_only),
            ("exposure", self.exposure != follower.exposure),
            ("mask", self.mask != follower.mask),
            ("detail_scale", self.detail_scale != follower.detail_scale),
            ("multiview", ![ViewRole::Alone, self.role].contains(&follower.role)),
        ];
        if let Some((what, _)) = differences.iter().find(|(_, differs)| *differs) {
            return Err(Error::Argument(format!(
                "views {} and {} are of one multiview pass, and may not differ in their {what}",
                self.index, follower.index
            )));
        }
        // Detail goes by depth in the leading view, which says little of an animal that is beside or behind it.
        if self.forwards.angle_between(follower.forwards) > MAX_MULTIVIEW_DEGREES.to_radians() {
            return Err(Error::Argument(format!(
                "views {} and {} are of one multiview pass, and may look at most {MAX_MULTIVIEW_DEGREES} degrees apart",
                self.index, follower.index
            )));
        }
        self.projections[follower.index - self.index] = follower.projections[0];
        self.pixels_per_unit = self.pixels_per_unit.max(follower.pixels_per_unit);
        Ok(Self { role: ViewRole::Follows(self.index), pixels_per_unit: 0.0, ..follower })
    }

    /// Whether depth is greater nearer the eye, if the view has an area to tell that by.
    pub fn has_reversed_depth(&self) -> Option<bool> {
        let depth_row = self.projections[0].clip_from_relative.row(2);
        // Under perspective, depth tends to the sign of its numerator at the eye, where w is zero.
        let growth_towards_eye =
            self.orthographic_towards_eye.map_or(depth_row.w, |way| way.dot(Vec3A::from_vec4(depth_row)));
        (self.pixels_per_unit > 0.0).then_some(growth_towards_eye > 0.0)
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
