//! Captures frames for RenderDoc.

use std::path::{Path, PathBuf};
use std::ptr::null;

use anyhow::{Context, Result, anyhow};
use renderdoc::{RenderDoc, V141};

/// RenderDoc, which must have launched the command.
pub struct Capture(RenderDoc<V141>);

impl Capture {
    /// Captures go to files that start with `prefix`, or else where RenderDoc was told to put them.
    pub fn connect(prefix: Option<&Path>) -> Result<Self> {
        let mut api = RenderDoc::<V141>::new().map_err(|_| {
            anyhow!("capturing needs RenderDoc to launch the command, as in `renderdoccmd capture -w -d . pelage ...`")
        })?;
        if let Some(prefix) = prefix {
            crate::files::check_writable(&prefix.with_added_extension("rdc"))?;
            api.set_capture_file_path_template(prefix.to_str().context("RenderDoc needs a prefix in UTF-8")?);
        }
        Ok(Self(api))
    }

    /// Captures all that `draw` submits, and returns its result and the capture's file.
    pub fn around<T>(&mut self, draw: impl FnOnce() -> Result<T>) -> Result<(T, Result<PathBuf>)> {
        let index = self.0.get_num_captures();
        self.0.start_frame_capture(null(), null());
        let drawn = draw();
        self.0.end_frame_capture(null(), null());
        let path = self.0.get_capture(index).map(|(path, _)| path);
        Ok((drawn?, path.context("RenderDoc wrote no capture; is its Vulkan layer registered?")))
    }
}
