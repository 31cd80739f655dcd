//! The choice of which LODs have a vertex table, which a baked model keeps.

/// Which LODs have a vertex table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VertexTables {
    /// As far as memory allows, coarsest first: LODs of at most 600 vertices, and any LOD on which
    /// the clips' morphs would show.
    #[default]
    Auto,
    /// These LODs, where 0 is the full mesh, beside those of `Auto`. Any that the model does not
    /// have are ignored.
    Also(Vec<usize>),
    /// Every LOD, or as many as fit the limit, coarsest first. It is an error if none does.
    All,
    /// No LOD.
    None,
}

/// The choice of vertex tables, which a baked model keeps so that it can make them again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TablePlan {
    pub lods: VertexTables,
    pub bytes: u64,
}

impl TablePlan {
    /// No device binds more.
    pub const MOST_BYTES: u64 = 4 << 30;

    pub fn new(lods: VertexTables, bytes: u64) -> Self {
        Self { lods, bytes: bytes.min(Self::MOST_BYTES) }
    }
}
