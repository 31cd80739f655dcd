//! Presents frames to a window, through a swapchain that is remade when the window changes.

use std::ffi::CStr;
use std::sync::Arc;

use ash::{khr, vk};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::instance::Instance;
use super::memory::create_view;
use super::render_pass::{Formats, area, framebuffer};
use super::{Device, DeviceOptions, Owned, Recording};
use crate::gpu::failure;
use crate::{Error, Result};

/// Any window of `raw-window-handle`'s. A swapchain holds its window, so that it cannot close first.
pub trait Window: HasDisplayHandle + HasWindowHandle + 'static {}

impl<T: HasDisplayHandle + HasWindowHandle + 'static> Window for T {}

/// The surface formats that will do, best first. All are UNORM, so they store what a shader writes as it is.
const FORMATS: [vk::Format; 3] =
    [vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM, vk::Format::A2B10G10R10_UNORM_PACK32];

/// How many images to ask for: one on screen, one queued and one being drawn. A third image keeps the
/// GPU busy while it waits for the display, at the cost of up to a frame of latency.
const WANTED_IMAGES: u32 = 3;

/// How long to wait for an image, in nanoseconds. Compositors withhold a hidden window's images, and the
/// program must still answer events. A shorter wait answers sooner, but may skip frames on a slow GPU.
const ACQUIRE_TIMEOUT_NS: u64 = 1_000_000_000;

/// A window's Vulkan surface, which keeps the window and the instance alive.
struct Surface {
    raw: vk::SurfaceKHR,
    functions: khr::surface::Instance,
    _instance: Arc<Instance>,
    _window: Arc<dyn Window>,
}

impl Surface {
    fn new(instance: &Arc<Instance>, window: Arc<dyn Window>) -> Result<Self> {
        let display = window.display_handle().map_err(window_handle_error)?.as_raw();
        let handle = window.window_handle().map_err(window_handle_error)?.as_raw();
        // SAFETY: the surface holds the window and the instance alive.
        let raw = unsafe { ash_window::create_surface(instance.entry, &instance.raw, display, handle, None) };
        let functions = khr::surface::Instance::new(instance.entry, &instance.raw);
        Ok(Self {
            raw: raw.map_err(failure("a surface"))?,
            functions,
            _instance: instance.clone(),
            _window: window,
        })
    }

    /// Returns whether a queue family of a device can present to this surface.
    fn supports(&self, physical: vk::PhysicalDevice, family: u32) -> bool {
        // SAFETY: the device is of the surface's instance, and has the family.
        unsafe { self.functions.get_physical_device_surface_support(physical, family, self.raw) == Ok(true) }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: `Swapchain` drops its chain first.
        unsafe { self.functions.destroy_surface(self.raw, None) };
    }
}

fn window_handle_error(error: raw_window_handle::HandleError) -> Error {
    Error::Unsupported(format!("the window cannot be drawn to: {error}"))
}

impl Device {
    /// Opens a device that can draw to `window`, and to others on its display.
    ///
    /// # Errors
    /// As [`Device::new`].
    pub fn for_window(options: &DeviceOptions, window: Arc<dyn Window>) -> Result<Self> {
        let display = window.display_handle().map_err(window_handle_error)?.as_raw();
        let names = ash_window::enumerate_required_extensions(display).map_err(failure("a surface"))?;
        // SAFETY: these point to static C strings.
        let names: Vec<_> = names.iter().map(|name| unsafe { CStr::from_ptr(*name) }).collect();
        let instance = Arc::new(Instance::new(options.validate, &names)?);
        let surface = Surface::new(&instance, window)?;
        Self::open(instance, options, Some(&|physical, family| surface.supports(physical, family)))
    }
}

/// A window's images, remade whenever they go out of date, and a render pass that draws into them.
///
/// The pass has one colour attachment, of a UNORM format that is shown as sRGB, so shaders encode
/// their own output. Drop the swapchain when the program is suspended, and make another on resuming.
pub struct Swapchain {
    /// The current images. There are none before the first frame, or while the window has no area.
    chain: Option<Chain>,
    surface: Surface,
    render_pass: Owned<vk::RenderPass>,
    format: vk::Format,
    /// The semaphores that acquiring an image signals, one for each slot of the ring of frames.
    acquired: Vec<Owned<vk::Semaphore>>,
    /// Whether Vulkan has called the chain out of date or suboptimal, so that the next frame must remake it.
    out_of_date: bool,
}

/// One `VkSwapchainKHR` and its images, which last until the window's size or rotation changes.
struct Chain {
    raw: vk::SwapchainKHR,
    functions: khr::swapchain::Device,
    _device: Device,
    images: Vec<ChainImage>,
    /// The window's size in pixels when the chain was made, as the caller gave it.
    window_size: [u32; 2],
    /// The images' size in pixels, in the display's own orientation.
    extent: [u32; 2],
    /// The clockwise quarter turns by which drawing must be rotated.
    quarter_turns: u32,
}

/// What is needed to draw into one image of a chain.
struct ChainImage {
    framebuffer: Owned<vk::Framebuffer>,
    _view: Owned<vk::ImageView>,
    /// Signalled when the image has been drawn. There is one for each image, and not for each frame, because
    /// only acquiring the image again shows that its presentation has finished waiting.
    drawn: Owned<vk::Semaphore>,
}

impl Swapchain {
    /// Creates a swapchain for a window, on a device from [`Device::for_window`].
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the device cannot draw to the window.
    pub fn new(device: &Device, window: Arc<dyn Window>) -> Result<Self> {
        let unsupported =
            |why: &str| Error::Unsupported(format!("the device cannot draw to the window: {why}"));
        if !device.0.presents {
            return Err(unsupported("it was not opened for one"));
        }
        let surface = Surface::new(&device.0.instance, window)?;
        if !surface.supports(device.physical(), device.0.chosen.queue_family) {
            return Err(unsupported("its queue cannot present there"));
        }
        // SAFETY: the device supports the surface.
        let offered =
            unsafe { surface.functions.get_physical_device_surface_formats(device.physical(), surface.raw) };
        let offered = offered.map_err(failure("a swapchain"))?;
        let is_offered = |&format: &vk::Format| {
            offered.contains(&vk::SurfaceFormatKHR { format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR })
        };
        let format =
            FORMATS.into_iter().find(is_offered).ok_or_else(|| unsupported("it has no UNORM format"))?;
        let formats = Formats { colour: Some(format), depth: None, samples: vk::SampleCountFlags::TYPE_1 };
        // Nothing samples the image, and the semaphore that presenting waits for orders all the rest.
        let sampling = vk::PipelineStageFlags::empty();
        let render_pass =
            formats.render_pass(device, "window", vk::ImageLayout::PRESENT_SRC_KHR, sampling)?;
        Ok(Self { chain: None, surface, render_pass, format, acquired: Vec::new(), out_of_date: false })
    }

    /// Returns the render pass, which has one subpass and lives as long as the swapchain.
    pub fn render_pass(&self) -> vk::RenderPass {
        *self.render_pass
    }

    /// Ends `frame` with a pass that clears the window to black and holds what `draw` records, then
    /// submits it and presents it. `size` is the window's, in pixels.
    ///
    /// `draw` is given the image's size and the clockwise quarter turns by which it must rotate its
    /// picture, which spares a phone's compositor from doing so. If the window has no image to
    /// offer, as when it is minimised, `draw` is not called and the frame is submitted all the same.
    ///
    /// # Errors
    /// As [`Recording::submit`].
    ///
    /// # Safety
    /// `frame` must be outside a render pass, and from the same ring on this device at every call.
    pub unsafe fn present(
        &mut self,
        frame: Recording<'_>,
        size: [u32; 2],
        draw: impl FnOnce([u32; 2], u32),
    ) -> Result<()> {
        // Acquire an image.
        let device = self.render_pass.device().clone();
        while self.acquired.len() <= frame.slot() {
            self.acquired.push(semaphore(&device, "window image acquired")?);
        }
        let acquired = [*self.acquired[frame.slot()]];
        let (Some(index), Some(chain)) = (self.acquire(size, acquired[0])?, &self.chain) else {
            return frame.submit();
        };

        // Record the pass, and submit the frame.
        let image = &chain.images[index as usize];
        let black = [vk::ClearValue { color: vk::ClearColorValue { float32: [0.0, 0.0, 0.0, 1.0] } }];
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(*self.render_pass)
            .framebuffer(*image.framebuffer)
            .render_area(area(chain.extent))
            .clear_values(&black);
        // SAFETY: the caller vouches for the frame, and the framebuffer was made for the pass.
        unsafe {
            device.raw().cmd_begin_render_pass(frame.commands(), &begin, vk::SubpassContents::INLINE);
            draw(chain.extent, chain.quarter_turns);
            device.raw().cmd_end_render_pass(frame.commands());
        }
        let drawn = [*image.drawn];
        let stage = [vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT];
        frame.submit_with(
            vk::SubmitInfo::default()
                .wait_semaphores(&acquired)
                .wait_dst_stage_mask(&stage)
                .signal_semaphores(&drawn),
        )?;

        // Present the image.
        let chains = [chain.raw];
        let indices = [index];
        let info =
            vk::PresentInfoKHR::default().wait_semaphores(&drawn).swapchains(&chains).image_indices(&indices);
        // SAFETY: the lock gives this thread the queue, and the image was acquired and drawn.
        self.out_of_date |= match unsafe { chain.functions.queue_present(*device.queue(), &info) } {
            Ok(suboptimal) => suboptimal,
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => true,
            Err(other) => return Err(failure("a frame visible")(other)),
        };
        Ok(())
    }

    /// Returns the index of the next image, and remakes the chain first if it must. `acquired` is signalled
    /// when the image is ready. Returns `None` if the window has no image to offer.
    fn acquire(&mut self, size: [u32; 2], acquired: vk::Semaphore) -> Result<Option<u32>> {
        if self.out_of_date || self.chain.as_ref().is_none_or(|chain| chain.window_size != size) {
            self.chain = self.new_chain(size)?;
            self.out_of_date = false;
        }
        let Some(chain) = &self.chain else { return Ok(None) };
        // SAFETY: the frame that last waited for this semaphore has completed.
        match unsafe {
            chain.functions.acquire_next_image(chain.raw, ACQUIRE_TIMEOUT_NS, acquired, vk::Fence::null())
        } {
            Ok((index, suboptimal)) => {
                self.out_of_date = suboptimal;
                Ok(Some(index))
            }
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.out_of_date = true;
                Ok(None)
            }
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            Err(other) => Err(failure("a window image")(other)),
        }
    }

    /// Waits for the device, retires the current chain, and returns a new one, or `None` if the window has no
    /// area.
    fn new_chain(&mut self, window_size: [u32; 2]) -> Result<Option<Chain>> {
        use vk::{CompositeAlphaFlagsKHR as Alpha, SurfaceTransformFlagsKHR as Transform};

        let old = self.chain.take();
        let device = self.render_pass.device();
        device.wait_idle()?;
        // SAFETY: the device supports the surface.
        let capabilities = unsafe {
            self.surface
                .functions
                .get_physical_device_surface_capabilities(device.physical(), self.surface.raw)
        };
        let capabilities = capabilities.map_err(failure("a swapchain"))?;

        // Choose the size and the rotation. A current width of `u32::MAX` leaves the size to the swapchain.
        let least = capabilities.min_image_extent;
        let most = capabilities.max_image_extent;
        let mut extent = match capabilities.current_extent {
            vk::Extent2D { width: u32::MAX, .. } => [
                window_size[0].max(least.width).min(most.width),
                window_size[1].max(least.height).min(most.height),
            ],
            current => [current.width, current.height],
        };
        if extent.contains(&0) || window_size.contains(&0) {
            return Ok(None);
        }
        // Mirrored displays are left to the compositor.
        let rotations =
            [Transform::IDENTITY, Transform::ROTATE_90, Transform::ROTATE_180, Transform::ROTATE_270];
        let quarter_turns =
            rotations.iter().position(|rotation| *rotation == capabilities.current_transform).unwrap_or(0);
        if quarter_turns % 2 == 1 {
            extent.swap(0, 1);
        }

        // Create the swapchain, and a view, a framebuffer and a semaphore for each of its images.
        let alphas = [Alpha::OPAQUE, Alpha::INHERIT, Alpha::PRE_MULTIPLIED, Alpha::POST_MULTIPLIED];
        let alpha = alphas.into_iter().find(|alpha| capabilities.supported_composite_alpha.contains(*alpha));
        let most_images =
            if capabilities.max_image_count == 0 { u32::MAX } else { capabilities.max_image_count };
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface.raw)
            .min_image_count(capabilities.min_image_count.max(WANTED_IMAGES).min(most_images))
            .image_format(self.format)
            .image_extent(area(extent).extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(rotations[quarter_turns])
            .composite_alpha(alpha.unwrap_or(Alpha::OPAQUE))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true)
            .old_swapchain(old.as_ref().map_or(vk::SwapchainKHR::null(), |old| old.raw));
        let functions = khr::swapchain::Device::new(device.instance(), device.raw());
        // SAFETY: every parameter is within the surface's capabilities, and each view and
        // framebuffer matches the image that it is made for.
        unsafe {
            let raw = functions.create_swapchain(&info, None).map_err(failure("a swapchain"))?;
            let quarter_turns = quarter_turns as u32;
            let mut chain = Chain {
                raw,
                functions,
                _device: device.clone(),
                images: Vec::new(),
                window_size,
                extent,
                quarter_turns,
            };
            device.name(raw, "window");
            for image in chain.functions.get_swapchain_images(raw).map_err(failure("a swapchain"))? {
                device.name(image, "window");
                let view = create_view(device, "window", image, self.format)?;
                let framebuffer = framebuffer(&self.render_pass, "window", &[*view], extent)?;
                chain.images.push(ChainImage {
                    framebuffer,
                    _view: view,
                    drawn: semaphore(device, "window image drawn")?,
                });
            }
            Ok(Some(chain))
        }
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        self.images.clear();
        // SAFETY: dropping the images waited for the device, and nothing else uses the chain.
        unsafe { self.functions.destroy_swapchain(self.raw, None) };
    }
}

fn semaphore(device: &Device, name: &str) -> Result<Owned<vk::Semaphore>> {
    // SAFETY: it is made on this device, and has one owner.
    unsafe { device.own(name, device.raw().create_semaphore(&vk::SemaphoreCreateInfo::default(), None)) }
}
