//! Ties a [`Renderer`] to its device, so that the rest of the command can make and drop one safely.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use anyhow::Result;
use pelage::host::{Device, Frames};
use pelage::{Config, FrameInput, ModelId, Renderer};

/// A renderer that keeps its device alive, and waits for it when dropped.
pub struct OwnedRenderer {
    renderer: Renderer,
    device: Device,
}

impl OwnedRenderer {
    pub fn new(device: &Device, config: Config) -> Result<Self> {
        // SAFETY: the device is kept and waited for below. The command takes completed frames from
        // `Frames`, and its one shadow map is dropped only once the device is idle.
        let renderer = unsafe { Renderer::new(&device.context(), config) }?;
        Ok(Self { renderer, device: device.clone() })
    }

    /// Runs frames that show nothing, until all of a model is on the device.
    pub fn upload(&mut self, frames: &mut Frames, model: ModelId) -> Result<()> {
        while !self.is_model_ready(model)? {
            self.submit_updates(frames)?;
        }
        Ok(())
    }

    /// Submits a frame with no views, in which no time passes, so that only uploads and compute work run.
    pub fn submit_updates(&mut self, frames: &mut Frames) -> Result<()> {
        let recording = frames.begin()?;
        let frame =
            self.prepare(&FrameInput::new(recording.number(), recording.completed(), Duration::ZERO, &[]))?;
        // SAFETY: the command buffer has just begun, and is submitted next.
        unsafe { frame.record_updates(recording.commands()) };
        Ok(recording.submit()?)
    }
}

impl Drop for OwnedRenderer {
    fn drop(&mut self) {
        // A lost device fails to wait, and runs nothing more.
        let _ = self.device.wait_idle();
    }
}

impl Deref for OwnedRenderer {
    type Target = Renderer;

    fn deref(&self) -> &Renderer {
        &self.renderer
    }
}

impl DerefMut for OwnedRenderer {
    fn deref_mut(&mut self) -> &mut Renderer {
        &mut self.renderer
    }
}
