//! Names the shared library. Every release serves programs built against earlier ones, so the name stays.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Android packages only libraries whose names end in `.so`, and Windows has no such thing.
    let argument = match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => "-soname,libpelage.so.1",
        Ok("android") => "-soname,libpelage.so",
        Ok("macos") => "-install_name,@rpath/libpelage.dylib",
        _ => return,
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{argument}");
}
