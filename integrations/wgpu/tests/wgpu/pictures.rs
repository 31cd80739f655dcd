//! What is drawn, and where.

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{Mat4, Vec3};
use pelage::{Cascade, Config, Fog, Overrides, Sh, SpotLight, Sun, View, ViewHistory};
use pelage_wgpu::{Draw, FrameInput, Pass, Renderer, ShadowMap};
use wgpu::{LoadOp, TextureFormat};

use crate::rig::*;

#[test]
fn a_tile_is_where_wgpu_would_draw_it_and_has_its_colour() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    spawn(&mut renderer, &BARE_TILE, at(1.0, 1.0, 0.0));
    let (colour, depth) = (rig.target(COLOUR), rig.target(DEPTH));

    prepare(&mut renderer);
    renderer.draw(&[Draw::new(0, pass, Some(cleared(&colour)), cleared_to(&depth, 1.0))]).unwrap();

    let picture = rig.read(&colour);
    assert_eq!(picture.drawn(), Some([40, 8, 56, 24]), "+X is right, and +Y is up");
    for (channel, albedo) in picture.at(48, 16).into_iter().zip(ALBEDO) {
        // In even white light, a dielectric reflects 4% as it comes, and tints the rest.
        let expected = 255.0 * (0.04 + 0.96 * albedo);
        assert!((f32::from(channel) - expected).abs() < 3.0, "{channel} is not {expected}");
    }
}

#[test]
fn animals_test_and_write_the_depth_that_wgpu_sees() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    spawn(&mut renderer, &BARE_TILE, at(-1.0, 0.0, 2.0));
    spawn(&mut renderer, &BARE_TILE, at(1.0, 0.0, -2.0));
    let (colour, depth) = (rig.target(COLOUR), rig.target(DEPTH));

    // The caller's own pass leaves a wall at z = 0.
    let mut encoder = rig.device.create_command_encoder(&Default::default());
    let mut wall = cleared_to(&depth, 0.5);
    let descriptor =
        wgpu::RenderPassDescriptor { depth_stencil_attachment: Some(wall.clone()), ..Default::default() };
    drop(encoder.begin_render_pass(&descriptor));
    prepare(&mut renderer);
    rig.queue.submit([encoder.finish()]);
    wall.depth_ops.as_mut().unwrap().load = LoadOp::Load;
    renderer.draw(&[Draw::new(0, pass, Some(cleared(&colour)), wall)]).unwrap();

    assert_eq!(rig.read(&colour).drawn(), Some([8, 24, 24, 40]), "only the nearer tile shows");
    let depths = rig.read(&depth);
    assert!((f32::from_ne_bytes(depths.at(16, 32)) - 0.3).abs() < 1e-4);
    assert_eq!(f32::from_ne_bytes(depths.at(48, 32)), 0.5);
}

#[test]
fn samples_are_resolved_and_shells_can_be_drawn_apart() {
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let depth_format = TextureFormat::Depth24PlusStencil8;
    let mut pass = Pass::colour(COLOUR, depth_format);
    pass.samples = 4;
    let pass = renderer.add_pass(&pass).unwrap();
    // Its left edge runs down the middle of a column of pixels.
    let tile = spawn(&mut renderer, &FURRED_TILE, at(1.0 / 32.0, 0.0, 0.0));
    // So small an animal would otherwise have no shells.
    let mut overrides = Overrides::default();
    overrides.shells = Some(8);
    renderer.set_overrides(tile, overrides).unwrap();
    let [colour, depth] =
        [COLOUR, depth_format].map(|format| rig.texture(format, SIDE, 4, 1).create_view(&Default::default()));
    let resolved = rig.target(COLOUR);
    let mut attachment = cleared(&colour);
    attachment.resolve_target = Some(&resolved);
    let whole = Draw::new(0, pass, Some(attachment), cleared_to(&depth, 1.0));
    let (mut bodies, mut shells) = (whole.clone(), whole.clone());
    bodies.shells = false;
    shells.bodies = false;
    shells.colour.as_mut().unwrap().ops.load = LoadOp::Load;
    shells.depth.depth_ops.as_mut().unwrap().load = LoadOp::Load;

    prepare(&mut renderer);
    let [whole, bodies, both] = [whole, bodies, shells].map(|draw| {
        renderer.draw(&[draw]).unwrap();
        rig.read(&resolved)
    });

    assert!(bodies.at(24, 32)[3].abs_diff(128) <= 1, "half of the samples are covered");
    assert_eq!(bodies.at(25, 32)[3], 255);
    assert!(both.0 != bodies.0, "the shells show");
    assert!(both.0 == whole.0);
}

#[test]
fn a_shadow_falls_where_the_sun_throws_it() {
    assert_shadow_falls(0);
}

#[test]
fn a_cascade_can_be_a_layer_of_an_array() {
    assert_shadow_falls(2);
}

/// Draws a shadow through the last layer of a map, which is a plain texture if that is its only one.
fn assert_shadow_falls(last_layer: u32) {
    const MAP_SIDE: u32 = 256;
    let rig = Rig::new();
    let mut config = Config::default();
    config.shadow_layers = last_layer > 0;
    let mut renderer = Renderer::new(&rig.adapter, &rig.device, &rig.queue, config).unwrap();
    let colour_pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    let mut depth_pass = Pass::depth(DEPTH);
    depth_pass.depth_bias = [2.0, 2.0];
    let depth_pass = renderer.add_pass(&depth_pass).unwrap();
    // A wall fills the view. The sun is 45° above the camera, so a tile 4 before the wall shades it 4 lower.
    spawn(&mut renderer, &BARE_TILE, Mat4::from_scale(Vec3::splat(4.0)).to_cols_array_2d());
    spawn(&mut renderer, &BARE_TILE, at(1.0, 3.0, 4.0));
    let sun_from_world =
        Mat4::from_translation(Vec3::new(0.0, 0.0, -10.0)) * Mat4::from_rotation_x(FRAC_PI_4);
    let clip_from_sun = Mat4::from_scale(Vec3::new(0.25, 0.25, -0.05));
    let mut from_sun =
        View::new(sun_from_world.to_cols_array_2d(), clip_from_sun.to_cols_array_2d(), [MAP_SIDE; 2]);
    from_sun.depth_only = true;
    let map = rig.texture(DEPTH, MAP_SIDE, 1, last_layer + 1);
    let layer = map.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_array_layer: last_layer,
        ..Default::default()
    });
    let (colour, depth) = (rig.target(COLOUR), rig.target(DEPTH));

    let views = [camera(), from_sun];
    let mut cascades =
        [Cascade::new((clip_from_sun * sun_from_world).to_cols_array_2d(), [0, 0, MAP_SIDE, MAP_SIDE])];
    cascades[0].layer = last_layer;
    let mut input = FrameInput::new(STEP, &views);
    input.ambient = Sh::default();
    input.sun = Sun::new([0.0, 1.0, 1.0], [PI; 3]);
    input.shadow_map = Some(ShadowMap::new(&map, &cascades));
    // The second frame draws into a map that the first has sampled.
    for _ in 0..2 {
        renderer.prepare(&input).unwrap();
        let shadows = Draw::new(1, depth_pass, None, cleared_to(&layer, 1.0));
        let animals = Draw::new(0, colour_pass, Some(cleared(&colour)), cleared_to(&depth, 1.0));
        renderer.draw(&[shadows, animals]).unwrap();
    }

    let picture = rig.read(&colour);
    let lit = picture.at(8, 8)[0];
    let shadow = picture.bounds(|texel| texel[0] < lit / 2).expect("there should be a shadow");
    // The lookup is moved off the surface, by less than a pixel here.
    assert!(shadow.into_iter().zip([40, 40, 56, 56]).all(|(a, b)| a.abs_diff(b) <= 1), "{shadow:?}");
}

#[test]
fn motion_is_in_texture_coordinates() {
    /// One eighth, and minus one sixteenth, as half-precision floats.
    const EIGHTH: u16 = 0x3000;
    const MINUS_SIXTEENTH: u16 = 0xac00;
    let rig = Rig::new();
    let mut renderer = rig.renderer();
    let pass = renderer.add_pass(&Pass::motion(TextureFormat::Rg16Float, DEPTH)).unwrap();
    let tile = spawn(&mut renderer, &BARE_TILE, at(-0.5, -0.25, 0.0));
    let (motion, depth) = (rig.target(TextureFormat::Rg16Float), rig.target(DEPTH));
    let mut view = camera();
    view.history = Some(ViewHistory::new(view.view_from_world, view.clip_from_view));

    renderer.prepare(&FrameInput::new(STEP, &[view])).unwrap();
    renderer.set_transform(tile, at(0.0, 0.0, 0.0)).unwrap();
    renderer.prepare(&FrameInput::new(STEP, &[view])).unwrap();
    renderer.draw(&[Draw::new(0, pass, Some(cleared(&motion)), cleared_to(&depth, 1.0))]).unwrap();

    // It has moved right by an eighth of the view, and up by a sixteenth.
    let [a, b, c, d] = rig.read(&motion).at(32, 32);
    assert!(u16::from_ne_bytes([a, b]).abs_diff(EIGHTH) <= 2);
    assert!(u16::from_ne_bytes([c, d]).abs_diff(MINUS_SIXTEENTH) <= 2);
}

#[test]
fn spot_lights_and_fog_reach_the_animals() {
    let rig = Rig::new();
    let mut config = Config::default();
    config.fog = true;
    config.many_lights = true;
    let mut renderer = Renderer::new(&rig.adapter, &rig.device, &rig.queue, config).unwrap();
    let pass = renderer.add_pass(&Pass::colour(COLOUR, DEPTH)).unwrap();
    spawn(&mut renderer, &BARE_TILE, at(-1.0, 0.0, 0.0));
    spawn(&mut renderer, &BARE_TILE, at(1.0, 0.0, 0.0));
    let (colour, depth) = (rig.target(COLOUR), rig.target(DEPTH));

    // A red light picks out the left tile. Green fog is half opaque at the tiles, which are 5 from the eye.
    let views = [camera()];
    let red = [100.0 * PI, 0.0, 0.0];
    let lights = [SpotLight::new([-1.0, 0.0, 10.0], [0.0, 0.0, -1.0], red, f32::INFINITY, [0.08, 0.1])];
    let mut input = FrameInput::new(STEP, &views);
    input.ambient = Sh::default();
    input.spot_lights = &lights;
    input.fog = Some(Fog::new([0.0, 1.0, 0.0], 2f32.ln() / 5.0));
    renderer.prepare(&input).unwrap();
    renderer.draw(&[Draw::new(0, pass, Some(cleared(&colour)), cleared_to(&depth, 1.0))]).unwrap();

    let picture = rig.read(&colour);
    let ([lit, ..], [unlit, fog, ..]) = (picture.at(16, 32), picture.at(48, 32));
    assert!((f32::from(lit) / (255.0 * 0.5 * ALBEDO[0]) - 1.0).abs() < 0.1, "{lit}");
    assert_eq!(unlit, 0);
    assert!(fog.abs_diff(128) <= 1, "{fog}");
}
