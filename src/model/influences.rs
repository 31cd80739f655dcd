//! Reduces any number of joint weights to the four that a vertex keeps, and repairs them on the way.

use super::{Fault, Part, Warnings, refuse};

/// A difference in weight below this is rounding, and gets no warning. Four weights that are stored as bytes
/// can miss a sum of one by 2 in 255, which is 0.008.
const WEIGHT_TOLERANCE: f32 = 0.01;

/// One joint's pull on a vertex.
#[derive(Clone, Copy, Debug)]
struct Influence {
    joint: u32,
    weight: f32,
}

/// Gives a part's vertices their bindings and weights, and remembers what had to be repaired.
#[derive(Debug, Default)]
pub(crate) struct Influences {
    /// The influences on the vertex in hand. It is kept here so that its memory is reused.
    scratch: Vec<Influence>,
    /// The greatest share of its weight that any vertex lost by keeping only four joints.
    max_lost_share: f32,
    any_unnormalised: bool,
    any_unweighted: bool,
    any_negative: bool,
}

impl Influences {
    /// Appends one vertex, from its joints and their weights. `bind` gives a joint's binding, and
    /// is asked only about joints that count: exporters leave anything beside a weight of zero.
    pub fn push(
        &mut self,
        part: &mut Part,
        listed: impl Iterator<Item = (u32, f32)>,
        mut bind: impl FnMut(u32) -> Result<u16, Fault>,
    ) -> Result<(), Fault> {
        // Collect the joints that have weight.
        let influences = &mut self.scratch;
        influences.clear();
        let mut first_joint = None;
        for (joint, weight) in listed {
            if !weight.is_finite() {
                refuse!("a joint weight is not finite: it is {weight}; paint the weights again");
            }
            first_joint.get_or_insert(joint);
            self.any_negative |= weight < -WEIGHT_TOLERANCE;
            if weight > 0.0 {
                influences.push(Influence { joint, weight });
            }
        }
        if influences.is_empty() {
            self.any_unweighted = true;
            influences.push(Influence { joint: first_joint.unwrap_or(0), weight: 1.0 });
        }

        // A joint that is listed twice counts once, with both weights.
        influences.sort_by_key(|influence| influence.joint);
        influences.dedup_by(|next, previous| {
            let is_same_joint = next.joint == previous.joint;
            if is_same_joint {
                previous.weight += next.weight;
            }
            is_same_joint
        });

        // Keep the heaviest four.
        influences.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let heaviest = &influences[..influences.len().min(4)];
        let sum = |influences: &[Influence]| influences.iter().map(|influence| influence.weight).sum::<f32>();
        let total_weight = sum(influences);
        let kept_weight = sum(heaviest);
        if !total_weight.is_finite() {
            refuse!("the sum of a vertex's joint weights is not finite; paint the weights again");
        }
        self.any_unnormalised |= (total_weight - 1.0).abs() > WEIGHT_TOLERANCE;
        self.max_lost_share = self.max_lost_share.max(1.0 - kept_weight / total_weight);

        // Store them, normalised.
        let mut bindings = [0; 4];
        let mut weights = [0.0; 4];
        for (rank, influence) in heaviest.iter().enumerate() {
            bindings[rank] = bind(influence.joint)?;
            weights[rank] = influence.weight / kept_weight;
        }
        let first = bindings[0];
        bindings[heaviest.len()..].fill(first);
        part.bindings.push(bindings);
        part.weights.push(weights);
        Ok(())
    }

    /// Adds a warning for each kind of repair that the part at `place` needed.
    pub fn report(&self, place: &str, warnings: &Warnings) {
        if self.max_lost_share > WEIGHT_TOLERANCE {
            let percent = self.max_lost_share * 100.0;
            warnings.add(
                place,
                format_args!("keeping four joints a vertex loses up to {percent:.0}% of the weight"),
            );
        }
        for (happened, cause) in [
            (self.any_unnormalised, "joint weights do not sum to one, and were normalised"),
            (
                self.any_unweighted,
                "vertices whose weights are all zero follow the first joint that they list",
            ),
            (self.any_negative, "negative joint weights were taken as zero"),
        ] {
            if happened {
                warnings.add(place, cause);
            }
        }
    }
}

impl Part {
    /// Makes every vertex follow one binding.
    pub fn bind_rigidly(&mut self, binding: u16) {
        self.bindings = vec![[binding; 4]; self.positions.len()];
        self.weights = vec![[1.0, 0.0, 0.0, 0.0]; self.positions.len()];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reduce(listed: &[(u32, f32)]) -> ([u16; 4], [f32; 4], String) {
        let mut part = Part::default();
        let mut influences = Influences::default();
        let warnings = Warnings::default();
        influences.push(&mut part, listed.iter().copied(), |joint| Ok(joint as u16)).unwrap();
        influences.report("part", &warnings);
        (part.bindings[0], part.weights[0], warnings.lines().concat())
    }

    #[test]
    fn the_heaviest_four_are_kept_and_the_loss_is_told() {
        let (joints, weights, said) = reduce(&[(1, 0.1), (2, 0.2), (3, 0.1), (4, 0.3), (5, 0.15), (6, 0.15)]);
        assert_eq!(joints, [4, 2, 5, 6]);
        assert!((weights[0] - 0.375).abs() < 1e-6 && (weights.iter().sum::<f32>() - 1.0).abs() < 1e-6);
        assert!(said.contains("20%"), "{said}");
    }

    #[test]
    fn a_joint_listed_twice_counts_once() {
        let reduced = reduce(&[(7, 0.25), (3, 0.375), (9, 0.0), (7, 0.375)]);
        assert_eq!(reduced, ([7, 3, 7, 7], [0.625, 0.375, 0.0, 0.0], String::new()));
    }

    #[test]
    fn a_vertex_with_no_weight_follows_its_first_joint() {
        let (joints, weights, said) = reduce(&[(5, 0.0), (6, 0.0)]);
        assert_eq!((joints, weights), ([5; 4], [1.0, 0.0, 0.0, 0.0]));
        assert!(said.contains("all zero"), "{said}");
    }
}
