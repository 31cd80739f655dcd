//! From an animal's size on screen to how it is drawn.

use super::animal::Animal;
use super::models::CrowdModel;
use super::{Detail, Quality, VertexPath};
use crate::animation::Moment;
use crate::baked::{Baked, Lod};

/// Which shaders draw an animal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// Lit for each pixel, with slabs and fins as its fur is long enough to show them.
    Near,
    /// The same, once the slabs have faded in fully.
    Covered,
    /// The yardsticks' thin shells.
    Thin,
    /// One surface, lit for each vertex.
    Far,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Choice {
    pub style: Style,
    pub lod: u8,
    pub path: VertexPath,
    pub influences: u8,
    /// Frames from one skinning to the next.
    pub interval: u8,
    pub morphs: bool,
    /// The host or the yardstick asked for the skinned path, so a stale pose beats a baked one.
    pub insists: bool,
    /// How fully slabs and fins are in use, out of 255.
    pub slab_share: u8,
    pub fin_share: u8,
    /// Fractional, so that slabs come and go without a pop.
    pub shells: f32,
}

impl Choice {
    pub fn shell_count(&self) -> u32 {
        self.shells.ceil() as u32
    }

    /// What drawing it once costs.
    pub fn shaded_vertices(&self, model: &CrowdModel) -> u64 {
        let load = &model.loads[usize::from(self.lod)];
        let fins = if self.fin_share > 0 { load.fins } else { 0 };
        u64::from(load.body) + u64::from(load.shell) * u64::from(self.shell_count()) + u64::from(fins)
    }
}

/// How an animal appears.
#[derive(Clone, Copy, Debug)]
pub(super) struct Appearance {
    /// Across its diagonal, in the view that sees it largest.
    pub pixels: f32,
    /// From that view's eye, in its own sizes. Only the classic yardstick goes by this.
    pub distance: f32,
}

/// Fur that is this many pixels long shows first slabs, and then fins. Each fades in over its span.
const SLAB_PIXELS: [f32; 2] = [4.0, 6.0];
const FIN_PIXELS: [f32; 2] = [9.0, 13.0];
/// Of a strand's length on screen. Across more, the surface's curve shows as steps in the outline.
const PIXELS_PER_SLAB: f32 = 20.0;
/// As a share of an animal's size.
const ORDINARY_FUR: f32 = 0.03;

pub(super) fn choose(
    detail: &Detail,
    model: &CrowdModel,
    animal: &Animal,
    seen: Appearance,
    now: Moment,
) -> Choice {
    let (baked, overrides, pixels) = (&*model.baked, animal.overrides(), seen.pixels);
    let mut choice = match detail.quality {
        Quality::Classic | Quality::Reference => yardstick(detail, seen.distance),
        _ => by_size(detail, baked, pixels, pixels * baked.typical_fur_length * animal.fur_scale.to_f32()),
    };
    if let Some(lod) = overrides.lod {
        choice.lod = lod.min(baked.lods.len() as u32 - 1) as u8;
    }
    if let Some(shells) = overrides.shells {
        choice.shells = shells as f32;
        choice.slab_share = if shells > 0 { u8::MAX } else { 0 };
        choice.fin_share = choice.fin_share.min(choice.slab_share);
        choice.style = if choice.style == Style::Far && shells > 0 { Style::Near } else { choice.style };
    }

    let morph_error = match animal.held() {
        Some(held) => model.morph_reach(&held.weights),
        None => baked.clips[animal.player.clock.clip as usize].morph_error,
    };
    let morphs_show = morph_error * pixels > detail.worst_error_pixels();
    let asked = overrides.path.or(detail.path).or(detail.is_yardstick().then_some(VertexPath::Skinned));
    choice.insists = asked == Some(VertexPath::Skinned);
    choice.path = match (asked, animal.held()) {
        (_, Some(held)) if held.frozen => VertexPath::Bones,
        (Some(VertexPath::Vertices), Some(_)) => VertexPath::Bones,
        (Some(VertexPath::Vertices), None) => {
            let tabled =
                (usize::from(choice.lod)..baked.lods.len()).find(|&lod| baked.lods[lod].table.is_some());
            choice.lod = tabled.map_or(choice.lod, |lod| lod as u8);
            if tabled.is_some() { VertexPath::Vertices } else { VertexPath::Bones }
        }
        (Some(path), _) => path,
        (None, _) => {
            let (path, error) = baked_path(model, animal, &choice, pixels, detail.worst_error_pixels());
            // Baked frames mix as matrices, which shrinks a limb between two very different poses.
            let fade_shows = animal.player.fading(now).is_some() && pixels >= 0.5 * detail.skinned_pixels;
            let inexact = error * pixels > detail.worst_error_pixels();
            if pixels >= detail.skinned_pixels || fade_shows || inexact { VertexPath::Skinned } else { path }
        }
    };

    let lod = &baked.lods[usize::from(choice.lod)];
    if !detail.is_yardstick() {
        // The errors were measured over the clips, and say nothing of a pose from the host.
        choice.influences = influences(lod, pixels, detail.worst_error_pixels(), animal.held().is_some());
        choice.morphs = morphs_show || animal.player.fading(now).is_some();
    }
    choice.influences = overrides.influences.map_or(choice.influences, |count| count as u8);
    choice.interval = overrides.update_interval_frames.map_or(choice.interval, |frames| frames as u8);
    choice.morphs = overrides.morphs.unwrap_or(choice.morphs);
    settle_style(&mut choice, baked);
    choice
}

/// Only the far shaders draw a LOD without its textures, and only fur gets shells.
pub(super) fn settle_style(choice: &mut Choice, baked: &Baked) {
    if !baked.lods[usize::from(choice.lod)].textured {
        choice.style = Style::Far;
    }
    if choice.style == Style::Far || baked.fur_length == 0.0 {
        (choice.shells, choice.slab_share, choice.fin_share) = (0.0, 0, 0);
    }
    if choice.style == Style::Near && choice.slab_share == u8::MAX {
        choice.style = Style::Covered;
    }
}

/// The baked path that suits an animal, and its error in unit space.
pub(super) fn baked_path(
    model: &CrowdModel,
    animal: &Animal,
    choice: &Choice,
    pixels: f32,
    tolerance: f32,
) -> (VertexPath, f32) {
    if animal.held().is_some() {
        return (VertexPath::Bones, 0.0);
    }
    let baked = &model.baked;
    let bones = baked.bones.error + baked.clips[animal.player.clock.clip as usize].morph_error;
    match &baked.lods[usize::from(choice.lod)].table {
        // The table is the cheaper, but only approximates the combing that a near animal shows.
        Some(table) if choice.style == Style::Far && table.error * pixels <= tolerance => {
            (VertexPath::Vertices, table.error)
        }
        Some(table) if bones * pixels > tolerance && table.error < bones => {
            (VertexPath::Vertices, table.error)
        }
        _ => (VertexPath::Bones, bones),
    }
}

fn by_size(detail: &Detail, baked: &Baked, pixels: f32, fur_pixels: f32) -> Choice {
    let ramp = |[from, to]: [f32; 2], at: f32| (255.0 * (at - from) / (to - from)) as u8;
    // Long fur shows its strands sooner than its animal's size would say. Slabs fade in from there.
    let nearness = pixels.max(fur_pixels / ORDINARY_FUR) / detail.near_pixels.max(1e-3);
    let style = if nearness >= 1.0 { Style::Near } else { Style::Far };
    let slab_share =
        if detail.max_shells > 0 { ramp(SLAB_PIXELS, fur_pixels).min(ramp([1.0, 1.3], nearness)) } else { 0 };
    // A LOD's error is a mean, and says little of small things such as eyes, which a large animal shows.
    let tolerance = detail.error_pixels * (detail.near_pixels / pixels).clamp(0.35, 1.0);
    let fits = |lod: &Lod| lod.error * pixels <= tolerance && (lod.textured || style == Style::Far);
    // A long tail or ruff needs more slabs than the rest of the coat, and gets most of its way.
    let slabs =
        fur_pixels * (baked.fur_length / baked.typical_fur_length.max(1e-6)).powf(0.75) / PIXELS_PER_SLAB;
    Choice {
        style,
        lod: baked.lods.iter().rposition(fits).unwrap_or(0) as u8,
        interval: 1
            + u8::from(pixels < 0.6 * detail.skinned_pixels)
            + 2 * u8::from(pixels < 0.3 * detail.skinned_pixels),
        slab_share,
        fin_share: if detail.fins { ramp(FIN_PIXELS, fur_pixels).min(slab_share) } else { 0 },
        shells: if slab_share > 0 { slabs.max(2.0).min(detail.max_shells as f32) } else { 0.0 },
        ..FULL
    }
}

const FULL: Choice = Choice {
    style: Style::Thin,
    lod: 0,
    path: VertexPath::Skinned,
    influences: 4,
    interval: 1,
    morphs: true,
    insists: false,
    slab_share: 0,
    fin_share: 0,
    shells: 0.0,
};

fn yardstick(detail: &Detail, distance: f32) -> Choice {
    let most = detail.max_shells as f32;
    if detail.quality == Quality::Reference {
        return Choice { shells: most, ..FULL };
    }
    let band = u8::from(distance >= 8.0) + u8::from(distance >= 16.0);
    let shells = (most * (1.0 - distance / 32.0)).round().max(1.0).min(most);
    Choice { influences: 4 >> band, interval: 1 << band, shells, ..FULL }
}

fn influences(lod: &Lod, pixels: f32, tolerance: f32, unmeasured: bool) -> u8 {
    /// The error to assume of a pose that was never measured, for two influences and for one.
    const TYPICAL: [f32; 2] = [0.01, 0.03];
    let unseen = |kept: usize| {
        lod.influence_errors[kept].max(if unmeasured { TYPICAL[kept] } else { 0.0 }) * pixels <= tolerance
    };
    if unseen(1) {
        1
    } else if unseen(0) {
        2
    } else {
        4
    }
}
