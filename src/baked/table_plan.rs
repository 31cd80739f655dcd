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
    /// Every LOD has one, or as many as fit the limit, coarsest first. It is an error if none does.
    All,
    /// No LOD has one.
    None,
}

/// The vertex tables that were asked for, which a baked model keeps so that it can make them again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct TablePlan {
    pub lods: VertexTables,
    /// The most that all the tables may take together.
    pub bytes: u64,
}

impl TablePlan {
    /// The largest limit that is kept. Vulkan gives a storage buffer's range in 32 bits, so no device binds
    /// more.
    pub const MOST_BYTES: u64 = 4 << 30;

    pub fn new(lods: VertexTables, bytes: u64) -> Self {
        Self { lods, bytes: bytes.min(Self::MOST_BYTES) }
    }
}
