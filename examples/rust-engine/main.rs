//! Pelage inside a small Rust engine: three animals walk between two rows of posts.
//!
//! ```sh
//! cargo run --example rust-engine -- assets/demo.glb foxes.ppm
//! ```
//!
//! This file is all that touches Pelage. `engine.rs` stands for the engine that you already have.

mod engine;

use std::error::Error;
use std::time::Duration;

use glam::camera::rh::{proj::vulkan::perspective, view::look_to_mat4};
use glam::{Mat4, Vec3};
use pelage::{BakedModel, Config, DeviceContext, FrameInput, Light, Model, Pass, PassKind, Playback};
use pelage::{PassTarget, Renderer, Sh, Sun, View};

use engine::{Engine, SIZE};

/// How many frames to draw. The last one is saved.
const FRAMES: u32 = 20;
/// The time from one frame to the next.
const STEP: Duration = Duration::from_millis(20);
/// The speed at which the demo fox's paws grip the ground in its Walk clip.
const METRES_PER_SECOND: f32 = 0.43;
/// The distance from one animal to the next, in metres.
const SPACING: f32 = 1.1;
/// Where the hindmost animal starts, in metres along X.
const START_X: f32 = -1.15;
/// How far each animal is ahead of the one behind it in the clip, so that they do not walk in step.
const STAGGER_SECONDS: f32 = 0.3;
/// The camera's vertical field of view, which just frames the three animals.
const FIELD_OF_VIEW_RADIANS: f32 = 0.42;

fn main() -> Result<(), Box<dyn Error>> {
    let [model, picture] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: rust-engine MODEL PICTURE.ppm".into());
    };
    // Importing and baking need no device. A game does this once, and ships the `.pelage` file.
    let baked = Model::open(model)?.bake()?;

    let mut engine = Engine::new()?;
    let context = DeviceContext::new(&engine.instance, engine.physical_device, &engine.device);
    // SAFETY: the engine outlives the renderer, counts frames truly, and is idle before either is dropped.
    let mut renderer = unsafe { Renderer::new(&context, Config::default()) }?;
    let outcome = run(&mut engine, &mut renderer, &baked);
    // Even after an error, the GPU must finish before the renderer is dropped.
    engine.wait_idle()?;
    outcome?;
    Ok(std::fs::write(picture, engine.picture()?)?)
}

/// Sets the scene up, and draws every frame.
fn run(engine: &mut Engine, renderer: &mut Renderer, baked: &BakedModel) -> Result<(), Box<dyn Error>> {
    // Describe the engine's pass, so that Pelage can compile pipelines for it.
    let pass =
        Pass::new(PassKind::Colour, PassTarget::RenderPass { render_pass: engine.render_pass, subpass: 0 });
    // SAFETY: the engine's pass has one sample, ordinary depth and one colour attachment.
    let pass = unsafe { renderer.add_pass(&pass) }?;

    // Add the model, and start three animals walking.
    let model = renderer.add_model(baked)?;
    let walk = baked.find_clip("Walk")?;
    let mut animals = Vec::new();
    for place in [0.0, 1.0, 2.0] {
        let animal = renderer.spawn(model, world_from_model(place, 0.0))?;
        renderer.play(animal, Playback::looping(walk).at(STAGGER_SECONDS * place))?;
        animals.push((animal, place));
    }

    // The camera and the light stay as they are.
    let view_from_world = look_to_mat4(Vec3::new(0.0, 0.45, 3.0), Vec3::NEG_Z, Vec3::Y);
    let clip_from_view = perspective(FIELD_OF_VIEW_RADIANS, SIZE[0] as f32 / SIZE[1] as f32, 1.0, 10.0);
    let views = [View::new(view_from_world.to_cols_array_2d(), clip_from_view.to_cols_array_2d(), SIZE)];
    let sky = Sh::gradient([0.4, 0.45, 0.5], [0.35; 3], [0.15; 3]);
    let light = Light::new(sky, Sun::new([0.3, 0.7, 0.6], [2.4, 2.2, 1.9]));

    for step in 1..=FRAMES {
        // The game moves its animals.
        for &(animal, place) in &animals {
            renderer.set_transform(animal, world_from_model(place, (STEP * step).as_secs_f32()))?;
        }

        // Pelage plans the frame on the CPU, and then records it.
        let commands = engine.begin_frame()?;
        let mut input = FrameInput::new(engine.frame, engine.completed, STEP, &views);
        input.light = light;
        let frame = renderer.prepare(&input)?;

        // SAFETY: `commands` is recording and is submitted next. The updates are outside the render
        // pass, and the draws are inside the one that `pass` describes.
        unsafe {
            frame.record_updates(commands);
            engine.begin_pass(commands);
            frame.record_bodies(commands, 0, pass)?;
            engine.draw_scenery(commands, clip_from_view * view_from_world);
            // Shells blend, so they go after everything opaque.
            frame.record_shells(commands, 0, pass)?;
            engine.end_frame(commands)?;
        }
    }
    Ok(())
}

/// Returns the transform of the animal at `place` in the line, `seconds` after the start. The line walks
/// along +X, and models face +Z, so each is turned by a right angle.
fn world_from_model(place: f32, seconds: f32) -> [[f32; 4]; 4] {
    let x = SPACING * place + START_X + METRES_PER_SECOND * seconds;
    (Mat4::from_translation(Vec3::X * x) * Mat4::from_rotation_y(90f32.to_radians())).to_cols_array_2d()
}
