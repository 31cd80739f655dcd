//! Ambient light: spherical harmonics and probes.

#[cfg(feature = "import")]
mod environment;
mod equirectangular;
mod probes;
mod sh;

#[cfg(feature = "import")]
pub use environment::Environment;
pub use probes::ProbeGrid;
pub use sh::Sh;
