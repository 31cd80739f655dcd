//! Pelage's C interface, written on the public Rust API. `include/pelage.h` is generated from these
//! files, in the order below: each module's first line is a heading there, and its docs are for C.
//!
//! # Safety
//!
//! Every function has the one contract, which opens the header: a pointer is null, or is valid for
//! as many items as its description says; and the rules of the Rust call behind it are kept.
//! A pointer to one object arrives as an `Option` of a reference, so that most functions are safe code.

#[macro_use]
mod boundary;

mod result;

mod device;

mod renderer;

mod detail;

mod view;

mod frame;

mod stats;

mod animals;

mod mesh;

mod light;

mod model;

mod pieces;

mod builder;

mod fur;

#[cfg_attr(not(feature = "import"), allow(unused))]
mod import;

mod baked;

mod info;

mod bytes;
