//! Any number of joint weights, into the four that a vertex keeps.

use super::{Fault, Part, Warnings, refuse};

/// Below this, a difference in weight is rounding: four bytes can miss one by 2 in 255.
const NOTICEABLE: f32 = 0.01;

/// Gives a part's vertices their bindings and weights, and remembers what had to be mended.
#[derive(Debug, Default)]
pub(crate) struct Influences {
    kept: Vec<(u32, f32)>,
    most_lost: f32,
    unnormalised: bool,
    unweighted: bool,
    negative: bool,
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
        let mut first = None;
        self.kept.clear();
        for (joint, weight) in listed {
            if !weight.is_finite() {
                refuse!("a joint weight is not finite: it is {weight}; paint the weights again");
            }
            first.get_or_insert(joint);
            self.negative |= weight < -NOTICEABLE;
            if weight > 0.0 {
                self.kept.push((joint, weight));
            }
        }
        if self.kept.is_empty() {
            self.unweighted = true;
            self.kept.push((first.unwrap_or(0), 1.0));
        }

        // A joint that is listed twice counts once, with both weights.
        self.kept.sort_by_key(|&(joint, _)| joint);
        self.kept.dedup_by(|next, last| {
            let same = next.0 == last.0;
            last.1 += if same { next.1 } else { 0.0 };
            same
        });
        self.kept.sort_by(|a, b| b.1.total_cmp(&a.1));
        let sum = |influences: &[(u32, f32)]| influences.iter().map(|&(_, weight)| weight).sum::<f32>();
        let heaviest = &self.kept[..self.kept.len().min(4)];
        let (total, kept) = (sum(&self.kept), sum(heaviest));
        if !total.is_finite() {
            refuse!("the sum of a vertex's joint weights is not finite; paint the weights again");
        }
        self.unnormalised |= (total - 1.0).abs() > NOTICEABLE;
        self.most_lost = self.most_lost.max(1.0 - kept / total);

        let (mut bindings, mut weights) = ([0; 4], [0.0; 4]);
        for (slot, &(joint, weight)) in heaviest.iter().enumerate() {
            (bindings[slot], weights[slot]) = (bind(joint)?, weight / kept);
        }
        let first = bindings[0];
        bindings[heaviest.len()..].fill(first);
        part.bindings.push(bindings);
        part.weights.push(weights);
        Ok(())
    }

    pub fn report(&self, place: &str, warnings: &Warnings) {
        if self.most_lost > NOTICEABLE {
            let percent = self.most_lost * 100.0;
            warnings.add(
                place,
                format_args!("keeping four joints a vertex loses up to {percent:.0}% of the weight"),
            );
        }
        for (happened, cause) in [
            (self.unnormalised, "joint weights do not sum to one, and were normalised"),
            (self.unweighted, "vertices whose weights are all zero follow the first joint that they list"),
            (self.negative, "negative joint weights were taken as zero"),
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
        let (mut part, mut influences, warnings) =
            (Part::default(), Influences::default(), Warnings::default());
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
