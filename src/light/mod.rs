//! Ambient light: spherical harmonics and probes.
