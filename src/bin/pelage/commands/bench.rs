//! `pelage bench`.

use std::io::Write;
use std::time::Duration;

use anyhow::Result;
use serde_json::{Map, Value, json};

use super::{captured, on_device};
use crate::cli::{args, terminal};
use crate::render::headless::{Cost, Shoot};

const STEP: Duration = Duration::from_nanos(1_000_000_000 / 60);

/// Enough for drivers to compile their pipelines, and for the renderer's rings to reach their size.
const WARM_UP: u32 = 2;

pub fn run(args: &args::Bench, out: &mut dyn Write) -> Result<()> {
    let gpu = &args.shot.gpu;
    let (device_name, costs) = on_device(gpu, |device| {
        let mut shoot = Shoot::new(device, &args.shot)?;
        let bar = terminal::progress("Timing", u64::from(WARM_UP + args.frames));
        let costs =
            bar.wrap_iter(0..WARM_UP + args.frames).map(|_| shoot.time(STEP)).collect::<Result<Vec<_>>>()?;
        // A capture is slow, so it gets a frame of its own.
        if gpu.capture.is_some() {
            captured(gpu, || shoot.time(STEP))?;
        }
        Ok((device.info().name.clone(), costs))
    })?;

    let (timed, last) = (&costs[WARM_UP as usize..], &costs[costs.len() - 1].stats);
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
        writeln!(out, "{key:21} {}", value.as_str().map_or_else(|| value.to_string(), terminal::plain))?;
    }
    Ok(())
}

/// To the microsecond.
fn median_ms(costs: &[Cost], time: fn(&Cost) -> Duration) -> f64 {
    let mut times: Vec<_> = costs.iter().map(time).collect();
    times.sort_unstable();
    ((times[(times.len() - 1) / 2] + times[times.len() / 2]) / 2).as_micros() as f64 / 1000.0
}
