//! Retargets clips: makes a model's own skeleton do what another does.
//!
//! Each [`skeleton`] is read for its [`body`] plan, and [`matching`] pairs the joints. [`axes`] finds what differs
//! between the two whatever the pose, [`transfer`] carries a pose over in model space, and [`keys`] samples that into
//! a clip.
//!
//! The constants in these modules are judgements, and each says what it trades against what.

mod axes;
mod body;
mod keys;
mod matching;
mod orientation;
mod skeleton;
#[cfg(test)]
mod tests;
mod transfer;

use std::collections::HashSet;
use std::ops::Range;

use self::matching::Matching;
use self::skeleton::Skeleton;
use self::transfer::Transfer;
use super::{Fault, Model, clean_name, refuse};
use crate::animation::{Clip, Rig};
use crate::{Error, Result};

impl Model {
    /// Appends `other`'s clips, retargeted to this model, and returns their indices.
    ///
    /// Joints and morphs are matched by name: exactly or, failing that, without letter case, punctuation or a prefix
    /// such as `mixamorig:`. Where the rigs name their joints differently, those of the spine, head, limbs and tail are
    /// matched by their places in the body. Poses are carried over in model space, so the rigs may differ in their
    /// joints' axes, default poses, units and facing. The model keeps its own bone lengths, and travels in proportion
    /// to its legs. What has no match, and a clip renamed because its name was taken, is told in
    /// [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// [`Error::Data`] if `other` has no clips, or nothing that they move binds. The model is then
    /// unchanged.
    pub fn add_clips(&mut self, other: &Model) -> Result<Range<usize>> {
        self.add_clips_of(&other.rig).map_err(|fault| Error::Data(fault.to_string()))
    }

    /// Does what [`Self::add_clips`] does, with the clips of the rig `source`.
    pub(crate) fn add_clips_of(&mut self, source: &Rig) -> Result<Range<usize>, Fault> {
        if source.clips.is_empty() {
            refuse!("there are no clips to add; export the file with its animations");
        }

        // Convert the clips, and refuse them before the model is touched.
        keys::check_work(source, &self.rig)?;
        let from = Skeleton::of_clips(source);
        let to = Skeleton::of_model(&self.rig);
        let matching = Matching::new(&from, &to);
        let transfer = Transfer::new(&from, &to, &matching);
        let (moving, empty): (Vec<_>, Vec<_>) = source
            .clips
            .iter()
            .partition(|clip| clip.channels.iter().any(|channel| matching.carries(channel.target)));
        let clips: Vec<_> =
            moving.into_iter().map(|clip| keys::convert(clip, &transfer, &matching)).collect();
        let lost = matching.lost_names(&from);
        let unbound = quoted_list(&lost);
        if clips.is_empty() {
            let own =
                quoted_list(&self.rig.joints.iter().map(|joint| joint.name.as_str()).collect::<Vec<_>>());
            refuse!(
                "no joint names match: the clips move {unbound}, and the model has {own}; rename the joints"
            );
        }
        if !clips
            .iter()
            .flat_map(|clip| &clip.channels)
            .flat_map(|channel| &channel.values)
            .all(|x| x.is_finite())
        {
            refuse!("the clips are not finite at this model's scale; check the scales of both skeletons");
        }

        // Say what was left out, and append the rest.
        let doubts = matching.doubts(&from, &to);
        self.warnings.extend(doubts.into_iter().map(|doubt| format!("added clips: {doubt}")));
        if !lost.is_empty() {
            self.warnings.push(format!(
                "added clips: the model has nothing called {unbound}, nor anything in the same place in its body, so \
                 that motion is left out"
            ));
        }
        if !empty.is_empty() {
            let names = quoted_list(&empty.iter().map(|clip| clip.name.as_str()).collect::<Vec<_>>());
            self.warnings.push(format!("added clips: {names} would move nothing here, and are left out"));
        }
        let first = self.rig.clips.len();
        self.append_with_free_names(clips);
        Ok(first..self.rig.clips.len())
    }

    /// Appends `clips`. One whose name is taken gets its index as a suffix.
    fn append_with_free_names(&mut self, clips: Vec<Clip>) {
        let mut taken: HashSet<_> = self.rig.clips.iter().map(|clip| clip.name.clone()).collect();
        let mut renamed = Vec::new();
        for mut clip in clips {
            if !taken.insert(clip.name.clone()) {
                clip.name = clean_name(&format!("{}.{}", clip.name, self.rig.clips.len()));
                renamed.push(clip.name.clone());
            }
            self.rig.clips.push(clip);
        }
        if !renamed.is_empty() {
            let names = quoted_list(&renamed.iter().map(String::as_str).collect::<Vec<_>>());
            self.warnings.push(format!("added clips: names that were taken became {names}"));
        }
    }
}

/// Returns the first few of `names`, quoted, and a count of the rest.
fn quoted_list(names: &[&str]) -> String {
    const MAX_SHOWN: usize = 6;
    let shown = names.iter().take(MAX_SHOWN).map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", ");
    match names.len() {
        0 => "nothing".to_owned(),
        1..=MAX_SHOWN => shown,
        count => format!("{shown} and {} more", count - MAX_SHOWN),
    }
}
