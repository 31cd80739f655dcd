//! The first stage of a bake: from a model to everything that does not depend on its fur.

use std::sync::Arc;

use super::fur_stage::{apply_fur, finish};
use super::images::ImagePlan;
use super::lod::full_lod;
use super::mesh::{Rebased, RestMesh, build_mesh};
use super::motion::{self, BindBounds, RateChooser, Travel};
use super::options::BakeOptions;
use super::prepare::Prepared;
use super::survey::{find_facing, survey_mesh};
use crate::animation::Rig;
use crate::baked::poser::Poser;
use crate::baked::regroom::{KeptSurvey, LodMesh, Mesh, RegroomData};
use crate::baked::{Baked, BakedClip, BakedMaterial, BakedModel, Clue, Facing, Sphere, TablePlan};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::parallel;

/// The least that a baked model holds for each triangle, before any coarser LOD: 12 bytes of indices in the
/// first LOD, 12 in the welded mesh, and a face of 28.
const BYTES_PER_TRIANGLE: u64 = 52;

impl Model {
    /// Bakes the model with the default options.
    ///
    /// # Errors
    ///
    /// As for [`Self::bake_with`].
    pub fn bake(&self) -> Result<BakedModel> {
        self.bake_with(&BakeOptions::default())
    }

    /// Grooms the model and makes its LODs, tables and impostors. It needs no device, uses up to
    /// eight threads, and gives the same result for the same input.
    ///
    /// Without the `lods` feature the result has only its full mesh, and a warning that says so.
    ///
    /// # Errors
    ///
    /// [`Error::Data`](crate::Error::Data) if a pose overflows, the clips would take hours, or the result would be past
    /// [`BakeOptions::max_bytes`]. [`Error::Argument`](crate::Error::Argument) if a fur setting or the
    /// facing is out of range, or if the vertex tables that were asked for are past their limit.
    pub fn bake_with(&self, options: &BakeOptions) -> Result<BakedModel> {
        check_posing(&self.rig)?;
        let given_facing = options.given_facing()?;
        let Prepared { mut model, own_rig, played_pose } = Prepared::new(self);
        let images = ImagePlan::new(&mut model.materials, &self.images);
        let surfaces = &model.materials;
        let triangles = self.parts.iter().map(|part| part.indices.len() as u64 / 3).sum::<u64>();
        let room = options.room_after(images.bytes(&self.images) + triangles * BYTES_PER_TRIANGLE)?;

        options.report("welding", 0.0);
        let rebased = Rebased::new(&model)?;
        let mut baked = Baked {
            centre: rebased.extent.centre(),
            size: rebased.size,
            sides: rebased.extent.sides(),
            variant_names: model.variant_names.clone(),
            warnings: model.warnings.clone(),
            table_plan: TablePlan::new(
                options.vertex_tables.clone(),
                options.vertex_table_bytes.min(options.max_bytes),
            ),
            ..Baked::default()
        };
        let rest = Poser::new(&rebased.rig, baked.unit_from_model());
        let mesh = build_mesh(&model, &rebased, &rest, room)?;
        #[cfg(feature = "lods")]
        let mesh = super::lod::order_triangles(mesh);
        let rest_mesh = RestMesh::new(&mesh, surfaces, &rest);

        options.report("making mips", 0.05);
        baked.images = images.bake(&self.images, &mut baked.warnings);

        options.report("studying the shape", 0.1);
        let stated_facing = self.stated_facing.map(|forward| Facing { forward, clue: Clue::Vrm });
        baked.facing =
            given_facing.or(stated_facing).unwrap_or_else(|| find_facing(&mesh, &rest_mesh, &rest));
        let survey = survey_mesh(&mesh, surfaces, &baked.images, &rest_mesh, &rest, baked.facing.forward);

        options.report("simplifying", 0.3);
        let mut lod_meshes = vec![full_lod(&mesh)];
        #[cfg(feature = "lods")]
        super::lod::simplify(
            &mut lod_meshes,
            &mesh,
            &survey,
            surfaces,
            &baked.images,
            baked.variant_names.len(),
            &rest,
        );
        #[cfg(not(feature = "lods"))]
        baked.warnings.push("it has no coarser LODs, because the `lods` feature is off".into());

        options.report("baking clips", 0.55);
        motion::influence_errors(&mut rest.clone(), &mesh, &mut lod_meshes);
        let own_rig = Rig { bindings: rebased.rig.bindings.clone(), ..own_rig };
        let own_rest = Poser::new(&own_rig, baked.unit_from_model());
        bake_motion(&mut baked, &own_rest, &mesh, &rest_mesh, &lod_meshes, room)?;

        // Hand over to the fur stage, with every material bare.
        let bare = |surface| BakedMaterial { surface, coat: None, guesses: Vec::new() };
        baked.materials = model.materials.into_iter().map(bare).collect();
        baked.rig = own_rig;
        let lasting_warnings = baked.warnings.len() as u32;
        let survey = KeptSurvey(survey.into());
        baked.regroom =
            Some(Arc::new(RegroomData { mesh, survey, played_pose, lod_meshes, lasting_warnings }));
        options.room_after(baked.memory().total_bytes)?;
        apply_fur(&mut baked, &rebased.rig, &rest_mesh, options)?;
        options.room_after(baked.memory().total_bytes)?;
        options.report("done", 1.0);
        finish(baked, None)
    }
}

/// Sets the bone table of `baked`, its clips' travel, and all its bounds. `rest` holds the default pose, and
/// the table's matrices take at most `room` bytes.
fn bake_motion(
    baked: &mut Baked,
    rest: &Poser,
    mesh: &Mesh,
    rest_mesh: &RestMesh,
    lod_meshes: &[LodMesh],
    room: u64,
) -> Result<()> {
    let rates = RateChooser::new(rest.clone(), mesh);
    let bind_bounds = BindBounds::new(rest.rig, mesh, lod_meshes);
    let travel = Travel::new(rest, mesh, rest_mesh);
    let (bones, roundings) =
        motion::bake_bones(&rates, &bind_bounds.binding_bounds, room, &mut baked.warnings)?;
    let clips = parallel::map(rest.clip_count(), |clip| {
        let mut poser = rest.clone();
        let (bounds, morph_error) = bind_bounds.of_clip(&mut poser, clip)?;
        let travel = travel.of_clip(&mut poser, clip, bones.clips[clip].count);
        Ok(BakedClip { bounds: bounds.padded(roundings[clip]), travel, morph_error })
    });
    baked.clips = clips.into_iter().collect::<Result<_>>()?;

    // A vertex table's box holds all the clips, and positions are rounded to steps across it.
    let step =
        2.0 * Sphere::enclosing(baked.clips.iter().map(|clip| clip.bounds)).radius / f32::from(u16::MAX);
    for clip in &mut baked.clips {
        clip.bounds = clip.bounds.padded(step);
    }
    baked.reach = motion::reach(rest, &bind_bounds)?.padded(step + roundings.into_iter().fold(0.0, f32::max));
    baked.bones = bones;
    baked.binding_bounds = bind_bounds.binding_bounds;
    baked.morph_reach = bind_bounds.morph_reach;
    Ok(())
}

/// Refuses clips that would take too long to bake. Each frame of a clip solves every joint, bound or not, so
/// a small file could ask for hours.
fn check_posing(rig: &Rig) -> Result<()> {
    /// The most frames times joints and channels: several times what hundreds of clips on a rig of hundreds
    /// of joints need.
    const MOST_WORK: f64 = 3e8;
    /// The usual rate of the bone table.
    const FRAMES_PER_SECOND: f64 = 30.0;
    /// An allowance for the poses that are taken of a clip however short it is.
    const FRAMES_PER_CLIP: f64 = 64.0;
    let work = rig.clips.iter().map(|clip| {
        (FRAMES_PER_SECOND * f64::from(clip.seconds) + FRAMES_PER_CLIP)
            * (rig.joints.len() + clip.channels.len()) as f64
    });
    if work.sum::<f64>() > MOST_WORK {
        let clips = rig.clips.len();
        let joints = rig.joints.len();
        return Err(Error::Data(format!(
            "{clips} clips of this length, on {joints} joints, are past the limit of what can be baked; \
             shorten or remove clips, or remove joints that move nothing"
        )));
    }
    Ok(())
}
