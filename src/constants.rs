//! Numbers and formats that several modules share, or that Rust shares with the shaders.
//!
//! Most are read from `shaders/include/constants.glsl` as the crate compiles, and are explained there.

macro_rules! shared {
    ($($name:ident)*) => {
        $(pub(crate) const $name: u32 = defined(concat!("\n#define ", stringify!($name), " "));)*
    };
}

shared! {
    SOURCE_SKINNED SOURCE_BONES SOURCE_VERTICES SOURCE_PALETTE
    LAYER_BODY LAYER_STREAKED LAYER_UNDER LAYER_SLAB LAYER_FIN LAYER_SKIN LAYER_THIN LAYER_FILTERED
    ALPHA_OPAQUE ALPHA_CUTOUT ALPHA_COVERAGE ALPHA_BLEND
    DEBUG_OFF DEBUG_TINT DEBUG_NORMALS DEBUG_OVERDRAW
    FLAG_STORED_POSE FLAG_STORED_RESIDUALS FLAG_STORED_MORPHS SOURCE_SHIFT SOURCE_MASK CASCADE_SHIFT
    VARIANT_SHIFT VARIANT_BITS WETNESS_SHIFT
    MAX_POINT_LIGHTS MAX_CASCADES GROUP_SIZE OCCLUDER_TILE QUAD_VERTICES QUADS_PER_INSTANCE
    STREAK_DIRECTIONS STREAK_ASPECT STREAK_LONGEST_MIP COVERAGE_LAYER FIRST_TRAIT_LAYER MOST_CHANCE_PERCENT
    IMPOSTOR_GRID IMPOSTOR_COLUMNS IMPOSTOR_ROWS IMPOSTOR_TILE IMPOSTOR_MIPS RUN_COUNTED RUN_TINTED
    SHAPE_POSED SHAPE_DRESSED SHAPE_IMPOSTOR
    LIGHT_SLICES MAX_MULTIVIEW FOG_EXPONENTIAL FOG_EXPONENTIAL_SQUARED FOG_LINEAR
}

/// The golden ratio's fractional part. Its multiples, modulo one, spread any number of samples evenly.
pub(crate) const GOLDEN_SECTION: f32 = 0.618_034;

/// The most colour variants that a model has. The shaders count them from one, in so many bits.
pub(crate) const MAX_VARIANTS: usize = (1 << VARIANT_BITS) - 1;

/// A quad is two triangles.
pub(crate) const QUAD_INDICES: u32 = 6;

/// An offset that points at nothing.
pub(crate) const NONE: u32 = u32::MAX;

/// One row of a matrix in the buffer of stored poses, or one morph weight there.
pub(crate) type StoredRow = [half::f16; 4];

/// The largest storage buffer that every device can bind, in bytes.
pub(crate) const MAX_STORAGE_BYTES: usize = 128 << 20;

/// The most rows that the buffer of stored poses holds.
pub(crate) const MAX_STORED_ROWS: u32 = (MAX_STORAGE_BYTES / size_of::<StoredRow>()) as u32;

/// Animals are divided by index into pages of this many, and no cell spans two. All that the GPU keeps of a page fits in
/// the 128 MiB that every device can bind, even if each of its animals has a cell to itself.
pub(crate) const PAGE_ANIMALS: usize = 1 << 18;

/// The digits that follow `prefix`. A missing name runs off the header's end, and fails the build.
const fn defined(prefix: &str) -> u32 {
    let header = include_bytes!("../shaders/include/constants.glsl");
    let prefix = prefix.as_bytes();
    let mut at = 0;
    let mut matched = 0;
    while matched < prefix.len() {
        matched = if header[at] == prefix[matched] { matched + 1 } else { (header[at] == b'\n') as usize };
        at += 1;
    }
    let mut value = 0;
    while header[at].is_ascii_digit() {
        value = 10 * value + (header[at] - b'0') as u32;
        at += 1;
    }
    value
}
