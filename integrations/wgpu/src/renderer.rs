//! What the caller calls. It keeps every promise that [`pelage::Renderer`]'s unsafe calls ask for.

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use pelage::{BakedModel, Config, Error, FrameKey, PassId, PosedMesh, Result, View};

use crate::device::Device;
use crate::draw::{Draw, DrawJob};
use crate::in_flight::FramesInFlight;
use crate::input::{FrameInput, flipped};
use crate::pass::Pass;
use crate::pipeline_job::PipelineJob;
use crate::render_pass::RenderPass;
use crate::shadow_map::BoundShadowMap;

/// Draws a crowd into wgpu's textures.
///
/// It dereferences to [`pelage::Renderer`], for every call on models, animals and settings. That renderer's own `prepare`,
/// `take_mesh` and `discard_frame` are locked, since they would trust the caller about what the GPU has finished.
///
/// Dropping it does not wait. Its memory is freed when wgpu next finds, in a `submit` or a `poll`, that the GPU has
/// finished with it; or when the queue is dropped.
pub struct Renderer {
    queue: wgpu::Queue,
    /// `None` only while the renderer is being dropped.
    state: Option<Box<State>>,
}

/// All that must outlive the GPU's work. Each field may use those below it, so they are dropped in this order.
struct State {
    pelage: pelage::Renderer,
    key: FrameKey,
    /// The latest frame's views, in Vulkan's clip space, and its shadow map.
    views: Vec<View>,
    shadow_map: Option<Arc<BoundShadowMap>>,
    frames: FramesInFlight,
    /// Every pass that was ever added. A render pass is too small to be worth freeing when its pass is removed.
    passes: HashMap<PassId, (Pass, Arc<RenderPass>)>,
    config: Config,
    device: Arc<Device>,
}

impl Renderer {
    /// Makes a renderer on `device`, which must have come from `adapter`, with `queue`.
    ///
    /// The device needs no features. If it has them, Pelage uses compressed textures and timestamps.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the device is on wgpu's Vulkan back end, with Vulkan 1.1. Also if the three do not
    /// belong together, or as [`pelage::Renderer::new`].
    pub fn new(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        config: Config,
    ) -> Result<Self> {
        let device = Arc::new(Device::new(adapter, device, queue)?);
        // SAFETY: `State` keeps the device until after the renderer, and is dropped only once the GPU has finished. Frames
        // are locked below, so only `Self::prepare` and `Self::take_mesh` say which are complete, or name an image.
        let mut pelage = unsafe { pelage::Renderer::new(&device.context(), config) }?;
        let state = State {
            key: pelage.lock_frames()?,
            pelage,
            views: Vec::new(),
            shadow_map: None,
            frames: FramesInFlight::default(),
            passes: HashMap::new(),
            config,
            device,
        };
        Ok(Self { queue: queue.clone(), state: Some(Box::new(state)) })
    }

    /// Describes one of your passes, and compiles every pipeline that it could need.
    ///
    /// # Errors
    ///
    /// If the description contradicts itself, the device cannot draw into such attachments, or Vulkan fails.
    pub fn add_pass(&mut self, pass: &Pass) -> Result<PassId> {
        let state = self.state_mut();
        state.check_own()?;
        let render_pass = RenderPass::new(&state.device, pass, &state.config)?;
        // SAFETY: the render pass was made from the same description, and is kept for as long as the renderer.
        let id = unsafe { state.pelage.add_pass(&pass.for_pelage(render_pass.raw)) }?;
        state.passes.insert(id, (*pass, Arc::new(render_pass)));
        Ok(id)
    }

    /// Lists the pipelines that adding `model` would compile, so that another thread can do that while frames go on. Give the
    /// job back to [`Self::finish_pipeline_job`], and then add the model.
    ///
    /// # Errors
    ///
    /// Only if the renderer that this dereferences to has been swapped for another.
    pub fn pipeline_job(&self, model: &BakedModel) -> Result<PipelineJob> {
        let state = self.state();
        state.check_own()?;
        Ok(PipelineJob {
            // SAFETY: the job is kept with the device and every render pass, and there is no pipeline cache.
            pelage: unsafe { state.pelage.pipeline_job(model) },
            _render_passes: state.passes.values().map(|(_, render_pass)| render_pass.clone()).collect(),
            _device: state.device.clone(),
        })
    }

    /// Takes the pipelines that a job has compiled.
    ///
    /// # Errors
    ///
    /// If the job is another renderer's.
    pub fn finish_pipeline_job(&mut self, job: PipelineJob) -> Result<()> {
        self.state_mut().pelage.finish_pipeline_job(job.pelage)
    }

    /// Moves time on, plans a frame, and submits its uploads and skinning. Its events and statistics are then in
    /// [`events`](pelage::Renderer::events) and [`stats`](pelage::Renderer::stats).
    ///
    /// # Errors
    ///
    /// If the shadow map cannot be sampled, the device is lost, or as [`pelage::Renderer::prepare`]. There is then no
    /// frame to draw.
    pub fn prepare(&mut self, input: &FrameInput<'_>) -> Result<()> {
        let queue = self.queue.clone();
        let state = self.state_mut();
        let prepared = state.prepare(&queue, input);
        if prepared.is_err() {
            state.views.clear();
        }
        prepared
    }

    /// Submits `draws` of the latest frame, in order. They run after all that you have submitted, and before all that you
    /// submit next. Each call is one submission, so give it as many draws as you can.
    ///
    /// # Errors
    ///
    /// If there is no [frame](pelage::Renderer::frame), a draw names a view or a pass that is not there, its viewport does
    /// not fit, or its attachments do not suit its pass. None of the draws is then submitted.
    pub fn draw(&mut self, draws: &[Draw<'_>]) -> Result<()> {
        let queue = self.queue.clone();
        self.state_mut().draw(&queue, draws)
    }

    /// The mesh that [`request_mesh`](pelage::Renderer::request_mesh) last asked for, once the GPU has posed it. Call it
    /// before [`Self::prepare`] in each later frame until it answers, since it outdates the latest frame.
    pub fn take_mesh(&mut self) -> Option<PosedMesh> {
        let state = self.state_mut();
        state
            .pelage
            .with_frames_unlocked(&state.key, |pelage| pelage.take_mesh(state.frames.completed()))
            .ok()?
    }

    fn state(&self) -> &State {
        self.state.as_ref().expect("only `drop` takes the state")
    }

    fn state_mut(&mut self) -> &mut State {
        self.state.as_mut().expect("only `drop` takes the state")
    }
}

impl State {
    /// Fails if the caller has swapped the renderer that it was lent for another, which may be of another device.
    fn check_own(&self) -> Result<()> {
        if !self.pelage.is_locked_by(&self.key) {
            return Err(Error::Argument("the renderer inside this one has been swapped for another".into()));
        }
        Ok(())
    }

    fn prepare(&mut self, queue: &wgpu::Queue, input: &FrameInput<'_>) -> Result<()> {
        self.check_own()?;
        let shadow_map = input
            .shadow_map
            .map(|map| BoundShadowMap::new(&self.device, &map, self.config.shadow_layers))
            .transpose()?;
        let numbers = self.frames.advance(queue);
        self.shadow_map = shadow_map.map(Arc::new);
        self.frames.keep(self.shadow_map.clone());
        self.views.clear();
        self.views.extend(input.views.iter().map(flipped));

        let input = input.for_pelage(numbers, &self.views, self.shadow_map.as_deref());
        let updates = self.pelage.with_frames_unlocked(&self.key, |pelage| {
            let frame = pelage.prepare(&input)?;
            self.device.record("pelage updates", |commands| {
                // SAFETY: the command buffer is new, and is submitted below, after all of the frame before. It goes alone,
                // so that wgpu has nothing to refuse: only the loss of the device can stop it, and then nothing else runs.
                unsafe { frame.record_updates(commands) };
                Ok(())
            })
        })??;
        queue.submit([updates]);
        Ok(())
    }

    fn draw(&mut self, queue: &wgpu::Queue, draws: &[Draw<'_>]) -> Result<()> {
        self.check_own()?;
        let mut buffers = Vec::new();
        for draw in draws {
            let frame = self.pelage.frame().filter(|_| !self.views.is_empty()).ok_or_else(|| {
                Error::Argument(
                    "there is no frame to draw: call `prepare` with a view, after any change of detail, models or passes"
                        .into(),
                )
            })?;
            let view = self.views.get(draw.view).ok_or_else(|| {
                Error::Argument(format!("there is no view {} in a frame of {}", draw.view, self.views.len()))
            })?;
            let (pass, render_pass) = self.passes.get(&draw.pass).ok_or(Error::StaleHandle("pass"))?;
            let shadow_map = self.shadow_map.as_deref().filter(|_| pass.samples_shadow_map());
            let job = DrawJob { device: &self.device, frame, draw, view, render_pass, shadow_map };
            // SAFETY: `prepare` has submitted this frame's updates, and the buffers are submitted below, before it can be
            // called again. `frames` keeps the framebuffer and the shadow map, and `passes` the render pass.
            let framebuffer = unsafe { job.record(&mut buffers) }?;
            self.frames.keep(framebuffer);
        }
        if buffers.is_empty() {
            return Ok(());
        }
        self.device.validated("the draws", || _ = queue.submit(buffers))
    }
}

impl Deref for Renderer {
    type Target = pelage::Renderer;

    fn deref(&self) -> &pelage::Renderer {
        &self.state().pelage
    }
}

impl DerefMut for Renderer {
    fn deref_mut(&mut self) -> &mut pelage::Renderer {
        &mut self.state_mut().pelage
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        let Some(state) = self.state.take() else { return };
        if state.check_own().is_err() {
            // The renderer that was swapped away needs this device, and the one here may be in use on another.
            return std::mem::forget(state);
        }
        // The state holds no queue, so this makes no cycle: a queue that is dropped waits, and then runs its callbacks.
        self.queue.on_submitted_work_done(move || drop(state));
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Renderer").field(&**self).finish()
    }
}
