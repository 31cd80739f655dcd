//! Preparing and recording a frame

use std::ptr::null;
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::Duration;

use ash::vk;
use pelage::{Cascade, Frame, FrameInput, Light, PointLight, ShadowMap, Sun, View};

use crate::boundary::{Failure, Growable, Result, duration, fill, guard, read, read_all, read_optional};
use crate::light::PelageSh;
use crate::renderer::{Changing, PelagePassId, PelageRenderer, exclusive, pass_id, shared};
use crate::result::PelageResult;
use crate::view::{PelagePointLight, PelageShadowMap, PelageView};

/// What the host says of each frame. Light is linear, in units of the host's choosing.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageFrameInput {
    pub struct_size: usize,
    /// This frame's number. Numbers start at 1 or more and rise, by any step.
    pub number: u64,
    /// The latest frame that the GPU has finished, with all before it; or 0 for none. Its memory is
    /// reused, so too high a number corrupts frames in flight.
    pub completed: u64,
    /// The time since the frame before.
    pub dt_seconds: f64,
    /// Up to 16. An animal is skinned once, at the detail of the view that sees it largest.
    pub views: *const PelageView,
    pub view_count: usize,
    /// For animals that have no probes and no SH of their own.
    pub ambient: PelageSh,
    /// Towards the sun, in world space, of any length.
    pub sun_direction: [f32; 3],
    /// A white matt surface that faces the sun shows this over pi.
    pub sun_illuminance: [f32; 3],
    /// Up to four.
    pub point_lights: *const PelagePointLight,
    pub point_light_count: usize,
    /// The sun's shadows. Optional.
    pub shadow_map: *const PelageShadowMap,
    /// The way the wind blows. At a length of one it bends an upright strand about 45 degrees.
    pub wind_force: [f32; 3],
    /// How much gusts add and take away: 0 is steady, and 1 runs from calm to double.
    pub gustiness: f32,
    /// The distance from one gust to the next, in world units.
    pub gust_length: f32,
    /// The time from one gust to the next.
    pub gust_seconds: f32,
    /// The way that fur droops, in world space. Its length multiplies each coat's gravity.
    pub gravity: [f32; 3],
}
growable!(PelageFrameInput);

impl Default for PelageFrameInput {
    fn default() -> Self {
        let FrameInput { light, wind, gravity, .. } = FrameInput::new(0, 0, Duration::ZERO, &[]);
        Self {
            struct_size: 0,
            number: 0,
            completed: 0,
            dt_seconds: 0.0,
            views: null(),
            view_count: 0,
            ambient: light.ambient.into(),
            sun_direction: light.sun.direction,
            sun_illuminance: light.sun.illuminance,
            point_lights: null(),
            point_light_count: 0,
            shadow_map: null(),
            wind_force: wind.force,
            gustiness: wind.gustiness,
            gust_length: wind.gust_length,
            gust_seconds: wind.gust_seconds,
            gravity,
        }
    }
}

/// A frame's arrays as Rust needs them, kept so that preparing allocates nothing.
#[derive(Default)]
pub(crate) struct Scratch {
    views: Vec<View>,
    points: Vec<PointLight>,
    cascades: Vec<Cascade>,
}

/// # Safety
///
/// As [`read_all`].
unsafe fn convert<C: Growable + Default, R: From<C>>(
    start: *const C,
    count: usize,
    into: &mut Vec<R>,
) -> Result<&[R]> {
    into.clear();
    // SAFETY: as the caller promises.
    for item in unsafe { read_all(start, count) } {
        into.push(item?.into());
    }
    Ok(into)
}

impl PelageFrameInput {
    /// # Safety
    ///
    /// Its pointers must be null or valid.
    unsafe fn to_rust(self, scratch: &mut Scratch) -> Result<FrameInput<'_>> {
        let mut light = Light::new(self.ambient.into(), Sun::new(self.sun_direction, self.sun_illuminance));
        // SAFETY: as the caller promises.
        let views = unsafe {
            light.point_lights = convert(self.point_lights, self.point_light_count, &mut scratch.points)?;
            if let Some(map) = read_optional(self.shadow_map)? {
                let cascades = convert(map.cascades, map.cascade_count, &mut scratch.cascades)?;
                let shadow =
                    light.shadow_map.insert(ShadowMap::new(map.image_view, map.layout, map.size, cascades));
                shadow.reversed_depth = map.reversed_depth;
            }
            convert(self.views, self.view_count, &mut scratch.views)?
        };
        let mut input =
            FrameInput::new(self.number, self.completed, duration(self.dt_seconds, "dt_seconds")?, views);
        input.light = light;
        input.wind.force = self.wind_force;
        input.wind.gustiness = self.gustiness;
        input.wind.gust_length = self.gust_length;
        input.wind.gust_seconds = self.gust_seconds;
        input.gravity = self.gravity;
        Ok(input)
    }
}

fn record(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    body: impl FnOnce(Frame<'_>) -> pelage::Result<()>,
) -> PelageResult {
    const ENDED: &str = "there is no frame to record: call pelage_prepare, after any call that ends a frame";
    guard(|| {
        let (renderer, PelageRenderer { refused, .. }) = (shared(renderer)?, need!(renderer));
        if commands == vk::CommandBuffer::null() {
            return Err(Failure::null("commands"));
        }
        let frame = renderer.frame().filter(|_| !refused.load(Ordering::Relaxed));
        Ok(body(frame.ok_or_else(|| Failure::new(PelageResult::ErrorState, ENDED))?)?)
    })
}

/// Sets up a frame in even white light, with no views, no sun, no wind, and gravity along -Y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_frame_input_init(input: *mut PelageFrameInput, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(input, size, || Ok(Default::default())) }
}

/// Moves time on, and plans a frame. That can be recorded until the next `pelage_prepare`, even a
/// failed one, or a call that says that it ends the frame. Changes to animals show in the next.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_prepare(
    renderer: Changing<'_>,
    input: *const PelageFrameInput,
) -> PelageResult {
    guard(|| {
        let (mut renderer, PelageRenderer { scratch, refused, .. }) = (exclusive(renderer)?, need!(renderer));
        let mut scratch = scratch.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the caller vouches for the struct, and for what it points to.
        let input = unsafe { read(input).and_then(|input| input.to_rust(&mut scratch)) };
        refused.store(input.is_err(), Ordering::Relaxed);
        renderer.prepare(&input?)?;
        Ok(())
    })
}

/// Says that the latest frame was recorded but will never be submitted, so that the next one does
/// its uploads and skinning. Its number may be used again. It ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_discard_frame(renderer: Changing<'_>) -> PelageResult {
    guard(|| exclusive(renderer).map(|mut renderer| renderer.discard_frame()))
}

/// Records uploads and skinning, with their barriers, outside a render pass, for a queue with
/// graphics and compute. Submit them once, after the frame before and ahead of this frame's draws.
/// A second call records nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_updates(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
) -> PelageResult {
    record(renderer, commands, |frame| {
        // SAFETY: the caller keeps this call's contract.
        unsafe { frame.record_updates(commands) };
        Ok(())
    })
}

/// As `pelage_record_updates`, for another queue. Semaphores must do the ordering: this submission
/// waits for the draws of the frame before, and this frame's draws wait for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_updates_for_compute_queue(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
) -> PelageResult {
    record(renderer, commands, |frame| {
        // SAFETY: the caller keeps this call's contract.
        unsafe { frame.record_updates_for_compute_queue(commands) };
        Ok(())
    })
}

/// Records the bodies and then the shells of the view with this index, inside a pass that is as
/// `pass` was described. They must run at most once, after this frame's updates and before the next
/// frame's. The pipeline, descriptor sets 0 to 2, push constants, index buffer, viewport and scissor
/// are left changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_draws(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe { frame.record_draws(commands, view as usize, pass_id(pass)?) })
}

/// The opaque half of `pelage_record_draws`. It belongs among the host's opaque draws.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_bodies(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe {
        frame.record_bodies(commands, view as usize, pass_id(pass)?)
    })
}

/// The blended half of `pelage_record_draws`. It belongs after everything opaque, the sky included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_shells(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe {
        frame.record_shells(commands, view as usize, pass_id(pass)?)
    })
}
