//! The first half of a bake: all that does not depend on the fur.

use std::sync::Arc;

use super::dress::{dress, finish};
use super::images::ImagePlan;
use super::lod::full_lod;
use super::mesh::{Rebased, Stance, build_mesh};
use super::motion::{self, Hull, Pacer, Travel};
use super::options::BakeOptions;
use super::poser::Poser;
use super::survey::survey_mesh;
use crate::animation::Rig;
use crate::baked::regroom::RegroomData;
use crate::baked::{Baked, BakedClip, BakedMaterial, BakedModel, Sphere, TablePlan};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::parallel;

/// The least that a baked model holds for each triangle, before any simpler LOD.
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
    /// [`BakeOptions::max_bytes`]. [`Error::Argument`](crate::Error::Argument) if a fur setting is
    /// out of range, or if the vertex tables that were asked for are past their limit.
    pub fn bake_with(&self, options: &BakeOptions) -> Result<BakedModel> {
        check_posing(&self.rig)?;
        let mut surfaces = self.materials.clone();
        let images = ImagePlan::new(&mut surfaces);
        let triangles = self.parts.iter().map(|part| part.indices.len() as u64 / 3).sum::<u64>();
        let room = options.room_after(images.bytes(&self.images) + triangles * BYTES_PER_TRIANGLE)?;

        options.report("welding", 0.0);
        let rebased = Rebased::new(self)?;
        let mut baked = Baked {
            centre: rebased.extent.centre(),
            size: rebased.size,
            sides: rebased.extent.sides(),
            warnings: self.warnings.clone(),
            table_plan: TablePlan::new(
                options.vertex_tables.clone(),
                options.vertex_table_bytes.min(options.max_bytes),
            ),
            ..Baked::default()
        };
        let rest = Poser::new(&rebased.rig, baked.unit_from_model());
        let mesh = build_mesh(self, &rebased, &rest, room)?;
        #[cfg(feature = "lods")]
        let mesh = super::lod::order_triangles(mesh);
        let stance = Stance::new(&mesh, &rest);

        options.report("making mips", 0.05);
        baked.images = images.bake(&self.images, &mut baked.warnings);

        options.report("studying the shape", 0.1);
        let survey = survey_mesh(&mesh, &surfaces, &baked.images, &stance, &rest);

        options.report("simplifying", 0.3);
        let mut levels = vec![full_lod(&mesh)];
        #[cfg(feature = "lods")]
        super::lod::simplify(&mut levels, &mesh, &survey, &surfaces, &baked.images, &rest);
        #[cfg(not(feature = "lods"))]
        baked.warnings.push("it has no coarser LODs, because the `lods` feature is off".into());

        options.report("baking clips", 0.55);
        motion::influence_errors(&mut rest.clone(), &mesh, &mut levels);
        let pacer = Pacer::new(rest.clone(), &mesh);
        let (hull, travel) = (Hull::new(rest.rig, &mesh, &levels), Travel::new(&rest, &mesh, &stance));
        let (bones, roundings) = motion::bake_bones(&pacer, &hull.binding_bounds, room, &mut baked.warnings)?;
        let clips = parallel::map(rest.clip_count(), |clip| {
            let mut poser = rest.clone();
            let (bounds, morph_error) = hull.of_clip(&mut poser, clip)?;
            let travel = travel.of_clip(&mut poser, clip, bones.clips[clip].count);
            Ok(BakedClip { bounds: bounds.padded(roundings[clip]), travel, morph_error })
        });
        baked.clips = clips.into_iter().collect::<Result<_>>()?;
        // A vertex table's box holds all the clips, and positions are rounded to steps across it.
        let step = 2.0 * Sphere::round(baked.clips.iter().map(|clip| clip.bounds)).radius / 65535.0;
        baked.clips.iter_mut().for_each(|clip| clip.bounds = clip.bounds.padded(step));
        baked.reach = motion::reach(&rest, &hull)?.padded(step + roundings.into_iter().fold(0.0, f32::max));
        (baked.bones, baked.binding_bounds, baked.morph_reach) =
            (bones, hull.binding_bounds, hull.morph_reach);

        let bare = |surface| BakedMaterial { surface, coat: None, guesses: Vec::new() };
        baked.materials = surfaces.into_iter().map(bare).collect();
        baked.rig = rebased.rig;
        let lasting_warnings = baked.warnings.len() as u32;
        baked.regroom = Arc::new(RegroomData { mesh, survey, levels, lasting_warnings });
        options.room_after(baked.memory().total_bytes)?;
        dress(&mut baked, &stance, options)?;
        options.room_after(baked.memory().total_bytes)?;
        options.report("done", 1.0);
        finish(baked, None)
    }
}

/// Each frame of a clip solves every joint, bound or not, so a small file could ask for hours.
fn check_posing(rig: &Rig) -> Result<()> {
    /// Several times what hundreds of clips on a rig of hundreds of joints need.
    const MOST: f64 = 3e8;
    let each = rig.clips.iter().map(|clip| {
        (30.0 * f64::from(clip.seconds) + 64.0) * (rig.joints.len() + clip.channels.len()) as f64
    });
    if each.sum::<f64>() > MOST {
        let (clips, joints) = (rig.clips.len(), rig.joints.len());
        return Err(Error::Data(format!(
            "{clips} clips of this length, on {joints} joints, are past the limit of what can be baked; \
             shorten or remove clips, or remove joints that move nothing"
        )));
    }
    Ok(())
}
