//! The model asset, and keeping the renderer's models in step with it.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};
use pelage::{BakedModel, ModelId};
use pelage_wgpu::{PipelineJob, Renderer};

use crate::animal::Spawned;
use crate::crowd::Crowd;

/// A kind of animal. Load it from a `.pelage` file, or from glTF, which is baked as it loads; or add one that you have baked.
///
/// If the asset changes, its animals take on the new look. They keep their state unless its joints or clips differ.
#[derive(Asset, TypePath, Clone, Debug, Deref)]
pub struct AnimalModel(pub BakedModel);

/// Says that the renderer has been given a model. This is the time to call [`add_event`](pelage::Renderer::add_event).
///
/// It comes again for the same asset if the model has to be made anew, as when the device is replaced.
#[derive(Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelAdded {
    /// The asset.
    pub asset: AssetId<AnimalModel>,
    /// The id by which the renderer knows it.
    pub model: ModelId,
}

/// How far an asset has come on its way into the renderer.
enum Progress {
    /// Its pipelines are being compiled on another thread, so that frames go on.
    Compiling(Task<PipelineJob>),
    Added(ModelId),
    /// The renderer would not have it, and that has been logged.
    Refused,
}

#[derive(Resource, Default)]
pub(crate) struct Models(HashMap<AssetId<AnimalModel>, Progress>);

impl Models {
    /// The renderer's model for `asset`, if it has one yet.
    pub fn get(&self, asset: AssetId<AnimalModel>) -> Option<ModelId> {
        match self.0.get(&asset)? {
            Progress::Added(model) => Some(*model),
            Progress::Compiling(_) | Progress::Refused => None,
        }
    }
}

/// Takes each asset that the renderer does not yet have a step further.
pub(crate) fn add_models(
    crowd: Res<Crowd>,
    assets: Res<Assets<AnimalModel>>,
    server: Res<AssetServer>,
    mut models: ResMut<Models>,
    mut added: MessageWriter<ModelAdded>,
) {
    let Some(renderer) = crowd.shared() else { return };
    for (asset, baked) in assets.iter() {
        let step = match models.0.get_mut(&asset) {
            None => begin(&mut renderer.lock(), baked),
            Some(Progress::Compiling(task)) => {
                let Some(job) = check_ready(task) else { continue };
                finish(&mut renderer.lock(), baked, job)
            }
            Some(Progress::Added(_) | Progress::Refused) => continue,
        };
        let progress = step.unwrap_or_else(|cause| {
            let name = server.get_path(asset).map_or_else(|| asset.to_string(), |path| path.to_string());
            error!("Pelage cannot add the model {name}: {cause}");
            Progress::Refused
        });
        if let Progress::Added(model) = progress {
            added.write(ModelAdded { asset, model });
        }
        models.0.insert(asset, progress);
    }
}

/// Starts compiling a model's pipelines, or adds it at once if the renderer has them all.
fn begin(renderer: &mut Renderer, baked: &BakedModel) -> pelage::Result<Progress> {
    let mut job = renderer.pipeline_job(baked)?;
    if job.remaining() == 0 {
        return finish(renderer, baked, job);
    }
    Ok(Progress::Compiling(AsyncComputeTaskPool::get().spawn(async move {
        // `add_model` tries again whatever failed here, and reports it.
        let _ = job.run();
        job
    })))
}

fn finish(renderer: &mut Renderer, baked: &BakedModel, job: PipelineJob) -> pelage::Result<Progress> {
    renderer.finish_pipeline_job(job)?;
    renderer.add_model(baked).map(Progress::Added)
}

/// Replaces and removes models as their assets change. Either would cancel a frame that was being drawn, so this runs
/// during extraction, when none is.
pub(crate) fn update_models(
    mut commands: Commands,
    mut events: MessageReader<AssetEvent<AnimalModel>>,
    crowd: Res<Crowd>,
    assets: Res<Assets<AnimalModel>>,
    mut models: ResMut<Models>,
    animals: Query<(Entity, &Spawned)>,
) {
    let Some(renderer) = crowd.shared() else { return };
    for event in events.read() {
        let (AssetEvent::Modified { id: asset } | AssetEvent::Removed { id: asset }) = *event else {
            continue;
        };
        if let Some(model) = models.get(asset) {
            let mut renderer = renderer.lock();
            if assets.get(asset).is_some_and(|baked| renderer.replace_model(model, baked).is_ok()) {
                continue;
            }
            // This fails only if one of the app's systems has removed it already.
            let _ = renderer.remove_model(model);
        }
        // If the asset is still there, the next frame adds it and its animals afresh.
        models.0.remove(&asset);
        for (entity, _) in animals.iter().filter(|(_, spawned)| spawned.asset == asset) {
            commands.entity(entity).remove::<Spawned>();
        }
    }
}
