//! The kinds of pass that have been described to the renderer.

use bevy::core_pipeline::core_3d::CORE_3D_DEPTH_FORMAT;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use pelage::PassId;
use pelage_wgpu::{Pass, Renderer};

/// Pushes an animal away from the light in a shadow map, by this many steps of depth and this many texels of slope, so
/// that it does not shadow itself. It is negative since Bevy's depth is reversed.
const SHADOW_BIAS: [f32; 2] = [-2.0, -2.0];

/// Each pass that a frame has needed. They are few, and are kept so that a camera's settings can go back without a hitch.
#[derive(Resource, Default)]
pub(super) struct Passes(Vec<(Pass, PassId)>);

impl Passes {
    /// The id of `pass`. The first call for each compiles its pipelines.
    pub fn id(&mut self, renderer: &mut Renderer, pass: Pass) -> pelage::Result<PassId> {
        if let Some(&(_, id)) = self.0.iter().find(|(known, _)| *known == pass) {
            return Ok(id);
        }
        let id = renderer.add_pass(&pass)?;
        self.0.push((pass, id));
        Ok(id)
    }
}

pub(super) fn colour(format: TextureFormat, msaa: Msaa, receives_shadows: bool) -> Pass {
    let mut pass = as_bevy_draws(Pass::colour(format, CORE_3D_DEPTH_FORMAT), msaa);
    pass.receives_shadows = receives_shadows;
    pass
}

/// A pre-pass of depth, and of motion vectors too if they have a format.
pub(super) fn prepass(motion_format: Option<TextureFormat>, msaa: Msaa) -> Pass {
    let depth = CORE_3D_DEPTH_FORMAT;
    as_bevy_draws(motion_format.map_or(Pass::depth(depth), |motion| Pass::motion(motion, depth)), msaa)
}

pub(super) fn shadow() -> Pass {
    let mut pass = as_bevy_draws(Pass::depth(CORE_3D_DEPTH_FORMAT), Msaa::Off);
    pass.depth_bias = SHADOW_BIAS;
    pass
}

fn as_bevy_draws(mut pass: Pass, msaa: Msaa) -> Pass {
    pass.samples = msaa.samples();
    pass.reversed_depth = true;
    pass
}
