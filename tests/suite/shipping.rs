//! A model that is made for shipping draws the same, in each block format that the driver has and in none.

use glam::Vec3;
use pelage::*;

use crate::support::models::{Shape, bake};
use crate::support::{Studio, camera};

/// A bare ball with a colour map and a normal map, whose sides are no multiples of a block's.
fn painted_ball() -> BakedModel {
    let [width, height] = [301, 150];
    let image = |texel: fn(f32, f32) -> [f32; 3]| -> Vec<[u8; 4]> {
        let at = |index: u32| {
            texel((index % width) as f32 / 9.0, (index / width) as f32 / 7.0)
                .map(|value| (128.0 + 100.0 * value) as u8)
        };
        (0..width * height).map(at).map(|[r, g, b]| [r, g, b, 255]).collect()
    };
    let mut builder = ModelBuilder::new();
    let colour = builder.add_image(width, height, &image(|x, y| [x.sin(), (x * 0.3 + y).sin(), y.cos()]));
    let bumps = builder.add_image(width, height, &image(|x, y| [0.3 * x.sin(), 0.3 * y.sin(), 1.2]));
    let hide = builder.add_material(MaterialBuilder::new("hide").colour_map(colour).normal_map(bumps, 1.0));
    builder.add_part(Shape::ball().part("ball").material(hide));
    bake(&builder.build().unwrap(), Fur::none())
}

#[test]
fn compressed_textures_draw_the_same_and_take_a_quarter_of_the_memory() {
    type Enable = fn(&mut DeviceContext, DeviceContext) -> bool;
    let formats: [(&str, Enable); 4] = [
        ("RGBA", |_, _| true),
        ("BC7", |to, from| {
            to.texture_compression_bc = from.texture_compression_bc;
            from.texture_compression_bc
        }),
        ("ASTC", |to, from| {
            to.texture_compression_astc = from.texture_compression_astc;
            from.texture_compression_astc
        }),
        ("ETC2", |to, from| {
            to.texture_compression_etc2 = from.texture_compression_etc2;
            from.texture_compression_etc2
        }),
    ];
    let whole = painted_ball();
    let shipped = BakedModel::from_bytes(&whole.for_shipping().unwrap().to_bytes()).unwrap();
    let plain_bytes = 2.0 * 301.0 * 150.0 * 4.0 * 4.0 / 3.0;
    let is_spared = |before: u64, after: u64| ((before - after) as f32 / plain_bytes - 0.75).abs() < 0.1;
    assert!(is_spared(whole.memory().image_bytes, shipped.memory().image_bytes));

    let mut tried = Vec::new();
    for (name, enable) in formats {
        let mut is_offered = false;
        let [(truth, before), (picture, after)] = [&whole, &shipped].map(|model| {
            let mut studio = Studio::with_features(Config::default(), [200, 200], 4, |to, from| {
                is_offered = enable(to, from)
            });
            studio.add(model);
            let picture = studio.shoot(camera(Vec3::Z * 1.6, Vec3::ZERO, [200, 200]));
            let bytes = (0..4)
                .map(|_| (studio.picture(), studio.step(Default::default(), &[]).gpu_bytes).1)
                .last()
                .unwrap();
            (picture, bytes)
        });
        assert!(picture.difference(&truth) < 0.015, "{name} is off by {}", picture.difference(&truth));
        // SwiftShader has no hardware for blocks, and keeps a decoded copy beside them.
        let changes: &[f32] = if is_offered && name != "RGBA" { &[-0.75, 0.25] } else { &[0.0] };
        let change = (after as f32 - before as f32) / plain_bytes;
        assert!(
            changes.iter().any(|expected| (change - expected).abs() < 0.1),
            "{name}: {before} and {after} bytes"
        );
        tried.extend(is_offered.then_some(name));
    }
    // Lavapipe has BC, and SwiftShader has all three.
    println!("tried {tried:?}");
    assert!(tried.len() > 1, "the driver has no block format");
}
