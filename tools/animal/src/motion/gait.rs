//! Walking, trotting and running, in place.

use std::f32::consts::PI;

use glam::{FloatExt, vec3};

use super::rig::{Controls, Foot, turn};
use super::wave;
use crate::math::{eased, ramp};

/// When each paw lands, as a phase of the cycle: the left hind and the right, and then the left fore and the right.
pub const WALK_LANDINGS: [f32; 4] = [0.0, 0.5, 0.22, 0.72];
pub const TROT_LANDINGS: [f32; 4] = [0.0, 0.5, 0.48, 0.98];
pub const RUN_LANDINGS: [f32; 4] = [0.0, 0.1, 0.57, 0.46];

/// The path of one foot through a cycle, which starts as it lands.
struct Stride {
    /// The share of the cycle spent on the ground.
    duty: f32,
    /// How far the foot travels back along the ground.
    sweep: f32,
    /// The middle of that travel, from where the foot rests.
    centre: f32,
    /// How far the foot is drawn in, under the body.
    narrowing: f32,
    lift: f32,
    /// [`Foot::lean`] on landing, on leaving the ground, and at its most in the air.
    lean: [f32; 3],
    /// [`Foot::curl`] at its most.
    curl: f32,
    /// [`Foot::splay`] at its most.
    splay: f32,
}

impl Stride {
    fn foot(&self, phase: f32) -> Foot {
        let phase = phase.rem_euclid(1.0);
        let swing = ((phase - self.duty) / (1.0 - self.duty)).max(0.0);
        // The foot always moves back at the speed of the ground, and the swing adds a whole stride to
        // that. So it leaves and lands at ground speed, and does not skid.
        let forward = self.centre + self.sweep * (0.5 + (ramp(0.0, 1.0, swing) - phase) / self.duty);
        let arc = (PI * swing).sin();
        let height = self.lift * arc * ramp(0.0, 0.12, swing.min(1.0 - swing));

        let [landing, leaving, folded] = self.lean;
        let fold = self.duty.lerp(1.0, 0.35);
        let lean = eased(
            &[(0.0, landing), (self.duty, leaving), (fold, folded), (self.duty.lerp(1.0, 0.88), landing)],
            phase,
        );
        let curl = self.curl * eased(&[(0.05, 0.0), (0.4, 1.0), (0.85, 0.0)], swing);
        Foot { offset: vec3(-self.narrowing, height, forward), lean, curl, splay: self.splay * arc * arc }
    }
}

/// A lateral-sequence walk: left hind, left fore, right hind, right fore.
pub fn walk(phase: f32) -> Controls {
    let front = Stride {
        duty: 0.62,
        sweep: 215.0,
        centre: 8.0,
        narrowing: 9.0,
        lift: 42.0,
        lean: [-12.0, 26.0, 78.0],
        curl: 70.0,
        splay: 0.0,
    };
    let hind = Stride {
        centre: 12.0,
        narrowing: 14.0,
        lift: 30.0,
        lean: [-14.0, 20.0, 26.0],
        curl: 45.0,
        splay: 5.0,
        ..front
    };
    let sway = |peak| wave(phase, peak);
    let bob = |peak| wave(2.0 * phase, peak);
    Controls {
        // The hips vault over each hind leg, and the shoulders over each foreleg a quarter cycle later.
        hips_offset: vec3(4.0 * sway(0.3), -11.0 + 4.0 * bob(0.6), 0.0),
        hips: turn(0.6 + 1.3 * bob(0.6), -4.0 * sway(0.0), 2.5 * sway(0.3)),
        spine: turn(0.0, 7.0 * sway(0.92), -4.0 * sway(0.2)),
        neck: turn(17.0 + 2.0 * bob(0.7), -3.5 * sway(0.9), 0.0),
        head: turn(5.0 + 1.2 * bob(0.85), 1.5 * sway(0.4), 0.0),
        ears: [turn(2.5 * bob(0.0), 4.0, 0.0); 2],
        tail: std::array::from_fn(|link| {
            let lag = 0.09 * link as f32;
            turn(1.6 * bob(0.8 + 1.5 * lag), 4.5 * sway(0.15 + lag), 0.0)
        }),
        hind_feet: [0, 1].map(|paw| hind.foot(phase - WALK_LANDINGS[paw])),
        front_feet: [2, 3].map(|paw| front.foot(phase - WALK_LANDINGS[paw])),
        breath: 0.4 + 0.3 * sway(0.0),
        ..Controls::default()
    }
}

/// A trot: each hind paw lands with the opposite fore, and the body bounces twice in a cycle.
pub fn trot(phase: f32) -> Controls {
    let front = Stride {
        duty: 0.4,
        sweep: 216.0,
        centre: 4.0,
        narrowing: 14.0,
        lift: 62.0,
        lean: [-18.0, 30.0, 95.0],
        curl: 95.0,
        splay: 0.0,
    };
    let hind =
        Stride { centre: 10.0, lift: 46.0, lean: [-22.0, 26.0, 36.0], curl: 65.0, splay: 8.0, ..front };
    let sway = |peak| wave(phase, peak);
    // The legs are springs, so the body is lowest in the middle of each stance and highest in the air.
    let bounce = |lag: f32| wave(2.0 * phase, 0.9 + lag);
    Controls {
        hips_offset: vec3(2.0 * sway(0.2), -21.0 + 7.0 * bounce(0.0), 0.0),
        hips: turn(0.5, -2.5 * sway(0.0), 2.0 * sway(0.2)),
        spine: turn(1.0, 4.0 * sway(0.0), -3.5 * sway(0.2)),
        neck: turn(21.0 - 2.0 * bounce(0.1), -1.5 * sway(0.0), 0.0),
        head: turn(4.0 + 0.8 * bounce(0.25), 0.0, 0.0),
        jaw: 1.0,
        ears: [turn(-8.0 + 4.0 * bounce(0.3), 8.0, 0.0); 2],
        tail: std::array::from_fn(|link| {
            let carriage = [11.0, 4.0, 0.0, -3.0, -4.0, -3.0][link];
            let lag = 0.1 * link as f32;
            turn(carriage + 3.0 * bounce(0.2 + 1.5 * lag), 3.0 * sway(0.2 + lag), 0.0)
        }),
        hind_feet: [0, 1].map(|paw| hind.foot(phase - TROT_LANDINGS[paw])),
        front_feet: [2, 3].map(|paw| front.foot(phase - TROT_LANDINGS[paw])),
        breath: 0.45 + 0.4 * sway(0.3),
        ..Controls::default()
    }
}

/// A rotary gallop: left hind, right hind, a stretched flight, right fore, left fore, a gathered flight.
pub fn run(phase: f32) -> Controls {
    let front = Stride {
        duty: 0.23,
        sweep: 215.0,
        centre: 0.0,
        narrowing: 12.0,
        lift: 100.0,
        lean: [-28.0, 36.0, 115.0],
        curl: 130.0,
        splay: 0.0,
    };
    let hind = Stride {
        centre: 8.0,
        narrowing: -10.0,
        lift: 72.0,
        lean: [-34.0, 34.0, 52.0],
        curl: 95.0,
        splay: 16.0,
        ..front
    };
    let beat = |peak| wave(phase, peak);
    // The back arches as the hind legs reach under the body, and hollows as they drive.
    let arch = 7.0 + 24.0 * beat(0.9);
    let rock = 6.0 * beat(0.66);
    Controls {
        hips_offset: vec3(0.0, -30.0 + 9.0 * wave(2.0 * phase, 0.8) + 18.0 * beat(0.6), 16.0 * beat(0.9)),
        hips: turn(rock - 0.58 * arch, 0.0, 2.0 * beat(0.1)),
        spine: turn(arch, 0.0, -3.0 * beat(0.1)),
        neck: turn(29.0 - 0.4 * arch - 0.6 * rock, 0.0, 0.0),
        head: turn(5.0 + 2.5 * beat(0.8), 0.0, 0.0),
        jaw: 3.0 + 1.5 * beat(0.7),
        ears: [turn(-24.0 + 6.0 * beat(0.85), 18.0, 0.0); 2],
        tail: std::array::from_fn(|link| {
            let carriage = [20.0, 7.0, 0.0, -6.0, -8.0, -6.0][link];
            let lag = 0.1 * link as f32;
            turn(carriage + 8.0 * beat(0.8 + lag), 1.5 * beat(0.2 + lag), 0.0)
        }),
        hind_feet: [0, 1].map(|paw| hind.foot(phase - RUN_LANDINGS[paw])),
        front_feet: [2, 3].map(|paw| front.foot(phase - RUN_LANDINGS[paw])),
        breath: 0.5 + 0.5 * beat(0.35),
        ..Controls::default()
    }
}
