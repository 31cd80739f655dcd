//! The CPU's cost of preparing a frame. Criterion's throughput is in animals.
//!
//! `prepare` times that call alone. `move` also gives every animal a new transform first, in one call: each walks
//! to and fro, at about its own length in a second.

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, Throughput};
use glam::camera::rh::{proj::vulkan::perspective_infinite_reverse, view::look_to_mat4};
use glam::{Mat4, Vec3};
use pelage::host::{Device, DeviceOptions, Frames};
use pelage::{AnimalId, BakedModel, Config, FrameInput, Model, Playback, Renderer, Result, View};

const FRAME: Duration = Duration::from_nanos(16_666_667);
/// A walker turns back after this many frames, by which time it has crossed into another cell.
const FRAMES_EACH_WAY: u32 = 600;

/// Animals, and by the same index their transforms.
#[derive(Default)]
struct Herd {
    animals: Vec<AnimalId>,
    transforms: Vec<[[f32; 4]; 4]>,
}

impl Herd {
    /// Walks each animal on by `step` of its own length, as a host would between frames.
    fn walk(&mut self, step: f32) {
        for [.., forward, place] in &mut self.transforms {
            *place = std::array::from_fn(|axis| place[axis] + step * forward[axis]);
        }
    }
}

/// The command's `herd` scene, without its jitter.
fn herd(renderer: &mut Renderer, baked: &BakedModel, count: u32) -> Result<(View, Herd)> {
    let (model, side, size) = (renderer.add_model(baked)?, count.isqrt(), baked.size());
    let place = |index: u32| {
        let place =
            size * Vec3::new((index % side) as f32 - 0.5 * side as f32, 0.0, -((index / side) as f32));
        (Mat4::from_translation(place) * Mat4::from_rotation_y(2.4 * index as f32)).to_cols_array_2d()
    };
    let transforms: Vec<_> = (0..count).map(place).collect();
    let animals = renderer.spawn_many(model, &transforms)?;
    for (index, &animal) in animals.iter().enumerate() {
        renderer.play(animal, Playback::looping(index % baked.clips().len()).at(0.37 * index as f32))?;
    }
    let pitch = 12f32.to_radians();
    let view =
        look_to_mat4(size * Vec3::new(0.0, 2.0, 2.0), Vec3::new(0.0, -pitch.sin(), -pitch.cos()), Vec3::Y);
    let projection = perspective_infinite_reverse(40f32.to_radians(), 16.0 / 9.0, 0.05);
    Ok((
        View::new(view.to_cols_array_2d(), projection.to_cols_array_2d(), [1280, 720]),
        Herd { animals, transforms },
    ))
}

/// Runs one frame with no draws, and returns how long it took to move and prepare.
fn frame(renderer: &mut Renderer, frames: &mut Frames, view: View, moved: &Herd) -> Result<Duration> {
    let (recording, views) = (frames.begin()?, [view]);
    let start = Instant::now();
    renderer.set_transforms(&moved.animals, &moved.transforms)?;
    let frame =
        renderer.prepare(&FrameInput::new(recording.number(), recording.completed(), FRAME, &views))?;
    let elapsed = start.elapsed();
    // SAFETY: the buffer is recording, and is submitted next.
    unsafe { frame.record_updates(recording.commands()) };
    recording.submit()?;
    frames.wait().map(|_| elapsed)
}

fn main() -> Result<()> {
    let device = Device::new(&DeviceOptions::default())?;
    let baked = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo.glb"))?.bake()?;
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    for (name, count) in [("prepare", 1_000), ("prepare", 100_000), ("move", 100_000)] {
        let mut frames = Frames::new(&device, 1)?;
        // SAFETY: the device outlives the renderer, and every frame is waited for.
        let mut renderer = unsafe { Renderer::new(&device.context(), Config::default()) }?;
        let (view, all) = herd(&mut renderer, &baked, count)?;
        let mut moved = if name == "move" { all } else { Herd::default() };
        let mut forwards = (0..2 * FRAMES_EACH_WAY).map(|frame| frame < FRAMES_EACH_WAY).cycle();
        let mut run = |_| {
            let way = if forwards.next() == Some(true) { 1.0 } else { -1.0 };
            moved.walk(way * baked.size() * FRAME.as_secs_f32());
            frame(&mut renderer, &mut frames, view, &moved).expect("a frame failed")
        };
        criterion
            .benchmark_group(name)
            .throughput(Throughput::Elements(count.into()))
            .bench_function(BenchmarkId::from_parameter(count), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(&mut run).sum())
            });
    }
    Ok(())
}
