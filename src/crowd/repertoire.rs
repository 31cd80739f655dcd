//! What the host has defined for one model's animals to use: blend spaces, masks, a look chain and legs.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::reach;
use crate::animation::{
    BlendPoint, BlendSpace, Body, Legs, LookChain, LookJoint, Mask, Overlay, Playback, RootMotion,
};
use crate::arena::{Arena, BlendSpaceId, MaskId};
use crate::baked::Baked;
use crate::error::{Error, Result};

/// All that the reach of a clip on a layer depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct OverlayKey {
    clip: usize,
    mask: Option<MaskId>,
    reference: Option<u32>,
}

/// Each call takes the model's present bake.
#[derive(Debug)]
pub(super) struct Repertoire {
    spaces: Arena<Arc<BlendSpace>>,
    masks: Arena<Arc<Mask>>,
    look_chain: Option<LookChain>,
    look_reach: f32,
    legs: Legs,
    /// Each is measured when it is first played.
    overlay_reaches: HashMap<OverlayKey, f32>,
    /// It is measured when an animal first has a mixer.
    root: OnceLock<RootMotion>,
}

impl Repertoire {
    pub fn new() -> Self {
        Self {
            spaces: Arena::new("blend space"),
            masks: Arena::new("mask"),
            look_chain: None,
            look_reach: 0.0,
            legs: Legs::default(),
            overlay_reaches: HashMap::new(),
            root: OnceLock::new(),
        }
    }

    /// The same for another bake, which has as many joints and the same lengths of clips. If its joints hang together
    /// differently, a look chain or legs that no longer fit are dropped.
    pub fn for_new_bake(self, baked: &Baked) -> Self {
        let mut new = Self { spaces: self.spaces, masks: self.masks, ..Self::new() };
        new.set_look_chain(baked, self.look_chain.as_ref().map_or(&[], |chain| &chain.joints)).ok();
        new.set_legs(baked, &self.legs.joints().collect::<Vec<_>>()).ok();
        new
    }

    pub fn add_blend_space(&mut self, baked: &Baked, points: &[BlendPoint]) -> Result<BlendSpaceId> {
        Ok(BlendSpaceId(self.spaces.insert(Arc::new(BlendSpace::new(&baked.rig, points)?))))
    }

    pub fn add_mask(&mut self, baked: &Baked, branches: &[(&str, f32)]) -> Result<MaskId> {
        let resolve = |&(name, weight): &(&str, f32)| {
            if !(0.0..=1.0).contains(&weight) {
                return Err(Error::Argument(format!(
                    "the mask's weight for {name:?} is {weight}, and must be from 0 to 1"
                )));
            }
            Ok((baked.find_joint(name)?, weight))
        };
        let branches = branches.iter().map(resolve).collect::<Result<Vec<_>>>()?;
        Ok(MaskId(self.masks.insert(Arc::new(Mask::new(&baked.rig, &branches)))))
    }

    pub fn set_look_chain(&mut self, baked: &Baked, joints: &[LookJoint]) -> Result<()> {
        let chain = (!joints.is_empty())
            .then(|| LookChain::new(&baked.rig, joints, baked.facing.forward.into(), baked.size));
        self.look_chain = chain.transpose()?;
        self.look_reach = self.look_chain.as_ref().map_or(0.0, |chain| reach::of_look(baked, chain));
        Ok(())
    }

    pub fn set_legs(&mut self, baked: &Baked, legs: &[[usize; 3]]) -> Result<()> {
        self.legs = Legs::new(&baked.rig, legs, baked.facing.forward.into())?;
        Ok(())
    }

    pub fn look_chain(&self) -> Option<&LookChain> {
        self.look_chain.as_ref()
    }

    pub fn leg_count(&self) -> usize {
        self.legs.joints().len()
    }

    pub fn body<'a>(&'a self, baked: &'a Baked) -> Body<'a> {
        Body {
            rig: &baked.rig,
            size: baked.size,
            root: self.root.get_or_init(|| baked.root_motion()),
            look_chain: self.look_chain.as_ref(),
            look_reach: self.look_reach,
            legs: &self.legs,
        }
    }

    /// Checks the clips, blend space and mask that a playback names, and returns its space and how it overlays.
    pub fn resolve(
        &mut self,
        baked: &Baked,
        playback: &Playback,
    ) -> Result<(Option<Arc<BlendSpace>>, Overlay)> {
        let foreign =
            |what: &str| Error::Argument(format!("the {what} was not added to this animal's model"));
        let space = match playback.space {
            Some(id) => Some(self.spaces.get(id.0).map_err(|_| foreign("blend space"))?.clone()),
            None => baked.rig.clip_seconds(playback.clip).map(|_| None)?,
        };
        let mask =
            playback.mask.map(|id| self.masks.get(id.0).cloned().map_err(|_| foreign("mask"))).transpose()?;
        playback.additive.flatten().map(|clip| baked.rig.clip_seconds(clip)).transpose()?;
        let reference = playback.additive.map(|clip| clip.unwrap_or(baked.rig.clips.len()) as u32);

        let mut overlay = Overlay { mask, reference, reach: 0.0 };
        if !overlay.is_whole() {
            let mut reach_of = |clip: usize| {
                let key = OverlayKey { clip, mask: playback.mask, reference };
                *self.overlay_reaches.entry(key).or_insert_with(|| reach::of_overlay(baked, clip, &overlay))
            };
            overlay.reach = match &space {
                Some(space) => space.clips().map(|clip| reach_of(clip as usize)).fold(0.0, f32::max),
                None => reach_of(playback.clip),
            };
        }
        Ok((space, overlay))
    }
}
