//! What a host can ask of a baked model: its clips, joints, bounds, fur and poses.

use super::{Baked, BakedModel};
use crate::animation::{Clip, Pose, Transform};
use crate::error::{Error, Result};
use crate::model::{Coat, Fur};

/// An axis-aligned box in model space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub min: [f32; 3],
    /// The opposite corner.
    pub max: [f32; 3],
}

impl Bounds {
    /// The point halfway between the corners.
    pub fn centre(&self) -> [f32; 3] {
        std::array::from_fn(|axis| self.min[axis].midpoint(self.max[axis]))
    }
}

/// One of a model's clips.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClipInfo<'a> {
    /// Its name in the source file, which may be empty.
    pub name: &'a str,
    /// Its length in seconds.
    pub seconds: f32,
    /// How far it carries the root over the ground, in model space. Zero if it stays in place.
    pub travel: [f32; 3],
    /// The furthest that its morph weights take a vertex from the default shape, as a share of the model's size. Baked
    /// bones carry no morphs, so they err by this much more than [`BakedModel::bone_table_error`].
    pub morph_error: f32,
}

/// A time that the model's artist marked in one of its clips.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EventInfo<'a> {
    /// What happens then, such as `"footfall"`. Many events may share it.
    pub name: &'a str,
    /// The clip's index.
    pub clip: usize,
    /// How far into the clip it is.
    pub seconds: f32,
}

impl BakedModel {
    /// The clips, in the order by which playback numbers them.
    pub fn clips(&self) -> impl ExactSizeIterator<Item = ClipInfo<'_>> + Clone {
        self.0.rig.clips.iter().zip(&self.0.clips).map(|(clip, baked)| ClipInfo {
            name: &clip.name,
            seconds: clip.seconds,
            travel: baked.travel.last().copied().unwrap_or_default().into(),
            morph_error: baked.morph_error,
        })
    }

    /// The number of the clip with this name. Failing an exact match, letter case is ignored, and
    /// then so is a prefix such as Blender's `Armature|`.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`], listing the clips, if none matches.
    pub fn find_clip(&self, name: &str) -> Result<usize> {
        find("clip", name, self.clips().map(|clip| clip.name))
    }

    /// The events that are stored with the clips, in order of clip.
    /// [`Renderer::add_named_events`](crate::Renderer::add_named_events) has animals report them.
    pub fn events(&self) -> impl Iterator<Item = EventInfo<'_>> + Clone {
        self.0.events()
    }

    /// The joints' names, in the order of a pose. Parents come before their children.
    pub fn joint_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.0.rig.joints.iter().map(|joint| joint.name.as_str())
    }

    /// Each joint's parent, in the same order.
    pub fn joint_parents(&self) -> impl ExactSizeIterator<Item = Option<usize>> + Clone {
        self.0.rig.joints.iter().map(|joint| joint.parent.map(|parent| parent as usize))
    }

    /// The number of the joint with this name, matched as in [`Self::find_clip`].
    ///
    /// # Errors
    ///
    /// [`Error::Argument`], listing the joints, if none matches.
    pub fn find_joint(&self, name: &str) -> Result<usize> {
        self.0.find_joint(name)
    }

    /// The morphs' names, in the order of their weights.
    pub fn morph_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.0.rig.morphs.iter().map(|morph| morph.name.as_str())
    }

    /// The number of the morph with this name, matched as in [`Self::find_clip`].
    ///
    /// # Errors
    ///
    /// [`Error::Argument`], listing the morphs, if none matches.
    pub fn find_morph(&self, name: &str) -> Result<usize> {
        find("morph", name, self.morph_names())
    }

    /// The names of the colour variants, in the order by which [`Renderer::set_variant`](crate::Renderer::set_variant)
    /// numbers them.
    pub fn variant_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.0.variant_names.iter().map(String::as_str)
    }

    /// The number of the colour variant with this name, matched as in [`Self::find_clip`].
    ///
    /// # Errors
    ///
    /// [`Error::Argument`], listing the variants, if none matches.
    pub fn find_variant(&self, name: &str) -> Result<usize> {
        find("variant", name, self.variant_names())
    }

    /// The horizontal unit vector, in model space, along which the animal faces.
    pub fn facing(&self) -> [f32; 3] {
        self.0.facing.forward.into()
    }

    /// How [`Self::facing`] is known: `"given"` in the bake's options, from `"vrm"` data, from its `"joints"`, its
    /// clips' `"travel"` or its `"shape"`, or `"assumed"` to be +Z.
    pub fn facing_clue(&self) -> &'static str {
        self.0.facing.clue.word()
    }

    /// The bounds of the bare mesh in the default pose, less any floor or prop. If that pose is crumpled, or in other
    /// units than the clips, a pose of theirs stands in for it.
    pub fn bounds(&self) -> Bounds {
        let centre = self.0.centre;
        let half = self.0.sides / 2.0;
        Bounds { min: (centre - half).into(), max: (centre + half).into() }
    }

    /// The diagonal of [`Self::bounds`], of which fur lengths are shares; or 1 if they are a point.
    pub fn size(&self) -> f32 {
        self.0.size
    }

    /// The fur that it wears, as settings from which to go on grooming. The shared coat is that of
    /// the material with the most furred triangles, and only materials that differ are named.
    pub fn fur(&self) -> Fur {
        let materials = &self.0.materials;
        let parts = &self.0.lods[0].parts;
        let main = parts.iter().max_by_key(|part| part.furred).map(|part| &materials[part.material as usize]);
        let mut fur = main.and_then(|material| material.coat.clone()).map_or_else(Fur::none, Fur::from);
        for material in materials {
            // A material that is bare with no guess to say why was made so on purpose.
            let bare = || Coat { bare: material.guesses.is_empty().then_some(true), ..fur.coat.clone() };
            let coat = material.coat.clone().unwrap_or_else(bare);
            if coat != fur.coat && fur.materials.iter().all(|(name, _)| *name != material.surface.name) {
                fur.materials.push((material.surface.name.clone(), coat));
            }
        }
        fur
    }

    /// What importing and baking had to skip, repair or doubt.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Each joint's transform relative to its parent, at `seconds` into a clip, or in the default
    /// pose for `None`. Before the clip's start and after its end, the end poses hold.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if there is no such clip, or `seconds` is not finite.
    pub fn sample_pose(&self, clip: Option<usize>, seconds: f32) -> Result<Vec<Transform>> {
        let rig = &self.0.rig;
        let mut pose = Pose::default();
        if !seconds.is_finite() {
            return Err(Error::Argument(format!("the time of a pose must be finite, not {seconds}")));
        }
        match clip.map(|index| rig.clips.get(index).ok_or(index)) {
            None => pose.rest(rig),
            Some(Ok(clip)) => pose.sample(rig, clip, seconds),
            Some(Err(index)) => {
                let count = rig.clips.len();
                return Err(Error::Argument(format!(
                    "there is no clip {index}: the model has {count}, numbered from 0"
                )));
            }
        };
        Ok(pose.locals)
    }
}

impl Baked {
    /// As [`BakedModel::events`].
    pub fn events(&self) -> impl Iterator<Item = EventInfo<'_>> + Clone {
        self.rig.clips.iter().enumerate().flat_map(|(clip, Clip { events, .. })| {
            events.iter().map(move |event| EventInfo { name: &event.name, clip, seconds: event.seconds })
        })
    }

    /// The name that the model's events have for `wanted`, matched as in [`BakedModel::find_clip`].
    pub fn find_event_name(&self, wanted: &str) -> Result<&str> {
        let mut names: Vec<_> = self.events().map(|event| event.name).collect();
        names.sort_unstable();
        names.dedup();
        Ok(names[find("event", wanted, names.iter().copied())?])
    }

    /// As [`BakedModel::find_joint`].
    pub fn find_joint(&self, name: &str) -> Result<usize> {
        find("joint", name, self.rig.joints.iter().map(|joint| joint.name.as_str()))
    }
}

/// Returns the index of `wanted` among `names`, matched as [`BakedModel::find_clip`] says. `kind` is the word
/// for such a thing in the error.
fn find<'a>(
    kind: &str,
    wanted: &str,
    names: impl ExactSizeIterator<Item = &'a str> + Clone,
) -> Result<usize> {
    let folded = wanted.to_lowercase();
    let exact = names.clone().position(|name| name == wanted);
    let any_case = || names.clone().position(|name| name.to_lowercase() == folded);
    let unprefixed = || {
        names.clone().position(|name| {
            name.rsplit_once(['|', ':']).is_some_and(|(_, end)| end.to_lowercase() == folded)
        })
    };
    exact.or_else(any_case).or_else(unprefixed).ok_or_else(|| {
        Error::Argument(match names.len() {
            0 => format!("there is no {kind} named {wanted:?}: the model has no {kind}s"),
            _ => {
                format!("there is no {kind} named {wanted:?}; the model's {kind}s are {}", list_names(names))
            }
        })
    })
}

/// Lists names for a message: quoted, escaped so that a file cannot write to the terminal, and cut short if
/// there are many.
pub(crate) fn list_names<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const MOST: usize = 100;
    let more = names.len().saturating_sub(MOST);
    let quoted: Vec<_> = names.take(MOST).map(|name| format!("{name:?}")).collect();
    match (quoted.join(", "), more) {
        (joined, _) if joined.is_empty() => "none".into(),
        (joined, 0) => joined,
        (joined, more) => format!("{joined} and {more} more"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listed_name_stays_text() {
        assert_eq!(list_names(["a", "\x1b[2J"].into_iter()), r#""a", "\u{1b}[2J""#);
    }
}
