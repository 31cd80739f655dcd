//! A render pass of the host's own: a depth pre-pass, then colour, in secondary command buffers or not.

use std::time::Duration;

use ash::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage};
use pelage::host::{Device, Offscreen, Owned};
use pelage::*;

use crate::support::engine::*;
use crate::support::trio::{self, SIZE};
use crate::support::wall::{EVERYWHERE, Walls};
use crate::support::*;

const FOUR: vk::SampleCountFlags = vk::SampleCountFlags::TYPE_4;
const EXTENT: vk::Extent2D = vk::Extent2D { width: SIZE[0], height: SIZE[1] };

type Attachment = (Owned<vk::ImageView>, Owned<vk::Image>, Owned<vk::DeviceMemory>);

fn attachment(device: &Device, format: vk::Format, usage: Usage, aspect: vk::ImageAspectFlags) -> Attachment {
    let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format).usage(usage);
    let (raw, info) = (device.raw(), info.extent(EXTENT.into()).mip_levels(1).array_layers(1).samples(FOUR));
    // SAFETY: the image is bound to memory that was made for it before its view is made.
    unsafe {
        let image = device.own("attachment", raw.create_image(&info, None)).unwrap();
        let needs = raw.get_image_memory_requirements(*image);
        let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size);
        let info = info.memory_type_index(needs.memory_type_bits.trailing_zeros());
        let memory = device.own("attachment", raw.allocate_memory(&info, None)).unwrap();
        raw.bind_image_memory(*image, *memory, 0).unwrap();
        let whole = vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1);
        let info = vk::ImageViewCreateInfo::default().image(*image).view_type(vk::ImageViewType::TYPE_2D);
        let view = raw.create_image_view(&info.format(format).subresource_range(whole), None);
        (device.own("attachment", view).unwrap(), image, memory)
    }
}

/// Subpass 0 has depth alone. Subpass 1 has colour too, and resolves its four samples into a canvas.
struct TwoSubpasses {
    framebuffer: Owned<vk::Framebuffer>,
    render_pass: Owned<vk::RenderPass>,
    _attachments: [Attachment; 2],
}

impl TwoSubpasses {
    fn new(device: &Device, result: &Offscreen) -> Self {
        use vk::{AttachmentLoadOp as Load, ImageAspectFlags as Aspect, PipelineStageFlags as Stage};
        let (as_colour, as_depth) =
            (Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let describe = |format, samples, layout| {
            vk::AttachmentDescription::default()
                .format(format)
                .samples(samples)
                .load_op(Load::CLEAR)
                .final_layout(layout)
        };
        let described = [
            describe(FLOAT, FOUR, as_colour),
            describe(result.depth_format(), FOUR, as_depth),
            describe(FLOAT, vk::SampleCountFlags::TYPE_1, Offscreen::LAYOUT),
        ];
        let [colour, depth, resolved] = [(0, as_colour), (1, as_depth), (2, as_colour)]
            .map(|(attachment, layout)| [vk::AttachmentReference { attachment, layout }]);
        let first = vk::SubpassDescription::default().depth_stencil_attachment(&depth[0]);
        let subpasses = [first, first.color_attachments(&colour).resolve_attachments(&resolved)];
        let outside = vk::SUBPASS_EXTERNAL;
        let dependencies = [(outside, 0), (outside, 1), (0, 1), (1, outside)].map(|(from, to)| {
            let dependency = vk::SubpassDependency::default().src_subpass(from).dst_subpass(to);
            let dependency =
                dependency.src_stage_mask(Stage::ALL_GRAPHICS).dst_stage_mask(Stage::ALL_GRAPHICS);
            let any = vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE;
            dependency.src_access_mask(any).dst_access_mask(any)
        });
        let attachments = [
            attachment(device, FLOAT, Usage::COLOR_ATTACHMENT, Aspect::COLOR),
            attachment(device, result.depth_format(), Usage::DEPTH_STENCIL_ATTACHMENT, Aspect::DEPTH),
        ];
        let views = [*attachments[0].0, *attachments[1].0, result.view()];
        let info = vk::RenderPassCreateInfo::default().attachments(&described).subpasses(&subpasses);
        // SAFETY: the views are as the attachments are described.
        unsafe {
            let made = device.raw().create_render_pass(&info.dependencies(&dependencies), None);
            let render_pass = device.own("two subpasses", made).unwrap();
            let info = vk::FramebufferCreateInfo::default().render_pass(*render_pass).attachments(&views);
            let made = device.raw().create_framebuffer(&info.width(SIZE[0]).height(SIZE[1]).layers(1), None);
            Self {
                framebuffer: device.own("two subpasses", made).unwrap(),
                render_pass,
                _attachments: attachments,
            }
        }
    }

    fn describe(&self, kind: PassKind, subpass: u32) -> Pass {
        with(Pass::new(kind, PassTarget::RenderPass { render_pass: *self.render_pass, subpass }), |pass| {
            (pass.samples, pass.reversed_depth, pass.receives_shadows) = (FOUR, true, false);
        })
    }

    /// `record` is given each subpass's index.
    fn run(&self, commands: vk::CommandBuffer, contents: vk::SubpassContents, record: impl Fn(u32)) {
        let (raw, clears) = (self.render_pass.device().raw(), [vk::ClearValue::default(); 3]);
        let info =
            vk::RenderPassBeginInfo::default().render_pass(*self.render_pass).framebuffer(*self.framebuffer);
        // SAFETY: the buffer is recording, outside a render pass.
        unsafe {
            raw.cmd_begin_render_pass(
                commands,
                &info.render_area(EXTENT.into()).clear_values(&clears),
                contents,
            );
            record(0);
            raw.cmd_next_subpass(commands, contents);
            record(1);
            raw.cmd_end_render_pass(commands);
        }
    }

    /// A secondary command buffer for a subpass, and the pool that it lives in.
    fn secondary(
        &self,
        subpass: u32,
        record: impl FnOnce(vk::CommandBuffer),
    ) -> (vk::CommandBuffer, Owned<vk::CommandPool>) {
        let (device, raw) = (self.render_pass.device(), self.render_pass.device().raw());
        let inherited =
            vk::CommandBufferInheritanceInfo::default().render_pass(*self.render_pass).subpass(subpass);
        let begin = vk::CommandBufferBeginInfo::default().inheritance_info(&inherited);
        // SAFETY: the pool is new, and this thread's alone.
        unsafe {
            let pool = device.own("secondary", raw.create_command_pool(&Default::default(), None)).unwrap();
            let one = vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
            let commands =
                raw.allocate_command_buffers(&one.level(vk::CommandBufferLevel::SECONDARY)).unwrap()[0];
            raw.begin_command_buffer(
                commands,
                &begin.flags(vk::CommandBufferUsageFlags::RENDER_PASS_CONTINUE),
            )
            .unwrap();
            record(commands);
            raw.end_command_buffer(commands).unwrap();
            (commands, pool)
        }
    }
}

#[test]
fn four_samples_a_depth_pre_pass_and_secondary_buffers_from_threads_change_nothing() {
    let mut engine = Setup::new(trio::config())
        .start_with(|_, context| (context.timestamps, context.debug_utils) = (true, true));
    trio::spawn(&mut engine.renderer);
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let one_sample = engine.shoot(&canvas, trio::view());
    let host = TwoSubpasses::new(&engine.device, &canvas.target);
    let described = [host.describe(PassKind::Depth, 0), host.describe(PassKind::Colour, 1)];
    let [depth, colour] = described.map(|pass| engine.add_pass(&pass).unwrap());
    let sky = Walls::new(&engine.device, &described[1], SIZE);

    let mut inline = |pre_pass: bool, has_sky: bool| {
        let stats = engine.frame(Duration::ZERO, &[trio::view()], |shot| {
            host.run(shot.commands, vk::SubpassContents::INLINE, |subpass| match subpass {
                0 if pre_pass => shot.draws(0, depth).unwrap(),
                0 => {}
                _ => {
                    shot.bodies(0, colour);
                    has_sky.then(|| sky.draw(shot.commands, EVERYWHERE, 1e-6));
                    shot.shells(0, colour);
                }
            });
        });
        (canvas.picture(), stats.draws)
    };
    let four_samples = inline(false, false).0;
    trio::assert_alike(&four_samples, &one_sample, "four samples");
    let soft = |picture: &Picture| trio::parts(picture)[1].pixels.iter().any(|pixel| pixel.w.fract() > 0.0);
    assert!(soft(&four_samples) && !soft(&one_sample));

    // A sample that the pre-pass covered and colour did not would be a hole in the sky.
    let ((plain, _), (pre_passed, draws)) = (inline(false, true), inline(true, true));
    assert!(pre_passed.pixels.iter().all(|pixel| pixel.w > 0.99) && pre_passed.difference(&plain) < 1e-5);

    let mut pools = Vec::new();
    let raw = engine.table.clone();
    let stats = engine.frame(Duration::ZERO, &[trio::view()], |shot| {
        type Job<'a> = &'a (dyn Fn(Shot) + Sync);
        let jobs: [(u32, Job); 4] = [
            (0, &|shot| shot.bodies(0, depth)),
            (1, &|shot| shot.bodies(0, colour)),
            (1, &|shot| sky.draw(shot.commands, EVERYWHERE, 1e-6)),
            (1, &|shot| shot.shells(0, colour)),
        ];
        let (host, together) = (&host, &std::sync::Barrier::new(jobs.len()));
        let recorded = std::thread::scope(|scope| {
            let threads = jobs.map(|(subpass, job)| {
                scope.spawn(move || {
                    host.secondary(subpass, |commands| {
                        together.wait();
                        job(Shot { commands, ..shot });
                    })
                })
            });
            threads.map(|thread| thread.join().unwrap())
        });
        let buffers = recorded.each_ref().map(|(commands, _)| *commands);
        host.run(shot.commands, vk::SubpassContents::SECONDARY_COMMAND_BUFFERS, |subpass| {
            let buffers = if subpass == 0 { &buffers[..1] } else { &buffers[1..] };
            // SAFETY: they were recorded for this subpass, and their pools outlive the frame.
            unsafe { raw.cmd_execute_commands(shot.commands, buffers) };
        });
        pools.extend(recorded);
    });
    assert!(canvas.picture() == pre_passed && stats.draws == draws);
}

/// A ball with holes a few pixels wide.
fn perforated_ball(fur: Fur) -> BakedModel {
    const SIDE: u32 = 32;
    let texel = |index: u32| {
        [200, 120, 60, if (index % SIDE / 2 + index / SIDE / 2).is_multiple_of(2) { 0 } else { 255 }]
    };
    let mut builder = ModelBuilder::new();
    let image = builder.add_image(SIDE, SIDE, &(0..SIDE * SIDE).map(texel).collect::<Vec<_>>());
    let material = MaterialBuilder::new("lace").colour_map(image).alpha_mode(AlphaMode::Mask(0.5));
    let material = builder.add_material(material);
    builder.add_part(models::Shape::ball().part("ball").material(material));
    models::bake(&builder.build().unwrap(), fur)
}

#[test]
fn a_depth_pre_pass_leaves_no_holes_in_impostors_or_cut_outs_of_any_size() {
    let mut engine = Setup::new(trio::config()).start();
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    // A canvas can be read only once its own pass has run. It needs no pipelines after that.
    engine.shoot(&canvas, trio::view());
    engine.renderer.remove_pass(canvas.pass).unwrap();
    let host = TwoSubpasses::new(&engine.device, &canvas.target);
    let described = [host.describe(PassKind::Depth, 0), host.describe(PassKind::Colour, 1)];
    let [depth, colour] = described.map(|pass| engine.add_pass(&pass).unwrap());
    let sky = Walls::new(&engine.device, &described[1], SIZE);
    // With no shells, nothing blends over a hole.
    engine.change_detail(|detail| (detail.error_pixels, detail.max_shells) = (0.0, 0));

    let [furred, bare] = [Fur::default(), Fur::none()].map(perforated_ball);
    for (what, model, near_pixels, impostor_pixels) in [
        ("an impostor", &*models::WORM, 1e6, 1e6),
        ("a near, furred cut-out", &furred, 1.0, 0.0),
        ("a far cut-out", &furred, 1e6, 0.0),
        ("a bare cut-out", &bare, 1.0, 0.0),
    ] {
        engine.change_detail(|detail| {
            (detail.near_pixels, detail.impostor_pixels) = (near_pixels, impostor_pixels)
        });
        let model = engine.renderer.add_model(model).unwrap();
        engine.renderer.spawn(model, placed([0.0; 3])).unwrap();
        for distance in (0..20).map(|step| 2.0 * 1.15f32.powi(step)) {
            let view = camera([0.0, 0.3, distance], [0.0, 0.3, 0.0], SIZE);
            let stats = engine.frame(Duration::ZERO, &[view], |shot| {
                host.run(shot.commands, vk::SubpassContents::INLINE, |subpass| {
                    shot.bodies(0, [depth, colour][subpass as usize]);
                    (subpass == 1).then(|| sky.draw(shot.commands, EVERYWHERE, 1e-6));
                });
            });
            assert_eq!((stats.visible, stats.impostors), (1, u32::from(impostor_pixels > 0.0)), "{what}");
            let holes = canvas.picture().pixels.iter().filter(|pixel| pixel.w < 0.99).count();
            assert_eq!(holes, 0, "{what}, {distance} away");
        }
        engine.renderer.remove_model(model).unwrap();
    }
}
