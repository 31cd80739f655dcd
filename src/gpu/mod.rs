//! Vulkan: carries a [`Plan`](crate::plan::Plan) out, and reports which models have finished uploading.
//!
//! [`Backend`] owns everything, and a frame goes through it in this order:
//!
//! 1. [`Backend::collect`] frees what complete frames were keeping alive.
//! 2. [`Backend::begin_frame`] gives the frame its share of the uploads, and says what it may draw.
//! 3. [`Backend::write_frame`] copies the plan to where the GPU reads it.
//! 4. [`Backend::record_updates`] records uploads, skinning, and the compute work of each view.
//! 5. [`Backend::record_draws`] records one view into one pass, as often as the host likes.
//!
//! Every Vulkan object is owned by a value that destroys it when dropped, so a failure halfway through
//! making something leaks nothing.

mod allocator;
mod attributes;
mod backend;
mod compute_recorder;
mod descriptors;
mod device;
mod dyes;
mod far_pages;
mod frame;
mod frame_records;
mod frame_sets;
mod geometry;
#[cfg(test)]
mod interface_tests;
mod kernels;
mod materials;
mod mean_coat;
mod memory;
mod model;
mod models;
mod owned;
mod pass;
mod passes;
mod pipeline_job;
mod pipelines;
mod pose_buffer;
mod readback;
mod record_draws;
mod record_updates;
mod record_views;
mod retired;
mod samplers;
mod shaders;
mod shared;
mod staging;
mod textures;
mod timing;
mod upload;
mod variants;

pub use allocator::{Allocation, AllocationRequest, Allocator, MemoryUse};
pub(crate) use backend::{Backend, BackendConfig, FrameData, GpuStats, HostImage};
pub(crate) use compute_recorder::QueueKind;
pub use device::DeviceContext;
#[cfg(feature = "host")]
pub(crate) use device::failure;
#[cfg(feature = "host")]
pub(crate) use owned::{Destroy, OwnedBy, SharedDevice};
pub use pass::{Pass, PassKind, PassTarget};
pub(crate) use passes::HostShading;
pub use pipeline_job::PipelineJob;
pub(crate) use pose_buffer::StoredRows;
pub use readback::PosedMesh;
pub(crate) use record_draws::{DrawHalf, HostSet};
pub(crate) use timing::FrameTiming;
pub use timing::GpuTimes;
pub(crate) use upload::MIN_UPLOAD_BYTES;
