//! Each mistake gets an error that names it, reaches no Vulkan call, and leaves the renderer usable.

use std::fmt::Debug;
use std::sync::Arc;

use pelage::{Config, Error, Result};
use pelage_wgpu::{Draw, FrameInput, Pass, Renderer, ShadowMap};
use wgpu::TextureFormat;

use crate::rig::*;

#[track_caller]
fn assert_refused(result: Result<impl Debug>, cause: &str) {
    let message = result.expect_err("it should be refused").to_string();
    assert!(message.contains(cause), "{message:?} does not say {cause:?}");
}

#[test]
fn another_back_end_is_named() {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.backends = wgpu::Backends::NOOP;
    descriptor.backend_options.noop.enable = true;
    let adapter = now(wgpu::Instance::new(descriptor).request_adapter(&Default::default())).unwrap();
    let (device, queue) = now(adapter.request_device(&Default::default())).unwrap();
    let refusal = Renderer::new(&adapter, &device, &queue, Config::default());
    assert!(matches!(refusal, Err(Error::Unsupported(_))));
    assert_refused(refusal, "needs wgpu's Vulkan back end, and this device is on Noop");
}

#[test]
fn the_adapter_device_and_queue_must_belong_together() {
    let (rig, other) = (Rig::new(), Rig::new());
    assert_refused(Renderer::new(&other.adapter, &rig.device, &rig.queue, Config::default()), "this adapter");
    assert_refused(
        Renderer::new(&rig.adapter, &rig.device, &other.queue, Config::default()),
        "another device",
    );
}

#[test]
fn impossible_passes_are_refused() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    assert_refused(renderer.add_pass(&Pass::depth(COLOUR)), "Rgba8Unorm is not a depth format");
    assert_refused(renderer.add_pass(&Pass::colour(DEPTH, DEPTH)), "not a float or normalised colour");
    assert_refused(renderer.add_pass(&Pass::colour(TextureFormat::R32Uint, DEPTH)), "R32Uint");
    assert_refused(renderer.add_pass(&Pass::motion(TextureFormat::Bc7RgbaUnorm, DEPTH)), "cannot draw into");
    let changed = |change: fn(&mut Pass)| {
        let mut pass = Pass::colour(COLOUR, DEPTH);
        change(&mut pass);
        pass
    };
    assert_refused(renderer.add_pass(&changed(|pass| pass.samples = 3)), "and not 3");
    assert_refused(renderer.add_pass(&changed(|pass| pass.samples = 0)), "and not 0");
    assert_refused(renderer.add_pass(&changed(|pass| pass.colour_format = None)), "the others need one");
    assert_refused(renderer.add_pass(&changed(|pass| pass.depth_bias[0] = f32::NAN)), "depth bias");
}

#[test]
fn faulty_draws_are_refused_and_the_frame_can_still_be_drawn() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    let removed = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    renderer.remove_pass(removed).unwrap();
    spawn(&mut renderer, &BARE_TILE, at(0.0, 0.0, 0.0));
    let (colour, depth) = (rig.target(COLOUR), rig.target(DEPTH));
    let into = |colour, depth| Draw::new(0, pass, Some(cleared(colour)), cleared_to(depth, 1.0));
    let good = || into(&colour, &depth);
    let view_of =
        |format, side, samples| rig.texture(format, side, samples, 1).create_view(&Default::default());
    let other_format = rig.target(TextureFormat::Rgba16Float);
    let four_samples = [view_of(COLOUR, SIDE, 4), view_of(DEPTH, SIDE, 4)];
    let small = [view_of(COLOUR, SIDE / 2, 1), view_of(DEPTH, SIDE / 2, 1)];
    let destroyed = rig.target(COLOUR);
    destroyed.texture().destroy();
    let changed = |change: &dyn Fn(&mut Draw<'_>)| {
        let mut draw = good();
        change(&mut draw);
        draw
    };

    assert_refused(renderer.draw(&[good()]), "call `prepare`");
    prepare(&mut renderer);
    for (draw, cause) in [
        (changed(&|draw| draw.view = 1), "no view 1"),
        (changed(&|draw| draw.pass = removed), "pass handle was removed"),
        (changed(&|draw| draw.colour = None), "add_pass"),
        (changed(&|draw| draw.depth.depth_ops = None), "read-only"),
        (into(&other_format, &depth), "Rgba16Float"),
        (into(&four_samples[0], &four_samples[1]), "sample count"),
        (into(&small[0], &depth), "differing sizes"),
        (into(&small[0], &small[1]), "does not fit in attachments of 32x32"),
        (into(&destroyed, &depth), "destroyed"),
    ] {
        assert_refused(renderer.draw(&[good(), draw]), cause);
    }
    assert_eq!(rig.read(&colour).drawn(), None, "a good draw is not submitted beside a bad one");

    renderer.draw(&[good()]).unwrap();
    assert_eq!(rig.read(&colour).drawn(), Some([24, 24, 40, 40]));
}

#[test]
fn faulty_shadow_maps_are_refused() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    let (colour, depth, map) = (rig.target(COLOUR), rig.target(DEPTH), rig.target(DEPTH));
    let draw = |depth| [Draw::new(0, pass, Some(cleared(&colour)), cleared_to(depth, 1.0))];
    let views = [camera()];
    let with_map = |texture| {
        let mut input = FrameInput::new(STEP, &views);
        input.shadow_map = Some(ShadowMap::new(texture, &[]));
        input
    };

    renderer.prepare(&with_map(map.texture())).unwrap();
    assert_refused(renderer.draw(&draw(&map)), "conflicting usages");
    map.texture().destroy();
    assert_refused(renderer.draw(&draw(&depth)), "destroyed");
    assert_refused(renderer.prepare(&with_map(map.texture())), "destroyed");
    assert_refused(renderer.prepare(&with_map(colour.texture())), "must be a depth texture");
    assert_refused(renderer.draw(&draw(&depth)), "call `prepare`");
}

#[test]
fn textures_of_other_devices_and_instances_are_refused() {
    let (rig, other_instance) = (Rig::new(), Rig::new());
    other_instance.device.on_uncaptured_error(Arc::new(|_| ()));
    // Each is the first of its instance, so wgpu gives the two the same number.
    let (_ours, theirs) = (rig.target(DEPTH), other_instance.target(DEPTH));
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::depth(DEPTH)).unwrap();
    prepare(&mut renderer);
    assert_refused(
        renderer.draw(&[Draw::new(0, pass, None, cleared_to(&theirs, 1.0))]),
        "another wgpu instance",
    );

    let (device, queue) = now(rig.adapter.request_device(&Default::default())).unwrap();
    let mut renderer = Renderer::new(&rig.adapter, &device, &queue, Config::default()).unwrap();
    let pass = renderer.add_pass(&Pass::depth(DEPTH)).unwrap();
    prepare(&mut renderer);
    assert_refused(renderer.draw(&[Draw::new(0, pass, None, cleared_to(&rig.target(DEPTH), 1.0))]), "Device");
}

#[test]
fn the_calls_that_trust_their_caller_are_locked() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    let tile = spawn(&mut renderer, &BARE_TILE, at(0.0, 0.0, 0.0));
    renderer.request_mesh(tile).unwrap();
    prepare(&mut renderer);

    let inner: &mut pelage::Renderer = &mut renderer;
    assert_refused(inner.prepare(&pelage::FrameInput::new(100, 99, STEP, &[])), "locked");
    assert_refused(inner.lock_frames(), "locked already");
    assert!(inner.take_mesh(u64::MAX).is_none());
    inner.discard_frame();

    let (colour, depth) = (rig.target(COLOUR), rig.target(DEPTH));
    renderer.draw(&[Draw::new(0, pass, Some(cleared(&colour)), cleared_to(&depth, 1.0))]).unwrap();
    assert_eq!(rig.read(&colour).drawn(), Some([24, 24, 40, 40]), "the frame is as it was");
}

#[test]
fn renderers_that_swap_what_they_wrap_refuse_to_work() {
    let (rig, other_rig) = (Rig::new(), Rig::new());
    let (mut renderer, mut other) = (rig.renderer(), other_rig.renderer());
    std::mem::swap::<pelage::Renderer>(&mut renderer, &mut other);
    assert_refused(renderer.prepare(&FrameInput::new(STEP, &[])), "swapped");
    assert_refused(renderer.add_pass(&Pass::depth(DEPTH)), "swapped");
    assert_refused(renderer.draw(&[]), "swapped");
    std::mem::swap::<pelage::Renderer>(&mut renderer, &mut other);
    prepare(&mut renderer);
}
