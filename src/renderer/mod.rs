//! What a host calls. It checks the host's input, and joins the three parts of the run time:
//!
//! ```text
//! Crowd ──(Planner)──> Plan ──(Backend)──> Vulkan commands
//! ```
//!
//! [`Renderer::prepare`] takes a frame as far as the plan, and a [`Frame`] records it.

mod animals;
mod animation;
mod config;
mod frame;
mod individuals;
mod input;
mod lock;
mod numbering;
mod occluders;
mod pipelines;
mod skinning_pace;
mod stats;

pub use config::Config;
pub use frame::Frame;
pub use input::{FrameInput, Light, ShadowMap};
pub use lock::FrameKey;
pub use occluders::Occluders;
pub use stats::Stats;

use self::lock::FrameLock;
use self::numbering::FrameNumbers;
use self::occluders::CheckedOccluders;
use self::skinning_pace::SkinningPace;
use crate::arena::{AnimalId, ModelId, PassId};
use crate::baked::BakedModel;
use crate::crowd::{Crowd, Event};
use crate::error::Result;
use crate::gpu::{Backend, DeviceContext, FrameData, Pass, PosedMesh, StoredRows};
use crate::light::ProbeGrid;
use crate::plan::{Cameras, Collider, Detail, Plan, PlanInput, Planner, SkinnedVertex};

/// Draws a crowd into the host's command buffers.
///
/// It only records: it never submits, waits or takes a queue. The host numbers its frames and says
/// which is complete, and nothing that a frame uses is freed or rewritten before then.
///
/// A call that returns an error has changed nothing, unless it says otherwise.
pub struct Renderer {
    crowd: Crowd,
    planner: Planner,
    backend: Backend,
    /// The settings in force: as the renderer was made, but for [`Self::set_detail`].
    config: Config,
    pace: SkinningPace,
    numbers: FrameNumbers,
    lock: FrameLock,

    /// The latest frame's cameras, occluders, plan, and skinning budget.
    cameras: Cameras,
    occluders: CheckedOccluders,
    plan: Plan,
    skinning_budget: u32,
    /// Whether everything that the plan names is still as it was planned.
    recordable: bool,
}

impl Renderer {
    /// Makes a renderer on the host's device.
    ///
    /// # Errors
    ///
    /// If `config` is out of range, the device is older than Vulkan 1.1, or Vulkan fails.
    ///
    /// # Safety
    ///
    /// - Every handle in `context` must be valid, and outlive the renderer; and whatever it says is
    ///   enabled must be.
    /// - Whenever the renderer is told that a frame is complete, the GPU must have finished that
    ///   frame and every earlier one.
    /// - A [`ShadowMap`] or [`Occluders`] given to [`Self::prepare`] must be valid as its own page says.
    /// - The GPU must have finished every frame, or the device be lost, before the renderer is dropped.
    pub unsafe fn new(context: &DeviceContext<'_>, config: Config) -> Result<Self> {
        config.validate()?;
        // SAFETY: as the caller promises.
        let backend = unsafe { Backend::new(context, config.for_backend()) }?;
        Ok(Self {
            crowd: Crowd::new(),
            planner: Planner::new(
                (config.skinned_bytes / size_of::<SkinnedVertex>()) as u32,
                backend.work_capacity(),
                config.features(),
            ),
            backend,
            config,
            pace: SkinningPace::default(),
            numbers: FrameNumbers::default(),
            lock: FrameLock::default(),
            cameras: Cameras::default(),
            occluders: CheckedOccluders::default(),
            plan: Plan::default(),
            skinning_budget: config.detail.skinning_budget,
            recordable: false,
        })
    }

    /// The settings in force.
    pub fn detail(&self) -> Detail {
        self.config.detail
    }

    /// Changes the settings. A change of debug colours, of fins, or to or from a yardstick compiles
    /// pipelines, the first time; any other is free.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or Vulkan fails.
    pub fn set_detail(&mut self, detail: Detail) -> Result<()> {
        detail.validate()?;
        let what_pipelines_depend_on =
            |detail: &Detail| (detail.debug, detail.fins, detail.is_yardstick().then_some(detail.quality()));
        if what_pipelines_depend_on(&detail) != what_pipelines_depend_on(&self.config.detail) {
            self.backend.compile_for(&detail)?;
        }
        self.config.detail = detail;
        self.recordable = false;
        Ok(())
    }

    /// Describes one of the host's passes, and compiles every pipeline that it could need.
    ///
    /// # Errors
    ///
    /// If the description contradicts itself, or Vulkan fails.
    ///
    /// # Safety
    ///
    /// The description must be true of the host's pass, which has a depth attachment and the colour attachments that its
    /// kind calls for. A render pass must live until this pass is
    /// removed, since models that are added later are compiled against it.
    pub unsafe fn add_pass(&mut self, pass: &Pass) -> Result<PassId> {
        self.backend.add_pass(pass, None, &self.config.detail)
    }

    /// Forgets a pass. Its pipelines are freed once the frames in flight are complete.
    ///
    /// # Errors
    ///
    /// If the handle is stale.
    pub fn remove_pass(&mut self, pass: PassId) -> Result<()> {
        self.backend.remove_pass(pass)?;
        self.recordable = false;
        Ok(())
    }

    /// Adds a model, and compiles whatever pipelines it is the first to need. A [`Self::pipeline_job`] can do that
    /// beforehand, on another thread.
    ///
    /// Its animals can be spawned at once. They appear when the frames that follow have uploaded it,
    /// at [`Config::upload_bytes_per_frame`].
    ///
    /// # Errors
    ///
    /// If the model is too large for the device's storage buffers, or Vulkan fails.
    pub fn add_model(&mut self, model: &BakedModel) -> Result<ModelId> {
        self.crowd.check_room_for_model()?;
        let made = self.backend.make_model(model, &self.config.detail)?;
        let id = self.crowd.add_model(model.0.clone());
        self.backend.place_model(id.0.index, made);
        Ok(id)
    }

    /// Swaps in another bake of the same animal, say with a new coat. Its animals keep their state,
    /// and show the old bake until the new one is uploaded.
    ///
    /// # Errors
    ///
    /// If the handle is stale, the joints, morphs or clips differ, or as [`Self::add_model`].
    pub fn replace_model(&mut self, model: ModelId, with: &BakedModel) -> Result<()> {
        let index = self.crowd.check_replacement(model, &with.0)?;
        let made = self.backend.make_model(with, &self.config.detail)?;
        self.backend.place_model(index, made);
        self.recordable = false;
        Ok(())
    }

    /// Removes a model and its animals. Its memory is freed once the frames in flight are complete.
    ///
    /// # Errors
    ///
    /// If the handle is stale.
    pub fn remove_model(&mut self, model: ModelId) -> Result<()> {
        self.crowd.remove_model(model)?;
        self.backend.remove_model(model.0.index);
        self.recordable = false;
        Ok(())
    }

    /// Whether a model was uploaded in time for the latest frame to draw it.
    ///
    /// # Errors
    ///
    /// If the handle is stale.
    pub fn is_model_ready(&self, model: ModelId) -> Result<bool> {
        Ok(self.backend.is_model_ready(self.crowd.models().check(model.0)?))
    }

    /// Asks for an [`Event`] with `tag` whenever an animal of `model` passes `seconds` in `clip`,
    /// in either direction. A clip that is fading out gives none, and of a blend space only the strongest does.
    ///
    /// # Errors
    ///
    /// If the handle is stale, or the model has no such clip or time.
    pub fn add_event(&mut self, model: ModelId, clip: usize, seconds: f32, tag: u32) -> Result<()> {
        self.crowd.add_event(model, clip, seconds, tag)
    }

    /// The events of the latest frame's step in time.
    pub fn events(&self) -> &[Event] {
        self.crowd.events()
    }

    /// Lights each animal by a grid of probes, in place of the frame's ambient light. `None` undoes that.
    pub fn set_probes(&mut self, probes: Option<ProbeGrid>) {
        self.crowd.set_probes(probes);
    }

    /// Replaces the solids that part and flatten fur, such as a hand, a saddle or the ground. They stay until the next call.
    ///
    /// They press the coat of every animal that is near enough to show strands. Fur that one has left rises again over the
    /// coat's [`recovery`](crate::Coat::recovery).
    ///
    /// # Errors
    ///
    /// If the renderer was made without [`Config::touch`], there are more than 256, or one is out of range.
    pub fn set_colliders(&mut self, colliders: &[Collider]) -> Result<()> {
        self.planner.set_colliders(colliders)
    }

    /// Moves time on, and plans a frame. It allocates nothing while the crowd stays its size.
    ///
    /// It trusts the input's `completed` and images, as the caller of [`Self::new`] has promised.
    ///
    /// # Errors
    ///
    /// If frame numbers are out of order, or the input is out of range. If memory runs out, time
    /// may have moved on and [`Self::events`] holds the step's events; the host may try again.
    pub fn prepare(&mut self, input: &FrameInput<'_>) -> Result<Frame<'_>> {
        self.lock.check()?;
        // The last plan is outdated whatever happens. Check all the input before anything else changes.
        self.recordable = false;
        self.numbers.check(input.number, input.completed, self.backend.latest_is_unrecorded())?;
        self.crowd.check_time_step(input.dt)?;
        self.cameras.set(input.views)?;
        self.occluders.set(input.occluders, &self.cameras, self.config.occlusion_culling)?;
        let surroundings = input.surroundings(self.config.features())?;

        // Free what the GPU has finished with. From here on, the frame before cannot be discarded.
        let collected = self.collect(input.completed);
        self.numbers.commit();
        collected?;
        self.skinning_budget = self.pace.budget(
            &self.config.detail,
            self.backend.stats().timing,
            self.plan.skinning.shut_out_vertices(),
        );

        // Learn which models this frame can draw.
        let uploads = self.backend.begin_frame(input.number, self.config.upload_bytes_per_frame)?;
        self.numbers.begin(input.number);
        for (model, baked) in uploads.replaced {
            self.crowd.replace_model(*model, baked.clone());
        }

        // Move time on, and plan.
        self.crowd.advance(input.dt);
        let plan_input = PlanInput {
            cameras: &self.cameras,
            surroundings: &surroundings,
            occluders: &self.occluders.shapes,
            detail: &self.config.detail,
            skinning_budget: self.skinning_budget,
            model_is_ready: uploads.model_is_ready,
        };
        self.planner.plan_frame(&self.crowd, &plan_input, &mut self.plan);
        self.crowd.acknowledge_plan();

        // Hand the plan to the GPU.
        let stored_poses = self.crowd.stored_poses();
        let data = FrameData {
            stored_rows: StoredRows { all: stored_poses.rows(), unsent: stored_poses.unsent() },
            far_records: self.planner.far_records(&self.crowd),
            shadow_map: input.shadow_image(),
            occluders: &self.occluders.images,
        };
        // SAFETY: the caller of `new` vouched for every image.
        if let Err(error) = unsafe { self.backend.write_frame(&self.plan, data) } {
            self.discard_frame();
            return Err(error);
        }
        self.crowd.stored_poses_mut().mark_sent();
        if !self.plan.impostor_jobs.is_empty() {
            self.crowd.mark_records_sent();
            self.planner.mark_records_sent();
        }
        self.recordable = true;
        Ok(Frame::new(self))
    }

    /// The frame that [`Self::prepare`] last returned, for a host that cannot hold on to that borrow.
    ///
    /// It is `None` after a `prepare` that failed, and once [`Self::set_detail`], [`Self::remove_pass`],
    /// [`Self::replace_model`], [`Self::remove_model`], [`Self::discard_frame`] or [`Self::take_mesh`]
    /// has outdated the plan. Other calls leave it as it was planned, and show in the next frame.
    pub fn frame(&self) -> Option<Frame<'_>> {
        self.recordable.then(|| Frame::new(self))
    }

    /// Says that the latest frame was recorded but will never be submitted, so that the next one does
    /// its uploads and skinning. A frame whose updates were never recorded is discarded without this call.
    ///
    /// Either way its number may be used again. Its step in time stands, and the next frame's motion
    /// vectors start from it.
    pub fn discard_frame(&mut self) {
        if self.lock.check().is_err() {
            return;
        }
        self.recordable = false;
        if self.numbers.discard() {
            self.backend.discard_frame();
            self.planner.discard(&self.plan);
            self.crowd.stored_poses_mut().mark_all_unsent();
        }
    }

    /// Asks the next frame to pose an animal's full mesh for [`Self::take_mesh`], seen or not. It
    /// takes the path and influences that are forced on it; otherwise the skinned path, and four.
    /// This is for tools: it compiles two pipelines the first time, and is outside the skinning budget.
    ///
    /// # Errors
    ///
    /// If the handle is stale, the path is [`crate::VertexPath::Vertices`] and the full mesh has none baked,
    /// or Vulkan fails.
    pub fn request_mesh(&mut self, animal: AnimalId) -> Result<()> {
        self.backend.compile_readback()?;
        self.planner.request_mesh(&self.crowd, &self.config.detail, animal)
    }

    /// The mesh that was last asked for, if the frame that posed it is at or before `completed`, which
    /// is trusted as [`FrameInput::completed`] is. A lost device gives `None`, and an error from the next
    /// [`Self::prepare`].
    pub fn take_mesh(&mut self, completed: u64) -> Option<PosedMesh> {
        self.lock.check().ok()?;
        self.collect(completed).ok()?;
        self.backend.take_mesh()
    }

    /// The latest frame's statistics, with its draws as recorded so far.
    pub fn stats(&self) -> Stats {
        Stats::new(self.crowd.animals().len(), &self.plan, self.skinning_budget, &self.backend.stats())
    }

    /// Frees what the frames up to `completed` used. A latest frame that was never recorded is discarded.
    fn collect(&mut self, completed: u64) -> Result<()> {
        self.recordable = false;
        if self.backend.latest_is_unrecorded() {
            self.discard_frame();
        }
        self.backend.collect(self.numbers.complete(completed))
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Renderer")
            .field("frame", &self.numbers.latest())
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
