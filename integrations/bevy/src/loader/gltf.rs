//! Imports glTF from one of Bevy's asset sources.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, mpsc};

use bevy::asset::LoadContext;
use pelage::{ImportOptions, Model};

/// The contents of each file that a model names, or why it could not be read, by URI.
type Files = HashMap<String, Result<Arc<Vec<u8>>, String>>;

/// Imports glTF, whose other files come from the same asset source.
///
/// Pelage asks for a file and expects it at once, whereas Bevy reads asynchronously. So each attempt notes the files that
/// it lacked, and those are read before the next. A `.glb` that needs no other file takes one attempt.
pub async fn import(bytes: Vec<u8>, context: &mut LoadContext<'_>) -> pelage::Result<Model> {
    let bytes = Arc::new(bytes);
    let mut files = Files::new();
    loop {
        let (bytes, known) = (bytes.clone(), files.clone());
        let (model, lacked) = super::compute(move || attempt(&bytes, known)).await;
        if lacked.is_empty() {
            return model;
        }
        for uri in lacked {
            let contents = read(&uri, context).await;
            files.insert(uri, contents.map(Arc::new));
        }
    }
}

/// Returns what comes of importing with `files`, and the URIs that were asked for and are not among them.
fn attempt(bytes: &[u8], files: Files) -> (pelage::Result<Model>, Vec<String>) {
    let (lack, lacked) = mpsc::channel();
    let mut options = ImportOptions::default();
    options.resolver = Some(Arc::new(move |uri| match files.get(uri) {
        Some(Ok(contents)) => Ok(contents.to_vec()),
        Some(Err(cause)) => Err(io::Error::other(cause.clone())),
        None => {
            lack.send(uri.to_owned()).map_err(io::Error::other)?;
            Err(io::ErrorKind::WouldBlock.into())
        }
    }));
    (Model::from_bytes_with(bytes, &options), lacked.try_iter().collect())
}

async fn read(uri: &str, context: &mut LoadContext<'_>) -> Result<Vec<u8>, String> {
    let path = context.path().resolve_embed_str(uri).map_err(|cause| cause.to_string())?;
    // A model may not reach into another source, such as the web, or out of its own.
    if path.source() != context.path().source() || path.is_unapproved() {
        return Err("it lies outside the model's asset source".into());
    }
    context.read_asset_bytes(path).await.map_err(|cause| cause.to_string())
}
