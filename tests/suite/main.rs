//! The integration tests, in one binary because linking is slow.

#[cfg(feature = "host")]
mod host;
#[cfg(all(feature = "host", feature = "import"))]
mod skinning;
#[cfg(all(feature = "host", feature = "import"))]
mod support;
