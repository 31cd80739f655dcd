//! The three ways in which a baked model can be posed.

/// Where an animal's vertices come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VertexPath {
    /// Skinned once by a compute shader, however many shells, views and passes draw it.
    Skinned,
    /// Skinned in the vertex shader, from baked or stored matrices.
    Bones,
    /// Read from baked vertices.
    Vertices,
}
