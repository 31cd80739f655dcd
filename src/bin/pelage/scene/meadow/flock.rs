//! Decides where a meadow's animals go and what they do. It knows nothing of clips or of the renderer.
//!
//! Animals live in groups. A group rests, picks a place near its home and a pace, and goes there. Each member steers for its own
//! place in the group and away from its neighbours, after Reynolds' "Steering Behaviors for Autonomous Characters" (1999).
//!
//! Positions are on the ground, as X and Z from the middle of the meadow. Lengths are in animal sizes.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use glam::Vec2;

use super::neighbours::Neighbours;
use crate::scene::random::Random;

/// Where each member of a group likes to be, from its leader. The first group faces the camera in just this shape.
const PLACES: [Vec2; 6] = [
    Vec2::new(0.0, 0.0),
    Vec2::new(-1.3, -1.2),
    Vec2::new(1.3, -1.5),
    Vec2::new(-0.3, -2.6),
    Vec2::new(2.4, -2.8),
    Vec2::new(-2.4, -2.9),
];
/// Groups' homes are this far apart, and a group goes this far from its home on each axis.
const HOME_SPACING: f32 = 6.5;
const ROAMING: f32 = 4.5;
/// The heading of the animal before the camera, which shows it its flank.
const GREETER_HEADING: f32 = -1.05;

/// No two animals come nearer than this, which is about an animal's length.
pub const LEAST_GAP: f32 = 0.85;
/// They start to steer apart at this distance, and do so at this many times their speed once they touch.
const COMFORTABLE_GAP: f32 = 1.5;
const AVOIDANCE: f32 = 2.0;
/// An animal heads for its place at its distance times this, in each second. It is content within the next.
const EAGERNESS: f32 = 0.7;
const NEAR_ENOUGH: f32 = 0.7;
/// That grows by this much for each second that its group has rested, in case another animal has taken its place.
const RESIGNATION: f32 = 0.15;
/// In radians a second. An animal that is standing does not turn at all, since its feet would slide.
const FASTEST_TURN: f32 = 2.2;
/// It takes this long to reach its top speed, or to stop from that.
const SECONDS_TO_TOP_SPEED: f32 = 1.3;

const REST_SECONDS: Range<f32> = 5.0..22.0;
/// The share of a resting group that lies down.
const SLEEPINESS: f32 = 0.5;
/// The longest step of the simulation, in which no animal can cross another.
const LONGEST_STEP: f32 = 0.05;

/// What the animals of a model can do.
#[derive(Clone, Debug, Default)]
pub struct Abilities {
    /// The speed of each gait, slowest first. With none, animals stay where they are.
    pub paces: Vec<f32>,
    /// How long it takes to lie down, and to get up, if they can.
    pub lying_seconds: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Posture {
    Standing,
    LyingDown,
    Lying,
    GettingUp,
}

pub struct Member {
    pub position: Vec2,
    /// In radians from +Z towards +X.
    pub heading: f32,
    pub speed: f32,
    pub posture: Posture,
    /// How long it has been in that posture.
    pub posture_seconds: f32,
    /// It keeps its posture at least this long, unless its group moves off.
    patience: f32,
    pub random: Random,
}

struct Group {
    home: Vec2,
    /// Where its leader should be now, and where that is going.
    position: Vec2,
    goal: Vec2,
    /// It is zero while the group rests.
    speed: f32,
    /// How long it has rested, and how long it means to.
    rested: f32,
    patience: f32,
    random: Random,
}

pub struct Flock {
    pub members: Vec<Member>,
    groups: Vec<Group>,
    abilities: Abilities,
    neighbours: Neighbours,
}

/// Returns the side of the square of homes that holds `count` animals.
fn columns(count: u32) -> u32 {
    (count.div_ceil(PLACES.len() as u32) - 1).isqrt() + 1
}

/// Returns the home of a group. The first is in the middle of the front row, and rows fill from the middle outwards.
pub fn home(group: u32, count: u32) -> Vec2 {
    let columns = columns(count);
    let (row, rank) = (group / columns, group % columns);
    let column = rank.div_ceil(2) as f32 * if rank % 2 == 0 { -1.0 } else { 1.0 };
    HOME_SPACING * Vec2::new(column, (columns - 1) as f32 / 2.0 - row as f32)
}

/// Returns how far from the middle any of `count` animals goes, along either axis.
pub fn half_side(count: u32) -> f32 {
    // The furthest home, its group's roaming, its last member's place, and room to be jostled.
    HOME_SPACING * (columns(count) / 2) as f32 + ROAMING + 3.0 + 2.0 * COMFORTABLE_GAP
}

impl Flock {
    /// Starts with some groups on the move and some at rest, so that the first picture has a little of everything.
    pub fn new(count: u32, seed: u64, abilities: Abilities) -> Self {
        let groups: Vec<_> = (0..count.div_ceil(PLACES.len() as u32))
            .map(|index| {
                let mut random = Random::new(!seed, index);
                let home = home(index, count);
                let patience = random.within(-REST_SECONDS.end..REST_SECONDS.end);
                let mut group =
                    Group { home, position: home, goal: home, speed: 0.0, rested: 0.0, patience, random };
                group.step(index == 0, &abilities, 0.0);
                group
            })
            .collect();
        let member = |index: u32| {
            let group = &groups[index as usize / PLACES.len()];
            let mut random = Random::new(seed, index);
            let mut heading = if group.speed > 0.0 {
                heading_of(group.goal - group.position)
            } else {
                random.within(0.0..TAU)
            };
            let mut lies = group.speed == 0.0
                && abilities.lying_seconds.is_some()
                && random.within(0.0..1.0) < SLEEPINESS;
            if index == 0 {
                heading = GREETER_HEADING;
                lies = false;
            }
            Member {
                position: group.position + PLACES[index as usize % PLACES.len()],
                heading,
                speed: group.speed,
                posture: if lies { Posture::Lying } else { Posture::Standing },
                posture_seconds: 0.0,
                patience: random.within(REST_SECONDS),
                random,
            }
        };
        Self {
            members: (0..count).map(member).collect(),
            neighbours: Neighbours::new(half_side(count), COMFORTABLE_GAP),
            groups,
            abilities,
        }
    }

    /// Lets `seconds` pass, which must not be negative.
    pub fn advance(&mut self, seconds: f32) {
        let steps = (seconds / LONGEST_STEP).ceil();
        for _ in 0..steps as u32 {
            self.step(seconds / steps);
        }
    }

    fn step(&mut self, seconds: f32) {
        for (index, group) in self.groups.iter_mut().enumerate() {
            group.step(index == 0, &self.abilities, seconds);
        }
        self.neighbours.refill(self.members.iter().map(|member| member.position));
        let top_speed = self.abilities.paces.last().copied().unwrap_or(0.0);
        for index in 0..self.members.len() {
            let group = &self.groups[index / PLACES.len()];
            let member = &self.members[index];
            let to_place = group.position + PLACES[index % PLACES.len()] - member.position;
            let is_content =
                group.speed == 0.0 && to_place.length() < NEAR_ENOUGH + RESIGNATION * group.rested;
            let mut wanted = Vec2::ZERO;
            if !is_content && member.posture == Posture::Standing {
                wanted =
                    group.speed * (group.goal - group.position).normalize_or_zero() + EAGERNESS * to_place;
                wanted = (wanted + wanted.length() * self.avoidance(index, wanted))
                    .clamp_length_max(wanted.length().min(top_speed));
            }
            let member = &mut self.members[index];
            member.change_posture(is_content, self.abilities.lying_seconds, seconds);
            member.steer(wanted, top_speed, seconds);
            if member.speed > 0.0 {
                self.walk(index, seconds);
            }
        }
    }

    /// The others that may be within [`COMFORTABLE_GAP`] of a member.
    fn near(&self, index: usize) -> impl Iterator<Item = &Member> {
        let others =
            self.neighbours.around(self.members[index].position).filter(move |&other| other != index);
        others.map(|other| &self.members[other])
    }

    /// Returns the way for a member to swerve, given the way that it wants to go. It is about one long for a near miss.
    fn avoidance(&self, index: usize, wanted: Vec2) -> Vec2 {
        let ahead = wanted.normalize_or_zero();
        let from = |other: &Member| {
            let away = self.members[index].position - other.position;
            let alarm = ((COMFORTABLE_GAP - away.length()) / (COMFORTABLE_GAP - LEAST_GAP)).max(0.0);
            // It steps round one that is in its way, on the side that it is on already.
            let in_the_way = (-ahead.dot(away.normalize_or_zero())).max(0.0);
            let aside = ahead.perp() * ahead.perp().dot(away).signum();
            AVOIDANCE * alarm * (in_the_way * aside + 0.25 * away.normalize_or_zero())
        };
        self.near(index).map(from).sum()
    }

    /// Moves a member on. Where steering has not been enough, it slides past the other, or else is held up.
    fn walk(&mut self, index: usize, seconds: f32) {
        let Member { position, heading, speed, .. } = self.members[index];
        let mut goal = position + speed * seconds * Vec2::new(heading.sin(), heading.cos());
        for other in self.near(index) {
            goal = other.position + (goal - other.position).clamp_length_min(1.001 * LEAST_GAP);
        }
        let is_clear = self.near(index).all(|other| other.position.distance(goal) >= LEAST_GAP);
        if is_clear {
            self.members[index].position = goal;
        }
    }
}

impl Group {
    /// A group that `stays` never leaves its home.
    fn step(&mut self, stays: bool, abilities: &Abilities, seconds: f32) {
        if self.speed > 0.0 {
            self.position = self.position.move_towards(self.goal, self.speed * seconds);
            if self.position == self.goal {
                self.speed = 0.0;
                self.rested = 0.0;
                self.patience = self.random.within(REST_SECONDS);
            }
            return;
        }
        self.rested += seconds;
        if self.rested > self.patience && !stays {
            // Two draws favour the slower gaits. No goal is nearer the camera than home, which keeps the view clear.
            let [one, other] = [(); 2].map(|()| self.random.pick(&abilities.paces).copied().unwrap_or(0.0));
            self.speed = one.min(other);
            self.goal = self.home
                + Vec2::new(self.random.within(-ROAMING..ROAMING), self.random.within(-ROAMING..0.0));
        }
    }
}

impl Member {
    fn change_posture(&mut self, is_content: bool, lying_seconds: Option<f32>, seconds: f32) {
        let Some(lying_seconds) = lying_seconds else { return };
        self.posture_seconds = if self.speed > 0.0 { 0.0 } else { self.posture_seconds + seconds };
        let is_bored = self.posture_seconds > self.patience;
        self.posture = match self.posture {
            Posture::Standing if is_content && is_bored => Posture::LyingDown,
            Posture::LyingDown if self.posture_seconds > lying_seconds => Posture::Lying,
            Posture::Lying if !is_content || is_bored => Posture::GettingUp,
            Posture::GettingUp if self.posture_seconds > lying_seconds => Posture::Standing,
            _ => return,
        };
        self.posture_seconds = 0.0;
        self.patience = self.random.within(REST_SECONDS)
            * if self.posture == Posture::Standing { SLEEPINESS } else { 1.0 };
    }

    /// Turns and hastens towards a `wanted` velocity, as fast as it can.
    fn steer(&mut self, wanted: Vec2, top_speed: f32, seconds: f32) {
        let off_course = if wanted == Vec2::ZERO {
            0.0
        } else {
            (heading_of(wanted) - self.heading + PI).rem_euclid(TAU) - PI
        };
        // It slows for a sharp turn, but keeps walking through it.
        let speed = wanted.length() * off_course.cos().max(0.3);
        let most = top_speed * seconds / SECONDS_TO_TOP_SPEED;
        self.speed = speed.clamp(self.speed - most, self.speed + most);
        let turn = FASTEST_TURN * seconds * (self.speed / (0.1 * top_speed).max(f32::MIN_POSITIVE)).min(1.0);
        self.heading = (self.heading + off_course.clamp(-turn, turn)).rem_euclid(TAU);
    }
}

fn heading_of(way: Vec2) -> f32 {
    way.x.atan2(way.y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn animals_keep_apart_and_with_their_groups_and_use_every_pace_and_posture() {
        for (count, seed) in [(1, 0), (45, 1), (100, 2)] {
            let mut flock =
                Flock::new(count, seed, Abilities { paces: vec![0.35, 0.8, 1.7], lying_seconds: Some(2.8) });
            let mut postures = Vec::new();
            let mut fastest = 0.0f32;
            let mut strays = 0;
            for _ in 0..1200 {
                flock.advance(0.1);
                for (index, member) in flock.members.iter().enumerate() {
                    assert!(
                        flock.members[..index]
                            .iter()
                            .all(|other| other.position.distance(member.position) >= LEAST_GAP)
                    );
                    assert!(member.position.abs().max_element() < half_side(count));
                    assert!(member.posture == Posture::Standing || member.speed == 0.0);
                    if !postures.contains(&member.posture) {
                        postures.push(member.posture);
                    }
                    fastest = fastest.max(member.speed);
                    let place = flock.groups[index / PLACES.len()].position + PLACES[index % PLACES.len()];
                    strays += u32::from(member.position.distance(place) > 3.0);
                }
            }
            assert_eq!(postures.len(), 4);
            assert!(count == 1 || fastest > 1.5, "{fastest}");
            assert!(strays < 120 * count, "a tenth of the time is spent astray: {strays}");
        }
    }
}
