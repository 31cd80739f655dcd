//! A host's own shading: each hook against what the built-in light or a sum by hand gives, and the examples' GLSL.

mod examples;
mod hooks;
mod outputs;
mod refusals;

use ash::vk;
use pelage::*;

use crate::support::engine::*;
use crate::support::{trio, with};

/// Hooks light each pixel, and the built-in light each vertex. The two agree only on a fine mesh.
fn config() -> Config {
    with(trio::config(), |config| (config.host_shading, config.detail.error_pixels) = (true, 0.0))
}

/// Compiles GLSL that has yet to name its contract, and passes it through a file.
fn compile(glsl: &str) -> Shading {
    let compiled = Shading::compile("test.glsl", &format!("#define PELAGE_CONTRACT 1\n{glsl}"));
    Shading::from_bytes(&compiled.unwrap_or_else(|error| panic!("{error}")).to_bytes()).unwrap()
}

fn add_pass(
    engine: &mut Engine,
    pass: &Pass,
    shading: &Shading,
    layout: vk::DescriptorSetLayout,
) -> Result<PassId> {
    // SAFETY: the validation layer checks the description and the layout against each pipeline and draw.
    unsafe { engine.renderer.add_shaded_pass(pass, shading, layout) }
}

/// A canvas whose pass has `shading`.
fn canvas(engine: &mut Engine, kind: PassKind, shading: &Shading, layout: vk::DescriptorSetLayout) -> Canvas {
    let mut canvas = engine.canvas(kind, trio::SIZE);
    engine.renderer.remove_pass(canvas.pass).unwrap();
    canvas.pass = add_pass(engine, &canvas.described, shading, layout).unwrap();
    canvas
}
