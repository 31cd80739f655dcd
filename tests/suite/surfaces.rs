//! Sheer parts, emission, occlusion and the backs of faces look the same at every size, from a near mesh to an impostor.

use glam::{Vec3, Vec4};
use pelage::*;

use crate::support::models::{Shape, bake};
use crate::support::{Picture, Studio, camera};

const SIZE: [u32; 2] = [256, 256];
/// From these the model is near, far, at its coarsest, and an impostor.
const DISTANCES: [f32; 4] = [4.0, 12.0, 30.0, 70.0];
const BLUE: [f32; 4] = [0.0, 0.0, 0.8, 1.0];

/// A dark ball, and what `add` puts beside it.
fn ball_with(add: impl FnOnce(&mut ModelBuilder)) -> Model {
    let mut builder = ModelBuilder::new();
    let hide = builder.add_material(MaterialBuilder::new("hide").colour([0.1, 0.05, 0.0, 1.0]));
    builder.add_part(Shape::ball().part("ball").material(hide));
    add(&mut builder);
    builder.build().unwrap()
}

/// Adds upright cards in a row over the ball, which face +Z or, if `side` is -1, away.
fn add_cards(builder: &mut ModelBuilder, count: u32, side: f32, material: MaterialBuilder) {
    let uvs = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
    let material = builder.add_material(material.double_sided());
    for card in 0..count {
        let positions =
            uvs.map(|[u, v]| [side * ((card as f32 + 0.95 * u) / count as f32 - 0.5), 0.55 + 0.7 * v, 0.0]);
        let part = PartBuilder::new("card", &positions, &[[0, 1, 2], [2, 1, 3]]);
        builder.add_part(part.uvs(&uvs).normals(&[[0.0, 0.0, side]; 4]).material(material));
    }
}

/// An image of upright stripes, of which a quarter are `on`.
fn stripes(builder: &mut ModelBuilder, on: [u8; 4], off: [u8; 4]) -> usize {
    let texels: Vec<_> = (0..64 * 64).map(|index| if index % 8 < 2 { on } else { off }).collect();
    builder.add_image(64, 64, &texels)
}

/// Sums `measure` over the pictures of a model from each of [`DISTANCES`], scaled to be an area in the model's units.
fn at_every_size(model: &Model, samples: u32, measure: fn(Vec4) -> f32) -> [f32; 4] {
    let mut studio = Studio::new(Config::default(), SIZE, samples);
    studio.add(&bake(model, Fur::none()));
    DISTANCES.map(|distance| {
        // Small things alias, so they are seen in several places among the pixels.
        let pixel = 2.0 * distance * 20f32.to_radians().tan() / SIZE[1] as f32;
        let shifts = (0..8).map(|shift| Vec3::new(1.37, 0.61, 0.0) * pixel * shift as f32 + Vec3::Y * 0.4);
        let pictures = shifts.map(|shift| studio.shoot(camera(shift + Vec3::Z * distance, shift, SIZE)));
        let sum: f32 = pictures.flat_map(|picture| picture.pixels).map(measure).sum();
        assert_eq!(
            studio.step(Default::default(), &[camera(Vec3::Z * distance, Vec3::ZERO, SIZE)]).impostors > 0,
            distance == DISTANCES[3]
        );
        sum / 8.0 * pixel * pixel
    })
}

fn blue(pixel: Vec4) -> f32 {
    (pixel.z - pixel.x).max(0.0)
}

#[track_caller]
fn assert_alike(what: &str, values: [f32; 4], expected: [f32; 4], tolerance: f32) {
    let holds =
        values.iter().zip(expected).all(|(value, expected)| (value / expected - 1.0).abs() < tolerance);
    assert!(holds, "{what}: {values:?}, against {expected:?}");
}

#[test]
fn blended_and_cut_out_cards_cover_the_same_share_at_every_size() {
    // Unlit, so that the light shows the coverage alone.
    let card = || MaterialBuilder::new("mane").colour(BLUE).unlit();
    let veil = ball_with(|builder| {
        add_cards(builder, 12, 1.0, card().colour([0.0, 0.0, 0.8, 0.25]).alpha_mode(AlphaMode::Blend))
    });
    let striped = |alpha| {
        ball_with(|builder| {
            let image = stripes(builder, [255; 4], [255, 255, 255, 0]);
            add_cards(builder, 12, 1.0, card().colour_map(image).alpha_mode(alpha));
        })
    };
    let expected = 0.25 * 0.95 * 0.7 * BLUE[2];
    let models = [
        ("a veil", veil),
        ("blended", striped(AlphaMode::Blend)),
        ("cut out", striped(AlphaMode::Mask(0.5))),
    ];
    for (what, model) in &models {
        for samples in [1, 4] {
            // An impostor is lit as its body is, so there only the coverage itself is compared.
            let mut seen = at_every_size(model, samples, blue);
            let [.., whole] = at_every_size(model, samples, |pixel| pixel.w);
            seen[3] = (whole - at_every_size(&ball_with(|_| {}), samples, |pixel| pixel.w)[3]) * BLUE[2];
            assert_alike(what, seen, [expected; 4], 0.2);
        }
    }
}

#[test]
fn emission_stays_where_it_is_and_as_bright_at_every_size() {
    let lamp = || MaterialBuilder::new("lamp").colour([0.0, 0.0, 0.0, 1.0]).emissive([0.0, 0.0, 4.0]);
    let plain = ball_with(|builder| add_cards(builder, 1, 1.0, lamp()));
    let mapped = ball_with(|builder| {
        let image = stripes(builder, [255; 4], [0, 0, 0, 255]);
        add_cards(builder, 1, 1.0, lamp().emissive_map(image));
    });
    let whole = 4.0 * 0.95 * 0.7;
    assert_alike("a factor", at_every_size(&plain, 4, blue), [whole; 4], 0.25);
    assert_alike("a map", at_every_size(&mapped, 4, blue), [whole / 4.0; 4], 0.25);

    let mut studio = Studio::new(Config::default(), SIZE, 4);
    studio.add(&bake(&plain, Fur::none()));
    let picture = studio.shoot(camera(Vec3::Z * DISTANCES[3], Vec3::ZERO, SIZE));
    let lower_half = picture.crop([0, SIZE[1] / 2], [SIZE[0], SIZE[1] / 2]);
    assert!(
        lower_half.coverage() > 3.0 && lower_half.pixels.into_iter().map(blue).sum::<f32>() < 0.2,
        "the ball is dark"
    );
}

#[test]
fn an_occlusion_map_dims_the_ambient_light_by_its_strength_furred_or_bare_and_near_or_far() {
    let ball = |strength: f32| {
        let mut builder = ModelBuilder::new();
        let image = stripes(&mut builder, [255; 4], [0, 0, 0, 255]);
        let hide = builder.add_material(MaterialBuilder::new("hide").occlusion_map(image, strength));
        builder.add_part(Shape::ball().part("ball").material(hide));
        builder.build().unwrap()
    };
    for fur in [Fur::none(), Fur::default()] {
        let [open, occluded] = [0.0, 0.8].map(|strength| {
            let mut studio = Studio::new(Config::default(), SIZE, 4);
            studio.light =
                Light::new(Sh::gradient([0.5; 3], [0.5; 3], [0.5; 3]), Sun::new([0.0, 1.0, 0.0], [0.0; 3]));
            studio.add(&bake(&ball(strength), fur.clone()));
            [2.0, 4.0, 12.0, 25.0]
                .map(|distance| studio.shoot(camera(Vec3::Z * distance, Vec3::ZERO, SIZE)).colour().x)
        });
        assert_alike("occluded", occluded, open.map(|light| light * (1.0 - 0.8 * 0.75)), 0.15);
    }
}

#[test]
fn the_back_of_a_sheet_is_lit_as_its_front_would_be_at_every_size() {
    let [front, back] = [1.0, -1.0].map(|side| {
        at_every_size(
            &ball_with(|builder| add_cards(builder, 1, side, MaterialBuilder::new("sail").colour(BLUE))),
            4,
            blue,
        )
    });
    assert_alike("the back", back, front, 0.1);
}

#[test]
fn a_part_that_a_clip_mirrors_is_not_inside_out() {
    let mut builder = ModelBuilder::new();
    let joint = builder.add_joint("ball", None, Transform::IDENTITY);
    builder.add_part(Shape::ball().part("ball").rigid(joint));
    builder.add_clip(ClipBuilder::new("flip").scale(joint, Interpolation::Step, &[0.0], &[[-1.0, 1.0, 1.0]]));
    let model = builder.build().unwrap();
    for fur in [Fur::none(), Fur::default()] {
        let mut studio = Studio::new(Config::default(), SIZE, 4);
        let (_, animal) = studio.add(&bake(&model, fur));
        let shoot = |studio: &mut Studio| {
            [2.0, 12.0, 70.0].map(|distance| studio.shoot(camera(Vec3::Z * distance, Vec3::ZERO, SIZE)))
        };
        let plain = shoot(&mut studio);
        studio.renderer.play(animal, Playback::looping(0)).unwrap();
        // A far animal's vertex table has no tangents, so its coat's lie is only estimated.
        let tolerances = [0.05, 0.1, 0.05];
        for ((mirrored, plain), tolerance) in shoot(&mut studio).iter().zip(&plain).zip(tolerances) {
            let [own, other] = [mirrored, plain].map(Picture::colour);
            assert!(own.abs_diff_eq(other, tolerance * other.x), "{own} against {other}");
        }
        let mesh = studio.mesh(animal);
        let [a, b, c] = mesh.triangles[0].map(|index| Vec3::from(mesh.positions[index as usize]));
        assert!((b - a).cross(c - a).dot(a) > 0.0);
    }
}
