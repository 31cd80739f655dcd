//! What each fur setting does to a picture of a ball.

use glam::Vec3;
use pelage::*;

use crate::support::models::*;
use crate::support::*;

const SIDE: u32 = 128;

/// A few numbers that describe a picture of fur.
#[derive(Clone, Copy, Debug)]
struct Look {
    coverage: f32,
    colour: Vec3,
    /// From the picture's middle, in pixels; y is down.
    right: f32,
    down: f32,
    /// The mean difference between neighbouring pixels.
    grain: f32,
    /// The same between blocks of four by four.
    patchiness: f32,
    /// Pixels that are neither covered nor clear.
    soft_pixels: f32,
}

impl Look {
    fn of(picture: &Picture) -> Self {
        let contrast = |picture: &Picture| {
            let (corner, side) = (picture.size[0] * 5 / 16, [picture.size[0] * 6 / 16; 2]);
            picture.crop([corner; 2], side).difference(&picture.crop([corner + 1; 2], side))
                / picture.colour().x
        };
        let [right, down] = (picture.centroid() - 0.5 * SIDE as f32).to_array();
        let soft_pixels =
            picture.pixels.iter().filter(|pixel| pixel.w > 0.01 && pixel.w < 0.99).count() as f32;
        let (grain, patchiness) = (contrast(picture), contrast(&picture.shrink(4)));
        Self {
            coverage: picture.coverage(),
            colour: picture.colour(),
            right,
            down,
            grain,
            patchiness,
            soft_pixels,
        }
    }
}

/// Long, coarse and upright, so that a small picture shows every strand.
fn plain_coat() -> Coat {
    with(Coat::default(), |coat| {
        (coat.length, coat.density, coat.auto_length, coat.comb, coat.gravity) =
            (0.1, 110.0, false, 0.0, 0.0);
    })
}

fn painted(coat: &mut Coat, map: CoatMap, side: u32, value: impl Fn(u32, u32) -> [u8; 2]) {
    let texels: Vec<_> =
        (0..side * side).map(|i| value(i % side, i / side)).map(|[r, g]| [r, g, 0, 255]).collect();
    coat.set_map(map, side, side, &texels).unwrap();
}

/// The half of the ball at +X.
fn right_half(coat: &mut Coat, map: CoatMap, [left, right]: [u8; 2]) {
    painted(coat, map, 16, |x, _| [if x < 8 { left } else { right }, 0]);
}

fn patterned(coat: &mut Coat) {
    painted(coat, CoatMap::Pattern, 16, |x, y| {
        [(((x * 16 + y).pow(3).wrapping_mul(2_654_435_761)) >> 24) as u8, 0]
    });
    coat.pattern_tiling = [4.0, 2.0];
}

/// A square that faces +Z, with v running down it.
fn patch() -> Model {
    let corners = [[-0.5, 0.5, 0.0], [-0.5, -0.5, 0.0], [0.5, 0.5, 0.0], [0.5, -0.5, 0.0]];
    let part = PartBuilder::new("patch", &corners, &[[0, 1, 2], [2, 1, 3]]);
    still([(part.uvs(&corners.map(|[x, y, _]| [0.5 + x, 0.5 - y])), MaterialBuilder::new("hide"))])
}

type Change = fn(&mut Coat);
/// A setting's key; two coats that differ in it; and how the second's picture must differ.
type Case = (&'static str, Change, Change, fn(Look, Look) -> bool);

#[rustfmt::skip]
const CASES: &[Case] = &[
    ("bare", |_| {}, |c| c.bare = Some(true), |a, b| b.coverage < 0.8 * a.coverage && b.soft_pixels == 0.0),
    ("length", |_| {}, |c| c.length = 0.14, |a, b| b.coverage > 1.1 * a.coverage),
    ("density", |_| {}, |c| c.density = 900.0, |a, b| b.grain < 0.6 * a.grain && b.coverage > a.coverage),
    ("thickness", |c| c.thickness = 0.15, |c| c.thickness = 1.2, |a, b| b.coverage > 1.05 * a.coverage),
    ("taper", |c| c.taper = 1.0, |c| c.taper = 0.0, |a, b| b.coverage > 1.02 * a.coverage),
    ("length_variation", |c| c.length_variation = 0.0, |c| c.length_variation = 1.0, |a, b| b.coverage < 0.97 * a.coverage),
    ("clumping", |c| c.clumping = 0.0, |c| c.clumping = 1.0, |a, b| b.patchiness > 1.15 * a.patchiness),
    ("clump_size", |c| (c.clumping, c.clump_size) = (1.0, 1.5), |c| (c.clumping, c.clump_size) = (1.0, 12.0), |a, b| b.patchiness > 1.2 * a.patchiness),
    ("guard_hairs", |c| (c.undercoat, c.guard_hairs) = (0.4, 0.0), |c| (c.undercoat, c.guard_hairs) = (0.4, 0.3), |a, b| b.coverage > 1.1 * a.coverage),
    ("undercoat", |c| (c.undercoat, c.guard_hairs) = (0.3, 0.02), |c| (c.undercoat, c.guard_hairs) = (1.0, 0.02), |a, b| b.coverage > 1.1 * a.coverage),
    ("comb", |c| c.comb_direction = Some([0.0, 0.0, -1.0]), |c| (c.comb, c.comb_direction) = (1.0, Some([0.0, 0.0, -1.0])), |a, b| b.coverage < 0.9 * a.coverage),
    ("curl", |_| {}, |c| c.curl = 0.3, |a, b| b.colour.x > 1.02 * a.colour.x),
    ("curl_turns", |c| (c.curl, c.curl_turns) = (0.2, 0.2), |c| (c.curl, c.curl_turns) = (0.2, 4.0), |a, b| b.colour.x > 1.02 * a.colour.x),
    ("root_colour", |_| {}, |c| c.root_colour = [1.0, 1.0, 4.0], |a, b| b.colour.z > 1.4 * a.colour.z && b.colour.x == a.colour.x),
    ("tip_colour", |_| {}, |c| c.tip_colour = [1.0, 1.0, 0.0], |a, b| b.colour.z < 0.7 * a.colour.z && b.colour.x == a.colour.x),
    ("root_darkening", |c| c.root_darkening = 0.0, |c| c.root_darkening = 1.0, |a, b| b.colour.x < 0.85 * a.colour.x && b.colour.z / b.colour.x < 0.8 * a.colour.z / a.colour.x),
    ("root_darkening_exponent", |c| c.root_darkening_exponent = 0.3, |c| c.root_darkening_exponent = 4.0, |a, b| b.colour.x < 0.8 * a.colour.x),
    ("self_shadow", |c| c.self_shadow = 0.0, |c| c.self_shadow = 3.0, |a, b| b.colour.x < 0.85 * a.colour.x),
    ("sheen", |c| c.sheen = 0.0, |c| c.sheen = 4.0, |a, b| b.colour.z / b.colour.x > 1.2 * a.colour.z / a.colour.x),
    ("glint", |c| c.glint = 0.0, |c| c.glint = 4.0, |a, b| b.colour.x > 1.1 * a.colour.x && b.colour.z / b.colour.x < a.colour.z / a.colour.x),
    ("roughness", |c| (c.sheen, c.roughness) = (4.0, 0.1), |c| (c.sheen, c.roughness) = (4.0, 1.0), |a, b| b.colour.z > 1.3 * a.colour.z),
    ("highlight_shift", |c| (c.sheen, c.highlight_shift) = (4.0, 0.5), |c| (c.sheen, c.highlight_shift) = (4.0, -0.5), |a, b| b.colour.z > 1.3 * a.colour.z),
    ("band_colour", |_| {}, |c| c.band_colour = [0.0, 1.0, 1.0], |a, b| b.colour.x < 0.9 * a.colour.x && b.colour.z == a.colour.z),
    ("band_height", |c| (c.band_colour, c.band_height) = ([0.0; 3], 1.0), |c| (c.band_colour, c.band_height) = ([0.0; 3], 0.5), |a, b| b.colour.x < 0.92 * a.colour.x),
    ("band_width", |c| (c.band_colour, c.band_width) = ([0.0; 3], 0.05), |c| (c.band_colour, c.band_width) = ([0.0; 3], 0.8), |a, b| b.colour.x < 0.7 * a.colour.x),
    ("undercoat_colour", |_| {}, |c| c.undercoat_colour = [1.0, 1.0, 4.0], |a, b| b.colour.z > 1.4 * a.colour.z && b.colour.x == a.colour.x),
    ("grizzle", |_| {}, |c| c.grizzle = 0.6, |a, b| b.colour.z / b.colour.x > 1.3 * a.colour.z / a.colour.x),
    ("grizzle_colour", |c| (c.grizzle, c.grizzle_colour) = (0.6, [0.0; 3]), |c| (c.grizzle, c.grizzle_colour) = (0.6, [0.0, 0.0, 1.0]), |a, b| b.colour.z > 1.5 * a.colour.z && b.colour.x == a.colour.x),
    ("melanin", |_| {}, |c| c.melanin = 0.5, |a, b| b.colour.x < 0.5 * a.colour.x),
    ("melanin_redness", |c| c.melanin = 0.4, |c| (c.melanin, c.melanin_redness) = (0.4, 1.0), |a, b| b.colour.x > 1.2 * a.colour.x && b.colour.x / b.colour.z > a.colour.x / a.colour.z),
    ("mode", |_| {}, |c| c.mode = CoatMode::Cutout, |a, b| a.soft_pixels > 500.0 && b.soft_pixels == 0.0 && (b.coverage / a.coverage - 1.0).abs() < 0.04),
    ("mode", |_| {}, |c| c.mode = CoatMode::AlphaToCoverage, |a, b| b.soft_pixels == 0.0 && (b.coverage / a.coverage - 1.0).abs() < 0.04),
    ("tip_fade", |_| {}, |c| c.tip_fade = 1.0, |a, b| b.coverage < 0.985 * a.coverage),
    ("pattern_map", |_| {}, |c| painted(c, CoatMap::Pattern, 1, |_, _| [255, 0]), |a, b| b.coverage > 1.05 * a.coverage && b.grain < 0.5 * a.grain),
    ("pattern_tiling", patterned, |c| { patterned(c); c.pattern_tiling = [60.0, 30.0] }, |a, b| b.patchiness < 0.7 * a.patchiness),
    ("cut_exponent", patterned, |c| { patterned(c); c.cut_exponent = 12.0 }, |a, b| b.coverage < 0.97 * a.coverage),
    ("mask_map", |_| {}, |c| right_half(c, CoatMap::Mask, [0, 255]), |a, b| b.right < a.right - 3.0),
    ("length_map", |_| {}, |c| right_half(c, CoatMap::Length, [255, 40]), |a, b| b.right < a.right - 3.0),
    ("density_map", |_| {}, |c| right_half(c, CoatMap::Density, [255, 0]), |a, b| b.right < a.right - 3.0),
];

/// These are shown on a flat patch, whose whole coat moves as its strands lean.
#[rustfmt::skip]
const LEANS: &[Case] = &[
    ("comb_direction", |c| (c.comb, c.comb_direction) = (0.6, Some([-1.0, 0.0, 0.0])), |c| (c.comb, c.comb_direction) = (0.6, Some([1.0, 0.0, 0.0])), |a, b| a.right < -0.5 && b.right > 0.5),
    ("gravity", |_| {}, |c| c.gravity = 2.0, |a, b| b.down > a.down + 0.4),
    ("gravity_exponent", |c| (c.gravity, c.gravity_exponent) = (1.0, 1.0), |c| (c.gravity, c.gravity_exponent) = (1.0, 6.0), |a, b| b.down < a.down - 0.4),
    ("flow_map", |c| { c.comb = 0.6; painted(c, CoatMap::Flow, 1, |_, _| [128, 0]) }, |c| { c.comb = 0.6; painted(c, CoatMap::Flow, 1, |_, _| [128, 255]) }, |a, b| a.down < -0.5 && b.down > 0.5),
];

/// Those whose tests follow the table, or have a file of their own.
const APART: &[&str] = &[
    "auto_length",
    "backlight",
    "both_faces",
    "pattern_offset",
    "wind",
    "inertia",
    "springiness",
    "recovery",
];
/// Those that only a seed shows, which individuals.rs tests.
const SEEDED: &[&str] = &["vary_brightness", "vary_warmth", "vary_markings", "vary_length"];

struct Salon {
    studio: Studio,
    subject: BakedModel,
    coat: Coat,
    view: View,
}

impl Salon {
    fn new(model: &Model) -> Self {
        let (studio, subject) = (Studio::new(Config::default(), [SIDE; 2], 1), bake(model, plain_coat()));
        Self { studio, subject, coat: plain_coat(), view: camera([0.0, 0.0, 2.4], Vec3::ZERO, [SIDE; 2]) }
    }

    /// For leans. A patch moves only by what overhangs its edges, so its strands are long and thick.
    fn of_patch() -> Self {
        with(Self::new(&patch()), |salon| (salon.coat.thickness, salon.coat.length) = (0.7, 0.13))
    }

    fn groom(&mut self, change: impl FnOnce(&mut Coat)) -> (ModelId, AnimalId) {
        self.studio.add(&self.subject.with_fur(&with(self.coat.clone(), change).into()).unwrap())
    }

    fn shoot(&mut self, change: impl FnOnce(&mut Coat)) -> Picture {
        let (model, _) = self.groom(change);
        let picture = self.studio.shoot(self.view);
        self.studio.renderer.remove_model(model).unwrap();
        picture
    }
}

#[test]
fn each_setting_has_its_effect() {
    let keys = Setting::ALL.iter().map(|setting| setting.key).chain(CoatMap::ALL.iter().map(|(_, key)| *key));
    let untested: Vec<_> = keys
        .filter(|key| {
            !APART.contains(key)
                && !SEEDED.contains(key)
                && CASES.iter().chain(LEANS).all(|case| case.0 != *key)
        })
        .collect();
    assert_eq!(untested, [""; 0]);

    let mut failures = String::new();
    for (mut salon, cases) in [(Salon::new(&ball()), CASES), (Salon::of_patch(), LEANS)] {
        for &(key, first, second, holds) in cases {
            // This names the case if drawing it panics.
            println!("{key}");
            let [a, b] = [first, second].map(|change| Look::of(&salon.shoot(change)));
            if !holds(a, b) {
                failures += &format!("{key}:\n  {a:.3?}\n  {b:.3?}\n");
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn auto_length_shortens_fur_on_thin_parts() {
    let twig = Shape::ellipsoid(Vec3::ZERO, Vec3::new(0.02, 0.7, 0.02), 16, 8);
    let trunk = Shape::ellipsoid(0.7 * Vec3::Y, Vec3::splat(0.3), 8, 12);
    let mut salon =
        Salon::new(&still([twig, trunk].map(|shape| (shape.part("part"), MaterialBuilder::new("hide")))));
    let [full, guessed] = [false, true]
        .map(|auto| salon.shoot(|coat| coat.auto_length = auto).crop([0, 64], [SIDE, 32]).coverage());
    assert!(guessed < 0.8 * full, "{guessed} against {full}");
}

#[test]
fn backlight_lights_the_outline_and_not_the_middle() {
    let mut salon = Salon::new(&ball());
    // The sun clears the top of the ball. From straight behind, its own coat would shade all of its outline.
    salon.studio.light.sun = Sun::new([0.0, 0.5, -1.0], [3.0; 3]);
    let [dull, glowing] = [0.0, 2.0].map(|backlight| salon.shoot(|coat| coat.backlight = backlight));
    let gain = |corner, size| glowing.crop(corner, size).colour().x / dull.crop(corner, size).colour().x;
    let [outline, middle] = [gain([0, 0], [SIDE, 24]), gain([54, 54], [20, 20])];
    assert!(outline > 2.0 && middle < 1.05, "{outline} and {middle}");
}

#[test]
fn both_faces_shows_fur_that_grows_away_from_the_eye() {
    let mut salon = Salon::new(&patch());
    salon.view = camera([0.0, 0.0, -2.4], Vec3::ZERO, [SIDE; 2]);
    let [one, both] =
        [false, true].map(|both_faces| salon.shoot(|coat| coat.both_faces = both_faces).coverage());
    assert!(one == 0.0 && both > 100.0, "{one} and {both}");
}

#[test]
fn pattern_offset_moves_strands_and_a_whole_repeat_moves_them_back() {
    let mut salon = Salon::new(&ball());
    let [start, half, whole] = [0.0, 0.5, 1.0].map(|offset| {
        salon.shoot(|coat| {
            patterned(coat);
            coat.pattern_offset = [offset, 0.0];
        })
    });
    assert!(start.difference(&half) > 20.0 * start.difference(&whole).max(1e-4));
}

#[test]
fn wind_bends_fur_in_gusts_and_never_lengthens_it() {
    let mut salon = Salon::of_patch();
    let calm = salon.shoot(|_| {});
    salon.studio.wind = Wind::new([1.0, 0.0, 0.0]);
    assert!(salon.shoot(|coat| coat.wind = 0.0) == calm);
    let (model, _) = salon.groom(|_| {});
    let leans = [0; 6].map(|_| {
        salon.studio.step(20 * FRAME, &[salon.view]);
        Look::of(&salon.studio.picture()).right
    });
    let [least, most] = [f32::min, f32::max].map(|pick| leans.into_iter().reduce(pick).unwrap());
    assert!(least > 0.3 && most > 1.15 * least, "{leans:?}");
    salon.studio.renderer.remove_model(model).unwrap();

    // On a ball's lee side strands point downwind already, so any that grew would show there.
    let mut salon = Salon::new(&ball());
    let calm = salon.shoot(|_| {});
    salon.studio.wind = Wind::new([50.0, 0.0, 0.0]);
    let reach =
        |picture: &Picture| (0..SIDE).rfind(|&x| (0..SIDE).any(|y| picture.at(x, y).w > 0.02)).unwrap();
    assert!(reach(&salon.shoot(|_| {})) <= reach(&calm) + 1);
}

#[test]
fn fur_trails_a_moving_animal_at_any_frame_rate_and_then_settles() {
    let mut salon = Salon::new(&patch());
    let mut run = |inertia: f32, frames: u32, rest: u32| {
        let (model, animal) = salon.groom(|coat| coat.inertia = inertia);
        for frame in 0..=frames + rest {
            // A quarter of a second at 4 units a second, watched from alongside.
            let place = Vec3::X * frame.min(frames) as f32 / frames as f32;
            salon.studio.renderer.set_transform(animal, placed(place)).unwrap();
            salon.studio.step(15 * FRAME / frames, &[camera(place + 2.4 * Vec3::Z, place, [SIDE; 2])]);
        }
        salon.studio.renderer.remove_model(model).unwrap();
        Look::of(&salon.studio.picture()).right
    };
    let [stiff, slow, fast, settled] = [run(0.0, 3, 0), run(1.0, 3, 0), run(1.0, 24, 0), run(1.0, 3, 9)];
    assert!(
        slow < stiff - 0.3 && (slow - fast).abs() < 0.02 && (settled - stiff).abs() < 0.02,
        "{stiff} {slow} {fast} {settled}"
    );
}
