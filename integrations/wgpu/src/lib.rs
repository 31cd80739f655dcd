//! Draws [Pelage](pelage)'s furry animals into wgpu's textures, with no `unsafe` for the caller.
//!
//! Make a [`Renderer`] on wgpu's device, and describe each [`Pass`] to it. Add models and animals as in Pelage: the
//! renderer dereferences to [`pelage::Renderer`]. In each frame, call [`Renderer::prepare`], and then
//! [`Renderer::draw`] between your own submissions. `docs/wgpu.md` in Pelage's repository has a whole frame.
//!
//! # Design choices
//!
//! - **It needs wgpu's Vulkan back end.** On any other, [`Renderer::new`] returns an error that says so.
//! - **It submits its own commands**, as [`wgpu::Queue::write_buffer`] does. Pelage's frames must run once and in
//!   order, which nothing could promise of command buffers that were handed to the caller.
//! - **wgpu checks the attachments.** Each draw follows an empty wgpu pass on the same attachments. That pass validates
//!   them, clears them, moves them to the right layouts, and keeps them alive.
//! - **Conventions are wgpu's.** In clip space, +Y is up and depth runs from 0 to 1.
//! - **It never waits for the GPU**, not even when it is dropped.
//!
//! # What it cannot guard against
//!
//! Do not call [`wgpu::Texture::destroy`] on a texture *while* another thread is inside a call that was given it: wgpu
//! has no way to pin two textures at once. Destroying it before the call is an error, and destroying it afterwards, or
//! dropping it at any time, is fine.

mod device;
mod draw;
mod in_flight;
mod input;
mod pass;
mod pipeline_job;
mod render_pass;
mod renderer;
mod shadow_map;

pub use draw::Draw;
pub use input::FrameInput;
pub use pass::Pass;
/// The library that this wraps. Its [`Error`](pelage::Error) is this crate's too.
pub use pelage;
pub use pipeline_job::PipelineJob;
pub use renderer::Renderer;
pub use shadow_map::ShadowMap;
