//! The frame plan: all that the GPU is to do, as plain data.

use std::ops::Range;

use glam::Affine3A;

use super::records::rows_of;
use super::{AnimalId, Instance, Program, Rows, SkinJob, Sprite, VertexPath, ViewUniforms};
use crate::constants::NONE;

#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub instances: Vec<Instance>,
    pub sprites: Vec<Sprite>,
    pub jobs: Vec<SkinJob>,
    /// Matrices, and morph weights twelve to an item.
    pub palettes: Vec<Rows>,
    /// Each group's SH, as it is pushed.
    pub lights: Vec<[[f32; 4]; 7]>,
    pub dispatches: Vec<Dispatch>,
    pub views: Vec<ViewPlan>,
    pub draws: Vec<Draw>,
    pub readback: Option<Readback>,
    pub tally: Tally,
}

/// Skins one LOD for many animals.
#[derive(Clone, Debug)]
pub(crate) struct Dispatch {
    pub model: u32,
    pub lod: u8,
    pub influences: u8,
    pub vertices: u32,
    pub jobs: Range<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct ViewPlan {
    pub uniforms: ViewUniforms,
    pub viewport: [f32; 4],
    pub has_history: bool,
    /// Among the plan's draws: what is opaque, nearest first; and then what goes over it, furthest first.
    pub bodies: Range<usize>,
    pub shells: Range<usize>,
}

/// What a draw is of, which says which buffers its numbers point into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// `first` is an instance, and `indices` are the LOD's.
    Body,
    /// As a body, but an indirect draw, and `first` is the last instance.
    Shells,
    /// `first` is the last instance, and `indices` are those of the quads.
    Fins,
    /// `first` is a sprite, and `indices` are those of the quads.
    Sprites,
}

#[derive(Clone, Debug)]
pub(crate) struct Draw {
    pub stage: Stage,
    pub program: Program,
    pub model: u32,
    /// One of the model's; or `None`, for its impostors.
    pub material: Option<u32>,
    pub light: u8,
    pub lod: u8,
    pub influences: u8,
    pub shells: u16,
    pub first: u32,
    /// As `Batch::range` in the shaders.
    pub range: [u32; 2],
    pub indices: Range<u32>,
    pub instances: u32,
    pub shaded_vertices: u64,
}

/// Poses one animal's full mesh for the host to read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Readback {
    pub animal: AnimalId,
    pub model: u32,
    pub path: VertexPath,
    pub influences: u8,
    /// Its job on the skinned path, and its instance on the others.
    pub first: u32,
    pub model_from_unit: Affine3A,
}

/// The plan's share of the frame's statistics, which say what each means.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub visible: u32,
    pub impostors: u32,
    pub skinned_vertices: u32,
    pub waiting: u32,
    pub longest_wait_frames: u32,
    pub stale_frames: u32,
}

impl Plan {
    /// Empties it, and keeps its memory.
    pub(super) fn clear(&mut self) {
        self.instances.clear();
        self.sprites.clear();
        self.jobs.clear();
        self.palettes.clear();
        self.lights.clear();
        self.dispatches.clear();
        self.views.clear();
        self.draws.clear();
        self.readback = None;
        self.tally = Tally::default();
    }

    pub(super) fn push_palette(&mut self, palette: &[Affine3A]) -> u32 {
        let first = self.palettes.len() as u32;
        self.palettes.extend(palette.iter().map(|&matrix| rows_of(matrix)));
        first
    }

    /// `NONE` if they would change nothing.
    pub(super) fn push_weights(&mut self, weights: &[f32]) -> u32 {
        if weights.iter().all(|&weight| weight == 0.0) {
            return NONE;
        }
        const PER_ITEM: usize = size_of::<Rows>() / size_of::<f32>();
        let first = self.palettes.len();
        self.palettes.resize(first + weights.len().div_ceil(PER_ITEM), Rows::default());
        bytemuck::cast_slice_mut(&mut self.palettes[first..])[..weights.len()].copy_from_slice(weights);
        (first * PER_ITEM) as u32
    }
}
