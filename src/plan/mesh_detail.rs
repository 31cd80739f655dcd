//! From one animal's size on screen to how its mesh is drawn.
//!
//! The thresholds here are judgements of what shows against what it costs. The dolly test in
//! `tests/suite/crowds.rs` bounds the step in the picture as an animal crosses any of them.

use std::ops::Range;

use super::detail::{Detail, Quality};
use crate::animation::{Fidelity, Moment};
use crate::baked::{Baked, Lod, VertexPath};
use crate::crowd::{Animal, CrowdModel, Overrides};

/// Slabs fade in as the coat's usual strand grows over this length on screen, in pixels. Shorter fur
/// stands too little off the body for them to show.
const SLAB_FADE_PIXELS: Range<f32> = 4.0..6.0;
/// Fins fade in likewise. Their single hairs need about twice the length.
const FIN_FADE_PIXELS: Range<f32> = 9.0..13.0;
/// From this length on screen, slabs cover the whole coat. It is a little past `DEEP_PIXELS` in `shaders/include/strand.glsl`.
const DEEP_FUR_PIXELS: f32 = 15.0;
/// Slabs also fade in as an animal grows over these multiples of [`Detail::near_pixels`], so that the
/// change from far shading to near does not bring them all at once.
const SLAB_FADE_NEARNESS: Range<f32> = 1.0..1.3;
/// How much of a strand's length on screen one slab spans, in pixels. A slab takes the surface to be
/// flat, so across more than this its curve shows as steps in the outline.
const PIXELS_PER_SLAB: f32 = 20.0;
/// With one slab, the coat's outline is a single step.
const MIN_SLABS: f32 = 2.0;
/// A long tail or ruff needs more slabs than the rest of the coat, and every part pays for them. They
/// are counted for the usual length times the ratio of the longest to it, raised to this power.
const LONGEST_FUR_EXPONENT: f32 = 0.75;
/// The length of fur, as a share of the animal's size, for which [`Detail::near_pixels`] is meant. An
/// animal with longer fur is shaded as near from a smaller size, in proportion.
const ORDINARY_FUR_LENGTH: f32 = 0.03;
/// A LOD's error is a mean, and says little of small things such as eyes, which a large animal shows. So
/// the tolerance falls as an animal grows past [`Detail::near_pixels`], down to this share.
const MIN_TOLERANCE_SHARE: f32 = 0.35;
/// Slabs blur the outline, and hide that error. So once they show, the tolerance grows by its own size again for each so many
/// more pixels of the fur's length on screen, up to the next share. Eyes and painted markings are not hidden, so this too falls
/// away as the animal grows.
const FUR_PIXELS_PER_TOLERANCE: f32 = 3.0;
const MOST_HIDDEN_SHARE: f32 = 1.5;

/// Under these shares of [`Detail::skinned_pixels`], an animal is skinned every second frame, and every
/// fourth. Each halves the rate at half the size, so a limb moves about as many pixels in one step.
const HALF_RATE_SHARE: f32 = 0.6;
const QUARTER_RATE_SHARE: f32 = 0.3;
/// Baked frames blend as matrices, which shrinks a limb between two very different poses. So in a
/// cross-fade, an animal is skinned from this share of [`Detail::skinned_pixels`].
const FADING_SKINNED_SHARE: f32 = 0.5;
/// A layer, a look or a leg's reaching shows fully once it moves the mesh this many times [`Detail::error_pixels`]. That is
/// far more than any other error may be, since it is faded and not switched, and nothing on screen shows what is missing. Half
/// as much would skin up to four times as many animals, and `benches/animation.rs` holds their cost to a bar.
const REACH_OVER_MEAN_ERROR: f32 = 140.0;
/// Baking measures influence errors over the clips, which say nothing of a pose from the host. Such a
/// pose is taken to have at least these, with two influences and with one, as shares of the size.
const UNMEASURED_INFLUENCE_ERRORS: [f32; 2] = [0.01, 0.03];

/// The published method halves its influences and its rate of skinning at each of these distances, and
/// its shells fall evenly to none at the last. All are in the animal's own sizes.
const CLASSIC_BANDS: [f32; 2] = [8.0, 16.0];
const CLASSIC_NO_SHELLS_DISTANCE: f32 = 32.0;

/// Which family of shaders draws a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shading {
    /// Lit for each pixel. Slabs and fins fade in as its fur grows long enough to show them.
    Near,
    /// As `Near`, once slabs cover the whole coat, so that the body beneath them can be shaded cheaply.
    UnderSlabs,
    /// Thin shells whose strands are tested at a point: [`Quality::Reference`].
    ThinShells,
    /// Thin shells whose strands are filtered: [`Quality::Classic`].
    FilteredShells,
    /// One surface, lit mostly for each vertex.
    Far,
}

/// What becomes of all that a mixer does beyond its two strongest clips.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refinements {
    /// There is none, or none that shows at this size.
    Hidden,
    /// They show as far as its [`fidelity`] says, and it would be skinned without them.
    BySize,
    /// They show likewise, and it is skinned only for their sake.
    WorthSkinning,
    /// They all show, at any size.
    Full,
}

/// How much of its mixer's work shows on an animal that is `pixels` across.
#[inline]
pub(super) fn fidelity(detail: &Detail, pixels: f32) -> Fidelity {
    Fidelity::new(pixels, detail.skinned_pixels, REACH_OVER_MEAN_ERROR * detail.error_pixels)
}

/// How large an animal appears.
#[derive(Clone, Copy, Debug)]
pub(super) struct ApparentSize {
    /// Pixels across its diagonal, in the view that sees it largest.
    pub pixels: f32,
    /// Its distance from that view's eye, over its diagonal. Only [`Quality::Classic`] goes by this.
    pub distance_in_sizes: f32,
}

/// How one animal's mesh is posed and drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct MeshDetail {
    pub shading: Shading,
    pub lod: u8,
    pub path: VertexPath,
    /// The host or a yardstick asked for the skinned path, so a stale pose is better than a baked one.
    pub skinning_is_forced: bool,
    /// Whether a mixer's refinements have a say in its path.
    pub refinements: Refinements,
    /// How many joints move each vertex: 1, 2 or 4.
    pub influences: u8,
    /// Frames from one skinning to the next.
    pub interval_frames: u8,
    /// Whether skinning applies morphs.
    pub morphs: bool,
    /// How far slabs have faded in, out of 255.
    pub slab_share: u8,
    /// How far fins have faded in, out of 255.
    pub fin_share: u8,
    /// Whether its fur is so long on screen that slabs cover it where it faces the eye too.
    pub is_deep: bool,
    /// The number of shells. It is fractional, so that a new slab grows from nothing.
    pub shells: f32,
}

impl MeshDetail {
    /// The full mesh, fully skinned, with no shells yet.
    const FULL: Self = Self {
        shading: Shading::ThinShells,
        lod: 0,
        path: VertexPath::Skinned,
        skinning_is_forced: false,
        refinements: Refinements::Hidden,
        influences: 4,
        interval_frames: 1,
        morphs: true,
        slab_share: 0,
        fin_share: 0,
        is_deep: false,
        shells: 0.0,
    };

    /// How many shells are drawn.
    pub fn shell_count(&self) -> u32 {
        self.shells.ceil() as u32
    }

    pub fn has_fins(&self) -> bool {
        self.fin_share > 0
    }

    /// Whether compute dresses the vertices of its coat.
    pub fn is_dressed(&self) -> bool {
        matches!(self.shading, Shading::Near | Shading::UnderSlabs)
    }

    /// The same mesh and pose, as one surface.
    pub fn as_far(self, baked: &Baked) -> Self {
        Self { shading: Shading::Far, ..self }.fit_to_lod(baked)
    }

    /// The detail with which a view that is only for depth draws an animal that has this detail, and is `pixels` across
    /// in that view. It keeps its path only if it keeps its LOD.
    pub fn for_depth(self, detail: &Detail, baked: &Baked, animal: &Animal, pixels: f32) -> Self {
        let overrides = animal.overrides();
        if detail.is_yardstick() {
            return self;
        }
        let mut mesh = self.as_far(baked);
        if overrides.lod.is_some() || overrides.path.or(detail.path).is_some() {
            return mesh;
        }
        let tolerance = detail.worst_error_pixels();
        mesh.lod =
            baked.lods.iter().rposition(|lod| lod.error * pixels <= detail.error_pixels).unwrap_or(0) as u8;
        let BakedPath { path, error } = mesh.best_baked_path(baked, animal, pixels, tolerance);
        // A baked shadow would lie beside a head that has turned to look, and fall on it.
        let unbaked = if self.refinements == Refinements::Hidden { 0.0 } else { animal.reach() };
        if mesh.lod <= self.lod || (error + unbaked) * pixels > tolerance {
            return self.as_far(baked);
        }
        let influences = fewest_influences(
            &baked.lods[usize::from(mesh.lod)],
            pixels,
            tolerance,
            animal.held_pose().is_some(),
        );
        Self { path, influences, ..mesh }
    }

    /// The detail for an animal of `model`, under the host's settings and the animal's own overrides.
    pub fn choose(
        detail: &Detail,
        model: &CrowdModel,
        animal: &Animal,
        seen: ApparentSize,
        now: Moment,
    ) -> Self {
        let baked = &*model.baked;
        let overrides = animal.overrides();
        let is_fading = animal.player.is_fading(now);
        let tolerance = detail.worst_error_pixels();

        // The LOD and the coat's layers.
        let mut mesh = if detail.is_yardstick() {
            Self::of_yardstick(detail, seen.distance_in_sizes)
        } else {
            Self::by_size(detail, baked, seen.pixels, animal.shown_fur_scale(model).to_f32())
        };
        mesh.override_layers(&overrides, baked);

        // The path, which depends on those.
        let forced = overrides.path.or(detail.path).or(detail.is_yardstick().then_some(VertexPath::Skinned));
        mesh.skinning_is_forced = forced == Some(VertexPath::Skinned);
        match forced {
            _ if animal.is_frozen() => mesh.path = VertexPath::Bones,
            // No table holds a pose from the host.
            Some(VertexPath::Vertices) if animal.held_pose().is_some() => mesh.path = VertexPath::Bones,
            Some(VertexPath::Vertices) => mesh.use_nearest_vertex_table(baked),
            Some(path) => mesh.path = path,
            None => {
                let best_baked = mesh.best_baked_path(baked, animal, seen.pixels, tolerance);
                let share = if is_fading { FADING_SKINNED_SHARE } else { 1.0 };
                let needs_skinning = seen.pixels >= share * detail.skinned_pixels
                    || best_baked.error * seen.pixels > tolerance;
                mesh.path = if needs_skinning { VertexPath::Skinned } else { best_baked.path };
            }
        }
        // Riders follow a mount's pose in every frame.
        if animal.is_mount() {
            mesh.interval_frames = 1;
        }
        let reach = animal.reach();
        if reach > 0.0 {
            mesh.allow_for_refinements(reach, forced.is_some(), detail, animal, seen.pixels);
        }
        let is_refined = mesh.refinements != Refinements::Hidden;

        // How carefully it is skinned.
        if !detail.is_yardstick() {
            let morph_error = match animal.held_pose() {
                Some(held) => model.morph_reach(&held.weights),
                None => baked.clips[animal.player.clock().clip as usize].morph_error,
            };
            let lod = &baked.lods[usize::from(mesh.lod)];
            mesh.influences =
                fewest_influences(lod, seen.pixels, tolerance, is_refined || animal.held_pose().is_some());
            mesh.morphs = morph_error * seen.pixels > tolerance || is_fading || is_refined;
        }
        mesh.override_skinning(&overrides);
        mesh.fit_to_lod(baked)
    }

    /// Has an animal skinned, if a refinement of this `reach` shows on it and its path is not forced.
    fn allow_for_refinements(
        &mut self,
        reach: f32,
        path_is_forced: bool,
        detail: &Detail,
        animal: &Animal,
        pixels: f32,
    ) {
        self.refinements = match self.path {
            VertexPath::Skinned if path_is_forced => Refinements::Full,
            _ if path_is_forced => return,
            // Riders follow the full pose.
            _ if animal.is_mount() => Refinements::Full,
            _ if fidelity(detail, pixels).share(reach) == 0.0 => return,
            VertexPath::Skinned => Refinements::BySize,
            _ => Refinements::WorthSkinning,
        };
        self.path = VertexPath::Skinned;
    }

    /// The same detail, less whatever its LOD or its model cannot be drawn with.
    pub fn fit_to_lod(mut self, baked: &Baked) -> Self {
        // Only the far shaders draw a LOD whose textures have been averaged into its vertices.
        if !baked.lods[usize::from(self.lod)].textured {
            self.shading = Shading::Far;
        }
        if self.shading == Shading::Far || baked.fur_length == 0.0 {
            self.shells = 0.0;
            self.slab_share = 0;
            self.fin_share = 0;
        }
        if self.shading == Shading::Near && self.slab_share == u8::MAX && self.is_deep {
            self.shading = Shading::UnderSlabs;
        }
        self
    }

    /// The baked path that best suits an animal of this LOD and shading. `tolerance` is in pixels.
    pub fn best_baked_path(&self, baked: &Baked, animal: &Animal, pixels: f32, tolerance: f32) -> BakedPath {
        if animal.held_pose().is_some() {
            return BakedPath { path: VertexPath::Bones, error: 0.0 };
        }
        let bones_error = baked.bones.error + baked.clips[animal.player.clock().clip as usize].morph_error;
        if let Some(table) = &baked.lods[usize::from(self.lod)].table {
            // The table is the cheaper, but only approximates the combing that a near animal shows.
            let is_good_enough = self.shading == Shading::Far && table.error * pixels <= tolerance;
            let is_needed = bones_error * pixels > tolerance && table.error < bones_error;
            if is_good_enough || is_needed {
                return BakedPath { path: VertexPath::Vertices, error: table.error };
            }
        }
        BakedPath { path: VertexPath::Bones, error: bones_error }
    }

    /// The shading, LOD, layers and rate of skinning for an animal that is `pixels` across.
    fn by_size(detail: &Detail, baked: &Baked, pixels: f32, fur_scale: f32) -> Self {
        let fur_pixels = pixels * baked.typical_fur_length * fur_scale;
        let nearness = pixels.max(fur_pixels / ORDINARY_FUR_LENGTH) / detail.near_pixels.max(1e-3);
        let shading = if nearness >= 1.0 { Shading::Near } else { Shading::Far };

        let bare_share = (detail.near_pixels / pixels).clamp(MIN_TOLERANCE_SHARE, 1.0);
        let hidden_share =
            ((fur_pixels - SLAB_FADE_PIXELS.start) / FUR_PIXELS_PER_TOLERANCE).clamp(0.0, MOST_HIDDEN_SHARE);
        let smallness = (bare_share - MIN_TOLERANCE_SHARE) / (1.0 - MIN_TOLERANCE_SHARE);
        let tolerance = detail.error_pixels * bare_share * (1.0 + smallness * hidden_share);
        let will_do =
            |lod: &Lod| lod.error * pixels <= tolerance && (lod.textured || shading == Shading::Far);
        let lod = baked.lods.iter().rposition(will_do).unwrap_or(0) as u8;

        let interval_frames = match pixels {
            _ if pixels < QUARTER_RATE_SHARE * detail.skinned_pixels => 4,
            _ if pixels < HALF_RATE_SHARE * detail.skinned_pixels => 2,
            _ => 1,
        };
        let mut mesh =
            Self { shading, lod, interval_frames, is_deep: fur_pixels >= DEEP_FUR_PIXELS, ..Self::FULL };

        if detail.max_shells > 0 {
            mesh.slab_share =
                fade_in(SLAB_FADE_PIXELS, fur_pixels).min(fade_in(SLAB_FADE_NEARNESS, nearness));
        }
        if mesh.slab_share > 0 {
            let longest_over_usual = baked.fur_length / baked.typical_fur_length.max(1e-6);
            let slabs = fur_pixels * longest_over_usual.powf(LONGEST_FUR_EXPONENT) / PIXELS_PER_SLAB;
            mesh.shells = slabs.max(MIN_SLABS).min(detail.max_shells as f32);
            if detail.fins {
                mesh.fin_share = fade_in(FIN_FADE_PIXELS, fur_pixels).min(mesh.slab_share);
            }
        }
        mesh
    }

    fn of_yardstick(detail: &Detail, distance_in_sizes: f32) -> Self {
        let max_shells = detail.max_shells as f32;
        if detail.quality == Quality::Reference {
            return Self { shells: max_shells, ..Self::FULL };
        }
        let halvings = CLASSIC_BANDS.iter().filter(|&&band| distance_in_sizes >= band).count();
        let shells = max_shells * (1.0 - distance_in_sizes / CLASSIC_NO_SHELLS_DISTANCE);
        Self {
            shading: Shading::FilteredShells,
            influences: 4 >> halvings,
            interval_frames: 1 << halvings,
            shells: shells.round().max(1.0).min(max_shells),
            ..Self::FULL
        }
    }

    fn override_layers(&mut self, overrides: &Overrides, baked: &Baked) {
        if let Some(lod) = overrides.lod {
            self.lod = lod.min(baked.lods.len() as u32 - 1) as u8;
        }
        if let Some(shells) = overrides.shells {
            self.shells = shells as f32;
            self.slab_share = if shells > 0 { u8::MAX } else { 0 };
            self.fin_share = self.fin_share.min(self.slab_share);
            if self.shading == Shading::Far && shells > 0 {
                self.shading = Shading::Near;
            }
        }
    }

    fn override_skinning(&mut self, overrides: &Overrides) {
        self.influences = overrides.influences.map_or(self.influences, |count| count as u8);
        self.interval_frames = overrides.update_interval_frames.map_or(self.interval_frames, |n| n as u8);
        self.morphs = overrides.morphs.unwrap_or(self.morphs);
    }

    /// Takes baked vertices, from the first LOD at or past its own that has them; or bones, if none has.
    fn use_nearest_vertex_table(&mut self, baked: &Baked) {
        match (usize::from(self.lod)..baked.lods.len()).find(|&lod| baked.lods[lod].table.is_some()) {
            Some(lod) => {
                self.lod = lod as u8;
                self.path = VertexPath::Vertices;
            }
            None => self.path = VertexPath::Bones,
        }
    }
}

/// A path that needs no compute, and how far it may move a vertex.
#[derive(Clone, Copy, Debug)]
pub(super) struct BakedPath {
    pub path: VertexPath,
    /// As a share of the animal's size.
    pub error: f32,
}

/// How far `value` is through `span`, out of 255. The conversion saturates at both ends.
fn fade_in(span: Range<f32>, value: f32) -> u8 {
    (f32::from(u8::MAX) * (value - span.start) / (span.end - span.start)) as u8
}

/// The fewest influences that move no vertex of an animal `pixels` across by more than `tolerance` pixels.
fn fewest_influences(lod: &Lod, pixels: f32, tolerance: f32, pose_is_unmeasured: bool) -> u8 {
    let floors = if pose_is_unmeasured { UNMEASURED_INFLUENCE_ERRORS } else { [0.0; 2] };
    let [two_will_do, one_will_do] =
        [0, 1].map(|index| lod.influence_errors[index].max(floors[index]) * pixels <= tolerance);
    if one_will_do {
        1
    } else if two_will_do {
        2
    } else {
        4
    }
}
