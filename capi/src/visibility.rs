//! Which views draw an animal
//!
//! An animal's mask, and whether it casts a shadow.

use std::mem::MaybeUninit;

use pelage::{ShadowCasting, Visibility};

use crate::boundary::{CEnum, guard};
use crate::renderer::{PelageAnimalId, RendererMut, animal_id, lock_exclusive};
use crate::result::PelageResult;

/// Whether an animal is drawn in shadow views, which are those that are `depth_only`.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageShadowCasting {
    /// It is seen, and casts a shadow.
    On = 0,
    /// It is seen, and casts none.
    Off = 1,
    /// It casts a shadow and is not seen, as a player's own body may be.
    Only = 2,
}
c_enum!(PelageShadowCasting => ShadowCasting: On, Off, Only);

/// Chooses which views draw an animal: those whose `mask` shares a bit with this one, and which `shadow`
/// allows. A mask of zero hides it from all, though it still plays. A new animal has a mask of one, and
/// `PELAGE_SHADOW_CASTING_ON`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_visibility(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    mask: u32,
    shadow: MaybeUninit<PelageShadowCasting>,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller passed an integer.
        let visibility = Visibility::new(mask, unsafe { CEnum::decode(shadow) }?);
        Ok(lock_exclusive(renderer)?.set_visibility(animal_id(animal)?, visibility)?)
    })
}
