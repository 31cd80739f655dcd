//! `pelage bench` times a scene's frames, and prints their median cost as text or as JSON.

use std::io::Write;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::gpu::{with_capture, with_device};
use crate::cli::{args, terminal};
use crate::render::headless::{Cost, HeadlessRenderer};

/// The scene moves on by this much in each frame, however long the frame takes.
const TIME_STEP: Duration = Duration::from_nanos(1_000_000_000 / 60);

/// This many frames go untimed, while the driver compiles pipelines and the renderer's buffers grow.
const WARM_UP_FRAMES: u32 = 2;

pub fn run(args: &args::Bench, out: &mut dyn Write) -> Result<()> {
    let flags = &args.picture.device;
    let (device_name, costs) = with_device(flags, |device| {
        let mut renderer = HeadlessRenderer::new(device, &args.picture)?;
        let bar = terminal::progress("Timing", u64::from(WARM_UP_FRAMES + args.frames));
        let costs = bar
            .wrap_iter(0..WARM_UP_FRAMES + args.frames)
            .map(|_| renderer.measure(TIME_STEP))
            .collect::<Result<Vec<_>>>()?;
        // A capture is slow, so it gets a frame of its own.
        if flags.capture.is_some() {
            with_capture(flags, || renderer.measure(TIME_STEP))?;
        }
        Ok((device.info().name.clone(), costs))
    })?;

    let timed = &costs[WARM_UP_FRAMES as usize..];
    let last = &costs[costs.len() - 1].stats;
    let rows = [
        ("device", json!(device_name)),
        ("frames", json!(args.frames)),
        ("frame_ms", json!(median_ms(timed, |cost| cost.frame))),
        ("cpu_ms", json!(median_ms(timed, |cost| cost.cpu))),
        ("visible", json!(last.visible)),
        ("draws", json!(last.draws)),
        ("dispatches", json!(last.dispatches)),
        ("triangles", json!(last.triangles)),
        ("shaded_vertices", json!(last.shaded_vertices)),
        ("gpu_bytes", json!(last.gpu_bytes)),
        ("skinned_vertices_max", json!(costs.iter().map(|cost| cost.stats.skinned_vertices).max())),
        ("stale_frames_max", json!(costs.iter().map(|cost| cost.stats.stale_frames).max())),
    ];
    if args.json {
        let object: Map<_, _> = rows.into_iter().map(|(key, value)| (key.into(), value)).collect();
        return Ok(writeln!(out, "{:#}", Value::Object(object))?);
    }
    for (key, value) in rows {
        writeln!(out, "{key:21} {}", value.as_str().map_or_else(|| value.to_string(), terminal::escape))?;
    }
    Ok(())
}

/// Returns the median of one of the costs' times, in milliseconds, cut to whole microseconds.
fn median_ms(costs: &[Cost], time: fn(&Cost) -> Duration) -> f64 {
    let mut times: Vec<_> = costs.iter().map(time).collect();
    times.sort_unstable();
    ((times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2).as_micros() as f64 / 1000.0
}
