//! Chooses a few vertices, the *probes*, that stand for a model's whole surface when poses are compared.

use glam::{Affine3A, Vec3A, Vec4};

use crate::baked::{Baked, Influences};
use crate::model::Role;

/// How many probes a model has. That is one or two for each limb, and several for the trunk.
pub(super) const PROBES: usize = 16;
/// The most vertices that probes are chosen among, which bounds the time for a model with no coarse LOD.
const MOST_CANDIDATES: usize = 1024;
/// How many times each probe is moved to the middle of the surface that it stands for. They start at the tips of limbs,
/// which move further than the limbs do as a whole.
const RELAXATIONS: usize = 2;

/// A vertex that stands for the surface round it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    /// Its position in the bind pose.
    position: Vec3A,
    bindings: [u16; 4],
    weights: Vec4,
    /// Its share of the surface's area. Those of a model's probes sum to one.
    pub share: f32,
}

impl Probe {
    /// Returns its position in unit space, which is not finite if `palette` lacks one of its bindings.
    pub fn posed(&self, palette: &[Affine3A]) -> Vec3A {
        let mut sum = Vec3A::ZERO;
        for (binding, weight) in self.bindings.into_iter().zip(self.weights.to_array()) {
            if weight > 0.0 {
                let matrix = palette.get(usize::from(binding)).unwrap_or(&Affine3A::NAN);
                sum += matrix.transform_point3a(self.position) * weight;
            }
        }
        sum
    }
}

/// Spreads probes over a model. If it has too few vertices, some are repeated with no share.
pub(super) fn choose_probes(baked: &Baked) -> [Probe; PROBES] {
    let candidates = candidates(baked);

    // Farthest-point sampling: each is the candidate that is furthest from all that came before.
    let mut gaps = vec![f32::MAX; candidates.len()];
    let mut last = candidates[0];
    let mut probes = [(); PROBES].map(|()| {
        for (gap, candidate) in gaps.iter_mut().zip(&candidates) {
            *gap = gap.min(candidate.position.distance_squared(last.position));
        }
        last = candidates[index_of_least(gaps.iter().map(|gap| -gap))];
        last
    });

    // Lloyd's relaxation, in which each probe must land on a candidate.
    for _ in 0..RELAXATIONS {
        let cells = cells(&probes, &candidates);
        for (probe, cell) in probes.iter_mut().zip(cells).filter(|(_, cell)| cell.w > 0.0) {
            *probe = candidates[nearest(&candidates, Vec3A::from_vec4(cell / cell.w))];
        }
    }

    let cells = cells(&probes, &candidates);
    let total: f32 = cells.iter().map(|cell| cell.w).sum();
    std::array::from_fn(|index| Probe { share: cells[index].w / total, ..probes[index] })
}

/// Returns at least one vertex of a coarse LOD, each with the area round it as its share.
fn candidates(baked: &Baked) -> Vec<Probe> {
    let lod = &baked.lods[baked.lods.len() / 2];
    let mut areas = vec![0.0; lod.skin.len()];
    for part in &lod.parts {
        if baked.materials[part.material as usize].surface.role == Role::Scenery {
            continue;
        }
        for triangle in lod.indices[part.indices.start as usize..part.indices.end as usize].as_chunks::<3>().0
        {
            let [a, b, c] = triangle.map(|index| Vec3A::from(lod.skin[index as usize].position));
            let area = (b - a).cross(c - a).length() / 2.0;
            triangle.iter().for_each(|&index| areas[index as usize] += area / 3.0);
        }
    }
    let probe = |index: usize, share: f32| {
        let vertex = &lod.skin[index];
        let weights = Vec4::from(vertex.weights.map(f32::from)) / 255.0;
        Probe { position: vertex.position.into(), bindings: vertex.bindings, weights, share }
    };

    // A vertex that a switch hides goes to the origin, wherever the rest of the animal is.
    let always_shows = |&index: &usize| {
        let influences = Influences { weights: lod.skin[index].weights, bindings: lod.skin[index].bindings };
        influences.iter().all(|(binding, _)| baked.rig.bindings[binding].switch.is_none())
    };
    let on_animal: Vec<_> = (0..areas.len()).filter(|&index| areas[index].is_normal()).collect();
    let shown: Vec<_> = on_animal.iter().copied().filter(always_shows).collect();
    let Some(usable) = [shown, on_animal].into_iter().find(|indices| !indices.is_empty()) else {
        return vec![probe(0, 1.0)];
    };
    let step = usable.len().div_ceil(MOST_CANDIDATES);
    usable.into_iter().step_by(step).map(|index| probe(index, areas[index])).collect()
}

/// Sums the candidates that are nearest to each probe: their positions times their shares, with the shares in `w`.
fn cells(probes: &[Probe; PROBES], candidates: &[Probe]) -> [Vec4; PROBES] {
    let mut cells = [Vec4::ZERO; PROBES];
    for candidate in candidates {
        cells[nearest(probes, candidate.position)] += candidate.position.extend(1.0) * candidate.share;
    }
    cells
}

fn nearest(probes: &[Probe], place: Vec3A) -> usize {
    index_of_least(probes.iter().map(|probe| probe.position.distance_squared(place)))
}

fn index_of_least(values: impl Iterator<Item = f32>) -> usize {
    values.enumerate().min_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(index, _)| index)
}
