//! Makes the record that the shaders read for one mesh in one view.

use bytemuck::Zeroable;
use glam::{Affine3A, Vec3A};
use half::f16;

use super::debug_colours::DebugColours;
use super::dents::Dents;
use super::history::PreviousFrame;
use super::inertia::TravelLags;
use super::light_groups::LightGroups;
use super::mesh_detail::Shading;
use super::pose_source::PoseSource;
use super::records::Instance;
use super::skinning::DrawnMesh;
use crate::crowd::{Crowd, Placement};
use crate::packing::{rows_of, snorms_of};

/// All that the records of meshes are made from, besides their camera.
#[derive(Clone, Copy, Debug)]
pub(super) struct RecordInputs<'a> {
    pub crowd: &'a Crowd,
    pub light_groups: &'a LightGroups,
    pub travel_lags: &'a TravelLags,
    pub dents: &'a Dents,
    pub previous: PreviousFrame<'a>,
    /// By animal index, if any view wants motion vectors.
    pub previous_placements: &'a [Placement],
    pub debug: DebugColours,
    pub shows_variants: bool,
}

/// The record of a mesh, for a view whose eye is at `eye`.
#[inline]
pub(super) fn instance(mesh: &DrawnMesh, eye: Vec3A, inputs: &RecordInputs<'_>) -> Instance {
    let (animal, model) = inputs.crowd.animal_and_model(mesh.visible.animal);
    let relative_from_unit = inputs.crowd.relative_from_unit(mesh.visible.animal, eye, mesh.is_skinned());
    let mut instance = Instance {
        relative_from_unit: rows_of(relative_from_unit),
        tint: animal.shown_tint(model),
        fur_scale: animal.shown_fur_scale(model),
        gain: inputs.light_groups.light_of(mesh.visible.animal).gain,
        slab_share: mesh.detail.slab_share,
        fin_share: mesh.detail.fin_share,
        ..Instance::zeroed()
    };
    instance.set_cascade(mesh.visible.cascade);
    PoseSource::of_mesh(mesh, animal, inputs.crowd.now()).write(&model.baked, mesh.detail.lod, &mut instance);
    if let Some(appearance) = inputs.crowd.appearances().get(mesh.visible.animal as usize) {
        instance.set_wetness(appearance.wetness());
        instance.set_variant(if inputs.shows_variants { appearance.variant() } else { 0 });
    }

    if mesh.detail.shading != Shading::Far {
        instance.shells = f16::from_f32(mesh.detail.shells);
        instance.lag = packed_lag(relative_from_unit, inputs.travel_lags.lag_of(mesh.visible.animal));
    }
    if inputs.debug != DebugColours::Off {
        let tint = inputs.debug.tint(Some(&mesh.detail), mesh.pose_age, animal.is_frozen());
        instance.tint = tint.unwrap_or(instance.tint);
    }
    instance
}

/// A `lag` in world space, as a record holds it.
#[inline]
fn packed_lag(relative_from_unit: Affine3A, lag: Vec3A) -> [i16; 3] {
    snorms_of((relative_from_unit.matrix3.inverse() * lag).clamp_length_max(1.0))
}

/// The record of the same mesh a frame ago, for motion vectors: its `current` one, with the place and the
/// pose that it had then. A pose that is unknown, as an impostor's is, stays as it is now.
pub(super) fn previous_instance(
    mesh: &DrawnMesh,
    current: Instance,
    eye: Vec3A,
    inputs: &RecordInputs<'_>,
) -> Instance {
    let (animal, model) = inputs.crowd.animal_and_model(mesh.visible.animal);
    let Some(shown) = inputs.previous.shown(mesh.visible.animal) else {
        let world_from_model = inputs.previous_placements[mesh.visible.animal as usize].world_from_model();
        return Instance {
            relative_from_unit: rows_of(animal.relative_from_unit(
                model,
                world_from_model,
                eye,
                mesh.is_skinned(),
            )),
            ..current
        };
    };
    let relative_from_unit = shown.relative_from_unit(eye);
    let mut instance = Instance { relative_from_unit: rows_of(relative_from_unit), ..current };
    if mesh.detail.shading != Shading::Far {
        instance.lag =
            packed_lag(relative_from_unit, inputs.travel_lags.previous_lag_of(mesh.visible.animal));
    }
    if let Some(source) = shown.pose {
        instance.clear_pose();
        source.write(&model.baked, mesh.detail.lod, &mut instance);
        instance.set_wetness(inputs.crowd.appearance_of(mesh.visible.animal).wetness());
    }
    instance
}

/// Where the dents of a mesh start and end among the plan's: those of its record, and those of its record of a frame ago.
pub(super) fn dent_spans(mesh: &DrawnMesh, inputs: &RecordInputs<'_>) -> [[u32; 2]; 2] {
    let [now, before] = inputs.dents.spans_of(mesh.visible.animal);
    [now, if inputs.previous.shown(mesh.visible.animal).is_some() { before } else { now }]
}
