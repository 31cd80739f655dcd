//! How much a model may ask for.

use super::Fault;

/// The most that a model may hold. Each is checked before the memory that it guards is allocated.
///
/// The defaults are well above real characters. Lower them for files from strangers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// Vertices in all parts: 8 million.
    pub vertices: usize,
    /// Triangles in all parts: 16 million.
    pub triangles: usize,
    /// Joints, which include the nodes that carry meshes and their ancestors: 65,536.
    pub joints: usize,
    /// Levels of the node hierarchy: 10,000.
    pub nesting: usize,
    /// Morph weights: 4,096.
    pub morphs: usize,
    /// Texels along either side of an image: 16,384.
    pub texture_side: usize,
    /// The length of one clip: an hour.
    pub clip_seconds: f32,
    /// All that an import reads, decompresses and decodes, however small its file is: 4 GiB.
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

fn within<T>(amount: T, limit: T, unit: &str, remedy: &str, field: &str) -> Result<(), Fault>
where
    T: PartialOrd + std::fmt::Display,
{
    if amount <= limit {
        return Ok(());
    }
    Err(Fault::past_limit(format!(
        "{amount} {unit} is past the limit of {limit}; {remedy}, or raise `Limits::{field}`"
    )))
}
