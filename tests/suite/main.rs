//! The integration tests, in one binary because linking is slow.

#[cfg(all(feature = "host", feature = "import"))]
mod animation;
#[cfg(all(feature = "host", feature = "import"))]
mod coat;
#[cfg(feature = "cli")]
mod command;
#[cfg(all(feature = "host", feature = "import"))]
#[path = "../../examples/common/mod.rs"]
mod common;
#[cfg(all(feature = "host", feature = "import"))]
mod crowds;
#[cfg(all(feature = "host", feature = "import"))]
mod embedding;
#[cfg(all(feature = "host", feature = "import"))]
mod far_crowd;
#[cfg(all(feature = "host", feature = "import"))]
mod faults;
#[cfg(all(feature = "host", feature = "import"))]
mod fibres;
#[cfg(feature = "host")]
mod host;
#[cfg(all(feature = "host", feature = "import"))]
mod individuals;
#[cfg(all(feature = "host", feature = "import"))]
mod layered;
#[cfg(all(feature = "host", feature = "import"))]
mod light;
#[cfg(feature = "import")]
mod manual;
mod modules;
#[cfg(all(feature = "host", feature = "import"))]
mod phones;
#[cfg(all(feature = "host", feature = "import"))]
mod settings;
#[cfg(all(feature = "host", feature = "import", feature = "shaderc"))]
mod shading;
#[cfg(all(feature = "host", feature = "import", feature = "ship"))]
mod shipping;
#[cfg(all(feature = "host", feature = "import"))]
mod skinning;
#[cfg(all(feature = "host", feature = "import"))]
mod support;
#[cfg(all(feature = "host", feature = "import"))]
mod surfaces;
#[cfg(all(feature = "host", feature = "import"))]
mod touch;
