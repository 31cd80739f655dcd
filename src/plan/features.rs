//! What a renderer was made to do beyond the least. Each feature changes shaders, or what kernels write, and so is fixed for
//! the renderer's life; one that is off costs nothing.

use super::work::{DRESSED_VERTEX_WORDS, HOSTED_QUAD_WORDS, QUAD_WORDS, TRAIL_WORDS};

/// [`Config`](crate::Config) explains each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub occlusion_culling: bool,
    pub fog: bool,
    pub many_lights: bool,
    pub shadow_layers: bool,
    pub shell_motion: bool,
    pub host_shading: bool,
}

impl Features {
    /// The bytes that a vertex shader hands on for fog, and in place of those for a host's shading. A test holds the first
    /// against the SPIR-V. The second is an impostor's: 84 bytes in seam_varyings.glsl, and 40 in impostor_varyings.glsl.
    pub const FOG_VARYING_BYTES: u32 = 8;
    pub const HOSTED_VARYING_BYTES: u32 = 84 + 40;

    /// The most bytes that a vertex hands on, besides those of its own shader.
    pub(super) fn varying_bytes(self) -> u32 {
        match self {
            Self { host_shading: true, .. } => Self::HOSTED_VARYING_BYTES,
            Self { fog: true, .. } => Self::FOG_VARYING_BYTES,
            _ => 0,
        }
    }

    /// The most words of the work buffer that a dressed vertex takes.
    pub(super) fn dressed_vertex_words(self) -> u64 {
        DRESSED_VERTEX_WORDS + u64::from(self.host_shading) + u64::from(self.shell_motion) * TRAIL_WORDS
    }

    /// The words of the work buffer that an impostor takes, in a view that `has_motion` or not.
    pub(super) fn impostor_words(self, has_motion: bool) -> u64 {
        QUAD_WORDS * (1 + u64::from(has_motion)) + u64::from(self.host_shading) * HOSTED_QUAD_WORDS
    }
}
