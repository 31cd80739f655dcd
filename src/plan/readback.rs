//! Plans the posing of one animal's full mesh, for the host to read.

use bytemuck::Zeroable;
use glam::Affine3A;

use super::detail::Detail;
use super::output::{Readback, SkinningPlan};
use super::pose_source::PoseSource;
use super::records::{Instance, SkinJob};
use crate::arena::AnimalId;
use crate::baked::VertexPath;
use crate::constants::NONE;
use crate::crowd::{Crowd, PoseSolver, SkinningPose};
use crate::error::{Error, Result};

/// The host's standing request for a mesh, if it has one.
#[derive(Debug, Default)]
pub(super) struct ReadbackRequest {
    animal: Option<AnimalId>,
    solver: PoseSolver,
}

impl ReadbackRequest {
    /// Replaces the request; or fails, if the animal's full mesh cannot be posed by the path forced on it.
    pub fn ask(&mut self, crowd: &Crowd, detail: &Detail, animal: AnimalId) -> Result<()> {
        path_of(crowd, detail, animal)?;
        self.animal = Some(animal);
        Ok(())
    }

    /// Renews a request whose frame was discarded, unless the host has made another since.
    pub fn ask_again(&mut self, animal: AnimalId) {
        self.animal.get_or_insert(animal);
    }

    /// Serves the request, by adding a job to `skinning` or a record to `instances`. It stands until the
    /// animal's model is ready, and lapses if the animal has gone.
    pub fn plan(
        &mut self,
        crowd: &Crowd,
        detail: &Detail,
        model_is_ready: &[bool],
        skinning: &mut SkinningPlan,
        instances: &mut Vec<Instance>,
    ) -> Option<Readback> {
        let id = self.animal.take()?;
        let path = path_of(crowd, detail, id).ok()?;
        let (animal, model) = crowd.animal_and_model(id.0.index);
        if !model_is_ready[animal.model() as usize] {
            self.animal = Some(id);
            return None;
        }

        let record = if path == VertexPath::Skinned {
            let SkinningPose { pose, palette } =
                self.solver.skinning_pose(animal, model, &crowd.posing(id.0.index));
            skinning.jobs.push(SkinJob {
                first_vertex: 0,
                palette: skinning.palettes.push_palette(palette),
                lag_palette: NONE,
                weights: skinning.palettes.push_weights(&pose.added_weights),
            });
            skinning.jobs.len() - 1
        } else {
            let mut instance = Instance::zeroed();
            PoseSource::baked(animal, path, crowd.now()).write(&model.baked, 0, &mut instance);
            instances.push(instance);
            instances.len() - 1
        };
        Some(Readback {
            animal: id,
            model: animal.model(),
            path,
            influences: animal.overrides().influences.unwrap_or(4) as u8,
            record: record as u32,
            model_from_unit: match path {
                VertexPath::Skinned => {
                    Affine3A::from_translation(-animal.solved_root_offset()) * model.model_from_unit
                }
                _ => animal.model_from_baked_unit(model),
            },
        })
    }
}

/// The path by which an animal's full mesh is read back: the one forced on it, as far as its pose allows.
fn path_of(crowd: &Crowd, detail: &Detail, animal: AnimalId) -> Result<VertexPath> {
    let (animal, model) = crowd.animal_and_model(crowd.animals().check(animal.0)?);
    match animal.overrides().path.or(detail.path).unwrap_or(VertexPath::Skinned) {
        VertexPath::Skinned if !animal.is_frozen() => Ok(VertexPath::Skinned),
        _ if animal.held_pose().is_some() => Ok(VertexPath::Bones),
        VertexPath::Vertices if model.baked.lods[0].table.is_none() => {
            Err(Error::Argument("the model was baked without vertices for its full mesh".into()))
        }
        path => Ok(path),
    }
}
