//! What the examples of a host's shading share: their arguments, a herd, a camera, and saving the picture.

#![allow(dead_code, reason = "each example uses only some of it")]

pub mod vulkan;

use std::error::Error;
use std::path::PathBuf;

use glam::camera::rh::{proj::vulkan::perspective_infinite_reverse, view::look_at_mat4};
use glam::{Mat4, Vec3};
use pelage::host::Offscreen;
use pelage::{BakedModel, Model, Playback, Renderer, View};

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The picture's width and height in pixels, and its format.
pub const SIZE: [u32; 2] = [960, 540];
pub const FORMAT: ash::vk::Format = ash::vk::Format::R8G8B8A8_SRGB;

/// The herd stands on a square grid, with this many along a side and this many metres apart. It starts at the origin, and
/// lies along -Z.
pub const HERD_SIDE: u32 = 40;
pub const SPACING: f32 = 1.6;

/// The golden section. Its multiples spread evenly, and stand in for random numbers.
pub const GOLDEN: f32 = 0.618_034;

/// Bakes the model that the first argument names, and returns it with the second: the picture to write.
pub fn arguments() -> Outcome<(BakedModel, PathBuf)> {
    let [model, picture] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        return Err("give a model and the picture to write, as in: assets/demo.glb herd.ppm".into());
    };
    Ok((Model::open(model)?.bake()?, picture.into()))
}

/// Adds a model, and a herd of it that walks on the spot.
pub fn add_herd(renderer: &mut Renderer, baked: &BakedModel) -> Outcome {
    let model = renderer.add_model(baked)?;
    let walk = baked.find_clip("Walk")?;
    for index in 0..HERD_SIDE * HERD_SIDE {
        let chance = (GOLDEN * index as f32).fract();
        let across = (index % HERD_SIDE) as f32 - 0.5 * HERD_SIDE as f32 + 0.5 * chance;
        let place = SPACING * Vec3::new(across, 0.0, -((index / HERD_SIDE) as f32));
        let world_from_model = Mat4::from_translation(place) * Mat4::from_rotation_y(0.4 + chance);
        let animal = renderer.spawn(model, world_from_model.to_cols_array_2d())?;
        renderer.play(animal, Playback::looping(walk).at(chance))?;
    }
    Ok(())
}

/// A camera with reversed depth, which looks over the herd.
pub fn camera() -> View {
    let view_from_world = look_at_mat4(Vec3::new(0.6, 1.3, 2.4), Vec3::new(0.3, 0.0, -3.0), Vec3::Y);
    let clip_from_view = perspective_infinite_reverse(0.7, SIZE[0] as f32 / SIZE[1] as f32, 0.1);
    View::new(view_from_world.to_cols_array_2d(), clip_from_view.to_cols_array_2d(), SIZE)
}

/// Writes what was drawn into a target of [`FORMAT`], as a PPM.
pub fn save(target: &Offscreen, path: PathBuf) -> Outcome {
    let mut file = format!("P6 {} {} 255\n", SIZE[0], SIZE[1]).into_bytes();
    file.extend(target.read()?.chunks(4).flat_map(|texel| &texel[..3]));
    Ok(std::fs::write(path, file)?)
}
