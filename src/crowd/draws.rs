//! From batches to draws, in the order that composites properly.

use std::ops::Range;

use super::batches::Batch;
use super::choice::{Choice, Style};
use super::models::{CrowdModel, PartLoad};
use super::{Alpha, Crowd, Draw, Program, Shader, Stage, Surroundings, ViewPlan};
use crate::baked::{Lod, LodPart};
use crate::constants::QUADS_PER_INSTANCE;

/// A LOD's indices as the GPU holds them: for each part, its bald triangles, its furred ones, and
/// then both again in reverse, wound the other way.
///
/// Bodies or shells, with either face or both, are then each one range. Mirrored animals and
/// flipped views draw the reversed half, so every pipeline culls back faces and none is doubled.
pub(crate) fn lay_out_indices(lod: &Lod) -> Vec<u32> {
    let mut laid_out = vec![0; 2 * lod.indices.len()];
    for part in &lod.parts {
        let (start, end) = (part.indices.start as usize, part.indices.end as usize);
        let (furred, bald) = lod.indices[start..end].split_at(part.furred as usize);
        let forwards = bald.iter().chain(furred);
        let both = forwards.clone().chain(forwards.rev());
        laid_out[2 * start..2 * end].iter_mut().zip(both).for_each(|(slot, index)| *slot = *index);
    }
    laid_out
}

/// The `count` indices of a part that lie either side of its middle in [`lay_out_indices`].
fn faces(part: &LodPart, count: u32, mirrored: bool, both: bool) -> Range<u32> {
    let middle = part.indices.start + part.indices.end;
    middle - if both || !mirrored { count } else { 0 }..middle + if both || mirrored { count } else { 0 }
}

/// The indices and the instances that draw `count` quads.
fn quads(count: u32) -> (Range<u32>, u32) {
    (0..6 * count.min(QUADS_PER_INSTANCE), count.div_ceil(QUADS_PER_INSTANCE))
}

/// One part of a batch of meshes.
struct Piece<'a> {
    batch: &'a Batch,
    choice: Choice,
    model: &'a CrowdModel,
    part: &'a LodPart,
    load: PartLoad,
}

impl Piece<'_> {
    fn body(&self) -> Draw {
        let Self { batch, choice, model, part, load } = *self;
        let textured = model.baked.lods[usize::from(choice.lod)].textured;
        Draw {
            stage: Stage::Body,
            program: Program::body(
                &model.baked.materials[part.material as usize],
                choice.style,
                choice.path,
                textured,
            ),
            model: batch.model,
            material: Some(part.material),
            light: batch.light,
            lod: choice.lod,
            influences: choice.influences,
            shells: 0,
            first: batch.first,
            range: [batch.count, 0],
            indices: faces(part, part.indices.len() as u32, batch.mirrored, part.two_sided),
            instances: batch.count,
            shaded_vertices: u64::from(load.body) * u64::from(batch.count),
        }
    }

    fn layer(&self, stage: Stage, shader: Shader) -> Option<Draw> {
        let material = &self.model.baked.materials[self.part.material as usize];
        let program = Program::shell(material, shader, self.choice.path).filter(|_| self.part.furred > 0)?;
        Some(Draw { stage, program, first: self.batch.first + self.batch.count - 1, ..self.body() })
    }

    fn shells(&self) -> Option<Draw> {
        let Self { batch, choice, model, part, load } = *self;
        let both_faces = model.baked.materials[part.material as usize].coat.as_ref()?.both_faces;
        let shells = Some(choice.shell_count()).filter(|&count| count > 0)?;
        Some(Draw {
            shells: shells as u16,
            indices: faces(part, part.furred, batch.mirrored, both_faces),
            instances: batch.count * shells,
            shaded_vertices: u64::from(load.shell) * u64::from(batch.count * shells),
            ..self
                .layer(Stage::Shells, if choice.style == Style::Thin { Shader::Thin } else { Shader::Slab })?
        })
    }

    fn fins(&self) -> Option<Draw> {
        let draw = self.layer(Stage::Fins, Shader::Fin).filter(|_| self.choice.fin_share > 0)?;
        let triangles = self.part.furred / 3;
        let (indices, blocks) = quads(triangles);
        let instances = self.batch.count * blocks;
        Some(Draw {
            range: [faces(self.part, self.part.furred, false, false).start, triangles],
            shaded_vertices: u64::from(indices.end / 6 * 4) * u64::from(instances),
            indices,
            instances,
            ..draw
        })
    }
}

fn sprites(program: Program, model: u32, light: u8, records: Range<u32>) -> Draw {
    let count = records.len() as u32;
    let (indices, instances) = quads(count);
    Draw {
        stage: Stage::Sprites,
        program,
        model,
        material: None,
        light,
        lod: 0,
        influences: 0,
        shells: 0,
        first: records.start,
        range: [0, count],
        indices,
        instances,
        shaded_vertices: 4 * u64::from(count),
    }
}

impl Crowd {
    pub(super) fn draw_view(&mut self, view: usize, surroundings: &Surroundings<'_>) {
        let (models, batches, draws) = (&self.models, &self.batches.list, &mut self.plan.draws);
        let pieces = || {
            batches.iter().filter_map(|batch| Some((batch, batch.choice?))).flat_map(|(batch, choice)| {
                let (model, lod) = (&models[batch.model], usize::from(choice.lod));
                let parts = model.baked.lods[lod].parts.iter().zip(&model.loads[lod].parts);
                parts.map(move |(part, &load)| Piece { batch, choice, model, part, load })
            })
        };
        let bodies =
            |alpha: Alpha| pieces().map(|piece| piece.body()).filter(move |draw| draw.program.alpha == alpha);

        // What discards goes after what does not, since it makes a tiled GPU write depth late.
        let start = draws.len();
        draws.extend(bodies(Alpha::Opaque).chain(bodies(Alpha::Cutout)));
        for batch in batches.iter().filter(|batch| batch.choice.is_none()) {
            let baked = &models[batch.model].baked;
            let program =
                baked.impostors.as_ref().map(|impostors| Program::impostor(baked, impostors.material));
            let records = batch.first..batch.first + batch.count;
            draws.extend(program.map(|program| sprites(program, batch.model, batch.light, records)));
        }

        // Slabs lie over their own animal, and only fins stand out over others. So fins go last, and
        // a leg's outline is never painted over by the coat of the body behind it.
        let middle = draws.len();
        draws.extend(pieces().rev().filter_map(|piece| piece.shells()));
        draws.extend(bodies(Alpha::Blend).rev());
        draws.extend(pieces().rev().filter_map(|piece| piece.fins()));
        if let Some(batch) = batches.first().filter(|_| !self.batches.rings.is_empty()) {
            draws.push(Draw {
                material: Some(0),
                ..sprites(Program::BOUNDS, batch.model, 0, self.batches.rings.clone())
            });
        }

        let camera = &self.cameras[view];
        self.plan.views.push(ViewPlan {
            uniforms: surroundings.uniforms(camera, self.now),
            viewport: camera.viewport,
            has_history: camera.motion.is_some(),
            bodies: start..middle,
            shells: middle..draws.len(),
        });
    }
}
