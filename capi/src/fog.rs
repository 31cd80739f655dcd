//! Fog
//!
//! The fog that a frame's input points to, and its Rust counterpart.

use std::mem::MaybeUninit;

use pelage::{Fog, FogCurve};

use crate::boundary::{CEnum, Result, write_struct};
use crate::result::PelageResult;

/// How a fog's opacity grows with its thickness, which is its density summed along the way from the eye to a
/// point.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageFogCurve {
    /// `1 - exp(-thickness)`, as in real air.
    Exponential = 0,
    /// `1 - exp(-thickness * thickness)`, which stays clear for longer and then closes in.
    ExponentialSquared = 1,
    /// The thickness itself, up to one. For fog that is whole at the distance `end`, the density is
    /// `1 / (end - start)`.
    Linear = 2,
}
c_enum!(PelageFogCurve => FogCurve: Exponential, ExponentialSquared, Linear);

/// Fog that thickens with distance, and may thin with height. The renderer must have been created with `fog`.
/// Distance is measured from the eye; or, in an orthographic view, from the plane through the eye.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageFog {
    pub struct_size: usize,
    /// What an animal looks like once the fog has hidden it, in the linear units of the frame's light.
    pub colour: [f32; 3],
    /// The thickness that one world unit adds, at `base_height`.
    pub density: f32,
    pub curve: MaybeUninit<PelageFogCurve>,
    /// The distance from the eye at which the fog begins.
    pub start: f32,
    /// Multiplies the opacity, by 0 to 1.
    pub max_opacity: f32,
    /// How fast the density falls with height: by a factor of e in `1 / height_falloff` world units. Zero is
    /// even fog.
    pub height_falloff: f32,
    /// The height at which the density is `density`.
    pub base_height: f32,
    /// The way that height is measured, in world space. It need not be of unit length.
    pub up: [f32; 3],
    /// Added to the colour when looking straight at the sun.
    pub sun_glow: [f32; 3],
    /// The glow falls as this power of the cosine of the angle from the sun.
    pub sun_glow_exponent: f32,
}
growable!(PelageFog);

impl Default for PelageFog {
    fn default() -> Self {
        let fog = Fog::new([0.0; 3], 0.0);
        Self {
            struct_size: 0,
            colour: fog.colour,
            density: fog.density,
            curve: PelageFogCurve::encode(fog.curve),
            start: fog.start,
            max_opacity: fog.max_opacity,
            height_falloff: fog.height_falloff,
            base_height: fog.base_height,
            up: fog.up,
            sun_glow: fog.sun_glow,
            sun_glow_exponent: fog.sun_glow_exponent,
        }
    }
}

impl PelageFog {
    /// # Safety
    ///
    /// Its enum must hold an integer.
    pub(crate) unsafe fn to_rust(self) -> Result<Fog> {
        let mut fog = Fog::new(self.colour, self.density);
        // SAFETY: as the caller promises.
        fog.curve = unsafe { CEnum::decode(self.curve) }?;
        fog.start = self.start;
        fog.max_opacity = self.max_opacity;
        fog.height_falloff = self.height_falloff;
        fog.base_height = self.base_height;
        fog.up = self.up;
        fog.sun_glow = self.sun_glow;
        fog.sun_glow_exponent = self.sun_glow_exponent;
        Ok(fog)
    }
}

/// Initialises an even, exponential fog that begins at the eye, in a world whose +Y is up. Its colour and
/// density are zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fog_init(fog: *mut PelageFog, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(fog, size, || Ok(Default::default())) }
}
