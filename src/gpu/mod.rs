//! Vulkan: memory, uploads, pipelines and recording. It carries the frame plan out.
//!
//! Every object is owned by a value that destroys it when dropped, so a failure halfway through
//! making something leaks nothing. Whatever a frame in flight may read is kept alive by
//! [`Backend`] until the host says that frame is complete.

mod allocator;
mod backend;
mod common;
mod descriptors;
mod device;
mod draw;
mod frame;
mod geometry;
#[cfg(test)]
mod interface_tests;
mod materials;
mod memory;
mod model;
mod owned;
mod pass;
mod pipelines;
mod readback;
mod timing;
mod update;
mod upload;

pub use allocator::{Allocation, AllocationRequest, Allocator, MemoryUse};
pub(crate) use backend::Backend;
pub use device::DeviceContext;
#[cfg(feature = "host")]
pub(crate) use device::failure;
pub(crate) use draw::Layers;
#[cfg(feature = "host")]
pub(crate) use owned::{Destroy, OwnedBy, SharedDevice};
pub use pass::{Pass, PassKind, PassTarget};
pub use readback::PosedMesh;
pub use timing::GpuTimes;
pub(crate) use update::Queue;
