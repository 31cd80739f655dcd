//! Captures frames through RenderDoc's in-application API, which needs no window.

use std::path::{Path, PathBuf};
use std::ptr::null;

use anyhow::{Context, Result, anyhow};
use renderdoc::{RenderDoc, V141};

/// A connection to RenderDoc, which must have launched the command.
pub struct Capture(RenderDoc<V141>);

impl Capture {
    /// Connects to RenderDoc. Captures go to files that start with `prefix`, or else where RenderDoc was told
    /// to put them.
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

    /// Runs `draw`, and captures all that it submits. It fails only if `draw` does.
    pub fn around<T>(&mut self, draw: impl FnOnce() -> Result<T>) -> Result<Captured<T>> {
        let index = self.0.get_num_captures();
        self.0.start_frame_capture(null(), null());
        let drawn = draw();
        self.0.end_frame_capture(null(), null());
        let file = self.0.get_capture(index).map(|(path, _)| path);
        Ok(Captured {
            drawn: drawn?,
            file: file.context("RenderDoc wrote no capture; is its Vulkan layer registered?"),
        })
    }
}

/// The outcome of [`Capture::around`].
pub struct Captured<T> {
    /// What the drawing returned.
    pub drawn: T,
    /// The capture's file, or the reason that there is none.
    pub file: Result<PathBuf>,
}
