//! Safe code may drop and destroy things in any order. The layer reports whatever is freed too soon, or never.

use pelage::{Cascade, Error};
use pelage_wgpu::{Draw, FrameInput, Pass, Renderer, ShadowMap};

use crate::rig::*;

/// Draws a frame into new textures of `side` pixels, and destroys them while the GPU is still at work.
fn draw_and_destroy(rig: &Rig, renderer: &mut Renderer, pass: pelage::PassId, side: u32) {
    let textures = [COLOUR, DEPTH, DEPTH].map(|format| rig.texture(format, side, 1, 1));
    let [colour, depth, _] = textures.each_ref().map(|texture| texture.create_view(&Default::default()));
    let mut views = [camera()];
    views[0].viewport = [0.0, 0.0, side as f32, side as f32];
    let cascades = [Cascade::new(views[0].clip_from_view, [0, 0, side, side])];
    let mut input = FrameInput::new(STEP, &views);
    input.shadow_map = Some(ShadowMap::new(&textures[2], &cascades));
    renderer.prepare(&input).unwrap();
    renderer.draw(&[Draw::new(0, pass, Some(cleared(&colour)), cleared_to(&depth, 1.0))]).unwrap();
    assert!(renderer.stats().draws > 0);
    textures.iter().for_each(wgpu::Texture::destroy);
}

fn furry_scene(rig: &Rig) -> (Renderer, pelage::PassId) {
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    spawn(&mut renderer, &FURRED_TILE, at(0.0, 0.0, 0.0));
    (renderer, pass)
}

#[test]
fn textures_and_the_renderer_can_go_while_frames_are_in_flight() {
    let rig = Rig::new();
    let (mut renderer, pass) = furry_scene(&rig);
    for side in (32..256).step_by(16) {
        draw_and_destroy(&rig, &mut renderer, pass, side);
    }
}

#[test]
fn the_renderer_can_outlive_the_callers_device() {
    let outer = Rig::new();
    let inner = Rig::new();
    let (mut renderer, pass) = furry_scene(&inner);
    draw_and_destroy(&inner, &mut renderer, pass, SIDE);
    drop(inner);
    prepare(&mut renderer);
    assert_eq!(renderer.stats().visible, 1);
    drop(renderer);
    // This hears what the layer said of those last steps.
    drop(outer);
}

#[test]
fn the_memory_of_finished_frames_is_used_again() {
    let rig = Rig::new();
    let (mut renderer, pass) = furry_scene(&rig);
    let mut bytes_after_ten_frames = || {
        for _ in 0..10 {
            draw_and_destroy(&rig, &mut renderer, pass, SIDE);
            rig.wait();
        }
        assert!(renderer.stats().gpu_times.is_some(), "a frame is timed once it is known to be complete");
        renderer.stats().gpu_bytes
    };
    let early = bytes_after_ten_frames();
    assert!(bytes_after_ten_frames() <= early);
}

#[test]
fn a_posed_mesh_comes_back_once_its_frame_is_complete() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let tile = spawn(&mut renderer, &BARE_TILE, at(0.0, 0.0, 0.0));
    renderer.request_mesh(tile).unwrap();
    prepare(&mut renderer);
    assert!(renderer.take_mesh().is_none());
    prepare(&mut renderer);
    rig.wait();
    assert_eq!(renderer.take_mesh().expect("the frame is complete").triangles.len(), 2);
}

#[test]
fn a_destroyed_device_is_reported_as_lost() {
    let rig = Rig::new();
    let (mut renderer, pass) = furry_scene(&rig);
    draw_and_destroy(&rig, &mut renderer, pass, SIDE);
    rig.device.destroy();
    assert!(matches!(renderer.prepare(&FrameInput::new(STEP, &[camera()])), Err(Error::DeviceLost)));
    assert!(matches!(renderer.add_pass(&Pass::depth(DEPTH)), Err(Error::DeviceLost)));
}

#[test]
fn a_pipeline_job_runs_on_another_thread_and_can_outlive_its_renderer() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    renderer.add_pass(&Pass::depth(DEPTH)).unwrap();
    let [mut job, mut orphan] = [(); 2].map(|()| renderer.pipeline_job(&BARE_TILE).unwrap());
    assert!(job.remaining() > 0);
    std::thread::scope(|scope| {
        scope.spawn(|| job.run().unwrap());
        prepare(&mut renderer);
    });
    renderer.finish_pipeline_job(job).unwrap();
    assert_eq!(renderer.pipeline_job(&BARE_TILE).unwrap().remaining(), 0);

    drop(renderer);
    rig.wait();
    orphan.run().unwrap();
    assert!(rig.renderer().finish_pipeline_job(orphan).is_err());
}
