//! Vulkan failing, the host erring, and a long run.

mod failures;
mod misuse;
mod soak;
