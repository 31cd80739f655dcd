//! wgpu's device, and the Vulkan device beneath it.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use ash::vk;
use pelage::{DeviceContext, Error, Result};
use wgpu::hal::api::Vulkan;

/// A wgpu device that is known to be Vulkan's. Its raw handles are valid for as long as it lives.
pub(crate) struct Device {
    pub wgpu: wgpu::Device,
    pub raw: ash::Device,
    adapter: wgpu::Adapter,
    instance: ash::Instance,
    physical_device: vk::PhysicalDevice,
    has_debug_utils: bool,
}

impl Device {
    /// Fails unless all three are Vulkan's, and belong together.
    pub fn new(adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        // SAFETY: nothing is destroyed through these, and the handles that are copied from them are kept with `device`.
        let (hal_adapter, hal_device, hal_queue) =
            unsafe { (adapter.as_hal::<Vulkan>(), device.as_hal::<Vulkan>(), queue.as_hal::<Vulkan>()) };
        let Some(hal_device) = hal_device else {
            return Err(Error::Unsupported(format!(
                "Pelage needs wgpu's Vulkan back end, and this device is on {:?}: \
                 make the instance with `Backends::VULKAN`",
                device.adapter_info().backend
            )));
        };
        if hal_adapter.is_none_or(|it| it.raw_physical_device() != hal_device.raw_physical_device()) {
            return Err(Error::Argument("the device was not made from this adapter".into()));
        }
        if hal_queue.is_none_or(|it| it.raw_device().handle() != hal_device.raw_device().handle()) {
            return Err(Error::Argument("the queue belongs to another device".into()));
        }
        let instance = hal_device.shared_instance();
        if instance.instance_api_version() < vk::API_VERSION_1_1 {
            return Err(Error::Unsupported(
                "the Vulkan loader has only version 1.0, and Pelage needs 1.1".into(),
            ));
        }
        Ok(Self {
            wgpu: device.clone(),
            raw: hal_device.raw_device().clone(),
            adapter: adapter.clone(),
            instance: instance.raw_instance().clone(),
            physical_device: hal_device.raw_physical_device(),
            has_debug_utils: instance.extensions().contains(&ash::ext::debug_utils::NAME),
        })
    }

    /// Describes the device to Pelage, with all that wgpu has enabled on it.
    pub fn context(&self) -> DeviceContext<'_> {
        let has = |feature| self.wgpu.features().contains(feature);
        let mut context = DeviceContext::new(&self.instance, self.physical_device, &self.raw);
        context.debug_utils = self.has_debug_utils;
        context.timestamps = has(wgpu::Features::TIMESTAMP_QUERY);
        context.texture_compression_bc = has(wgpu::Features::TEXTURE_COMPRESSION_BC);
        context.texture_compression_astc = has(wgpu::Features::TEXTURE_COMPRESSION_ASTC);
        context.texture_compression_etc2 = has(wgpu::Features::TEXTURE_COMPRESSION_ETC2);
        context
    }

    /// What the hardware can do with textures of `format`.
    pub fn format_features(&self, format: wgpu::TextureFormat) -> wgpu::TextureFormatFeatures {
        self.adapter.get_texture_format_features(format)
    }

    /// The Vulkan format that wgpu gives to textures of `format`. For `Depth24Plus`, that depends on the hardware.
    pub fn raw_format(&self, format: wgpu::TextureFormat) -> vk::Format {
        // SAFETY: the adapter is only asked a question.
        let adapter = unsafe { self.adapter.as_hal::<Vulkan>() };
        adapter.expect("`new` saw that the adapter is Vulkan's").texture_format_as_raw(format)
    }

    /// Starts a command buffer. wgpu lets it hold either wgpu's commands or raw ones, and not both.
    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        self.wgpu.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    /// Makes a command buffer of raw commands. `record` is given it while it is recording, and must not end it.
    pub fn record(
        &self,
        label: &str,
        record: impl FnOnce(vk::CommandBuffer) -> Result<()>,
    ) -> Result<wgpu::CommandBuffer> {
        let mut encoder = self.encoder(label);
        // SAFETY: the command buffer is neither ended nor destroyed here, and the encoder is not otherwise touched
        // meanwhile. A new encoder has no command buffer only if its device is lost.
        unsafe {
            encoder.as_hal_mut::<Vulkan, _, _>(|hal| record(hal.ok_or(Error::DeviceLost)?.raw_handle()))?;
        }
        Ok(encoder.finish())
    }

    /// Fails if the device has been lost or destroyed, which some of wgpu's calls answer with a panic.
    pub fn check_alive(&self) -> Result<()> {
        self.record("pelage probe", |_| Ok(())).map(drop)
    }

    /// Runs `calls`, and returns any fault that wgpu finds in them, which would otherwise go to the device's error handler.
    /// `what` names the thing that is being checked.
    pub fn validated<T>(&self, what: &str, calls: impl FnOnce() -> T) -> Result<T> {
        let scope = self.wgpu.push_error_scope(wgpu::ErrorFilter::Validation);
        let made = calls();
        // Outside a browser, the answer is ready at once.
        match pin!(scope.pop()).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(None) => Ok(made),
            Poll::Ready(Some(fault)) => Err(Error::Argument(format!("{what} cannot be used: {fault}"))),
            Poll::Pending => Err(Error::Unsupported(format!("wgpu did not say whether {what} can be used"))),
        }
    }

    /// The Vulkan handle of `view`, once it is known to be alive and this device's. Call this after wgpu has validated
    /// some use of the view, which tells another device's from ours with no side effect.
    pub fn raw_view(&self, what: &str, view: &wgpu::TextureView) -> Result<vk::ImageView> {
        // wgpu knows objects by numbers that are unique only within an instance, so its validation can take another
        // instance's view for one of ours. A texture does report faults to its own device, however. So cause one, with a
        // view of no mip levels, and see whether it arrives here.
        let faulty = wgpu::TextureViewDescriptor {
            label: Some("pelage: is this texture from the renderer's wgpu instance?"),
            mip_level_count: Some(0),
            ..Default::default()
        };
        if self.validated(what, || view.texture().create_view(&faulty)).is_ok() {
            self.check_alive()?;
            return Err(Error::Argument(format!("{what} belongs to another wgpu instance")));
        }
        // A view outlives its destroyed texture for a while, so both are asked. Each answer holds a lock that may not be
        // taken twice, and is dropped at the end of its statement.
        // SAFETY: nothing is done with the texture.
        let has_texture = unsafe { view.texture().as_hal::<Vulkan>().is_some() };
        // SAFETY: the handle is only copied, and is never destroyed by this crate.
        let raw = unsafe { view.as_hal::<Vulkan>().map(|hal| hal.raw_handle()) };
        raw.filter(|_| has_texture)
            .ok_or_else(|| Error::Argument(format!("{what} is invalid, or its texture has been destroyed")))
    }
}

/// Turns the failure to make a render pass or a framebuffer into an error. Vulkan lets those fail only for lack of memory.
pub(crate) fn out_of_memory(what: &str) -> impl Fn(vk::Result) -> Error {
    move |_| Error::OutOfMemory(what.into())
}
