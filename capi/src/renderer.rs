//! The renderer, its passes and its models
//!
//! Creates the renderer, keeps C callers from using it at the same time, and adds passes and models to it.

use std::mem::MaybeUninit;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError};

use ash::vk;
use pelage::{AnimalId, Config, Error, ModelId, Pass, PassId, PassKind, PassTarget, Renderer};

use crate::baked::PelageBakedModel;
use crate::boundary::{
    CEnum, Failure, Result, create, destroy, guard, read_optional_struct, read_struct, write_out,
    write_struct,
};
use crate::detail::{PelageDetail, PelageQuality};
use crate::device::PelageDeviceContext;
use crate::frame::Scratch;
use crate::result::PelageResult;

/// Holds a crowd of animals, and records the commands that draw it into the host's command buffers. It never
/// submits, waits or takes a queue.
pub struct PelageRenderer {
    /// The lock checks at run time what the borrow checker would, and a panic poisons it. No call waits for
    /// it.
    renderer: RwLock<Renderer>,
    /// Space for the arrays of a frame's input, and for colliders.
    pub(crate) scratch: Mutex<Scratch>,
    /// Whether the latest `pelage_prepare` failed before it reached the renderer, whose frame is then an old
    /// one.
    pub(crate) input_refused: AtomicBool,
}

/// A renderer that the call changes: `PelageRenderer *` in the header. Only the lock can prove
/// that the call is alone with it, so it is not `&mut`.
pub type RendererMut<'a> = Option<&'a PelageRenderer>;

/// Borrows the renderer for reading. Fails at once if another call is changing it.
pub(crate) fn lock_shared(renderer: Option<&PelageRenderer>) -> Result<RwLockReadGuard<'_, Renderer>> {
    non_null!(renderer).renderer.try_read().map_err(lock_failure)
}

/// Borrows the renderer for changing. Fails at once if any other call is using it.
pub(crate) fn lock_exclusive(renderer: RendererMut<'_>) -> Result<RwLockWriteGuard<'_, Renderer>> {
    non_null!(renderer).renderer.try_write().map_err(lock_failure)
}

fn lock_failure<T>(error: TryLockError<T>) -> Failure {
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

/// Identifies a pass that was added to a renderer. It is never zero.
pub type PelagePassId = u64;
/// Identifies a model that was added to a renderer. It is never zero.
pub type PelageModelId = u64;
/// Identifies an animal that was spawned in a renderer. It is never zero.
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

/// Does what [`animal_id`] does for a whole array, without copying it.
pub(crate) fn animal_ids(bits: &[PelageAnimalId]) -> pelage::Result<&[AnimalId]> {
    const {
        assert!(cfg!(target_endian = "little"));
        assert!(size_of::<AnimalId>() == size_of::<PelageAnimalId>());
        assert!(align_of::<AnimalId>() <= align_of::<PelageAnimalId>());
    }
    // With no early exit, the compiler checks several ids at once.
    if !bits.iter().fold(true, |all, &id| all & AnimalId::from_bits(id).is_some()) {
        return Err(Error::StaleHandle("animal"));
    }
    // SAFETY: each number is the `to_bits` of an `AnimalId`, and so has its bytes on a little-endian machine.
    // The sizes and alignments agree, and the result borrows from `bits`.
    Ok(unsafe { std::slice::from_raw_parts(bits.as_ptr().cast(), bits.len()) })
}

/// The choices with which a renderer is created. Only the detail settings can be changed afterwards.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageConfig {
    pub struct_size: usize,
    /// The quality whose detail settings the renderer starts with, unless `detail` is given. Changing this
    /// field leaves the sizes below as they are.
    pub quality: MaybeUninit<PelageQuality>,
    /// Detail settings to start with, in place of those of `quality`. Optional.
    pub detail: *const PelageDetail,
    /// The size in bytes of the buffer that compute skinning writes, at 32 bytes a vertex; at most 128 MiB.
    /// If it is full, the smallest animals use baked animation instead.
    pub skinned_bytes: usize,
    /// The most bytes of models that one frame uploads to the GPU; at least 64 KiB. Poses that the host
    /// stores, and animals that it changes, are uploaded at once, outside this limit.
    pub upload_bytes_per_frame: usize,
    /// Set this to draw only by `vkCmdDrawIndexed`, for drivers whose indirect draws are broken. The picture
    /// is the same, but a vertex shader then starts for every fin and impostor that compute has culled.
    pub direct_draws: bool,
    /// Padding, which is ignored.
    pub reserved: MaybeUninit<[u8; 7]>,
    /// Set this to compile the compute shaders that a frame's `occluders` need.
    pub occlusion_culling: bool,
    /// Set this if frames may have fog.
    pub fog: bool,
    /// Set this if frames may have spot lights, or more than four point lights.
    pub many_lights: bool,
    /// Set this if shadow maps are arrays. Without it none may be.
    pub shadow_layers: bool,
    /// Set this to have motion passes draw shells and fins too, and leave in alpha the share of each pixel
    /// that animals cover. Their attachment's format must be one that the device can blend.
    pub shell_motion: bool,
    /// Set this if passes may have the host's own shading.
    pub host_shading: bool,
    /// Set this if animals may have weather.
    pub weather: bool,
    /// Set this if animals may differ in their colour variants, and in the strength of their markings.
    pub individuals: bool,
    /// Set this if colliders may press fur.
    pub touch: bool,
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
            reserved: MaybeUninit::zeroed(),
            occlusion_culling: config.occlusion_culling,
            fog: config.fog,
            many_lights: config.many_lights,
            shadow_layers: config.shadow_layers,
            shell_motion: config.shell_motion,
            host_shading: config.host_shading,
            weather: config.weather,
            individuals: config.individuals,
            touch: config.touch,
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
        let mut config = Config::new(unsafe { CEnum::decode(self.quality) }?);
        // SAFETY: as the caller promises.
        if let Some(detail) = unsafe { read_optional_struct(self.detail) }? {
            // SAFETY: in a valid struct, the enums hold integers.
            config.detail = unsafe { detail.to_rust() }?;
        }
        config.skinned_bytes = self.skinned_bytes;
        config.upload_bytes_per_frame = self.upload_bytes_per_frame;
        config.direct_draws = self.direct_draws;
        config.occlusion_culling = self.occlusion_culling;
        config.fog = self.fog;
        config.many_lights = self.many_lights;
        config.shadow_layers = self.shadow_layers;
        config.shell_motion = self.shell_motion;
        config.host_shading = self.host_shading;
        config.weather = self.weather;
        config.individuals = self.individuals;
        config.touch = self.touch;
        Ok(config)
    }
}

/// What Pelage draws in one of the host's passes.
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
    /// Opaque bodies, into a depth attachment and from one to eight others, none of which is blended: a
    /// G-buffer, or ids for picking. It needs a shading that writes them, and `pelage_add_shaded_pass`.
    Gbuffer = 3,
}
c_enum!(PelagePassKind => PassKind {
    Colour => PassKind::Colour,
    Depth => PassKind::Depth,
    Motion => PassKind::Motion,
    Gbuffer => PassKind::GBuffer,
});

/// Describes one of the host's passes, so that pipelines can be compiled for it. Give either a render pass or
/// the formats for dynamic rendering, and not both.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePass {
    pub struct_size: usize,
    /// The host's render pass, which must live until `pelage_remove_pass` or the renderer's destruction.
    pub render_pass: vk::RenderPass,
    /// The index of the subpass in which Pelage draws.
    pub subpass: u32,
    /// The attachments' formats, for dynamic rendering. An absent attachment is `VK_FORMAT_UNDEFINED`.
    pub colour_format: vk::Format,
    pub depth_format: vk::Format,
    pub stencil_format: vk::Format,
    pub kind: MaybeUninit<PelagePassKind>,
    /// The attachments' sample count, from 1 to 16.
    pub samples: vk::SampleCountFlags,
    /// The constant factor and then the slope factor of the depth bias, for a shadow map.
    pub depth_bias: [f32; 2],
    /// Set this if nearer surfaces have greater depth. Equal depths pass the test either way, so a depth
    /// pre-pass works.
    pub reversed_depth: bool,
    /// Set this to have the shaders encode sRGB, for a UNORM target that is shown as it is.
    pub encode_srgb: bool,
    /// Whether animals take shadows from the frame's shadow map. Turn it off to save that work.
    pub receives_shadows: bool,
    /// Padding, which is ignored.
    pub reserved: MaybeUninit<[u8; 5]>,
    /// Unless it is zero, the pass is multiview, and its view mask has this many of the lowest bits: up to
    /// six. The host must have enabled the `multiview` feature. Its views must have the same `multiview`.
    pub multiview: u32,
    /// The formats of a G-buffer's colour attachments after the first, and then `VK_FORMAT_UNDEFINED`.
    pub more_colour_formats: [vk::Format; 7],
}
growable!(PelageConfig, PelagePass);

// The first release's struct had 56 bytes, whose tail was padding.
#[cfg(target_pointer_width = "64")]
const _: () = assert!(std::mem::offset_of!(PelagePass, multiview) == 56);

impl Default for PelagePass {
    fn default() -> Self {
        let render_pass = vk::RenderPass::null();
        let subpass = 0;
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
            reserved: MaybeUninit::zeroed(),
            multiview: pass.multiview,
            more_colour_formats: pass.more_colours,
        }
    }
}

impl PelagePass {
    /// # Safety
    ///
    /// Its enum must hold an integer.
    pub(crate) unsafe fn to_rust(self) -> Result<Pass> {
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
        let mut pass = Pass::new(unsafe { CEnum::decode(self.kind) }?, target);
        pass.samples = self.samples;
        pass.depth_bias = self.depth_bias;
        pass.reversed_depth = self.reversed_depth;
        pass.encode_srgb = self.encode_srgb;
        pass.receives_shadows = self.receives_shadows;
        pass.multiview = self.multiview;
        pass.more_colours = self.more_colour_formats;
        Ok(pass)
    }
}

/// Initialises a configuration with the settings and sizes that suit `quality`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_config_init(
    config: *mut PelageConfig,
    size: usize,
    quality: MaybeUninit<PelageQuality>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, and passed an integer.
    unsafe { write_struct(config, size, || Ok(Config::new(CEnum::decode(quality)?).into())) }
}

/// Creates a renderer on the host's device. Destroy it with `pelage_renderer_destroy`. A null `config` means
/// that of `PELAGE_QUALITY_HIGH`. Fails with `PELAGE_ERROR_UNSUPPORTED` if the device is older than Vulkan
/// 1.1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_renderer_create(
    context: *const PelageDeviceContext,
    config: *const PelageConfig,
    renderer: Option<&mut *mut PelageRenderer>,
) -> PelageResult {
    // SAFETY: the caller vouches for both structs, and keeps the contract of `Renderer::new`.
    create(renderer, || unsafe {
        let config = read_optional_struct(config)?.unwrap_or_default().to_rust()?;
        let renderer =
            read_struct(context)?.with_rust_context(|context| Ok(Renderer::new(context, config)?))?;
        Ok(PelageRenderer {
            renderer: renderer.into(),
            scratch: Mutex::default(),
            input_refused: false.into(),
        })
    })
}

/// Destroys a renderer, with its passes, models and animals. It does not wait: the GPU must have finished
/// every frame, or the device must be lost.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_renderer_destroy(renderer: Option<Box<PelageRenderer>>) {
    destroy(renderer);
}

/// Initialises the description of a colour pass with one sample, ordinary depth and no bias, which receives
/// shadows. The render pass or the formats remain to be set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_pass_init(pass: *mut PelagePass, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(pass, size, || Ok(Default::default())) }
}

/// Adds one of the host's passes, compiles every pipeline that it could need, and gives its id. The pass must
/// have a depth attachment and, unless it is a depth pass, exactly one colour attachment. Compiling is slow,
/// so call this while loading.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_add_pass(
    renderer: RendererMut<'_>,
    pass: *const PelagePass,
    id: Option<&mut PelagePassId>,
) -> PelageResult {
    write_out(id, || {
        // SAFETY: the caller vouches for the struct, and that it is true of the pass.
        Ok(unsafe { lock_exclusive(renderer)?.add_pass(&read_struct(pass)?.to_rust()?) }?.to_bits())
    })
}

/// Removes a pass. Its pipelines are freed once the frames in flight are complete. This call ends the
/// prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_remove_pass(renderer: RendererMut<'_>, pass: PelagePassId) -> PelageResult {
    guard(|| Ok(lock_exclusive(renderer)?.remove_pass(pass_id(pass)?)?))
}

/// Adds a baked model, compiles whatever pipelines it is the first to need, and gives its id. Its animals can
/// be spawned at once, and appear when the frames that follow have uploaded it. The renderer keeps its own
/// reference, so `baked` may be destroyed straight away. Fails with `PELAGE_ERROR_UNSUPPORTED` if the model
/// is too large for the device.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_add_model(
    renderer: RendererMut<'_>,
    baked: Option<&PelageBakedModel>,
    id: Option<&mut PelageModelId>,
) -> PelageResult {
    write_out(id, || Ok(lock_exclusive(renderer)?.add_model(&non_null!(baked).model)?.to_bits()))
}

/// Replaces a model with another bake of it, say one with a new coat. Its animals keep their state, and show
/// the old bake until the new one is uploaded. `baked` may be destroyed straight away. Fails if the joints,
/// morphs or clips differ. This call ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_replace_model(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    baked: Option<&PelageBakedModel>,
) -> PelageResult {
    guard(|| Ok(lock_exclusive(renderer)?.replace_model(model_id(model)?, &non_null!(baked).model)?))
}

/// Removes a model and its animals. Its memory is freed once the frames in flight are complete. This call
/// ends the prepared frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_remove_model(renderer: RendererMut<'_>, model: PelageModelId) -> PelageResult {
    guard(|| Ok(lock_exclusive(renderer)?.remove_model(model_id(model)?)?))
}

/// Gives whether a model was uploaded in time for the latest frame to draw it.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_is_model_ready(
    renderer: Option<&PelageRenderer>,
    model: PelageModelId,
    ready: Option<&mut bool>,
) -> PelageResult {
    write_out(ready, || Ok(lock_shared(renderer)?.is_model_ready(model_id(model)?)?))
}
