//! What is fixed when a renderer is made.

use crate::constants::MAX_STORAGE_BYTES;
use crate::error::{Error, Result};
use crate::gpu::{BackendConfig, MIN_UPLOAD_BYTES};
use crate::plan::{Detail, Features, Quality};

/// How to make a [`Renderer`](crate::Renderer).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// The settings to start with.
    pub detail: Detail,
    /// The size of the skinned buffer, at 32 bytes a vertex, and at most 128 MiB. The smallest animals
    /// that it has no room for take a baked path.
    pub skinned_bytes: usize,
    /// The most bytes of models that one frame uploads; at least 64 KiB. Poses that the host stores,
    /// and animals that it changes, are uploaded at once, outside this.
    pub upload_bytes_per_frame: usize,
    /// Draws only by `vkCmdDrawIndexed`, for drivers whose indirect draws are broken. The picture is the same, but a vertex
    /// shader then starts for every fin and impostor that compute has culled.
    pub direct_draws: bool,
    /// Compiles the kernels that [`Occluders`](crate::Occluders) need.
    pub occlusion_culling: bool,
    /// Frames may have [`Fog`](crate::Fog).
    pub fog: bool,
    /// Frames may have up to 1,024 point and spot lights. Without this they may have four point lights.
    pub many_lights: bool,
    /// Shadow maps are arrays, which say how many [layers](crate::ShadowMap::layers) they have. Without this none may be.
    pub shadow_layers: bool,
    /// Motion passes draw shells and fins too, and leave in alpha the share of each pixel that animals cover. Their
    /// attachment's format must be one that the device can blend.
    pub shell_motion: bool,
    /// Passes may have [the host's own shading](crate::Renderer::add_shaded_pass).
    pub host_shading: bool,
    /// Animals may have [`Weather`](crate::Weather).
    pub weather: bool,
    /// Animals may differ in their colour variants, and in the strength of their markings. Without this a
    /// [seed](crate::Renderer::set_seed) varies only their tint and the length of their fur.
    pub individuals: bool,
    /// [Colliders](crate::Renderer::set_colliders) may press fur.
    pub touch: bool,
}

impl Config {
    /// The settings and sizes that suit a quality.
    pub fn new(quality: Quality) -> Self {
        let (skinned_bytes, upload_bytes_per_frame) = match quality {
            Quality::Low => (8 << 20, 4 << 20),
            Quality::Medium => (16 << 20, 16 << 20),
            Quality::High => (32 << 20, 32 << 20),
            Quality::Classic | Quality::Reference => (MAX_STORAGE_BYTES, 32 << 20),
        };
        Self {
            detail: Detail::new(quality),
            skinned_bytes,
            upload_bytes_per_frame,
            direct_draws: false,
            occlusion_culling: false,
            fog: false,
            many_lights: false,
            shadow_layers: false,
            shell_motion: false,
            host_shading: false,
            weather: false,
            individuals: false,
            touch: false,
        }
    }

    pub(super) fn for_backend(&self) -> BackendConfig {
        BackendConfig {
            skinned_bytes: self.skinned_bytes,
            direct_draws: self.direct_draws,
            features: self.features(),
        }
    }

    pub(super) fn features(&self) -> Features {
        let Self { occlusion_culling, fog, many_lights, shadow_layers, shell_motion, host_shading, .. } =
            *self;
        Features {
            occlusion_culling,
            fog,
            many_lights,
            shadow_layers,
            shell_motion,
            host_shading,
            weather: self.weather,
            individuals: self.individuals,
            touch: self.touch,
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        if self.skinned_bytes > MAX_STORAGE_BYTES {
            return Err(Error::Argument(format!(
                "skinned_bytes is {}, and may be at most 128 MiB",
                self.skinned_bytes
            )));
        }
        if self.upload_bytes_per_frame < MIN_UPLOAD_BYTES {
            let bytes = self.upload_bytes_per_frame;
            return Err(Error::Argument(format!(
                "upload_bytes_per_frame is {bytes}, and must be at least 64 KiB"
            )));
        }
        self.detail.validate()
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new(Quality::default())
    }
}
