//! Loads `.pelage` files, and bakes glTF.

#[cfg(feature = "import")]
mod gltf;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use pelage::BakedModel;

use crate::models::AnimalModel;

#[derive(Default, TypePath)]
pub(crate) struct AnimalModelLoader;

impl AssetLoader for AnimalModelLoader {
    type Asset = AnimalModel;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<AnimalModel> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let baked = if BakedModel::is_pelage(&bytes) {
            compute(move || BakedModel::from_bytes(&bytes)).await?
        } else {
            bake(bytes, context).await?
        };
        for warning in baked.warnings() {
            warn!("{}: {warning}", context.path());
        }
        Ok(AnimalModel(baked))
    }

    /// glTF's extensions are left to Bevy's own loader. This one is still chosen whenever an `AnimalModel` is asked for.
    fn extensions(&self) -> &[&str] {
        &["pelage"]
    }
}

/// Runs slow work off the threads that read files.
async fn compute<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    AsyncComputeTaskPool::get().spawn(async move { work() }).await
}

#[cfg(feature = "import")]
async fn bake(gltf: Vec<u8>, context: &mut LoadContext<'_>) -> Result<BakedModel> {
    let model = gltf::import(gltf, context).await?;
    Ok(compute(move || model.bake()).await?)
}

#[cfg(not(feature = "import"))]
async fn bake(_: Vec<u8>, _: &mut LoadContext<'_>) -> Result<BakedModel> {
    Err("this is not a .pelage file, and glTF needs bevy_pelage's `import` feature".into())
}
