//! Makes room in Bevy's shadow cascades for animals that stand between them and the sun.
//!
//! Bevy fits each cascade tightly round a slice of the camera's view, and flattens any mesh that is nearer the sun onto
//! its near plane. That takes depth clamping, which Pelage does not ask of a device: an animal there would be clipped, and
//! cast no shadow. So the near plane is moved towards the sun. Bevy's shadows do not change, since its biases are in world
//! units and its depths are floats.

use bevy::light::{CascadeShadowConfig, Cascades};
use bevy::prelude::*;

/// Deepens each cascade by the distance to which its light casts shadows. Bevy builds them afresh in every frame.
pub(crate) fn deepen_cascades(mut lights: Query<(&DirectionalLight, &CascadeShadowConfig, &mut Cascades)>) {
    for (light, config, mut cascades) in &mut lights {
        let Some(&reach) = config.bounds.last().filter(|_| light.shadow_maps_enabled) else { continue };
        for cascade in cascades.cascades.values_mut().flatten() {
            // Depth is reversed, with zero at the far plane. So scaling it moves only the near one.
            let depth = cascade.clip_from_cascade.z_axis.z.recip();
            let deepened = Mat4::from_scale(Vec3::new(1.0, 1.0, depth / (depth + reach)));
            cascade.clip_from_cascade = deepened * cascade.clip_from_cascade;
            cascade.clip_from_world = deepened * cascade.clip_from_world;
        }
    }
}
