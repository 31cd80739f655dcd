//! Touch
//!
//! The solids that part and flatten the fur of near animals.

use std::mem::MaybeUninit;
use std::sync::PoisonError;

use pelage::Collider;

use crate::boundary::{CEnum, Result, guard, read_structs, write_struct};
use crate::renderer::{RendererMut, lock_exclusive};
use crate::result::PelageResult;

/// What a collider is, and so which of its fields are read.
#[repr(u32)]
#[derive(Clone, Copy, PartialEq)]
pub enum PelageColliderShape {
    /// All that is within `radius` of `point`, such as a palm.
    Sphere = 0,
    /// All that is within `radius` of the line from `point` to `end`, such as a finger or a strap.
    Capsule = 1,
    /// All that is behind the endless plane through `point` that has this `normal`, such as the ground.
    Plane = 2,
}
c_enum!(PelageColliderShape => PelageColliderShape: Sphere, Capsule, Plane);

/// A solid that presses fur, in world space.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageCollider {
    pub struct_size: usize,
    pub shape: MaybeUninit<PelageColliderShape>,
    pub point: [f32; 3],
    pub end: [f32; 3],
    /// The way out of the solid, of any length but zero.
    pub normal: [f32; 3],
    /// Zero or more.
    pub radius: f32,
}
growable!(PelageCollider);

impl Default for PelageCollider {
    fn default() -> Self {
        Self {
            struct_size: 0,
            shape: PelageColliderShape::encode(PelageColliderShape::Sphere),
            point: [0.0; 3],
            end: [0.0; 3],
            normal: [0.0, 1.0, 0.0],
            radius: 0.0,
        }
    }
}

impl PelageCollider {
    /// # Safety
    ///
    /// Its enum must hold an integer.
    unsafe fn to_rust(self) -> Result<Collider> {
        let Self { point, end, normal, radius, .. } = self;
        // SAFETY: as the caller promises.
        Ok(match unsafe { CEnum::decode(self.shape) }? {
            PelageColliderShape::Sphere => Collider::Sphere { centre: point, radius },
            PelageColliderShape::Capsule => Collider::Capsule { start: point, end, radius },
            PelageColliderShape::Plane => Collider::Plane { point, normal },
        })
    }
}

/// Initialises a sphere of no radius on the origin. Its normal is +Y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_collider_init(collider: *mut PelageCollider, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(collider, size, || Ok(Default::default())) }
}

/// Replaces the solids that part and flatten fur, with up to 256 others. They stay until the next call, and press
/// the coat of every animal that is near enough to show strands. Fur that one has left rises again over the
/// coat's `recovery`. The renderer must have been created with `touch`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_colliders(
    renderer: RendererMut<'_>,
    colliders: *const PelageCollider,
    count: usize,
) -> PelageResult {
    guard(|| {
        let mut locked = lock_exclusive(renderer)?;
        let mut scratch = non_null!(renderer).scratch.lock().unwrap_or_else(PoisonError::into_inner);
        scratch.colliders.clear();
        // SAFETY: the caller vouches for the array.
        for collider in unsafe { read_structs(colliders, count) } {
            // SAFETY: its enum is the caller's integer, or else the default.
            scratch.colliders.push(unsafe { collider?.to_rust() }?);
        }
        Ok(locked.set_colliders(&scratch.colliders)?)
    })
}
