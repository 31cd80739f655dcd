//! Names the shared library by its version, so that a program never loads an incompatible one.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let version = concat!(env!("CARGO_PKG_VERSION_MAJOR"), ".", env!("CARGO_PKG_VERSION_MINOR"));
    // Android packages only libraries whose names end in `.so`, and Windows has no such thing.
    let argument = match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => format!("-soname,libpelage.so.{version}"),
        Ok("android") => "-soname,libpelage.so".into(),
        Ok("macos") => "-install_name,@rpath/libpelage.dylib".into(),
        _ => return,
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{argument}");
}
