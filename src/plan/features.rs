//! What a renderer was made to do beyond the least. Each feature changes shaders, or what kernels write, and so is fixed for
//! the renderer's life; one that is off costs nothing.

use super::work::{APPEARANCE_WORDS, DRESSED_VERTEX_WORDS, HOSTED_QUAD_WORDS, QUAD_WORDS, TRAIL_WORDS};

/// [`Config`](crate::Config) explains each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub occlusion_culling: bool,
    pub fog: bool,
    pub many_lights: bool,
    pub shadow_layers: bool,
    pub shell_motion: bool,
    pub host_shading: bool,
    pub weather: bool,
    pub individuals: bool,
    pub touch: bool,
}

impl Features {
    /// The bytes that a vertex shader hands on for fog, and in place of those for a host's shading. A test holds the first
    /// against the SPIR-V. The second is an impostor's: 92 bytes in seam_varyings.glsl, and 40 in impostor_varyings.glsl.
    pub const FOG_VARYING_BYTES: u32 = 8;
    pub const HOSTED_VARYING_BYTES: u32 = 92 + 40;
    /// The most that it hands on for an animal's appearance, and for its weather besides. The same test holds their sum.
    pub const APPEARANCE_VARYING_BYTES: u32 = 12;
    pub const WEATHER_VARYING_BYTES: u32 = 36;

    /// Whether each animal has an [`Appearance`](crate::crowd::Appearance).
    pub fn recolours(self) -> bool {
        self.weather || self.individuals
    }

    /// Whether dressing keeps each vertex's normal.
    pub fn dresses_normals(self) -> bool {
        self.host_shading || self.weather
    }

    /// The most bytes that a vertex hands on, besides those of its own shader.
    pub(super) fn varying_bytes(self) -> u32 {
        if self.host_shading {
            return Self::HOSTED_VARYING_BYTES;
        }
        u32::from(self.fog) * Self::FOG_VARYING_BYTES
            + u32::from(self.recolours()) * Self::APPEARANCE_VARYING_BYTES
            + u32::from(self.weather) * Self::WEATHER_VARYING_BYTES
    }

    /// The most words of the work buffer that a dressed vertex takes.
    pub(super) fn dressed_vertex_words(self) -> u64 {
        DRESSED_VERTEX_WORDS + u64::from(self.dresses_normals()) + u64::from(self.shell_motion) * TRAIL_WORDS
    }

    /// The words of the work buffer that an impostor takes, in a view that `has_motion` or not.
    pub(super) fn impostor_words(self, has_motion: bool) -> u64 {
        QUAD_WORDS * (1 + u64::from(has_motion)) + self.hosted_quad_words()
    }

    /// Those of them that let its pixels change their surface.
    pub(super) fn hosted_quad_words(self) -> u64 {
        u64::from(self.host_shading || self.recolours()) * HOSTED_QUAD_WORDS
            + u64::from(self.recolours()) * APPEARANCE_WORDS
    }
}
