//! The Rust in the manual. Each block is here, so that it compiles, and a test holds the pages to that.

#![expect(dead_code, unused_variables, clippy::undocumented_unsafe_blocks, reason = "it is never run")]

use std::path::Path;
use std::time::Duration;

use ash::vk;
use pelage::*;

#[test]
fn every_rust_block_in_the_manual_is_compiled_here() {
    let unindented = |text: &str| text.lines().flat_map(|line| [line.trim(), "\n"]).collect::<String>();
    let (root, compiled) = (Path::new(env!("CARGO_MANIFEST_DIR")), unindented(include_str!("manual.rs")));
    let pages =
        [root.into(), root.join("docs")].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let mut blocks = 0;
    for page in
        pages.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("md".as_ref()))
    {
        for rest in unindented(&std::fs::read_to_string(&page).unwrap()).split("```rust\n").skip(1) {
            let block = rest.split("```").next().unwrap();
            assert!(
                compiled.contains(block),
                "{} has a block that {} lacks:\n{block}",
                page.display(),
                file!()
            );
            blocks += 1;
        }
    }
    assert!(blocks > 5);
}

type Matrix = [[f32; 4]; 4];

/// What the pages take their reader to have.
struct Host<'a> {
    instance: ash::Instance,
    physical_device: vk::PhysicalDevice,
    device: ash::Device,
    device_context: DeviceContext<'a>,
    render_pass: vk::RenderPass,
    commands: vk::CommandBuffer,
    number: u64,
    completed: u64,
    dt: Duration,
    view: View,
    world_from_model: Matrix,
    renderer: Renderer,
    fox: ModelId,
    vixen: AnimalId,
    colour: PassId,
    ambient: Sh,
    towards_sun: [f32; 3],
    illuminance: [f32; 3],
}

#[rustfmt::skip]
fn readme(host: Host) -> Result<()> {
    let Host { device_context, render_pass, world_from_model, number, completed, dt, view, commands, .. } = host;
    let mut renderer = unsafe { Renderer::new(&device_context, Config::default()) }?;
    let pass = Pass::new(PassKind::Colour, PassTarget::RenderPass { render_pass, subpass: 0 });
    let pass = unsafe { renderer.add_pass(&pass) }?;

    let baked = BakedModel::open("fox.pelage")?;
    let fox = renderer.add_model(&baked)?;
    let vixen = renderer.spawn(fox, world_from_model)?;
    renderer.play(vixen, Playback::looping(baked.find_clip("Run")?).fade(0.2))?;

    // In each frame:
    let frame = renderer.prepare(&FrameInput::new(number, completed, dt, &[view]))?;
    unsafe { frame.record_updates(commands) };         // outside a render pass
    unsafe { frame.record_draws(commands, 0, pass) }?; // inside yours
    Ok(())
}

#[rustfmt::skip]
fn setting_up(host: Host) -> Result<()> {
    let Host { instance, physical_device, device, render_pass, world_from_model, .. } = host;
    // Any thread, and no device. A game does this ahead of time, and calls `BakedModel::open`.
    let baked = Model::open("fox.glb")?.bake()?;

    let context = DeviceContext::new(&instance, physical_device, &device);
    let mut renderer = unsafe { Renderer::new(&context, Config::new(Quality::High)) }?;

    let colour = Pass::new(PassKind::Colour, PassTarget::RenderPass { render_pass, subpass: 0 });
    let colour = unsafe { renderer.add_pass(&colour) }?;

    let fox = renderer.add_model(&baked)?;
    let vixen = renderer.spawn(fox, world_from_model)?;
    renderer.play(vixen, Playback::looping(baked.find_clip("Walk")?))?;
    Ok(())
}

#[rustfmt::skip]
fn each_frame(host: Host, [view_from_world, clip_from_view]: [Matrix; 2], [width, height]: [u32; 2]) -> Result<()> {
    let Host { mut renderer, vixen, world_from_model, number, completed, dt, commands, .. } = host;
    let Host { ambient, towards_sun, illuminance, colour, .. } = host;
    renderer.set_transform(vixen, world_from_model)?; // or `set_transforms`, for many

    let views = [View::new(view_from_world, clip_from_view, [width, height])];
    let mut input = FrameInput::new(number, completed, dt, &views);
    input.light = Light::new(ambient, Sun::new(towards_sun, illuminance));
    let frame = renderer.prepare(&input)?;

    unsafe {
        frame.record_updates(commands);            // outside any render pass
        // Begin your pass.
        frame.record_bodies(commands, 0, colour)?; // among your opaque draws
        // Draw the rest of what is opaque, and the sky.
        frame.record_shells(commands, 0, colour)?; // blended, so after those
        // End your pass, and submit.
    }
    Ok(())
}

#[rustfmt::skip]
fn shadows(host: Host, shadow_pass: vk::RenderPass, shadow_view: vk::ImageView, sun: [Matrix; 3]) -> Result<()> {
    let Host { mut renderer, view: camera, number, completed, dt, commands, .. } = host;
    let Host { ambient, towards_sun, illuminance, colour, .. } = host;
    let [sun_from_world, clip_from_sun, sun_clip_from_world] = sun;
    let mut depth = Pass::new(PassKind::Depth, PassTarget::RenderPass { render_pass: shadow_pass, subpass: 0 });
    depth.depth_bias = [2.0, 2.0];
    let depth = unsafe { renderer.add_pass(&depth) }?;

    let mut from_sun = View::new(sun_from_world, clip_from_sun, [2048, 2048]);
    from_sun.depth_only = true;
    let views = [camera, from_sun];
    let cascades = [Cascade::new(sun_clip_from_world, [0, 0, 2048, 2048])];
    let mut input = FrameInput::new(number, completed, dt, &views);
    input.light = Light::new(ambient, Sun::new(towards_sun, illuminance));
    let layout = vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;
    input.light.shadow_map = Some(ShadowMap::new(shadow_view, layout, [2048, 2048], &cascades));
    let frame = renderer.prepare(&input)?;

    unsafe {
        frame.record_updates(commands);
        frame.record_draws(commands, 1, depth)?; // inside your shadow pass
        // Your barrier: to `layout`, for fragment shaders to read.
        frame.record_draws(commands, 0, colour)?; // inside your colour pass
    }
    Ok(())
}

#[rustfmt::skip]
fn motion(view: &mut View, [previous_view_from_world, unjittered_clip_from_view]: [Matrix; 2]) -> Result<()> {
    view.history = Some(ViewHistory::new(previous_view_from_world, unjittered_clip_from_view));
    Ok(())
}

#[rustfmt::skip]
fn baking() -> Result<()> {
    let mut options = BakeOptions::default();
    options.fur = Some(Fur::preset("fox")?);
    Model::open("fox.glb")?.bake_with(&options)?.save("fox.pelage")?;

    let fox = BakedModel::open("fox.pelage")?;
    let woolly = fox.with_fur(&Fur::preset("wool")?)?;
    println!("{} bytes", woolly.memory().total_bytes);
    Ok(())
}

#[rustfmt::skip]
fn importing() -> Result<()> {
    let mut dog = Model::open("dog.glb")?;
    dog.add_clips_from("fox.glb", &ImportOptions::default())?;
    for warning in dog.warnings() {
        eprintln!("{warning}");
    }
    let baked = dog.bake()?;
    Ok(())
}

#[rustfmt::skip]
fn building([width, height]: [u32; 2], texels: Vec<[u8; 4]>, times: Vec<f32>) -> Result<()> {
    let (positions, triangles, uvs, joints, weights, rotations) = (vec![], vec![], vec![], vec![], vec![], vec![]);
    let mut model = ModelBuilder::new();
    let base = model.add_joint("base", None, Transform::IDENTITY);
    let tip = model.add_joint("tip", Some(base), Transform::at([0.0, 1.0, 0.0]));
    let image = model.add_image(width, height, &texels);
    let coat = model.add_material(MaterialBuilder::new("coat").colour_map(image));
    model.add_part(PartBuilder::new("tail", &positions, &triangles).uvs(&uvs).skin(&joints, &weights).material(coat));
    model.add_clip(ClipBuilder::new("wag").rotation(tip, Interpolation::Linear, &times, &rotations));
    let model = model.build()?;
    Ok(())
}

fn occlusion(
    input: FrameInput,
    depth_view: vk::ImageView,
    layout: vk::ImageLayout,
    [width, height]: [u32; 2],
) {
    let mut input = input;
    let mut walls = Occluders::new(0, depth_view, layout, vk::Format::D32_SFLOAT, [width, height]);
    walls.reversed_depth = true;
    let occluders = [walls];
    input.occluders = &occluders;
    std::hint::black_box(input);
}

#[rustfmt::skip]
fn visibility(host: Host, player: AnimalId) -> Result<()> {
    let Host { mut renderer, vixen, .. } = host;
    const MIRRORS: u32 = 2;
    renderer.set_visibility(vixen, Visibility::new(1 | MIRRORS, ShadowCasting::Off))?;
    renderer.set_visibility(player, Visibility::new(1, ShadowCasting::Only))?;
    Ok(())
}

#[rustfmt::skip]
fn multiview(host: Host, [mut left_eye, right_eye]: [View; 2]) -> Result<()> {
    let Host { mut renderer, number, completed, dt, commands, colour, .. } = host;
    left_eye.multiview = 2;
    let views = [left_eye, right_eye];
    let frame = renderer.prepare(&FrameInput::new(number, completed, dt, &views))?;
    unsafe { frame.record_draws(commands, 0, colour) }?;
    Ok(())
}

#[rustfmt::skip]
fn light_and_fog(host: Host, input: FrameInput, [torch_position, torch_direction]: [[f32; 3]; 2]) {
    let Host { ambient, towards_sun, illuminance, .. } = host;
    let mut input = input;
    let lamps = [PointLight::new([2.0, 3.0, 0.0], [40.0, 30.0, 15.0], 12.0)];
    let torches = [SpotLight::new(torch_position, torch_direction, [90.0; 3], 25.0, [0.2, 0.35])];
    input.light = Light::new(ambient, Sun::new(towards_sun, illuminance));
    input.light.point_lights = &lamps;
    input.light.spot_lights = &torches;
    let mut fog = Fog::new([0.5, 0.56, 0.64], 0.02);
    fog.height_falloff = 0.1; // thinner by a factor of e for each 10 metres up
    input.fog = Some(fog);
    std::hint::black_box(input);
}

#[rustfmt::skip]
fn deferred(host: Host, shading: Shading, frame: Frame, depth: PassId) -> Result<()> {
    let Host { mut renderer, render_pass, commands, .. } = host;
    let mut gbuffer = Pass::new(PassKind::GBuffer, PassTarget::RenderPass { render_pass, subpass: 0 });
    gbuffer.more_colours[0] = vk::Format::R16G16B16A16_SFLOAT;
    let gbuffer = unsafe { renderer.add_shaded_pass(&gbuffer, &shading, vk::DescriptorSetLayout::null()) }?;
    let forward = Pass::new(PassKind::Colour, PassTarget::RenderPass { render_pass, subpass: 2 });
    let forward = unsafe { renderer.add_pass(&forward) }?;
    unsafe {
    frame.record_updates(commands);
    frame.record_draws(commands, 1, depth)?; // in your shadow pass
    frame.record_bodies(commands, 0, gbuffer)?; // in your G-buffer's
    // Light and fog the G-buffer.
    frame.record_shells(commands, 0, forward)?;
    }
    Ok(())
}

#[rustfmt::skip]
fn without_a_hitch(mut renderer: Renderer, baked: BakedModel) -> Result<()> {
    let mut job = unsafe { renderer.pipeline_job(&baked) };
    let compiling = std::thread::spawn(move || job.run().map(|()| job));

    // Frames go on. In one of them, once `compiling.is_finished()`:
    renderer.finish_pipeline_job(compiling.join().unwrap()?)?;
    let fox = renderer.add_model(&baked)?; // compiles nothing
    Ok(())
}

#[rustfmt::skip]
fn shading(host: Host, bytes: Vec<u8>, pass: Pass, input: FrameInput, dynamic_offsets: [u32; 1]) -> Result<()> {
    let Host { mut renderer, vixen, commands, .. } = host;
    let (set_layout, set) = Default::default();
    let shading = Shading::from_bytes(&bytes)?;
    let colour = unsafe { renderer.add_shaded_pass(&pass, &shading, set_layout) }?;
    renderer.set_values(vixen, [0.4, 0.0, 0.0, 0.0])?;

    let frame = renderer.prepare(&input)?.with_host_set(set, &dynamic_offsets);
    unsafe { frame.record_draws(commands, 0, colour) }?;
    Ok(())
}

#[rustfmt::skip]
fn animation(host: Host, baked: BakedModel, clips: [usize; 7], joints: [usize; 9], ragdoll: Vec<Transform>) -> Result<()> {
    const SPLASH: u32 = 0;
    const FOOTFALL: u32 = 1;
    const HAS_LAIN_DOWN: u32 = 2;
    let Host { mut renderer, fox, vixen, world_from_model, .. } = host;
    let [idle, walk, run, wag, turn_left, get_up, lie_down] = clips;
    let [jaw, neck, head, left_thigh, left_shin, left_hock, right_thigh, right_shin, right_hock] = joints;
    let (speed, player, hat_model, head_from_hat) = (1.0, [0.0; 3], fox, world_from_model);

    renderer.play(vixen, Playback::looping(run).speed(1.2).fade(0.2))?;
    let world_from_jaw = renderer.joint_transform(vixen, jaw)?;

    let tail = renderer.add_mask(fox, &[("Tail1", 0.5), ("Tail3", 1.0)])?;
    renderer.play(vixen, Playback::looping(wag).layer(1).mask(tail).additive(None).fade(0.3))?;
    renderer.set_layer_weight(vixen, 1, 0.6, 0.5)?;
    renderer.set_morph_weight(vixen, baked.find_morph("Blink")?, Some(1.0), 0.1)?;
    // Later:
    renderer.stop_layer(vixen, 1, 0.3)?;

    let gaits = renderer.add_blend_space(fox, &[
        BlendPoint::new(idle, [0.0, 0.0]).out_of_step(),
        BlendPoint::new(walk, [0.43, 0.0]),
        BlendPoint::new(run, [2.12, 0.0]).stride_start(0.05),
    ])?;
    renderer.play(vixen, Playback::blend_space(gaits, [0.0, 0.0]).fade(0.2))?;
    // Whenever its speed changes:
    renderer.set_blend_position(vixen, 0, [speed, 0.0], 0.15)?;

    renderer.play(vixen, Playback::once(turn_left).turning().fade(0.2))?;
    // After each `prepare`:
    let world_from_model = renderer.transform(vixen)?;

    renderer.set_look_chain(fox, &[LookJoint::new(neck, 0.7, 0.4), LookJoint::new(head, 0.6, 0.5)])?;
    renderer.set_legs(fox, &[[left_thigh, left_shin, left_hock], [right_thigh, right_shin, right_hock]])?;
    // In each frame, for the animals that are near:
    renderer.look_at(vixen, Some(player), 0.4)?;
    renderer.set_ground_heights(vixen, &[0.03, -0.02], 0.1)?;

    renderer.fade_to_pose(vixen, &ragdoll, &[], 0.15)?;    // it is knocked down
    renderer.set_pose(vixen, &ragdoll, &[])?;              // in each frame, as it tumbles
    renderer.freeze(vixen)?;                               // it has come to rest
    renderer.play(vixen, Playback::once(get_up).fade(0.5))?;

    renderer.add_event(fox, run, 0.11, SPLASH)?;
    renderer.add_named_events(fox, "footfall", FOOTFALL)?;
    renderer.play(vixen, Playback::once(lie_down).end_event(HAS_LAIN_DOWN))?;
    // After each `prepare`:
    for event in renderer.events() { /* event.animal, event.tag */ }

    let hat = renderer.spawn(hat_model, world_from_model)?;
    renderer.attach(hat, vixen, head, head_from_hat)?;
    Ok(())
}

#[rustfmt::skip]
fn touch(renderer: &mut Renderer, [palm, knuckle, fingertip]: [[f32; 3]; 3]) -> Result<Config> {
    let mut config = Config::default();
    config.touch = true;

    renderer.set_colliders(&[
        Collider::Sphere { centre: palm, radius: 0.04 },
        Collider::Capsule { start: knuckle, end: fingertip, radius: 0.01 },
        Collider::Plane { point: [0.0; 3], normal: [0.0, 1.0, 0.0] },
    ])?;
    Ok(config)
}

fn individuals(host: Host, baked: &BakedModel) -> Result<()> {
    let Host { mut renderer, vixen, .. } = host;

    let mut config = Config::default();
    config.weather = true;
    config.individuals = true;
    let made_with = config;

    let mut weather = Weather::default();
    weather.wetness = 0.6;
    weather.mud = 0.3;
    renderer.set_weather(vixen, weather)?;

    renderer.set_seed(vixen, 7)?;

    renderer.set_variant(vixen, Some(baked.find_variant("Silver")?))?;
    Ok(())
}
