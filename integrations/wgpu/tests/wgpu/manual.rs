//! The code in `docs/wgpu.md`, compiled and run.

use pelage::Config;
use pelage_wgpu::{Draw, FrameInput, Pass, Renderer};
use wgpu::TextureFormat;

use crate::rig::*;

#[test]
#[rustfmt::skip]
fn the_manuals_frame_draws() -> pelage::Result<()> {
    let rig = Rig::new();
    let Rig { adapter, device, queue, .. } = &rig;
    let (baked, world_from_model, view, dt) = (BARE_TILE.clone(), at(0.0, 0.0, 0.0), camera(), STEP);
    let (target, depth_target) = (rig.target(TextureFormat::Rgba8UnormSrgb), rig.target(DEPTH));
    let (colour_attachment, depth_attachment) = (cleared(&target), cleared_to(&depth_target, 1.0));
    let [opaque, transparent] = [(); 2].map(|()| device.create_command_encoder(&Default::default()));

    let mut renderer = Renderer::new(adapter, device, queue, Config::default())?;
    let pass = renderer.add_pass(&Pass::colour(TextureFormat::Rgba8UnormSrgb, TextureFormat::Depth32Float))?;
    let fox = renderer.add_model(&baked)?;
    renderer.spawn(fox, world_from_model)?;

    // In each frame:
    renderer.prepare(&FrameInput::new(dt, &[view]))?;
    queue.submit([opaque.finish()]);
    renderer.draw(&[Draw::new(0, pass, Some(colour_attachment), depth_attachment)])?;
    queue.submit([transparent.finish()]);

    assert_eq!(rig.read(&target).drawn(), Some([24, 24, 40, 40]));
    Ok(())
}

#[test]
fn the_manual_shows_that_code() {
    let manual = include_str!("../../../../docs/wgpu.md");
    let block = manual.split("```rust,ignore\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    for line in block.lines() {
        assert!(include_str!("manual.rs").contains(line), "this line of the manual is not compiled: {line}");
    }
}
