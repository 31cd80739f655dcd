//! Preparing and recording a frame
//!
//! C has no frame object. `pelage_prepare` plans a frame inside the renderer, and each recording call looks
//! that frame up again.

use std::mem::MaybeUninit;
use std::ptr::null;
use std::sync::PoisonError;
use std::sync::atomic::Ordering;
use std::time::Duration;

use ash::vk;
use pelage::{Cascade, Frame, FrameInput, Light, Occluders, PointLight, ShadowMap, SpotLight, Sun, View};

use crate::boundary::{
    Failure, Growable, Result, duration, guard, read_optional_struct, read_struct, read_structs, write_struct,
};
use crate::fog::PelageFog;
use crate::light::PelageSh;
use crate::renderer::{PelagePassId, PelageRenderer, RendererMut, lock_exclusive, lock_shared, pass_id};
use crate::result::PelageResult;
use crate::view::{PelageOccluders, PelagePointLight, PelageShadowMap, PelageSpotLight, PelageView};

/// What the host tells the renderer about each frame. Light is linear RGB, in units of the host's choosing.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageFrameInput {
    pub struct_size: usize,
    /// This frame's number. Numbers start at 1 or more and rise, by any step.
    pub number: u64,
    /// The number of the latest frame that the GPU has finished, along with all before it; or 0 for none.
    /// That frame's memory is reused, so too high a number corrupts frames in flight.
    pub completed: u64,
    /// The time since the frame before, by which every animal's clock advances.
    pub dt_seconds: f64,
    /// Up to 16 views. An animal is skinned once for all, at the detail of the view that sees it largest.
    pub views: *const PelageView,
    pub view_count: usize,
    /// The ambient light, for animals that have neither a probe grid nor ambient light of their own.
    pub ambient: PelageSh,
    /// The direction towards the sun, in world space. It need not be of unit length.
    pub sun_direction: [f32; 3],
    /// The sun's illuminance. A white matt surface that faces the sun shows this divided by pi.
    pub sun_illuminance: [f32; 3],
    /// Up to four point lights; or, with `many_lights`, up to 1,024 of these and spot lights together.
    pub point_lights: *const PelagePointLight,
    pub point_light_count: usize,
    /// The sun's shadow map. Optional.
    pub shadow_map: *const PelageShadowMap,
    /// The way the wind blows, in world space. At a length of one it bends an upright strand about 45
    /// degrees.
    pub wind_force: [f32; 3],
    /// How much gusts add to the wind and take away: 0 is steady, and 1 runs from calm to double.
    pub gustiness: f32,
    /// The distance from one gust to the next, in world units.
    pub gust_length: f32,
    /// The time from one gust to the next.
    pub gust_seconds: f32,
    /// The way that fur droops, in world space. Its length multiplies each coat's gravity.
    pub gravity: [f32; 3],
    /// Padding, which is ignored.
    pub reserved: MaybeUninit<u32>,
    /// Depth images for occlusion culling: at most one for each view.
    pub occluders: *const PelageOccluders,
    pub occluder_count: usize,
    /// Spot lights. The renderer must have been created with `many_lights`.
    pub spot_lights: *const PelageSpotLight,
    pub spot_light_count: usize,
    /// The fog of every view. Optional.
    pub fog: *const PelageFog,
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
            reserved: MaybeUninit::zeroed(),
            occluders: null(),
            occluder_count: 0,
            spot_lights: null(),
            spot_light_count: 0,
            fog: null(),
        }
    }
}

/// A frame's arrays in their Rust types. They are kept between frames so that preparing allocates nothing.
#[derive(Default)]
pub(crate) struct Scratch {
    views: Vec<View>,
    point_lights: Vec<PointLight>,
    spot_lights: Vec<SpotLight>,
    cascades: Vec<Cascade>,
    occluders: Vec<Occluders>,
    pub(crate) colliders: Vec<pelage::Collider>,
}

/// Replaces the contents of `into` with the Rust counterparts of an array of C structs.
///
/// # Safety
///
/// As [`read_structs`].
unsafe fn convert<C: Growable + Default, R: From<C>>(
    start: *const C,
    count: usize,
    into: &mut Vec<R>,
) -> Result<&[R]> {
    into.clear();
    // SAFETY: as the caller promises.
    for item in unsafe { read_structs(start, count) } {
        into.push(item?.into());
    }
    Ok(into)
}

impl PelageFrameInput {
    /// Converts the input, with its arrays in `scratch`.
    ///
    /// # Safety
    ///
    /// Its pointers must be null or valid.
    unsafe fn to_rust(self, scratch: &mut Scratch) -> Result<FrameInput<'_>> {
        let mut light = Light::new(self.ambient.into(), Sun::new(self.sun_direction, self.sun_illuminance));
        // SAFETY: as the caller promises.
        let views = unsafe {
            light.point_lights =
                convert(self.point_lights, self.point_light_count, &mut scratch.point_lights)?;
            light.spot_lights = convert(self.spot_lights, self.spot_light_count, &mut scratch.spot_lights)?;
            if let Some(map) = read_optional_struct(self.shadow_map)? {
                let cascades = convert(map.cascades, map.cascade_count, &mut scratch.cascades)?;
                let mut shadow_map = ShadowMap::new(map.image_view, map.layout, map.size, cascades);
                shadow_map.reversed_depth = map.reversed_depth;
                shadow_map.layers = Some(map.layers).filter(|&layers| layers > 0);
                light.shadow_map = Some(shadow_map);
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
        // SAFETY: as the caller promises.
        input.occluders = unsafe { convert(self.occluders, self.occluder_count, &mut scratch.occluders) }?;
        // SAFETY: as the caller promises; and in a valid struct, the enum holds an integer.
        input.fog = unsafe { read_optional_struct(self.fog)?.map(|fog| fog.to_rust()).transpose() }?;
        Ok(input)
    }
}

/// Runs the body of a recording call on the prepared frame, or fails if there is none.
pub(crate) fn record(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    body: impl FnOnce(Frame<'_>) -> Result,
) -> PelageResult {
    const NO_FRAME: &str =
        "there is no frame to record: call pelage_prepare, after any call that ends a frame";
    guard(|| {
        let PelageRenderer { input_refused, .. } = non_null!(renderer);
        let renderer = lock_shared(renderer)?;
        if commands == vk::CommandBuffer::null() {
            return Err(Failure::null("commands"));
        }
        let frame = renderer.frame().filter(|_| !input_refused.load(Ordering::Relaxed));
        body(frame.ok_or_else(|| Failure::new(PelageResult::ErrorState, NO_FRAME))?)
    })
}

/// Initialises a frame's input with even white light, no views, no sun, no wind, and gravity along -Y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_frame_input_init(input: *mut PelageFrameInput, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(input, size, || Ok(Default::default())) }
}

/// Advances time and plans a frame: what each view sees, at what detail, and which animals to skin. This
/// makes the "prepared frame", which the `pelage_record_` calls record. It lasts until the next
/// `pelage_prepare`, even one that fails, or until a call whose description says that it ends the prepared
/// frame. Changes made to animals meanwhile show in the next frame.
///
/// Fails with `PELAGE_ERROR_ARGUMENT` if frame numbers are out of order, or if a view or its occluders break
/// the rules of their fields. After `PELAGE_ERROR_OUT_OF_MEMORY`, time may have advanced. After any error
/// there is nothing to record.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_prepare(
    renderer: RendererMut<'_>,
    input: *const PelageFrameInput,
) -> PelageResult {
    guard(|| {
        let PelageRenderer { scratch, input_refused, .. } = non_null!(renderer);
        let mut renderer = lock_exclusive(renderer)?;
        let mut scratch = scratch.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: the caller vouches for the struct, and for what it points to.
        let input = unsafe { read_struct(input).and_then(|input| input.to_rust(&mut scratch)) };
        input_refused.store(input.is_err(), Ordering::Relaxed);
        renderer.prepare(&input?)?;
        Ok(())
    })
}

/// Tells the renderer that the latest frame was recorded but will never be submitted, so that the next frame
/// does its uploads and skinning instead. Its number may be used again. This call ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_discard_frame(renderer: RendererMut<'_>) -> PelageResult {
    guard(|| lock_exclusive(renderer).map(|mut renderer| renderer.discard_frame()))
}

/// Records the prepared frame's uploads, its skinning, and each view's compute work (culling, placing
/// impostors and preparing near coats), with their barriers. `commands` must be outside a render pass, and
/// for a queue with graphics and compute. Submit it once, after the frame before and any drawing of
/// occluders, and ahead of this frame's draws. A second call records nothing. Fails with `PELAGE_ERROR_STATE`
/// if there is no prepared frame, as does every `pelage_record_` call.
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

/// Does what `pelage_record_updates` does, for another queue than the draws'. The host's semaphores must do
/// the ordering: this submission waits for the draws of the frame before, at the transfer and compute stages,
/// and this frame's draws wait for it, at all stages. A queue of another family must be named in the device
/// context's `queue_families`.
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

/// Records the bodies and then the shells that one view sees. `view` is an index into the frame's `views`,
/// and `commands` must be inside a pass that matches the description of `pass`. The commands must run at most
/// once, after this frame's updates and before the next frame's. They leave the bound pipeline, descriptor
/// sets 0 to 2, push constants, index buffer, vertex buffers 13 to 15, viewport and scissor changed. Fails if
/// there is no such view, if a motion pass is given a view with no history, if a colour pass is given one
/// that is `depth_only`, if the pass and the view differ in `multiview`, or if the pass needs a host's set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_draws(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe {
        Ok(frame.record_draws(commands, view as usize, pass_id(pass)?)?)
    })
}

/// Records the opaque half of `pelage_record_draws`, under the same rules: bodies and impostors. It belongs
/// among the host's opaque draws.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_bodies(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe {
        Ok(frame.record_bodies(commands, view as usize, pass_id(pass)?)?)
    })
}

/// Records the blended half of `pelage_record_draws`, under the same rules: shells, fins and blended parts.
/// It belongs after everything opaque, the sky included. Only a colour pass has any, and a motion pass of a
/// renderer that was created with `shell_motion`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_record_shells(
    renderer: Option<&PelageRenderer>,
    commands: vk::CommandBuffer,
    view: u32,
    pass: PelagePassId,
) -> PelageResult {
    // SAFETY: the caller keeps this call's contract.
    record(renderer, commands, |frame| unsafe {
        Ok(frame.record_shells(commands, view as usize, pass_id(pass)?)?)
    })
}
