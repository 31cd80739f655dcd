//! The dents that colliders press into near coats, and that rise again once they have left.
//!
//! No strand remembers anything, since its vertex changes with the LOD. Instead each near animal keeps a short list of capsules
//! in its model space. Those that a collider holds are at full strength, and the rest fade. A moving collider drags its newest
//! dent along for a moment, then leaves it behind and starts another, so its trail is a row of ever fainter copies of it.

use std::ops::Range;

use glam::{Affine3A, Vec3A};

use super::collider::{self, AnimalSpace, Capsule, Collider};
use super::features::Features;
use super::mesh_detail::Shading;
use super::records::DentRecord;
use super::skinning::DrawnMesh;
use crate::animation::Moment;
use crate::crowd::Crowd;
use crate::error::Result;

/// The most dents of one animal, each of which every one of its vertices tests. It is enough for the trails of five fingers.
const MAX_DENTS: usize = 64;
/// A moving collider leaves at least this many dents in the time that one takes to rise. Fewer would show as steps.
const DENTS_PER_TRAIL: f32 = 12.0;
/// It also leaves one once it has gone this share of its radius, since the fur behind a dragged dent snaps up. The distance is
/// kept within the next two shares of the animal's size, for the sake of a needle and of the ground.
const LONGEST_DRAG: f32 = 0.5;
const DRAG_LIMITS: [f32; 2] = [0.01, 0.05];
/// A collider that has moved less than this share of an animal's size is resting. It is well above rounding.
const RESTING_DRIFT: f32 = 1e-3;

#[derive(Clone, Copy, Debug)]
struct Dent {
    /// In model space: where it is, and where it was made.
    capsule: Capsule,
    made: Capsule,
    made_at: Moment,
    /// When a collider last held it.
    held_at: Moment,
    held_frame: u64,
}

impl Dent {
    /// How fully it presses, from 1 down to 0 over `recovery` seconds. Like a spring that is let go, it starts from rest,
    /// rises quickly and creeps the last of the way.
    fn strength(&self, now: Moment, frame: u64, recovery: f32) -> f32 {
        let seconds = seconds_between(self.held_at, now);
        if self.held_frame == frame {
            1.0
        } else if seconds < recovery {
            let risen = seconds / recovery;
            (1.0 - risen).powi(3) * (1.0 + 3.0 * risen)
        } else {
            0.0
        }
    }
}

fn seconds_between(earlier: Moment, later: Moment) -> f32 {
    (later - earlier) as f32 * 1e-9
}

/// An animal that has dents, or had them a frame ago.
#[derive(Clone, Debug)]
struct DentedAnimal {
    animal: u32,
    /// In its own list, and in the list of the frame before.
    dents: Range<usize>,
    previous_dents: Range<usize>,
}

/// The dents of one frame.
#[derive(Debug, Default)]
struct DentList {
    /// In order of animal index.
    animals: Vec<DentedAnimal>,
    dents: Vec<Dent>,
    /// What the shaders read of each dent.
    records: Vec<DentRecord>,
}

impl DentList {
    fn find(&self, animal: u32) -> Option<usize> {
        self.animals.binary_search_by_key(&animal, |dented| dented.animal).ok()
    }
}

#[derive(Debug, Default)]
pub(super) struct Dents {
    colliders: Vec<Collider>,
    current: DentList,
    previous: DentList,
}

impl Dents {
    pub fn set_colliders(&mut self, colliders: &[Collider], features: Features) -> Result<()> {
        collider::validate(colliders, features)?;
        colliders.clone_into(&mut self.colliders);
        Ok(())
    }

    /// Moves the dents of each near mesh on to the crowd's present time, and forgets all other animals.
    pub fn update(&mut self, crowd: &Crowd, meshes: &[DrawnMesh], frame: u64) {
        std::mem::swap(&mut self.current, &mut self.previous);
        self.current.animals.clear();
        self.current.dents.clear();
        self.current.records.clear();
        if self.colliders.is_empty() && self.previous.dents.is_empty() {
            return;
        }
        for mesh in meshes.iter().filter(|mesh| mesh.detail.shading != Shading::Far) {
            self.update_animal(crowd, mesh, frame);
        }
        self.current.animals.sort_unstable_by_key(|dented| dented.animal);
    }

    fn update_animal(&mut self, crowd: &Crowd, mesh: &DrawnMesh, frame: u64) {
        let Self { colliders, current, previous } = self;
        let animal = mesh.visible.animal;
        let previous_dents =
            previous.find(animal).map_or(0..0, |index| previous.animals[index].dents.clone());
        let mut near = colliders.iter().filter(|collider| collider.reaches(mesh.visible.sphere)).peekable();
        if near.peek().is_none() && previous_dents.is_empty() {
            return;
        }

        let baked = &crowd.animal_and_model(animal).1.baked;
        let Affine3A { matrix3, translation: origin } =
            crowd.placements()[animal as usize].world_from_model();
        let space = AnimalSpace {
            origin,
            model_from_offset: matrix3.inverse(),
            centre: matrix3 * Vec3A::from(baked.centre),
            size: mesh.visible.size,
        };
        let recovery = baked.greatest_among_coats(|coat| coat.recovery);
        let now = crowd.now();

        // Take over the dents of the frame before, and let each collider hold one.
        let first = current.dents.len();
        current.dents.extend_from_slice(&previous.dents[previous_dents.clone()]);
        let press = Press { now, frame, recovery, model_size: baked.size };
        for capsule in near.filter_map(|collider| collider.in_model_space(&space)) {
            press.hold(capsule, &mut current.dents, first);
        }

        // Keep those that have not risen, and write them in the space that the mesh is posed in.
        let unit_from_model = crowd.relative_from_unit(animal, origin, mesh.is_skinned()).inverse()
            * Affine3A::from_mat3(matrix3.into());
        for index in first..current.dents.len() {
            let dent = current.dents[index];
            let strength = dent.strength(now, frame, recovery);
            if strength > 0.0 && unit_from_model.is_finite() {
                let Capsule { start, end, radius } = dent.capsule.transformed(&unit_from_model);
                current.dents[current.records.len()] = dent;
                current.records.push(DentRecord {
                    start: start.into(),
                    radius,
                    axis: (end - start).into(),
                    strength,
                });
            }
        }
        current.dents.truncate(current.records.len());
        current.animals.push(DentedAnimal { animal, dents: first..current.dents.len(), previous_dents });
    }

    /// The records for the plan: this frame's, and then those of the frame before if any view `has_motion`.
    pub fn records(&self, has_motion: bool) -> impl Iterator<Item = &DentRecord> {
        self.current.records.iter().chain(if has_motion { &self.previous.records[..] } else { &[] })
    }

    /// Where an animal's dents start and end among the [records](Self::records): now, and a frame ago.
    pub fn spans_of(&self, animal: u32) -> [[u32; 2]; 2] {
        let Some(index) = self.current.find(animal) else { return [[0; 2]; 2] };
        let DentedAnimal { dents, previous_dents, .. } = &self.current.animals[index];
        let span =
            |range: &Range<usize>, first: usize| [range.start, range.end].map(|index| (first + index) as u32);
        [span(dents, 0), span(previous_dents, self.current.records.len())]
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Some(index) = self.current.find(animal) {
            self.current.animals.remove(index);
        }
    }
}

/// What decides how one animal's dents follow its colliders, in one frame.
struct Press {
    now: Moment,
    frame: u64,
    /// In seconds.
    recovery: f32,
    model_size: f32,
}

impl Press {
    /// Has a collider's `capsule` hold one of an animal's dents, which are those from `first` on. Colliders have no names, so
    /// its own is taken to be the nearest that was held a frame ago. If it needs a new one and there is no room, the faintest
    /// goes; and if all are held, it does without.
    fn hold(&self, capsule: Capsule, dents: &mut Vec<Dent>, first: usize) {
        let Self { now, frame, .. } = *self;
        let own = &mut dents[first..];
        let just_held = own.iter_mut().filter(|dent| dent.held_frame + 1 == frame);
        let nearest =
            just_held.min_by(|a, b| a.capsule.distance(&capsule).total_cmp(&b.capsule.distance(&capsule)));
        if let Some(dent) = nearest.filter(|dent| self.can_drag(dent, &capsule)) {
            *dent = Dent { capsule, held_at: now, held_frame: frame, ..*dent };
            return;
        }
        let new = Dent { capsule, made: capsule, made_at: now, held_at: now, held_frame: frame };
        if own.len() < MAX_DENTS {
            dents.push(new);
        } else if let Some(faintest) =
            own.iter_mut().filter(|dent| dent.held_frame != frame).min_by_key(|dent| dent.held_frame)
        {
            *faintest = new;
        }
    }

    fn can_drag(&self, dent: &Dent, to: &Capsule) -> bool {
        let moved = dent.made.distance(to) / self.model_size;
        let longest = (LONGEST_DRAG * to.radius / self.model_size).clamp(DRAG_LIMITS[0], DRAG_LIMITS[1]);
        let is_new = seconds_between(dent.made_at, self.now) < self.recovery / DENTS_PER_TRAIL;
        moved < RESTING_DRIFT || (is_new && moved < longest)
    }
}
