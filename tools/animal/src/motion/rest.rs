//! Standing about, and lying down.

use glam::vec3;

use super::rig::{Controls, Foot, turn};
use super::wave;
use crate::math::{eased, ramp};

/// Rises to 1 at `peak` and falls again more slowly, as a blink or a twitch does.
fn pulse(phase: f32, peak: f32, rise: f32) -> f32 {
    eased(&[(peak - rise, 0.0), (peak, 1.0), (peak + 1.8 * rise, 0.0)], phase)
}

/// Looks left, then right with a tilt of the head, and sniffs the air.
pub fn idle(phase: f32) -> Controls {
    let gaze = |lag: f32| {
        eased(&[(0.1, 0.0), (0.2, 28.0), (0.38, 28.0), (0.5, -22.0), (0.68, -22.0), (0.8, 0.0)], phase - lag)
    };
    let tilt = eased(&[(0.52, 0.0), (0.58, 11.0), (0.67, 11.0), (0.76, 0.0)], phase);
    let nose_up = eased(&[(0.74, 0.0), (0.82, 1.0), (0.9, 1.0), (1.0, 0.0)], phase);
    let sniff = nose_up * wave(18.0 * phase, 0.0);
    let breath = 0.5 - 0.5 * wave(3.0 * phase, 0.0);
    let ear = |twitch: f32, listening: f32| {
        let flick = pulse(phase, twitch, 0.015);
        turn(-14.0 * flick, 22.0 * flick + 0.6 * listening.max(0.0), 0.0)
    };
    Controls {
        hips_offset: vec3(0.14 * gaze(0.04), -3.0 + breath, 0.0),
        spine: turn(0.0, 0.1 * gaze(0.03), 0.0),
        // The ears lead a turn, the head follows, and the neck comes last.
        neck: turn(2.0 - breath - 5.0 * nose_up, 0.5 * gaze(0.015), 0.0),
        head: turn(4.0 - 14.0 * nose_up + 0.8 * sniff, gaze(0.0), tilt),
        jaw: 0.8 * (nose_up + sniff),
        ears: [ear(0.3, gaze(-0.04) - gaze(0.02)), ear(0.88, gaze(0.02) - gaze(-0.04))],
        tail: std::array::from_fn(|link| {
            let lag = 0.08 * link as f32;
            turn(
                [-7.0, -3.0, 0.0, 2.0, 3.0, 3.0][link] + wave(phase, lag),
                4.5 * wave(2.0 * phase, 0.25 + lag),
                0.0,
            )
        }),
        blink: pulse(phase, 2.0 / 15.0, 0.014) + pulse(phase, 13.0 / 30.0, 0.014) + pulse(phase, 0.75, 0.014),
        breath,
        ..Controls::default()
    }
}

/// Sits, steps the forefeet out, sinks onto the elbows and curls the tail round.
pub fn lie_down(progress: f32) -> Controls {
    let during = |from, to| ramp(from, to, progress);
    let sit = during(0.04, 0.46);
    let sink = during(0.3, 0.72);
    let settle = during(0.64, 0.95);
    let front = |start: f32| {
        let step = during(start, start + 0.2);
        let lift = 4.0 * step * (1.0 - step);
        // The paws slide the last of the way, as the elbows take the weight.
        let offset = vec3(2.0 * sink, 22.0 * lift, 118.0 * step + 23.0 * during(0.56, 0.78));
        Foot { offset, lean: 25.0 * lift - 18.0 * step - 62.0 * sink, curl: 20.0 * lift * lift, splay: 0.0 }
    };
    let hind = |start: f32| {
        let step = during(start, start + 0.15);
        let lift = 4.0 * step * (1.0 - step);
        Foot {
            offset: vec3(26.0 * step, 18.0 * lift, 100.0 * step),
            lean: -75.0 * during(0.12, 0.5),
            curl: 0.0,
            splay: 20.0 * sit,
        }
    };
    Controls {
        hips_offset: vec3(0.0, -170.0 * sit - 60.0 * sink, -12.0 * sit),
        hips: turn(-34.0 * sit + 26.0 * sink, 0.0, 0.0),
        spine: turn(12.0 * sit - 1.0 * sink, 0.0, 0.0),
        neck: turn(24.0 * sit - 18.0 * sink - 8.0 * settle, 10.0 * settle, 0.0),
        head: turn(15.0 * during(0.0, 0.35) - 11.0 * settle, 18.0 * settle, -4.0 * settle),
        ears: [turn(-12.0 * pulse(progress, 0.62, 0.12), 10.0 * sink, 0.0); 2],
        tail: std::array::from_fn(|link| {
            let lag = 0.035 * link as f32;
            let held_clear = [36.0, 8.0, 2.0, 0.0, 0.0, 0.0][link] * sit;
            let laid_down = [-30.0, -5.0, 8.0, 3.0, -6.0, -8.0][link] * during(0.4, 0.8);
            let curl = [14.0, 24.0, 30.0, 30.0, 28.0, 22.0][link] * during(0.45 + lag, 0.82 + lag);
            turn(held_clear + laid_down, -curl, 0.0)
        }),
        front_feet: [front(0.26), front(0.4)],
        hind_feet: [hind(0.0), hind(0.1)],
        blink: pulse(progress, 0.8, 0.05),
        breath: pulse(progress, 0.74, 0.14),
        ..Controls::default()
    }
}

/// Lies as [`lie_down`] leaves it, breathes slowly, and flicks an ear and the tip of its tail.
pub fn lying(phase: f32) -> Controls {
    let mut controls = lie_down(1.0);
    controls.breath = 0.5 - 0.5 * wave(2.0 * phase, 0.0);
    controls.blink = pulse(phase, 0.3, 0.04) + pulse(phase, 0.8, 0.02);
    controls.neck.pitch -= 1.5 * controls.breath;
    controls.ears[0].yaw += 24.0 * pulse(phase, 0.55, 0.025);
    for link in &mut controls.tail[4..] {
        link.pitch += 9.0 * pulse(phase, 0.15, 0.06);
    }
    controls
}

/// Sweeps the tail from side to side. All else is at rest, so that this can be added to any other clip.
pub fn wag(phase: f32) -> Controls {
    let tail = std::array::from_fn(|link| {
        turn([8.0, 3.0, 0.0, 0.0, 0.0, 0.0][link], 8.0 * wave(phase, 0.07 * link as f32), 0.0)
    });
    Controls { tail, ..Controls::default() }
}
