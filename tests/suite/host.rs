//! The device, frame ring and offscreen target.

use ash::vk;
use pelage::Error;
use pelage::host::{Buffer, Device, DeviceOptions, Frames, Offscreen};

/// Runs `test` under validation, which must stay silent until the device has gone.
fn on_device(dynamic_rendering: bool, test: impl FnOnce(&Device)) {
    let mut options = DeviceOptions::validated();
    options.dynamic_rendering = dynamic_rendering;
    let device = Device::new(&options).unwrap();
    let validation = device.validation();
    test(&device);
    drop(device);
    validation.check().unwrap();
}

fn clear(frames: &mut Frames, target: &Offscreen, colour: [f32; 4], depth: f32) {
    let frame = frames.begin().unwrap();
    // SAFETY: the frame is recording, and is submitted at once.
    unsafe {
        target.begin(frame.commands(), colour, depth);
        target.end(frame.commands());
    }
    frame.submit().unwrap();
}

#[test]
fn frames_in_flight_share_a_target() {
    for (dynamic, samples) in [(false, 1), (false, 4), (true, 1), (true, 4)] {
        on_device(dynamic, |device| {
            let mut target =
                Offscreen::colour(device, "test", [8, 8], vk::Format::R8G8B8A8_UNORM, samples).unwrap();
            let mut frames = Frames::new(device, 3).unwrap();
            for step in 0..=5 {
                clear(&mut frames, &target, [step as f32 / 5.0, 0.2, 0.0, 1.0], 0.0);
            }
            assert_eq!(target.read().unwrap(), [255, 51, 0, 255].repeat(64));

            target.resize([3, 2]).unwrap();
            assert!(matches!(target.read(), Err(Error::Argument(_))));
            clear(&mut frames, &target, [0.0; 4], 0.0);
            assert_eq!(target.read().unwrap(), [0; 24]);
        });
    }
}

#[test]
fn a_depth_target_keeps_its_depth() {
    for dynamic in [false, true] {
        on_device(dynamic, |device| {
            let target = Offscreen::depth(device, "shadows", [2, 2]).unwrap();
            clear(&mut Frames::new(device, 1).unwrap(), &target, [0.0; 4], 0.25);
            assert_eq!(target.read().unwrap(), 0.25_f32.to_ne_bytes().repeat(4));
        });
    }
}

#[test]
fn frames_are_numbered_as_they_are_submitted() {
    on_device(false, |device| {
        let mut frames = Frames::new(device, 2).unwrap();
        for expected in [(1, 0), (2, 0), (3, 1), (4, 2)] {
            drop(frames.begin().unwrap());
            let frame = frames.begin().unwrap();
            assert_eq!((frame.number(), frame.completed()), expected);
            frame.submit().unwrap();
        }
        assert_eq!(frames.wait().unwrap(), 4);
    });
}

#[test]
fn a_missing_barrier_fails_the_submission() {
    on_device(false, |device| {
        let buffer = Buffer::new(device, "written twice", 16, vk::BufferUsageFlags::TRANSFER_DST).unwrap();
        // SAFETY: both commands are valid, and the hazard between them stops the submission.
        let result = device.run(|commands| unsafe {
            device.raw().cmd_fill_buffer(commands, buffer.raw(), 0, 16, 1);
            device.raw().cmd_fill_buffer(commands, buffer.raw(), 0, 16, 2);
        });
        let message = result.unwrap_err().to_string();
        assert!(message.contains("WRITE-AFTER-WRITE") && message.contains("written twice"), "{message}");
    });
}

#[test]
fn impossible_targets_are_refused() {
    on_device(false, |device| {
        for (size, samples) in [([0, 4], 1), ([1 << 20, 4], 1), ([4, 4], 3), ([4, 4], 128)] {
            let target = Offscreen::colour(device, "test", size, vk::Format::R8G8B8A8_SRGB, samples);
            assert!(matches!(target, Err(Error::Unsupported(_) | Error::Argument(_))), "{size:?} x{samples}");
        }
    });
}

#[test]
fn devices_are_chosen_by_index_or_name() {
    let first = Device::list().unwrap().remove(0).name;
    let open = |wanted: &str| {
        let mut options = DeviceOptions::default();
        options.device = Some(wanted.into());
        Device::new(&options).map(|device| device.info().name.clone())
    };
    assert_eq!(open("0").unwrap(), first);
    assert_eq!(open(&first.to_uppercase()).unwrap(), first);
    assert!(open("abacus").unwrap_err().to_string().contains(&first));
}
