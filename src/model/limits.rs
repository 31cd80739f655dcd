//! The limits on a model's size, and the checks that hold input to them.

use super::Fault;

/// The most that a model may hold. Each is checked before the memory that it guards is allocated.
///
/// The defaults are well above real characters. Lower them for files from strangers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The number of vertices in all parts. The default is 8 million.
    pub vertices: usize,
    /// The number of triangles in all parts. The default is 16 million.
    pub triangles: usize,
    /// The number of joints, which include the nodes that carry meshes and their ancestors. The default is
    /// 65,536.
    pub joints: usize,
    /// The depth of the node hierarchy. The default is 10,000.
    pub nesting: usize,
    /// The number of morph weights. The default is 4,096.
    pub morphs: usize,
    /// The width or height of an image, in texels. The default is 16,384.
    pub texture_side: usize,
    /// The length of one clip, in seconds. The default is an hour.
    pub clip_seconds: f32,
    /// The bytes that an import reads, decompresses and decodes, however small its file is. The default is 4
    /// GiB.
    pub import_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            vertices: 8_000_000,
            triangles: 16_000_000,
            joints: 65_536,
            nesting: 10_000,
            morphs: 4096,
            texture_side: 16_384,
            clip_seconds: 3600.0,
            import_bytes: 4 << 30,
        }
    }
}

impl Limits {
    pub(crate) fn check_vertices(&self, count: usize) -> Result<(), Fault> {
        within(count, self.vertices, "vertices", "decimate the mesh", "vertices")
    }

    pub(crate) fn check_triangles(&self, count: usize) -> Result<(), Fault> {
        within(count, self.triangles, "triangles", "decimate the mesh", "triangles")
    }

    pub(crate) fn check_joints(&self, count: usize) -> Result<(), Fault> {
        within(count, self.joints, "joints", "export only the bones that deform", "joints")
    }

    pub(crate) fn check_nesting(&self, depth: usize) -> Result<(), Fault> {
        within(depth, self.nesting, "levels of nesting", "flatten the hierarchy", "nesting")
    }

    pub(crate) fn check_morphs(&self, count: usize) -> Result<(), Fault> {
        within(count, self.morphs, "morphs", "export fewer shape keys", "morphs")
    }

    pub(crate) fn check_image(&self, width: u32, height: u32) -> Result<(), Fault> {
        let side = width.max(height) as usize;
        within(side, self.texture_side, "texels a side", "scale the image down", "texture_side")
    }

    pub(crate) fn check_clip(&self, seconds: f32) -> Result<(), Fault> {
        let remedy = "check that its keys are in seconds, shorten it";
        within(seconds, self.clip_seconds, "seconds", remedy, "clip_seconds")
    }
}

/// Refuses an `amount` past `limit`, with a message that offers the `remedy` and names the `field` of
/// [`Limits`].
fn within<T>(amount: T, limit: T, unit: &str, remedy: &str, field: &str) -> Result<(), Fault>
where
    T: PartialOrd + std::fmt::Display,
{
    if amount <= limit {
        return Ok(());
    }
    Err(Fault::fatal(format!(
        "{amount} {unit} is past the limit of {limit}; {remedy}, or raise `Limits::{field}`"
    )))
}
