//! Ambient light. A gradient or a panorama is projected onto spherical harmonics, an [`Sh`], and a
//! [`ProbeGrid`] interpolates those from place to place. All of it runs on the CPU.

#[cfg(feature = "import-core")]
mod environment;
mod equirectangular;
mod probes;
mod sh;

#[cfg(feature = "import-core")]
pub use environment::Environment;
pub use probes::ProbeGrid;
pub use sh::Sh;
