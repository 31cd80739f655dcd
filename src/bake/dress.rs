//! The second half of a bake: all that depends on the fur.

use super::geometry::quantile;
use super::groom::{Groomer, choose_coats};
use super::impostors::draw_impostors;
use super::lod::{Dressing, assemble};
use super::mesh::Stance;
use super::motion::{Pacer, bake_vertex_tables};
use super::options::BakeOptions;
use super::poser::Poser;
use crate::baked::{Baked, BakedModel, TablePlan, VertexTables};
use crate::error::{Error, Result};
use crate::model::{Coat, Fur};
use crate::parallel;

impl BakedModel {
    /// The same model in other fur, exactly as baking it with that fur would give, but quickly
    /// enough to follow a slider. It needs neither the model's source nor the `lods` feature.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`](crate::Error::Argument) if a setting is out of range, or if vertex tables
    /// that were asked for are now past their limit.
    pub fn with_fur(&self, fur: &Fur) -> Result<Self> {
        let mut baked = Baked::clone(&self.0);
        let stance = Stance::new(&baked.regroom.mesh, &Poser::new(&baked.rig, baked.unit_from_model()));
        dress(
            &mut baked,
            &stance,
            &BakeOptions { fur: Some(fur.clone()), max_bytes: u64::MAX, ..BakeOptions::default() },
        )?;
        finish(baked, Some(self))
    }

    /// The same model with other vertex tables, as if it had been baked with `lods` as
    /// [`BakeOptions::vertex_tables`] and `bytes` as [`BakeOptions::vertex_table_bytes`].
    ///
    /// # Errors
    ///
    /// [`Error::Argument`](crate::Error::Argument) if the tables asked for need more than that allows.
    pub fn with_vertex_tables(&self, lods: VertexTables, bytes: u64) -> Result<Self> {
        let mut baked = Baked { table_plan: TablePlan::new(lods, bytes), ..Baked::clone(&self.0) };
        baked.lods.iter_mut().for_each(|lod| lod.table = None);
        let pacer = Pacer::new(Poser::new(&baked.rig, baked.unit_from_model()), &baked.regroom.mesh);
        bake_vertex_tables(&pacer, &baked.clips, &baked.table_plan, &baked.bones, &mut baked.lods, &[])?;
        finish(baked, Some(self))
    }
}

/// Makes sure that the renderer and the file's reader will take it. `old` is what it was made from.
pub(super) fn finish(baked: Baked, old: Option<&BakedModel>) -> Result<BakedModel> {
    let unsound = |cause| Error::Data(format!("the model's numbers are too extreme to bake: {cause}"));
    baked.validate().map_err(unsound)?;
    BakedModel::new(baked, old)
}

/// Replaces the coats and all that follows from them, keeping what would come out the same.
pub(super) fn dress(baked: &mut Baked, stance: &Stance, options: &BakeOptions) -> Result<()> {
    options.report("grooming", 0.7);
    if let Some(fur) = &options.fur {
        fur.materials.iter().map(|pair| &pair.1).chain([&fur.coat]).try_for_each(Coat::validate)?;
    }
    let shape = &*baked.regroom;
    let groomer = Groomer { mesh: &shape.mesh, survey: &shape.survey, stance, rig: &baked.rig };
    baked.warnings.truncate(shape.lasting_warnings as usize);
    baked.warnings.extend(choose_coats(&groomer, &mut baked.materials, options.fur.as_ref()));
    let tufts = groomer.groom(&mut baked.materials);
    let mut lods = parallel::map(shape.levels.len(), |index| {
        let level = &shape.levels[index];
        assemble(level, &Dressing::new(level, &groomer, &tufts, &baked.materials), &groomer, &baked.materials)
    });
    let lengths = lods.iter().flat_map(|lod| &lod.surface).map(|vertex| vertex.length.to_f32());
    baked.fur_length = lengths.fold(0.0, f32::max);
    let grown = tufts.iter().zip(&stance.areas).filter(|pair| pair.0.length > 0.0);
    baked.typical_fur_length =
        quantile(grown.map(|(tuft, &area)| (tuft.length, area)), 0.65).min(baked.fur_length);

    options.report("baking vertices", 0.75);
    let rest = Poser::new(&baked.rig, baked.unit_from_model());
    let pacer = Pacer::new(rest.clone(), &shape.mesh);
    bake_vertex_tables(&pacer, &baked.clips, &baked.table_plan, &baked.bones, &mut lods, &baked.lods)?;
    let old = std::mem::replace(&mut baked.lods, lods);

    options.report("drawing impostors", 0.85);
    draw_impostors(baked, &old);
    Ok(())
}
