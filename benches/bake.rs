//! Times baking, regrooming and loading: `cargo bench --bench bake [MODEL...]`.
//!
//! With no model it takes the demo animal, and rings of 100,000 and 1,000,000 triangles.

use std::f32::consts::TAU;
use std::time::{Duration, Instant};

use pelage::{
    BakedModel, ClipBuilder, Coat, Interpolation, Model, ModelBuilder, PartBuilder, Result, Transform,
};

fn main() -> Result<()> {
    let paths: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if paths.is_empty() {
        measure("demo", || Model::from_bytes(include_bytes!("../assets/demo.glb")))?;
        measure("ring", || ring(100))?;
        measure("ring", || ring(316))?;
    }
    paths.iter().try_for_each(|path| measure(path, || Model::open(path)))
}

fn timed<T>(job: impl FnOnce() -> Result<T>) -> Result<(T, Duration)> {
    let start = Instant::now();
    Ok((job()?, start.elapsed()))
}

/// Times each step for one model, and prints a line.
fn measure(name: &str, import: impl FnOnce() -> Result<Model>) -> Result<()> {
    let (baked, baking) = timed(|| import()?.bake())?;
    let mut coat = Coat::default();
    coat.length = 0.04;
    let (longer, new_length_time) = timed(|| baked.with_fur(&coat.clone().into()))?;
    coat.sheen = 1.0;
    let (_, new_sheen_time) = timed(|| longer.with_fur(&coat.into()))?;
    let bytes = baked.to_bytes();
    // Loading is brief enough for one interruption to swamp it.
    let mut loading = Duration::MAX;
    for _ in 0..15 {
        loading = loading.min(timed(|| BakedModel::from_bytes(&bytes))?.1);
    }
    println!(
        "{name}: {} triangles, {:.1} MB; import and bake {baking:.2?}, load {loading:.1?} (x{:.0}), \
         new length {new_length_time:.1?}, new sheen {new_sheen_time:.1?}",
        baked.lods()[0].triangles,
        bytes.len() as f64 / 1e6,
        baking.div_duration_f32(loading),
    );
    Ok(())
}

/// Builds a bumpy torus that bends. It has `round` segments round its tube and five times as many along it,
/// so `10 * round * round` triangles.
fn ring(round: u32) -> Result<Model> {
    let along = 5 * round;
    let steps = || (0..along).flat_map(|i| (0..round).map(move |j| (i, j)));
    let angles = || steps().map(|(i, j)| (TAU * i as f32 / along as f32, TAU * j as f32 / round as f32));
    let place = |(u, v): (f32, f32)| {
        let radius = 0.25 + 0.03 * (9.0 * u).sin() * (3.0 * v).cos();
        [(1.0 + radius * v.cos()) * u.cos(), (1.0 + radius * v.cos()) * u.sin(), radius * v.sin()]
    };
    let positions: Vec<_> = angles().map(place).collect();
    let normals: Vec<_> = angles().map(|(u, v)| [v.cos() * u.cos(), v.cos() * u.sin(), v.sin()]).collect();
    let weights: Vec<_> =
        angles().map(|(u, _)| [1.0 + u.cos(), 1.0 - u.cos(), 0.0, 0.0].map(|w| w / 2.0)).collect();
    let at = |i: u32, j: u32| i % along * round + j % round;
    let quad =
        |(i, j)| [[at(i, j), at(i + 1, j), at(i, j + 1)], [at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)]];
    let triangles: Vec<_> = steps().flat_map(quad).collect();

    let mut model = ModelBuilder::new();
    let root = model.add_joint("root", None, Transform::IDENTITY);
    let bend = model.add_joint("bend", Some(root), Transform::IDENTITY);
    let joints = vec![[0, 1, 0, 0]; positions.len()];
    model
        .add_part(PartBuilder::new("ring", &positions, &triangles).normals(&normals).skin(&joints, &weights));
    let turns = [[0.0, 0.0, 0.0, 1.0], [0.0, 0.6, 0.0, 0.8]];
    model.add_clip(ClipBuilder::new("bend").rotation(bend, Interpolation::Linear, &[0.0, 1.0], &turns));
    model.build()
}
