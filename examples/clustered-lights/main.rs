//! A herd at night, under 2,000 lamps that the engine has sorted into its own clusters.
//!
//! ```sh
//! cargo run --features shaderc --example clustered-lights -- assets/demo.glb night.ppm
//! ```

mod clusters;
#[path = "../common/mod.rs"]
mod common;

use std::f32::consts::TAU;
use std::time::Duration;

use glam::Vec3;
use pelage::host::{Device, DeviceOptions, Frames, Offscreen};
use pelage::{Config, FrameInput, Light, Renderer, Sh, Shading, Sun};

use clusters::{Clusters, Lamp};
use common::{GOLDEN, HERD_SIDE, Outcome, SPACING};

const LAMPS: u32 = 2000;
/// A lamp hangs this high and reaches this far, in metres.
const LAMP_HEIGHT: f32 = 1.1;
const LAMP_RANGE: f32 = 2.2;
const NIGHT_SKY: [f32; 3] = [0.01, 0.014, 0.03];
const SAMPLES: u32 = 4;

fn main() -> Outcome {
    let (baked, picture) = common::arguments()?;
    // A game does this ahead of time with `pelage shading`, and calls `Shading::from_bytes`.
    let shading = Shading::compile("clustered.glsl", include_str!("clustered.glsl"))?;

    let device = Device::new(&DeviceOptions::default())?;
    let target = Offscreen::colour(&device, "picture", common::SIZE, common::FORMAT, SAMPLES)?;
    let views = [common::camera()];
    let clusters = Clusters::new(&device, &views[0], &Vec::from_iter((0..LAMPS).map(lamp)))?;

    let mut config = Config::default();
    config.host_shading = true;
    // SAFETY: the device outlives the renderer; and `frames`, which waits for it, is dropped first.
    let mut renderer = unsafe { Renderer::new(&device.context(), config) }?;
    let mut frames = Frames::new(&device, 1)?;
    let mut pass = target.pass();
    pass.reversed_depth = true;
    // SAFETY: the target describes its own pass, the layout is that which the GLSL declares, and both outlive the renderer.
    let pass = unsafe { renderer.add_shaded_pass(&pass, &shading, *clusters.descriptors.layout) }?;
    common::add_herd(&mut renderer, &baked)?;

    let recording = frames.begin()?;
    let commands = recording.commands();
    let mut input = FrameInput::new(recording.number(), recording.completed(), Duration::ZERO, &views);
    // The hooks add to the frame's own light.
    input.light = Light::new(Sh::uniform(NIGHT_SKY), Sun::default());
    let frame = renderer.prepare(&input)?.with_host_set(clusters.descriptors.set, &[]);
    let [red, green, blue] = NIGHT_SKY;
    // SAFETY: `commands` is recording and is submitted next, and the draws are inside the pass that was added.
    unsafe {
        frame.record_updates(commands);
        target.begin(commands, [red, green, blue, 1.0], 0.0);
        frame.record_draws(commands, 0, pass)?;
        target.end(commands);
    }
    recording.submit()?;
    frames.wait()?;
    common::save(&target, picture)
}

/// The lamp with this index. They are spread evenly over the herd, in colours from all round the wheel.
fn lamp(index: u32) -> Lamp {
    /// Any other irrational number would do, so long as colour does not go by place.
    const HUE_STEP: f32 = std::f32::consts::SQRT_2;
    let side = SPACING * HERD_SIDE as f32;
    let across = (GOLDEN * index as f32).fract() - 0.5;
    let along = index as f32 / LAMPS as f32;
    let hues = HUE_STEP * index as f32 + Vec3::new(0.0, 1.0, 2.0) / 3.0;
    Lamp {
        position: Vec3::new(side * across, LAMP_HEIGHT, SPACING - side * along),
        range: LAMP_RANGE,
        intensity: hues.map(|hue| 1.0 + 0.9 * (TAU * hue).cos()),
        padding: 0.0,
    }
}
