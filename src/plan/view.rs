//! A view, as the host describes it.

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
    /// The view is drawn only in depth passes, as a shadow's is. Its animals then take cheap shaders and detail of their
    /// own, and add nothing to that of the other views. Leave it off for a depth pre-pass, which must match its colours.
    /// [`ShadowCasting`](crate::ShadowCasting) takes such a view to be a shadow's.
    pub depth_only: bool,
    /// Multiplies all colour that is drawn, emission and fog included, so that physical light fits a half-float target.
    pub exposure: f32,
    /// It sees only the animals whose [`Visibility::mask`](crate::Visibility::mask) shares a bit with this.
    pub mask: u32,
    /// Unless it is zero: how many views, from this one on, a [multiview pass](crate::Pass::multiview) draws at once. They may
    /// differ only in their matrices, and are drawn by this one's index. There may be up to six.
    pub multiview: u32,
}

impl View {
    /// A view that fills a target of `size` pixels.
    pub fn new(view_from_world: [[f32; 4]; 4], clip_from_view: [[f32; 4]; 4], size: [u32; 2]) -> Self {
        let viewport = [0.0, 0.0, size[0] as f32, size[1] as f32];
        Self {
            view_from_world,
            clip_from_view,
            viewport,
            detail_scale: 1.0,
            history: None,
            depth_only: false,
            exposure: 1.0,
            mask: u32::MAX,
            multiview: 0,
        }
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
