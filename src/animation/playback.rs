//! What a host asks an animal to play.

use crate::arena::{BlendSpaceId, MaskId};

/// Says what to play, and how.
///
/// ```
/// # let [run, wag] = [2, 5];
/// let playback = pelage::Playback::looping(run).speed(1.2).fade(0.2);
/// let on_top = pelage::Playback::looping(wag).layer(1).additive(None).fade(0.3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Playback {
    /// It is not read if there is a `space`.
    pub(crate) clip: usize,
    pub(crate) space: Option<BlendSpaceId>,
    /// Where in `space` to start.
    pub(crate) position: [f32; 2],
    pub(crate) looping: bool,
    pub(crate) seconds: Option<f32>,
    /// Seconds of the clip for each second that passes. A negative speed plays backwards.
    pub(crate) speed: f32,
    pub(crate) fade_seconds: f32,
    pub(crate) root_motion: bool,
    pub(crate) turning: bool,
    pub(crate) layer: usize,
    pub(crate) mask: Option<MaskId>,
    /// If it is additive, its reference.
    pub(crate) additive: Option<Option<usize>>,
    pub(crate) end_event: Option<u32>,
}

impl Playback {
    /// Plays the clip with this index over and over.
    pub fn looping(clip: usize) -> Self {
        Self {
            clip,
            space: None,
            position: [0.0; 2],
            looping: true,
            seconds: None,
            speed: 1.0,
            fade_seconds: 0.0,
            root_motion: false,
            turning: false,
            layer: 0,
            mask: None,
            additive: None,
            end_event: None,
        }
    }

    /// Plays the clip with this index to its end, and holds that pose.
    pub fn once(clip: usize) -> Self {
        Self { looping: false, ..Self::looping(clip) }
    }

    /// Plays a blend space over and over, starting at `position` in it.
    /// [`Renderer::set_blend_position`](crate::Renderer::set_blend_position) moves on from there.
    pub fn blend_space(space: BlendSpaceId, position: impl Into<[f32; 2]>) -> Self {
        Self { space: Some(space), position: position.into(), ..Self::looping(0) }
    }

    /// Starts this far into the clip, or into a blend space's stride. The default is its start, or its end when playing
    /// backwards.
    pub fn at(self, seconds: f32) -> Self {
        Self { seconds: Some(seconds), ..self }
    }

    /// Multiplies time. A negative speed plays backwards.
    pub fn speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Cross-fades from whatever the layer was showing, which runs on meanwhile. That may be another fade, or a pose that the
    /// host supplied or froze.
    pub fn fade(self, seconds: f32) -> Self {
        Self { fade_seconds: seconds, ..self }
    }

    /// Takes the clip's travel over the ground out of the pose, and adds it to the animal's transform. Turning stays in the
    /// pose, unless [`Self::turning`] asks for it too. Only the base layer has root motion.
    pub fn root_motion(self) -> Self {
        Self { root_motion: true, ..self }
    }

    /// As [`Self::root_motion`], and also takes out the clip's turning about the model's vertical. The animal's transform should
    /// then scale X and Z alike.
    pub fn turning(self) -> Self {
        Self { turning: true, ..self.root_motion() }
    }

    /// Plays on this layer, from 1 to 7, over those beneath it. The default is 0, the base layer.
    ///
    /// The layer replaces every joint, unless it has a [mask](Self::mask) or is [additive](Self::additive). Of the morphs, it
    /// replaces only those that its clip drives.
    pub fn layer(self, layer: usize) -> Self {
        Self { layer, ..self }
    }

    /// Moves only the joints of a mask. It is for a [layer](Self::layer) above the base.
    pub fn mask(self, mask: MaskId) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// Adds to the pose beneath, and does not replace it. It is for a [layer](Self::layer) above the base.
    ///
    /// What is added is the difference from the first pose of the clip `reference`, which is often the clip itself; or from the
    /// default pose, for `None`.
    pub fn additive(self, reference: Option<usize>) -> Self {
        Self { additive: Some(reference), ..self }
    }

    /// Asks for an [`Event`](crate::Event) with `tag` when the clip ends, or each time that it loops. A blend space loops with
    /// each stride. There are no more once something else is played on the layer.
    pub fn end_event(self, tag: u32) -> Self {
        Self { end_event: Some(tag), ..self }
    }

    /// Whether it asks for nothing that takes a mixer.
    pub(crate) fn is_plain(&self) -> bool {
        self.space.is_none() && !self.turning && self.layer == 0 && self.end_event.is_none()
    }
}
