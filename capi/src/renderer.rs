//! The renderer, its passes and its models

use std::mem::MaybeUninit;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError};

use ash::vk;
use pelage::{AnimalId, Config, Error, ModelId, Pass, PassId, PassKind, PassTarget, Renderer};

use crate::baked::PelageBakedModel;
use crate::boundary::{Enum, Failure, Result, create, destroy, fill, give, guard, read, read_optional};
use crate::detail::{PelageDetail, PelageQuality};
use crate::device::PelageDeviceContext;
use crate::frame::Scratch;
use crate::result::PelageResult;

/// Draws a crowd into the host's command buffers. It never submits, waits or takes a queue.
pub struct PelageRenderer {
    /// Checks at run time what the borrow checker would, and is poisoned by a panic. Never waited for.
    renderer: RwLock<Renderer>,
    pub(crate) scratch: Mutex<Scratch>,
    /// The latest input never reached the renderer, whose frame is therefore an old one.
    pub(crate) refused: AtomicBool,
}

/// A renderer that the call changes: `PelageRenderer *` in the header. Only the lock can prove
/// that the call is alone with it, so it is not `&mut`.
pub type Changing<'a> = Option<&'a PelageRenderer>;

pub(crate) fn shared(renderer: Option<&PelageRenderer>) -> Result<RwLockReadGuard<'_, Renderer>> {
    need!(renderer).renderer.try_read().map_err(refusal)
}

pub(crate) fn exclusive(renderer: Changing<'_>) -> Result<RwLockWriteGuard<'_, Renderer>> {
    need!(renderer).renderer.try_write().map_err(refusal)
}

fn refusal<T>(error: TryLockError<T>) -> Failure {
    match error {
        TryLockError::WouldBlock => Failure::new(
            PelageResult::ErrorState,
            "another call is using the renderer, and one that changes it must run alone",
        ),
        TryLockError::Poisoned(_) => Failure::new(
            PelageResult::ErrorInternal,
            "an earlier call hit a bug in Pelage: destroy the renderer",
        ),
    }
}

/// Names a pass of a renderer. Never zero.
pub type PelagePassId = u64;
/// Names a model of a renderer. Never zero.
pub type PelageModelId = u64;
/// Names an animal of a renderer. Never zero.
pub type PelageAnimalId = u64;

pub(crate) fn pass_id(bits: PelagePassId) -> pelage::Result<PassId> {
    PassId::from_bits(bits).ok_or(Error::StaleHandle("pass"))
}

pub(crate) fn model_id(bits: PelageModelId) -> pelage::Result<ModelId> {
    ModelId::from_bits(bits).ok_or(Error::StaleHandle("model"))
}

pub(crate) fn animal_id(bits: PelageAnimalId) -> pelage::Result<AnimalId> {
    AnimalId::from_bits(bits).ok_or(Error::StaleHandle("animal"))
}

/// What is fixed when a renderer is made.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageConfig {
    pub struct_size: usize,
    /// The settings to start with, unless `detail` is given. Changing it leaves the sizes below as they are.
    pub quality: MaybeUninit<PelageQuality>,
    /// Optional.
    pub detail: *const PelageDetail,
    /// The size of the skinned buffer, at 32 bytes a vertex, and at most 128 MiB.
    pub skinned_bytes: usize,
    /// The most bytes of models that one frame uploads; at least 64 KiB.
    pub upload_bytes_per_frame: usize,
    /// Draws shells by `vkCmdDrawIndexed`, for drivers whose indirect draws are broken.
    pub direct_draws: bool,
}

impl From<Config> for PelageConfig {
    fn from(config: Config) -> Self {
        Self {
            struct_size: 0,
            quality: PelageQuality::encode(config.detail.quality()),
            detail: std::ptr::null(),
            skinned_bytes: config.skinned_bytes,
            upload_bytes_per_frame: config.upload_bytes_per_frame,
            direct_draws: config.direct_draws,
        }
    }
}

impl Default for PelageConfig {
    fn default() -> Self {
        Config::default().into()
    }
}

impl PelageConfig {
    /// # Safety
    ///
    /// Its enum must hold an integer, and its pointer be null or valid.
    unsafe fn to_rust(self) -> Result<Config> {
        // SAFETY: as the caller promises.
        let mut config = unsafe {
            let mut config = Config::new(Enum::decode(self.quality)?);
            if let Some(detail) = read_optional(self.detail)? {
                config.detail = detail.to_rust()?;
            }
            config
        };
        config.skinned_bytes = self.skinned_bytes;
        config.upload_bytes_per_frame = self.upload_bytes_per_frame;
        config.direct_draws = self.direct_draws;
        Ok(config)
    }
}

/// What a pass draws.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelagePassKind {
    /// Lit animals, into one colour attachment and a depth attachment. Colour is linear, with
    /// premultiplied alpha.
    Colour = 0,
    /// Opaque bodies, into a depth attachment alone: a shadow map or a depth pre-pass.
    Depth = 1,
    /// Opaque bodies, into one float attachment and a depth attachment. Red and green are how far
    /// the point has moved since the frame before, as a share of the viewport's width and height.
    Motion = 2,
}
meanings!(PelagePassKind => PassKind: Colour, Depth, Motion);

/// One of the host's passes, which may not be multiview. Give a render pass, or else the formats for
/// dynamic rendering.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePass {
    pub struct_size: usize,
    /// It must live until the pass is removed.
    pub render_pass: vk::RenderPass,
    pub subpass: u32,
    /// For dynamic rendering. An absent attachment is `VK_FORMAT_UNDEFINED`.
    pub colour_format: vk::Format,
    pub depth_format: vk::Format,
    pub stencil_format: vk::Format,
    pub kind: MaybeUninit<PelagePassKind>,
    /// Of its attachments: from 1 to 16.
    pub samples: vk::SampleCountFlags,
    /// The constant and the slope factor of the depth bias, for a shadow map.
    pub depth_bias: [f32; 2],
    /// Nearer is greater. Equal depths pass either way, so a depth pre-pass works.
    pub reversed_depth: bool,
    /// The shaders encode sRGB, for a UNORM target that is shown as it is.
    pub encode_srgb: bool,
    /// Animals take shadows from the frame's shadow map. Turn it off to save that work.
    pub receives_shadows: bool,
}
growable!(PelageConfig, PelagePass);

impl Default for PelagePass {
    fn default() -> Self {
        let (render_pass, subpass) = Default::default();
        let pass = Pass::new(PassKind::Colour, PassTarget::RenderPass { render_pass, subpass });
        Self {
            struct_size: 0,
            render_pass,
            subpass,
            colour_format: vk::Format::UNDEFINED,
            depth_format: vk::Format::UNDEFINED,
            stencil_format: vk::Format::UNDEFINED,
            kind: PelagePassKind::encode(pass.kind),
            samples: pass.samples,
            depth_bias: pass.depth_bias,
            reversed_depth: pass.reversed_depth,
            encode_srgb: pass.encode_srgb,
            receives_shadows: pass.receives_shadows,
        }
    }
}

impl PelagePass {
    /// # Safety
    ///
    /// Its enum must hold an integer.
    unsafe fn to_rust(self) -> Result<Pass> {
        let Self { render_pass, subpass, colour_format, depth_format, stencil_format, .. } = self;
        let has_formats = [colour_format, depth_format, stencil_format] != [vk::Format::UNDEFINED; 3];
        let target = match (render_pass != vk::RenderPass::null(), has_formats) {
            (true, false) => PassTarget::RenderPass { render_pass, subpass },
            (false, true) => {
                PassTarget::Dynamic { colour: colour_format, depth: depth_format, stencil: stencil_format }
            }
            _ => return Err(Failure::argument("a pass needs either a render pass or formats, and not both")),
        };
        // SAFETY: as the caller promises.
        let mut pass = Pass::new(unsafe { Enum::decode(self.kind) }?, target);
        pass.samples = self.samples;
        pass.depth_bias = self.depth_bias;
        pass.reversed_depth = self.reversed_depth;
        pass.encode_srgb = self.encode_srgb;
        pass.receives_shadows = self.receives_shadows;
        Ok(pass)
    }
}

/// Sets up the settings and sizes that suit a quality.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_config_init(
    config: *mut PelageConfig,
    size: usize,
    quality: MaybeUninit<PelageQuality>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, and passed an integer.
    unsafe { fill(config, size, || Ok(Config::new(Enum::decode(quality)?).into())) }
}

/// Makes a renderer on the host's device. A null `config` means `PELAGE_QUALITY_HIGH`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_renderer_create(
    context: *const PelageDeviceContext,
    config: *const PelageConfig,
    renderer: Option<&mut *mut PelageRenderer>,
) -> PelageResult {
    // SAFETY: the caller vouches for both structs, and keeps the contract of `Renderer::new`.
    create(renderer, || unsafe {
        let config = read_optional(config)?.unwrap_or_default().to_rust()?;
        let renderer = read(context)?.with(|context| Ok(Renderer::new(context, config)?))?;
        Ok(PelageRenderer { renderer: renderer.into(), scratch: Mutex::default(), refused: false.into() })
    })
}

/// The GPU must have finished every frame, or the device be lost.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_renderer_destroy(renderer: Option<Box<PelageRenderer>>) {
    destroy(renderer);
}

/// Sets up a colour pass with one sample, ordinary depth and no bias, which receives shadows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_pass_init(pass: *mut PelagePass, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(pass, size, || Ok(Default::default())) }
}

/// Describes one of the host's passes, and compiles every pipeline that it could need. The pass
/// must have a depth attachment and, unless it is a depth pass, exactly one colour attachment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_add_pass(
    renderer: Changing<'_>,
    pass: *const PelagePass,
    id: Option<&mut PelagePassId>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, and that it is true of the pass.
    give(id, || Ok(unsafe { exclusive(renderer)?.add_pass(&read(pass)?.to_rust()?) }?.to_bits()))
}

/// Forgets a pass. It ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_remove_pass(renderer: Changing<'_>, pass: PelagePassId) -> PelageResult {
    guard(|| Ok(exclusive(renderer)?.remove_pass(pass_id(pass)?)?))
}

/// Adds a model, and compiles whatever pipelines it is the first to need. Its animals can be spawned
/// at once, and appear when the frames that follow have uploaded it. `baked` may then be destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_add_model(
    renderer: Changing<'_>,
    baked: Option<&PelageBakedModel>,
    id: Option<&mut PelageModelId>,
) -> PelageResult {
    give(id, || Ok(exclusive(renderer)?.add_model(&need!(baked).model)?.to_bits()))
}

/// Swaps in another bake with the same joints, morphs and clips, say with a new coat. Its animals
/// keep their state, and show the old bake until the new one is uploaded. It ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_replace_model(
    renderer: Changing<'_>,
    model: PelageModelId,
    baked: Option<&PelageBakedModel>,
) -> PelageResult {
    guard(|| Ok(exclusive(renderer)?.replace_model(model_id(model)?, &need!(baked).model)?))
}

/// Removes a model and its animals. It ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_remove_model(renderer: Changing<'_>, model: PelageModelId) -> PelageResult {
    guard(|| Ok(exclusive(renderer)?.remove_model(model_id(model)?)?))
}

/// Whether a model was uploaded in time for the latest frame to draw it.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_is_model_ready(
    renderer: Option<&PelageRenderer>,
    model: PelageModelId,
    ready: Option<&mut bool>,
) -> PelageResult {
    give(ready, || Ok(shared(renderer)?.is_model_ready(model_id(model)?)?))
}
