//! The second stage of a bake: from the first stage's results and the fur settings to the LODs' vertices, the
//! vertex tables and the impostors.

use std::sync::Arc;

use super::geometry::quantile;
use super::groom::{Groomer, choose_coats};
use super::impostors::draw_impostors;
use super::lod::{LodFur, assemble};
use super::mesh::RestMesh;
use super::motion::{RateChooser, bake_vertex_tables};
use super::options::BakeOptions;
use super::prepare::played_rig;
use super::survey::{find_facing, survey_mesh};
use crate::animation::Rig;
use crate::baked::poser::Poser;
use crate::baked::regroom::RegroomData;
use crate::baked::{Baked, BakedModel, Clue, TablePlan, VertexTables};
use crate::error::{Error, Result};
use crate::model::{Coat, Fur};
use crate::parallel;

/// The typical fur length is the one that this share of the furred area is at or under. It is above the
/// median so that a short face and paws do not set the detail, and below the top so that a mane does not.
const TYPICAL_LENGTH_QUANTILE: f32 = 0.65;

impl BakedModel {
    /// Returns the same model in other fur, exactly as baking it with that fur would give, but quickly enough
    /// to follow a slider, after a first call that studies a loaded model's shape again. It needs neither the model's source nor the `lods` feature.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`](crate::Error::Argument) if the model was made [for shipping](Self::for_shipping), if a
    /// setting is out of range, or if vertex tables that were asked for are then past their limit.
    pub fn with_fur(&self, fur: &Fur) -> Result<Self> {
        let regroom = regroom_data(&self.0, "fur")?;
        let played = played_rig(&self.0.rig, regroom.played_pose);
        let rest = Poser::new(&played, self.0.unit_from_model());
        let surfaces: Vec<_> = self.0.materials.iter().map(|material| material.surface.clone()).collect();
        let rest_mesh = RestMesh::new(&regroom.mesh, &surfaces, &rest);
        regroom.survey.0.get_or_init(|| {
            // A version 1 file does not say which way its animal faces.
            let is_known = self.0.facing.clue != Clue::Assumed;
            let facing = if is_known { self.0.facing } else { find_facing(&regroom.mesh, &rest_mesh, &rest) };
            survey_mesh(&regroom.mesh, &surfaces, &self.0.images, &rest_mesh, &rest, facing.forward)
        });

        let mut baked = Baked::clone(&self.0);
        let options = BakeOptions { fur: Some(fur.clone()), max_bytes: u64::MAX, ..BakeOptions::default() };
        apply_fur(&mut baked, &played, &rest_mesh, &options)?;
        finish(baked, Some(self))
    }

    /// The same model with other vertex tables, as if it had been baked with `lods` as
    /// [`BakeOptions::vertex_tables`] and `bytes` as [`BakeOptions::vertex_table_bytes`].
    ///
    /// # Errors
    ///
    /// [`Error::Argument`](crate::Error::Argument) if the tables asked for need more than that allows, or the
    /// model was made [for shipping](Self::for_shipping).
    pub fn with_vertex_tables(&self, lods: VertexTables, bytes: u64) -> Result<Self> {
        let regroom = regroom_data(&self.0, "vertex tables")?;
        let mut baked = Baked { table_plan: TablePlan::new(lods, bytes), ..Baked::clone(&self.0) };
        for lod in baked.lods.iter_mut() {
            lod.table = None;
        }
        let rates = RateChooser::new(Poser::new(&baked.rig, baked.unit_from_model()), &regroom.mesh);
        bake_vertex_tables(&rates, &baked.clips, &baked.table_plan, &baked.bones, &mut baked.lods, &[])?;
        finish(baked, Some(self))
    }
}

/// Returns what changing a model's fur or its vertex tables needs. `what` says which, for the error.
fn regroom_data(baked: &Baked, what: &str) -> Result<Arc<RegroomData>> {
    baked.regroom.clone().ok_or_else(|| {
        Error::Argument(format!(
            "this model was baked for shipping, which leaves out what changing its {what} needs; bake it again from its source"
        ))
    })
}

/// Validates a bake, so that the renderer and the file's reader will take it, and makes its coats' images.
/// `old` is the model that it was regroomed from, if any.
pub(super) fn finish(baked: Baked, old: Option<&BakedModel>) -> Result<BakedModel> {
    let unsound = |cause| Error::Data(format!("the model's numbers are too extreme to bake: {cause}"));
    baked.validate().map_err(unsound)?;
    BakedModel::new(baked, old)
}

/// Replaces the coats and all that follows from them. Tables and impostors that would come out the same are
/// kept. `rest_mesh` is in the default pose of `played`, and the mesh must have been surveyed.
pub(super) fn apply_fur(
    baked: &mut Baked,
    played: &Rig,
    rest_mesh: &RestMesh,
    options: &BakeOptions,
) -> Result<()> {
    options.report("grooming", 0.7);
    if let Some(fur) = &options.fur {
        fur.materials.iter().map(|(_, coat)| coat).chain([&fur.coat]).try_for_each(Coat::validate)?;
    }
    let regroom = regroom_data(baked, "fur")?;
    let survey = regroom.survey.0.get().expect("both callers survey the mesh first");
    let groomer = Groomer { mesh: &regroom.mesh, survey, rest_mesh, rig: played };
    baked.warnings.truncate(regroom.lasting_warnings as usize);
    baked.warnings.extend(choose_coats(&groomer, &mut baked.materials, options.fur.as_ref()));
    let point_furs = groomer.groom(&mut baked.materials);
    let mut lods = parallel::map(regroom.lod_meshes.len(), |index| {
        let lod_mesh = &regroom.lod_meshes[index];
        let lod_fur = LodFur::new(lod_mesh, &groomer, &point_furs, &baked.materials);
        assemble(lod_mesh, &lod_fur, &groomer, &baked.materials, baked.variant_names.len())
    });
    let lengths = lods.iter().flat_map(|lod| &lod.surface).map(|vertex| vertex.length.to_f32());
    baked.fur_length = lengths.fold(0.0, f32::max);
    let grown = point_furs.iter().zip(&rest_mesh.areas).filter(|(fur, _)| fur.length > 0.0);
    baked.typical_fur_length =
        quantile(grown.map(|(fur, &area)| (fur.length, area)), TYPICAL_LENGTH_QUANTILE).min(baked.fur_length);

    options.report("baking vertices", 0.75);
    let rest = Poser::new(&baked.rig, baked.unit_from_model());
    let rates = RateChooser::new(rest.clone(), &regroom.mesh);
    bake_vertex_tables(&rates, &baked.clips, &baked.table_plan, &baked.bones, &mut lods, &baked.lods)?;
    let old = std::mem::replace(&mut baked.lods, lods);

    options.report("drawing impostors", 0.85);
    draw_impostors(baked, &old);
    Ok(())
}
