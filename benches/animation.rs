//! The CPU's cost of layered animation: 10,000 animals in view, each with a blend space, a masked layer and a look-at, against
//! the same 10,000 playing one clip.
//!
//! The crowds take turns, frame by frame, so that whatever else the machine is doing falls on both alike. It fails if the
//! layered one takes more than twice as long to prepare, or if any allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::process::ExitCode;
use std::time::Duration;

use glam::camera::rh::{proj::vulkan::perspective_infinite_reverse, view::look_to_mat4};
use glam::{Mat4, Vec3};
use pelage::host::{Device, DeviceOptions, Frames};
use pelage::*;

const ANIMALS: usize = 10_000;
const MOST_RATIO: f64 = 2.0;

const FRAME: Duration = Duration::from_nanos(16_666_667);
const WARMING_FRAMES: usize = 40;
/// The median time is taken in each round, and the rounds show how far that varies.
const ROUNDS: usize = 7;
const FRAMES_PER_ROUND: usize = 40;

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: it passes every call on to the system's allocator, and its counter needs no allocation.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: as the caller promises.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as the caller promises.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The time for which this thread has run.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn thread_time() -> Duration {
    const CLOCK_THREAD_CPUTIME_ID: i32 = 3;
    unsafe extern "C" {
        fn clock_gettime(clock: i32, seconds_and_nanoseconds: &mut [u64; 2]) -> i32;
    }
    let mut time = [0; 2];
    // SAFETY: on this target, a `timespec` is two 64-bit integers.
    assert_eq!(unsafe { clock_gettime(CLOCK_THREAD_CPUTIME_ID, &mut time) }, 0);
    Duration::new(time[0], time[1] as u32)
}

/// Elsewhere, the time on the wall has to do.
#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
fn thread_time() -> Duration {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed()
}

/// The camera of the command's `herd` scene, and the nearest places on that scene's grid that it sees.
fn scene(size: f32) -> (View, Vec3, Vec<[[f32; 4]; 4]>) {
    let pitch = 12f32.to_radians();
    let eye = size * Vec3::new(0.0, 2.0, 2.0);
    let view_from_world = look_to_mat4(eye, Vec3::new(0.0, -pitch.sin(), -pitch.cos()), Vec3::Y);
    let clip_from_view = perspective_infinite_reverse(40f32.to_radians(), 16.0 / 9.0, 0.05);
    let grid = (0..)
        .flat_map(|row| (-200..=200).map(move |column| size * Vec3::new(column as f32, 0.0, -(row as f32))));
    let is_seen = |place: &Vec3| {
        (clip_from_view * view_from_world).project_point3(*place).truncate().abs().max_element() < 1.0
    };
    let transforms = grid.filter(is_seen).take(ANIMALS).enumerate().map(|(index, place)| {
        (Mat4::from_translation(place) * Mat4::from_rotation_y(2.4 * index as f32)).to_cols_array_2d()
    });
    (
        View::new(view_from_world.to_cols_array_2d(), clip_from_view.to_cols_array_2d(), [1280, 720]),
        eye,
        transforms.collect(),
    )
}

struct Crowd {
    renderer: Renderer,
    frames: Frames,
    view: View,
}

impl Crowd {
    fn new(device: &Device, baked: &BakedModel, is_layered: bool) -> Result<Self> {
        // SAFETY: the device outlives the renderer, and every frame is waited for.
        let mut renderer = unsafe { Renderer::new(&device.context(), Config::default()) }?;
        let model = renderer.add_model(baked)?;
        let [idle, walk, run] = [baked.find_clip("Idle")?, baked.find_clip("Walk")?, baked.find_clip("Run")?];
        let gaits = renderer
            .add_blend_space(model, &[BlendPoint::new(walk, [0.0, 0.0]), BlendPoint::new(run, [1.0, 0.0])])?;
        let tail = renderer.add_mask(model, &[("Tail1", 1.0)])?;
        let link = |name| Ok(LookJoint::new(baked.find_joint(name)?, 0.5, 0.25));
        renderer.set_look_chain(
            model,
            &["Neck1", "Neck2", "Head"].map(link).into_iter().collect::<Result<Vec<_>>>()?,
        )?;

        let (view, eye, transforms) = scene(baked.size());
        for (index, animal) in renderer.spawn_many(model, &transforms)?.into_iter().enumerate() {
            let seconds = 0.37 * index as f32;
            if is_layered {
                let position = [0.1 + 0.8 * seconds.fract(), 0.0];
                renderer.play(animal, Playback::blend_space(gaits, position).at(seconds))?;
                renderer.play(animal, Playback::looping(idle).at(seconds).layer(1).mask(tail))?;
                renderer.look_at(animal, Some(eye.into()), 0.0)?;
            } else {
                renderer.play(animal, Playback::looping([walk, run][index % 2]).at(seconds))?;
            }
        }
        Ok(Self { renderer, frames: Frames::new(device, 1)?, view })
    }

    /// Runs one frame with no draws. Returns how long it took to prepare, and how often that allocated.
    fn frame(&mut self) -> Result<(Duration, u64)> {
        let recording = self.frames.begin()?;
        let views = [self.view];
        let input = FrameInput::new(recording.number(), recording.completed(), FRAME, &views);
        let allocations = ALLOCATIONS.get();
        let start = thread_time();
        let frame = self.renderer.prepare(&input)?;
        let cost = (thread_time() - start, ALLOCATIONS.get() - allocations);
        // SAFETY: the buffer is recording, and is submitted next.
        unsafe { frame.record_updates(recording.commands()) };
        recording.submit()?;
        self.frames.wait().map(|_| cost)
    }
}

/// Sorts `values`, and returns their median, least and greatest.
fn spread(values: &mut [f64]) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [values[values.len() / 2], values[0], values[values.len() - 1]]
}

fn main() -> Result<ExitCode> {
    let device = Device::new(&DeviceOptions::default())?;
    let baked = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/demo.glb"))?.bake()?;
    let mut crowds = [Crowd::new(&device, &baked, false)?, Crowd::new(&device, &baked, true)?];
    for _ in 0..WARMING_FRAMES {
        crowds.iter_mut().try_for_each(|crowd| crowd.frame().map(drop))?;
    }

    let mut allocations = 0;
    let mut medians = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        let mut microseconds = [Vec::new(), Vec::new()];
        for turn in 0..2 * FRAMES_PER_ROUND {
            let (time, count) = crowds[turn % 2].frame()?;
            microseconds[turn % 2].push(1e6 * time.as_secs_f64());
            allocations += count;
        }
        for (medians, microseconds) in medians.iter_mut().zip(&mut microseconds) {
            medians.push(spread(microseconds)[0]);
        }
    }

    let mut ratios: Vec<_> =
        medians[0].iter().zip(&medians[1]).map(|(plain, layered)| layered / plain).collect();
    for ((name, crowd), medians) in ["one clip", "layered"].iter().zip(&crowds).zip(&mut medians) {
        let [median, least, most] = spread(medians);
        let Stats { visible, impostors, skinned_vertices, .. } = crowd.renderer.stats();
        assert_eq!(visible as usize, ANIMALS);
        println!(
            "{name}: {median:.0} µs ({least:.0} to {most:.0}), with {impostors} impostors and {skinned_vertices} vertices skinned"
        );
    }
    let [ratio, least, most] = spread(&mut ratios);
    println!(
        "ratio: {ratio:.2} ({least:.2} to {most:.2}), of at most {MOST_RATIO}; allocations: {allocations}"
    );
    Ok(if ratio <= MOST_RATIO && allocations == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
