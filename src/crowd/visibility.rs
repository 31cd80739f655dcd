//! Which views an animal is drawn in.

/// Whether an animal is drawn in shadow views, which are those that are [`depth_only`](crate::View::depth_only).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShadowCasting {
    /// It is seen, and casts a shadow.
    #[default]
    On,
    /// It is seen, and casts none.
    Off,
    /// It casts a shadow and is not seen, as a player's own body may be.
    Only,
}

/// Which views draw an animal. One that none draws still plays, and still has events and root motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Visibility {
    /// Only views whose [`View::mask`](crate::View::mask) shares a bit with this draw it. Zero hides it from all.
    pub mask: u32,
    /// Whether those of them that are shadows' do, and whether the rest do.
    pub shadow: ShadowCasting,
}

impl Visibility {
    /// The visibility with this `mask` and `shadow`.
    pub fn new(mask: u32, shadow: ShadowCasting) -> Self {
        Self { mask, shadow }
    }
}

impl Default for Visibility {
    /// That of a new animal: a mask of one, and a shadow.
    fn default() -> Self {
        Self::new(1, ShadowCasting::On)
    }
}
