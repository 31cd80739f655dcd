//! Coat maps: settings that are painted over the surface, in an image or in vertex colours.

use std::sync::Arc;

use super::{Coat, Image, Limits, Map, MapSource};
use crate::{Error, Result};

/// A setting that can be painted. Images are laid out by a part's UVs, and hold data, not colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CoatMap {
    /// Strand heights in red, in place of generated strands. It must be an image.
    Pattern,
    /// Cuts strands down, from 0, whole, to 1, bald.
    Mask,
    /// Multiplies the length.
    Length,
    /// The share of strands that grow.
    Density,
    /// The direction of combing, with zero at one half: +u in an image's red and +v in its green,
    /// or model-space x, y and z in vertex colours.
    Flow,
}

impl CoatMap {
    /// Every map, with its key in a settings file.
    pub const ALL: &'static [(Self, &'static str)] = &[
        (Self::Pattern, "pattern_map"),
        (Self::Mask, "mask_map"),
        (Self::Length, "length_map"),
        (Self::Density, "density_map"),
        (Self::Flow, "flow_map"),
    ];
}

impl Coat {
    /// Paints a setting with RGBA texels, the top row first. All but the flow map read red alone.
    ///
    /// # Errors
    /// [`Error::Argument`] if there are not `width * height` texels, or none, or the image is past
    /// the default [`Limits`].
    pub fn set_map(&mut self, map: CoatMap, width: u32, height: u32, texels: &[[u8; 4]]) -> Result<()> {
        let image = Image { width, height, texels: texels.to_vec() };
        image.check(&Limits::default()).map_err(|fault| Error::Argument(fault.to_string()))?;
        self.set_source(map, Some(MapSource::Image(Map { name: String::new(), image: Arc::new(image) })))
    }

    /// Paints a setting with a channel of the vertex colours, from 0 for red to 3 for alpha. They
    /// then no longer tint the material. The flow map reads red, green and blue, whichever is given.
    ///
    /// # Errors
    /// [`Error::Argument`] if the channel is past 3, or the map is [`CoatMap::Pattern`].
    pub fn set_vertex_map(&mut self, map: CoatMap, channel: u8) -> Result<()> {
        if channel > 3 {
            return Err(Error::Argument(format!("vertex colours have channels 0 to 3, not {channel}")));
        }
        self.set_source(map, Some(MapSource::VertexColour(channel)))
    }

    /// Removes a map.
    pub fn clear_map(&mut self, map: CoatMap) {
        match self.source_mut(map) {
            Some(source) => *source = None,
            None => self.pattern_map = None,
        }
    }

    /// Returns where a map's values come from, if the coat has that map.
    pub(crate) fn source(&self, map: CoatMap) -> Option<MapSource> {
        match map {
            CoatMap::Pattern => self.pattern_map.clone().map(MapSource::Image),
            CoatMap::Mask => self.mask_map.clone(),
            CoatMap::Length => self.length_map.clone(),
            CoatMap::Density => self.density_map.clone(),
            CoatMap::Flow => self.flow_map.clone(),
        }
    }

    /// Sets or removes a map. The pattern cannot come from vertex colours.
    pub(crate) fn set_source(&mut self, map: CoatMap, source: Option<MapSource>) -> Result<()> {
        match (self.source_mut(map), source) {
            (Some(field), source) => *field = source,
            (None, None) => self.pattern_map = None,
            (None, Some(MapSource::Image(image))) => self.pattern_map = Some(image),
            (None, Some(MapSource::VertexColour(_))) => {
                return Err(Error::Argument("`pattern_map` is finer than vertices; give it an image".into()));
            }
        }
        Ok(())
    }

    /// Returns the field that holds a map, or `None` for the pattern, whose field can only hold an image.
    fn source_mut(&mut self, map: CoatMap) -> Option<&mut Option<MapSource>> {
        match map {
            CoatMap::Pattern => None,
            CoatMap::Mask => Some(&mut self.mask_map),
            CoatMap::Length => Some(&mut self.length_map),
            CoatMap::Density => Some(&mut self.density_map),
            CoatMap::Flow => Some(&mut self.flow_map),
        }
    }
}
