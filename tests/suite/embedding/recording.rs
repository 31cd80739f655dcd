//! Updates on a compute queue, and the order between one frame and the next.

use std::time::Duration;

use ash::vk::{self, PipelineStageFlags as Stage};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::WORM;
use crate::support::trio::{self, SIZE};
use crate::support::*;

/// Neither driver has a second queue, so both submissions go to one, with only semaphores between them.
#[test]
fn updates_for_a_compute_queue_name_no_graphics_stage_and_share_everything() {
    let mut engine = Setup::spied(trio::config())
        .start_with(|_, context| (context.queue_families, context.timestamps) = (Some([0, 5]), true));
    let (_, animals) = trio::spawn(&mut engine.renderer);
    engine.renderer.freeze(animals[1]).unwrap();
    let (canvas, device) = (engine.canvas(PassKind::Colour, SIZE), engine.device.clone());
    let raw = device.raw();
    // SAFETY: each buffer is submitted once, in order, with the semaphores that the renderer asks for,
    // and all is idle before anything is dropped.
    unsafe {
        let pool = device.own("pool", raw.create_command_pool(&Default::default(), None)).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(6);
        let buffers = raw.allocate_command_buffers(&info).unwrap();
        let done =
            [(); 6].map(|()| device.own("done", raw.create_semaphore(&Default::default(), None)).unwrap());
        let submit = |index: usize, waits_at: Stage, record: &dyn Fn(vk::CommandBuffer)| {
            let (commands, signal, stages) = ([buffers[index]], [*done[index]], [waits_at]);
            raw.begin_command_buffer(commands[0], &Default::default()).unwrap();
            record(commands[0]);
            raw.end_command_buffer(commands[0]).unwrap();
            let before = index.checked_sub(1).map(|before| *done[before]);
            let info = vk::SubmitInfo::default().command_buffers(&commands).signal_semaphores(&signal);
            let info = info.wait_dst_stage_mask(&stages).wait_semaphores(before.as_slice());
            raw.queue_submit(raw.get_device_queue(0, 0), &[info], vk::Fence::null()).unwrap();
        };
        for index in 0..3 {
            let views = [trio::view()];
            let input =
                with(FrameInput::new(index as u64 + 1, 0, FRAME, &views), |input| input.light = engine.light);
            let frame = engine.renderer.prepare(&input).unwrap();
            let updates = |commands| frame.record_updates_for_compute_queue(commands);
            submit(2 * index, Stage::TRANSFER | Stage::COMPUTE_SHADER, &updates);
            submit(2 * index + 1, Stage::ALL_COMMANDS, &|commands| Shot { frame, commands }.draw(&canvas, 0));
        }
        device.wait_idle().unwrap();
    }
    let (picture, calls) = (canvas.picture(), spy::take());
    assert_eq!(calls.barrier_stages, Stage::TOP_OF_PIPE | Stage::TRANSFER | Stage::COMPUTE_SHADER);
    assert!(calls.families.len() > 10 && calls.families.iter().all(|families| families == &[0, 5]));

    let views = [trio::view()];
    let input = with(FrameInput::new(4, 3, Duration::ZERO, &views), |input| input.light = engine.light);
    let frame = engine.renderer.prepare(&input).unwrap();
    let on_graphics = |commands| {
        Shot { frame, commands }.update();
        Shot { frame, commands }.draw(&canvas, 0);
    };
    device.run(on_graphics).unwrap();
    assert!(picture == canvas.picture() && trio::parts(&picture).iter().all(|part| part.coverage() > 15.0));
}

/// Older validation layers follow hazards only within a command buffer, so these frames share one.
#[test]
fn each_frame_is_ordered_after_the_one_before() {
    let config = with(trio::config(), |config| config.upload_bytes_per_frame = 1 << 20);
    let mut engine = Setup::new(config).start();
    let (canvas, (_, animals)) = (engine.canvas(PassKind::Colour, SIZE), trio::spawn(&mut engine.renderer));
    let (renderer, views) = (&mut engine.renderer, [trio::view()]);
    let mut kinds = std::collections::BTreeSet::new();
    let frames = |commands| {
        for number in 1..40 {
            if number % 2 == 0 {
                renderer.freeze_in(animals[1], &WORM.sample_pose(None, 0.0).unwrap()).unwrap();
            }
            let dt = if number % 3 == 0 { Duration::ZERO } else { FRAME };
            let shot =
                Shot { frame: renderer.prepare(&FrameInput::new(number, 0, dt, &views)).unwrap(), commands };
            shot.update();
            shot.draw(&canvas, 0);
            kinds.insert((shot.frame.stats().uploaded_bytes > 0, shot.frame.stats().skinned_vertices > 0));
        }
    };
    engine.device.run(frames).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(kinds.len(), 4, "frames came with and without copies, and with and without skinning");
}
