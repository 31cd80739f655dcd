//! Fur settings: a [`Coat`] describes the fur of one material, and a [`Fur`] holds a whole model's coats.

use std::sync::Arc;

use super::Image;

/// The fur of a whole model.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Fur {
    /// The coat of every material that `materials` does not name.
    pub coat: Coat,
    /// Coats by material name, matched without regard to letter case.
    pub materials: Vec<(String, Coat)>,
}

/// The fur of one material.
///
/// A model's *size* is the diagonal of its bounds in the default pose. Lengths are shares of it, so
/// one coat suits a model in any units. *Height* runs along a strand, from 0 at its root to 1 at
/// the tips of the longest. [`Setting::ALL`](crate::Setting::ALL) has each field's range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coat {
    /// Whether the material has no fur. `None` guesses from its name, alpha mode and shape.
    pub bare: Option<bool>,
    /// The longest strands, as a share of the model's size.
    pub length: f32,
    /// Whether fur shortens on thin parts, faces and paws, where no length is painted.
    pub auto_length: bool,
    /// Multiplies the length on each joint whose name holds the text, and on its descendants.
    pub joints: Vec<(String, f32)>,

    /// Strands side by side across the model's size.
    pub density: f32,
    /// A strand's width at its root, as a share of the distance between strands.
    pub thickness: f32,
    /// How much of that width is lost by the tip.
    pub taper: f32,
    /// How much strands differ in length.
    pub length_variation: f32,
    /// How strongly strands gather into locks.
    pub clumping: f32,
    /// Strands side by side across one lock.
    pub clump_size: f32,
    /// The share of strands that are guard hairs, which stand above the undercoat.
    pub guard_hairs: f32,
    /// The undercoat's length, as a share of the guard hairs'.
    pub undercoat: f32,

    /// How flat strands are combed: 0 stands them up.
    pub comb: f32,
    /// The direction of combing in model space. `None` combs from nose to tail, or as painted.
    pub comb_direction: Option<[f32; 3]>,
    /// The radius of a curl, as a share of the length.
    pub curl: f32,
    /// Turns of the curl from root to tip.
    pub curl_turns: f32,
    /// How far strands droop.
    pub gravity: f32,
    /// The power of height by which gravity, wind and inertia bend a strand.
    pub gravity_exponent: f32,
    /// How far wind bends strands.
    pub wind: f32,
    /// How far strands trail the animal's movement.
    pub inertia: f32,
    /// How long strands swing after a movement: each swing is this share of the one before. At 0 they come back with no
    /// overshoot. A model's coats all take the greatest among them.
    pub springiness: f32,
    /// How many seconds strands take to rise again after a [`Collider`](crate::Collider) has left them. A model's coats all
    /// take the greatest among them.
    pub recovery: f32,

    /// Multiplies the base colour at the roots, in linear RGB.
    pub root_colour: [f32; 3],
    /// Multiplies the base colour at the tips, in linear RGB.
    pub tip_colour: [f32; 3],
    /// Multiplies the base colour in a band across every strand, as on agouti hair, in linear RGB.
    pub band_colour: [f32; 3],
    /// The height of the middle of that band.
    pub band_height: f32,
    /// The width of that band, as a share of the length.
    pub band_width: f32,
    /// Multiplies the base colour low in the coat, beneath the guard hairs, in linear RGB.
    pub undercoat_colour: [f32; 3],
    /// The share of strands that are grizzled: they turn to `grizzle_colour` towards their tips.
    pub grizzle: f32,
    /// The colour of a grizzled tip, whatever the base colour, in linear RGB.
    pub grizzle_colour: [f32; 3],
    /// How much natural pigment darkens the base colour: on white, 0.25 is blond, 0.5 brown and 1 black.
    pub melanin: f32,
    /// The share of that pigment which is red pheomelanin, and not brown eumelanin.
    pub melanin_redness: f32,

    /// How much darker the roots are than the tips.
    pub root_darkening: f32,
    /// The power of height by which the darkening lifts.
    pub root_darkening_exponent: f32,
    /// How quickly direct light fades with depth in the coat.
    pub self_shadow: f32,
    /// The strength of the white highlight, off the strand's surface.
    pub sheen: f32,
    /// The strength of the coloured highlight, from inside the strand.
    pub glint: f32,
    /// The width of both highlights.
    pub roughness: f32,
    /// How far apart the two highlights lie along the strand.
    pub highlight_shift: f32,
    /// How brightly the outline glows against the light.
    pub backlight: f32,

    /// How much paler or darker than the model an animal's seed may make it, in stops.
    pub vary_brightness: f32,
    /// How much redder or greyer an animal's seed may make it: the most by which red gains on blue, in stops.
    pub vary_warmth: f32,
    /// How much bolder or fainter an animal's seed may make its markings, as a share of their contrast.
    pub vary_markings: f32,
    /// How much longer or shorter an animal's seed may make its fur, as a share of the length.
    pub vary_length: f32,

    /// How strands are composited.
    pub mode: CoatMode,
    /// How transparent the tips are: at 1, alpha is one minus height.
    pub tip_fade: f32,
    /// Whether shells that face away are drawn too.
    pub both_faces: bool,

    /// Repeats of the pattern map across the UVs.
    pub pattern_tiling: [f32; 2],
    /// Shifts the pattern map, after tiling.
    pub pattern_offset: [f32; 2],
    /// The power to which the pattern is raised before it is compared with height.
    pub cut_exponent: f32,
    /// An image of strand heights in its red channel, laid out by the UVs, in place of generated strands.
    pub(crate) pattern_map: Option<Map>,
    /// A value that is added to height before the comparison, so 1 is bald. An image is read at each pixel.
    pub(crate) mask_map: Option<MapSource>,
    /// A factor on the length, which is read at each vertex.
    pub(crate) length_map: Option<MapSource>,
    /// The share of strands that grow, which is read at each vertex.
    pub(crate) density_map: Option<MapSource>,
    /// The direction of combing, read at each vertex. An image holds +u in red and +v in green, and
    /// vertex colours hold model-space x, y and z; both have zero at one half.
    pub(crate) flow_map: Option<MapSource>,
}

/// The defaults are matters of taste, not measurements. They are part of version 1 of the settings format, so
/// they never change.
impl Default for Coat {
    fn default() -> Self {
        Self {
            bare: None,
            length: 0.03,
            auto_length: true,
            joints: Vec::new(),
            density: 620.0,
            thickness: 0.38,
            taper: 0.8,
            length_variation: 0.45,
            clumping: 0.42,
            clump_size: 4.5,
            guard_hairs: 0.12,
            undercoat: 0.8,
            comb: 0.42,
            comb_direction: None,
            curl: 0.0,
            curl_turns: 1.5,
            gravity: 0.1,
            gravity_exponent: 2.0,
            wind: 1.0,
            inertia: 1.0,
            springiness: 0.0,
            recovery: 0.6,
            root_colour: [1.0; 3],
            tip_colour: [1.0; 3],
            band_colour: [1.0; 3],
            band_height: 0.6,
            band_width: 0.2,
            undercoat_colour: [1.0; 3],
            grizzle: 0.0,
            grizzle_colour: [0.8; 3],
            melanin: 0.0,
            melanin_redness: 0.0,
            root_darkening: 0.7,
            root_darkening_exponent: 1.0,
            self_shadow: 0.6,
            sheen: 0.4,
            glint: 0.4,
            roughness: 0.4,
            highlight_shift: 0.15,
            backlight: 1.0,
            vary_brightness: 0.0,
            vary_warmth: 0.0,
            vary_markings: 0.0,
            vary_length: 0.0,
            mode: CoatMode::Blended,
            tip_fade: 0.0,
            both_faces: false,
            pattern_tiling: [1.0; 2],
            pattern_offset: [0.0; 2],
            cut_exponent: 1.0,
            pattern_map: None,
            mask_map: None,
            length_map: None,
            density_map: None,
            flow_map: None,
        }
    }
}

impl Coat {
    /// Whether an image that is read at each pixel shapes the strands, so that their traits alone cannot draw them.
    pub(crate) fn is_mapped(&self) -> bool {
        self.pattern_map.is_some() || matches!(self.mask_map, Some(MapSource::Image(_)))
    }
}

/// How strands are composited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CoatMode {
    /// Alpha blending: the softest. Shells do not write depth.
    Blended,
    /// Each pixel is strand or not, and writes depth.
    Cutout,
    /// Each sample is strand or not, and writes depth. Cut-out where a pass has one sample.
    AlphaToCoverage,
}

/// A grooming image, held whole so that a coat needs no other file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Map {
    /// The image's path as the settings wrote it. It is empty for a map that was set from memory.
    pub name: String,
    /// The texels, which are linear, since they hold data and not colour.
    pub image: Arc<Image>,
}

/// Where a painted setting comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum MapSource {
    /// The red channel of an image, by the part's UVs.
    Image(Map),
    /// One channel of the vertex colours, 0 to 3. They then no longer tint the material.
    VertexColour(u8),
}
