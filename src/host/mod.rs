//! A device, frames in flight, offscreen targets and a swapchain, for programs that have no engine.
//!
//! The renderer needs none of this. It is the least that a host must have, written for tools, tests
//! and examples: each object has an allocation of its own, and dropping one waits for the device.
//!
//! ```
//! use ash::vk;
//! use pelage::host::{Device, DeviceOptions, Frames, Offscreen};
//!
//! let device = Device::new(&DeviceOptions::default())?;
//! let target = Offscreen::colour(&device, "picture", [4, 4], vk::Format::R8G8B8A8_SRGB, 1)?;
//! let mut frames = Frames::new(&device, 2)?;
//!
//! let frame = frames.begin()?;
//! // SAFETY: the command buffer is recording, and the target outlives the frame.
//! unsafe {
//!     target.begin(frame.commands(), [1.0, 0.0, 0.0, 1.0], 0.0);
//!     target.end(frame.commands());
//! }
//! frame.submit()?;
//! assert_eq!(target.read()?[..4], [255, 0, 0, 255]);
//! # Ok::<(), pelage::Error>(())
//! ```

mod choice;
mod device;
mod frames;
mod instance;
mod memory;
mod offscreen;
mod owned;
mod render_pass;
#[cfg(feature = "window")]
mod swapchain;
mod validation;

pub use choice::DeviceInfo;
pub use device::{Device, DeviceOptions};
pub use frames::{Frames, Recording};
pub use memory::{Buffer, Image};
pub use offscreen::Offscreen;
pub use owned::{Object, Owned};
/// The traits by which a window gives its handles.
#[cfg(feature = "window")]
pub use raw_window_handle;
#[cfg(feature = "window")]
pub use swapchain::{Swapchain, Window};
pub use validation::Validation;
