//! Pelage's C interface, written on the public Rust API.
//!
//! `tests/header.rs` generates `include/pelage.h` from these files, in the order of the modules below.
//! The first line of each module's documentation is a heading there. The documentation of each public
//! item is copied there, so it is written for a C programmer who reads nothing else. A type is placed
//! just before its first mention, even one in a comment.
//!
//! # Safety
//!
//! Every function has the same contract, which opens the header: a pointer is null, or is valid for
//! as many items as its description says; and the rules of the Rust call behind it are kept.
//! A pointer to one object arrives as an `Option` of a reference, so that most functions are safe code.

// The blank lines keep rustfmt from sorting the modules.

#[macro_use]
mod boundary;

mod result;

mod device;

mod renderer;

mod detail;

mod view;

mod fog;

mod frame;

mod stats;

mod animals;

mod animation;

mod visibility;

mod individuals;

mod touch;

mod mesh;

mod pipelines;

mod light;

mod model;

mod descriptions;

mod builder;

mod fur;

#[cfg_attr(not(feature = "import"), allow(unused))]
mod import;

mod baked;

mod info;

mod bytes;
