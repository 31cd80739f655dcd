//! The coat as fibres: how it scatters light, and the colours along and among its strands.

use glam::Vec3;
use pelage::*;

use crate::support::models::*;
use crate::support::*;

const SIDE: u32 = 128;
/// From here the ball's skin is 50 pixels in radius.
const NEAR: f32 = 1.9;
/// From these it is a far mesh, and an impostor.
const FAR: [f32; 2] = [9.0, 24.0];

fn coat() -> Coat {
    with(Coat::default(), |coat| (coat.length, coat.density, coat.auto_length) = (0.06, 160.0, false))
}

/// A studio whose only light is an even sky of one.
///
/// It has one sample. With four, lavapipe 22 makes a few pixels of the outline too bright, and no other driver does.
fn under_the_sky() -> Studio {
    with(Studio::new(Config::new(Quality::High), [SIDE; 2], 1), |studio| {
        studio.light = Light::new(Sh::uniform([1.0; 3]), Sun::default());
    })
}

/// A ball of this colour and coat, from each distance.
fn shots<const N: usize>(studio: &mut Studio, colour: Vec3, coat: Coat, distances: [f32; N]) -> [Picture; N] {
    let hide = MaterialBuilder::new("hide").colour(colour.extend(1.0).into());
    let (model, _) = studio.add(&bake(&still([(Shape::ball().part("ball"), hide)]), coat));
    let pictures = distances.map(|distance| studio.shoot(camera(distance * Vec3::Z, Vec3::ZERO, [SIDE; 2])));
    studio.renderer.remove_model(model).unwrap();
    pictures
}

fn middle(picture: &Picture) -> Picture {
    picture.crop([44, 44], [40, 40])
}

/// The deviation of red, over its mean.
fn contrast(picture: &Picture) -> f32 {
    let mean = picture.colour().x;
    let squares: f32 = picture.pixels.iter().map(|pixel| (pixel.x / mean - 1.0).powi(2)).sum();
    (squares / picture.pixels.len() as f32).sqrt()
}

#[test]
fn fibres_make_no_energy_and_white_ones_lose_little() {
    // What a fibre mirrors is added to its albedo, which this leaves room for.
    let distances = [NEAR, FAR[0], FAR[1]];
    for (picture, distance) in
        shots(&mut under_the_sky(), Vec3::splat(0.99), coat(), distances).iter().zip(distances)
    {
        let brightest = picture.pixels.iter().map(|pixel| pixel.x - pixel.w).fold(f32::MIN, f32::max);
        assert!(brightest < 0.01, "at {distance}, a pixel gives {brightest} more than it gets");
        assert!(picture.colour().x > 0.9, "at {distance}: {}", picture.colour());
    }
}

#[test]
fn a_red_coat_is_paler_at_its_outline_and_a_black_one_shows_its_strands() {
    let studio = &mut under_the_sky();
    let [red] = shots(studio, Vec3::new(0.5, 0.15, 0.04), coat(), [NEAR]);
    let [within, outline] =
        [middle(&red), red.crop([8, 54], [10, 20])].map(|part| part.colour().z / part.colour().x);
    assert!(outline > 1.2 * within, "blue is {outline} of red at the outline, and {within} within");

    let [black] = shots(studio, Vec3::splat(0.01), coat(), [NEAR]);
    let [white] = shots(studio, Vec3::splat(0.9), coat(), [NEAR]);
    let [of_black, of_white] = [&black, &white].map(|picture| contrast(&middle(picture)));
    // Light that scatters on through white fibres fills the gaps between them.
    assert!(of_black > 0.2 && of_white < 0.3 * of_black, "{of_black} and {of_white}");
}

#[test]
fn a_backlit_coat_glows_on_the_suns_side_only() {
    let studio = &mut under_the_sky();
    studio.light = Light::new(Sh::uniform([0.0; 3]), Sun::new([0.5, 0.0, -1.0], [3.0; 3]));
    let [ball] = shots(studio, Vec3::splat(0.4), coat(), [NEAR]);
    let [away, sunward] = [0, SIDE - 20].map(|left| ball.crop([left, 54], [20, 20]).colour().x);
    assert!(sunward > 0.08 && away < 0.05 * sunward, "{sunward} towards the sun, and {away} away from it");
}

#[test]
fn pigments_change_a_coat_alike_near_and_far() {
    let studio = &mut under_the_sky();
    let mut colours = |coat: Coat| {
        shots(studio, Vec3::splat(0.2), coat, [NEAR, FAR[0], FAR[1]]).map(|picture| picture.colour())
    };
    let plain = colours(coat());
    // Each takes red further than blue.
    let pigments = [
        ("band", with(coat(), |coat| coat.band_colour = [3.0, 1.0, 1.0])),
        ("undercoat", with(coat(), |coat| coat.undercoat_colour = [2.5, 1.0, 1.0])),
        ("grizzle", with(coat(), |coat| (coat.grizzle, coat.grizzle_colour) = (0.4, [0.8, 0.2, 0.2]))),
        ("melanin", with(coat(), |coat| coat.melanin = 0.25)),
    ];
    for (name, pigmented) in pigments {
        let pigmented = colours(pigmented);
        let [near, far, impostor] = [0, 1, 2].map(|i| pigmented[i] / plain[i]).map(|gain| gain.x / gain.z);
        assert!(near > 1.15, "{name}: {near}");
        assert!(
            [far, impostor].iter().all(|gain| (gain / near - 1.0).abs() < 0.12),
            "{name}: {near}, {far}, {impostor}"
        );
    }
}

#[test]
fn long_fur_on_a_thin_limb_has_no_gap_between_its_body_and_its_slabs() {
    let studio = &mut under_the_sky();
    let limb = Shape::ellipsoid(Vec3::ZERO, Vec3::new(0.04, 0.7, 0.04), 24, 16);
    let coat = with(coat(), |coat| (coat.density, coat.comb, coat.gravity) = (900.0, 0.0, 0.0));
    studio.add(&bake(&still([(limb.part("limb"), MaterialBuilder::new("hide"))]), coat));
    // The fur is seven pixels long, which is too short for fins.
    let picture = studio.shoot(camera(2.1 * Vec3::Z, Vec3::ZERO, [SIDE; 2]));
    let outwards: Vec<f32> =
        (SIDE / 2..SIDE / 2 + 14).map(|x| picture.crop([x, 48], [1, 32]).coverage() / 32.0).collect();
    assert!(outwards[0] > 0.99 && outwards.windows(2).all(|pair| pair[1] < pair[0] + 0.1), "{outwards:?}");
}

#[test]
fn grizzling_colours_some_strands_and_not_all() {
    let studio = &mut under_the_sky();
    let grizzled = with(coat(), |coat| (coat.grizzle, coat.grizzle_colour) = (0.15, [0.9, 0.0, 0.0]));
    let [ball] = shots(studio, Vec3::splat(0.03), grizzled, [NEAR]);
    let pixels = middle(&ball).pixels;
    let share_redder = |times: f32| {
        pixels.iter().filter(|pixel| pixel.x > times * pixel.z).count() as f32 / pixels.len() as f32
    };
    assert!(
        share_redder(3.0) > 0.03 && share_redder(1.5) < 0.75,
        "{} and {}",
        share_redder(3.0),
        share_redder(1.5)
    );
}
