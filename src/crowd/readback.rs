//! Planning the pose of one animal's full mesh, for the host to read.

use bytemuck::Zeroable;
use glam::Affine3A;

use super::{AnimalId, Crowd, Instance, Readback, SkinJob, VertexPath};
use crate::constants::NONE;
use crate::{Error, Result};

impl Crowd {
    /// The path and the influences by which an animal's full mesh would be read back.
    fn readback_detail(&self, animal: AnimalId) -> Result<(VertexPath, u8)> {
        let index = self.animals.check(animal.0)?;
        let (animal, baked) = (&self.animals[index], &self.models[self.model_of(index)].baked);
        let overrides = animal.overrides();
        let path = match (overrides.path.or(self.detail.path).unwrap_or(VertexPath::Skinned), animal.held()) {
            (VertexPath::Skinned, Some(held)) if !held.frozen => VertexPath::Skinned,
            (_, Some(_)) => VertexPath::Bones,
            (path, None) => path,
        };
        if path == VertexPath::Vertices && baked.lods[0].table.is_none() {
            return Err(Error::Argument("the model was baked without vertices for its full mesh".into()));
        }
        Ok((path, overrides.influences.unwrap_or(4) as u8))
    }

    pub fn request_mesh(&mut self, animal: AnimalId) -> Result<()> {
        self.readback_detail(animal)?;
        self.wanted_mesh = Some(animal);
        Ok(())
    }

    /// The request stands until the model is on the GPU, and lapses if the animal has gone.
    pub(super) fn plan_readback(&mut self) {
        let Some(id) = self.wanted_mesh.take() else { return };
        let Ok((path, influences)) = self.readback_detail(id) else { return };
        let model_index = self.model_of(id.0.index);
        let (animal, model) = (&self.animals[id.0.index], &self.models[model_index]);
        if !model.ready {
            self.wanted_mesh = Some(id);
            return;
        }
        let first = if path == VertexPath::Skinned {
            animal.pose(model, self.now, &mut self.poses);
            model.palette(&self.poses[0], &mut self.palette);
            let (palette, weights) =
                (self.plan.push_palette(&self.palette), self.plan.push_weights(&self.poses[0].weights));
            self.plan.jobs.push(SkinJob { first_vertex: 0, palette, lag_palette: NONE, weights });
            self.plan.jobs.len() - 1
        } else {
            let mut instance = Instance::zeroed();
            self.source_of(animal, path).write(&model.baked, 0, &mut instance);
            self.plan.instances.push(instance);
            self.plan.instances.len() - 1
        };
        let model_from_unit = Affine3A::from_translation(-animal.root_offset) * model.model_from_unit;
        self.plan.readback = Some(Readback {
            animal: id,
            model: model_index,
            path,
            influences,
            first: first as u32,
            model_from_unit,
        });
    }
}
