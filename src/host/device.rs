//! Opens a logical device with one queue, and offers what is done on it as a whole: running commands,
//! waiting, and naming things for debuggers.

use std::ffi::CString;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{ext, khr, vk};

use super::choice::{self, Candidate};
use super::instance::Instance;
use super::{DeviceInfo, Frames, Validation};
use crate::gpu::failure;
use crate::{DeviceContext, Result};

/// How to open a [`Device`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// The device to open: an index into [`Device::list`], or a part of a name. `None` takes the first that
    /// is usable.
    pub device: Option<String>,
    /// Runs the validation layer, with synchronisation checks. Any message from it then fails the
    /// next submission or wait.
    pub validate: bool,
    /// Enables `VK_KHR_dynamic_rendering`, which [`Offscreen`](super::Offscreen) then uses in place
    /// of render passes.
    pub dynamic_rendering: bool,
    /// Enables the `multiview` feature, which every device of Vulkan 1.1 has.
    pub multiview: bool,
}

impl DeviceOptions {
    /// Returns the default options, with validation turned on.
    pub fn validated() -> Self {
        Self { validate: true, ..Self::default() }
    }
}

/// A Vulkan 1.1 device with one queue, for graphics and compute.
///
/// Clones share it, and it is destroyed with the last of them and of the objects made from it.
#[derive(Clone)]
pub struct Device(pub(super) Arc<Shared>);

/// The state that all clones of a [`Device`] share.
pub(super) struct Shared {
    /// The core features that are enabled.
    features: vk::PhysicalDeviceFeatures,
    raw: ash::Device,
    queue: Mutex<vk::Queue>,
    debug_utils: Option<ext::debug_utils::Device>,
    pub dynamic_rendering: Option<khr::dynamic_rendering::Device>,
    /// Whether the device was opened for a window, and so has `VK_KHR_swapchain`.
    #[cfg(feature = "window")]
    pub presents: bool,
    pub chosen: Candidate,
    pub instance: Arc<Instance>,
}

impl Device {
    /// Opens a device that draws to no window.
    ///
    /// # Errors
    /// [`Error::Unsupported`](crate::Error::Unsupported), saying what to install or what each device
    /// lacks, if Vulkan, a fitting device or the validation layer is missing.
    pub fn new(options: &DeviceOptions) -> Result<Self> {
        Self::open(Arc::new(Instance::new(options.validate, &[])?), options, None)
    }

    /// Returns the machine's devices, best first.
    ///
    /// # Errors
    /// [`Error::Unsupported`](crate::Error::Unsupported), saying what to install, if there are none.
    pub fn list() -> Result<Vec<DeviceInfo>> {
        let candidates = choice::candidates(&Instance::new(false, &[])?, &DeviceOptions::default(), None)?;
        Ok(candidates.into_iter().map(|candidate| candidate.info).collect())
    }

    /// Chooses a physical device and opens it. `presents` is given if it must be able to draw to a window.
    pub(super) fn open(
        instance: Arc<Instance>,
        options: &DeviceOptions,
        presents: Option<choice::CanPresent>,
    ) -> Result<Self> {
        let chosen =
            choice::choose(choice::candidates(&instance, options, presents)?, options.device.as_deref())?;

        // Choose the extensions and features.
        let mut extensions = Vec::new();
        if chosen.portability_subset {
            extensions.push(khr::portability_subset::NAME.as_ptr());
        }
        if presents.is_some() {
            extensions.push(khr::swapchain::NAME.as_ptr());
        }
        if options.dynamic_rendering {
            // On Vulkan 1.1, dynamic rendering depends on the first two.
            extensions.push(khr::create_renderpass2::NAME.as_ptr());
            extensions.push(khr::depth_stencil_resolve::NAME.as_ptr());
            extensions.push(khr::dynamic_rendering::NAME.as_ptr());
        }
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(chosen.queue_family)
            .queue_priorities(&[1.0])];
        let mut dynamic = vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
        let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
        // A portability driver leaves off whatever is not asked for, comparison samplers included.
        let mut portable = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        // SAFETY: the physical device is this instance's.
        let offered = unsafe { instance.raw.get_physical_device_features(chosen.physical) };
        let features = vk::PhysicalDeviceFeatures {
            texture_compression_bc: offered.texture_compression_bc,
            texture_compression_astc_ldr: offered.texture_compression_astc_ldr,
            texture_compression_etc2: offered.texture_compression_etc2,
            ..Default::default()
        };
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&features);
        if options.dynamic_rendering {
            info = info.push_next(&mut dynamic);
        }
        if options.multiview {
            info = info.push_next(&mut multiview);
        }
        if chosen.portability_subset {
            let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut portable);
            // SAFETY: the device has Vulkan 1.1 and the extension.
            unsafe { instance.raw.get_physical_device_features2(chosen.physical, &mut features) };
            info = info.push_next(&mut portable);
        }

        // Create the device.
        // SAFETY: the device has the queue family and the extensions, and all that `info` points to is alive.
        let raw = unsafe { instance.raw.create_device(chosen.physical, &info, None) }
            .map_err(failure("a device"))?;
        // SAFETY: the device was made with one queue of this family.
        let queue = unsafe { raw.get_device_queue(chosen.queue_family, 0) };
        let device = Self(Arc::new(Shared {
            debug_utils: instance.debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw)),
            dynamic_rendering: (options.dynamic_rendering)
                .then(|| khr::dynamic_rendering::Device::new(&instance.raw, &raw)),
            queue: Mutex::new(queue),
            #[cfg(feature = "window")]
            presents: presents.is_some(),
            features,
            raw,
            chosen,
            instance,
        }));
        // SAFETY: the queue is this device's, and no other thread has it yet.
        unsafe { device.name(queue, "queue") };
        Ok(device)
    }

    /// Returns the physical device's name, kind and abilities.
    pub fn info(&self) -> &DeviceInfo {
        &self.0.chosen.info
    }

    /// Returns the instance that the device was made from.
    pub fn instance(&self) -> &ash::Instance {
        &self.0.instance.raw
    }

    /// Returns the physical device's handle.
    pub fn physical(&self) -> vk::PhysicalDevice {
        self.0.chosen.physical
    }

    /// Returns the logical device, with its Vulkan functions.
    pub fn raw(&self) -> &ash::Device {
        &self.0.raw
    }

    /// Returns the description of the device that [`Renderer::new`](crate::Renderer::new) takes.
    pub fn context(&self) -> DeviceContext<'_> {
        let mut context = DeviceContext::new(self.instance(), self.physical(), self.raw());
        context.debug_utils = self.0.debug_utils.is_some();
        context.timestamps = self.0.chosen.timestamps;
        context.texture_compression_bc = self.0.features.texture_compression_bc == vk::TRUE;
        context.texture_compression_astc = self.0.features.texture_compression_astc_ldr == vk::TRUE;
        context.texture_compression_etc2 = self.0.features.texture_compression_etc2 == vk::TRUE;
        context
    }

    /// Returns the validation layer's messages. There are none unless [`DeviceOptions::validate`] was set.
    pub fn validation(&self) -> Validation {
        self.0.instance.validation.clone()
    }

    /// Records commands, submits them and waits for them.
    ///
    /// # Errors
    /// As [`Frames::wait`].
    pub fn run(&self, record: impl FnOnce(vk::CommandBuffer)) -> Result<()> {
        let mut frames = Frames::new(self, 1)?;
        let frame = frames.begin()?;
        record(frame.commands());
        frame.submit()?;
        frames.wait().map(drop)
    }

    /// Waits until all that was submitted has run.
    ///
    /// # Errors
    /// [`Error::DeviceLost`](crate::Error::DeviceLost), or running out of memory.
    pub fn wait_idle(&self) -> Result<()> {
        let queue = self.queue();
        // SAFETY: the lock gives this thread the queue.
        unsafe { self.raw().queue_wait_idle(*queue) }.map_err(failure("the device idle"))
    }

    /// Names an object for debuggers and validation messages, where the driver supports that.
    ///
    /// # Safety
    /// The object must be this device's, alive, and not in use on another thread.
    pub unsafe fn name(&self, object: impl vk::Handle, name: &str) {
        if let (Some(debug), Ok(name)) = (&self.0.debug_utils, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            // SAFETY: the caller vouches for the object. A name is a courtesy, so failing is no error.
            let _ = unsafe { debug.set_debug_utils_object_name(&info) };
        }
    }

    /// Groups what `record` records under a label, where the driver supports that.
    ///
    /// # Safety
    /// `commands` must be this device's, and recording.
    pub unsafe fn labelled<T>(
        &self,
        commands: vk::CommandBuffer,
        label: &std::ffi::CStr,
        record: impl FnOnce() -> T,
    ) -> T {
        let Some(debug) = &self.0.debug_utils else { return record() };
        // SAFETY: the caller vouches for `commands`.
        unsafe {
            debug.cmd_begin_debug_utils_label(commands, &vk::DebugUtilsLabelEXT::default().label_name(label))
        };
        let result = record();
        // SAFETY: as above, and a label is open.
        unsafe { debug.cmd_end_debug_utils_label(commands) };
        result
    }

    /// Locks the queue, which Vulkan lets only one thread use at a time.
    pub(super) fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.0.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Device").field(&self.info().name).finish()
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: every object of this module holds the device alive, so they have all gone. A lost
        // device fails to wait, and may be destroyed all the same.
        unsafe {
            let _ = self.raw.device_wait_idle();
            self.raw.destroy_device(None);
        }
    }
}
