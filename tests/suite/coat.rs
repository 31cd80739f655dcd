//! The coat against the reference: its colour, its outline, its steadiness and how it composites.

use std::time::Duration;

use glam::{Mat4, Quat, Vec3};
use pelage::*;

use crate::support::models::*;
use crate::support::*;

const SIZE: [u32; 2] = [128, 128];

/// Long enough to show slabs and fins in a small picture.
fn shaggy() -> Coat {
    with(Coat::default(), |coat| (coat.length, coat.density, coat.auto_length) = (0.07, 220.0, false))
}

/// One scene in one quality. The reference is supersampled, as it is meant to be.
struct Take {
    studio: Studio,
    animal: AnimalId,
    supersampling: u32,
}

impl Take {
    fn new(quality: Quality, model: &BakedModel) -> Self {
        Self::supersampled(quality, model, if quality == Quality::Reference { 3 } else { 1 })
    }

    fn supersampled(quality: Quality, model: &BakedModel, supersampling: u32) -> Self {
        let samples = if supersampling > 1 { 1 } else { 4 };
        let mut studio = Studio::new(Config::new(quality), SIZE.map(|side| side * supersampling), samples);
        let (_, animal) = studio.add(model);
        Self { studio, animal, supersampling }
    }

    fn shoot(&mut self, eye: Vec3, target: Vec3) -> Picture {
        // A frame with no view makes the renderer forget the last one's choices.
        self.studio.step(Duration::ZERO, &[]);
        self.studio.shoot(camera(eye, target, self.studio.target.size())).shrink(self.supersampling)
    }
}

fn assert_alike(ours: &Picture, truth: &Picture, tolerance: f32, what: &str) {
    let colour = (ours.colour() - truth.colour()).abs().max_element() / truth.colour().max_element();
    let outline = ours.coverage() / truth.coverage() - 1.0;
    assert!(
        colour < tolerance && outline.abs() < tolerance,
        "{what}: colour off by {colour}, outline by {outline}"
    );
}

#[test]
fn the_coat_keeps_its_colour_and_bulk_at_every_distance_and_shell_count() {
    let model = bake(&ball(), shaggy());
    let [mut high, mut reference] =
        [Quality::High, Quality::Reference].map(|quality| Take::new(quality, &model));
    let from = |distance: f32| distance * Vec3::new(0.6, 0.0, 0.8);
    // SwiftShader snaps vertices to a sixteenth of a pixel, and thin shells lose 3% of their outline
    // there once their triangles are that small.
    let mut finer = Take::supersampled(Quality::Reference, &model, 8);
    for distance in [1.9, 3.0, 6.0, 14.0] {
        let reference = if distance > 10.0 { &mut finer } else { &mut reference };
        let truth = reference.shoot(from(distance), Vec3::ZERO);
        assert_alike(&high.shoot(from(distance), Vec3::ZERO), &truth, 0.05, &format!("at {distance}"));
    }
    let truth = reference.shoot(from(1.9), Vec3::ZERO);
    for shells in [0, 1, 3, 8, 24] {
        high.studio
            .renderer
            .set_overrides(high.animal, with(Overrides::default(), |o| o.shells = Some(shells)))
            .unwrap();
        assert_alike(&high.shoot(from(1.9), Vec3::ZERO), &truth, 0.05, &format!("{shells} shells"));
    }
}

#[test]
fn a_far_animals_backlit_rim_does_not_spread_over_it() {
    let mut takes = [Take::new(Quality::High, &DEMO), Take::supersampled(Quality::Reference, &DEMO, 4)];
    let centre = Vec3::from(DEMO.bounds().centre());
    // At these sizes, about 90 and 40 pixels, a rim found at the vertices is 16% and 36% too bright.
    for distance in [2.0, 4.4] {
        let [ours, truth] = takes.each_mut().map(|take| {
            take.studio.light.sun = Sun::new([-1.0, 0.1, 0.0], [3.0; 3]);
            take.shoot(centre + distance * DEMO.size() * Vec3::X, centre)
        });
        assert_alike(&ours, &truth, 0.1, &format!("at {distance}"));
    }
}

#[test]
fn each_quality_draws_the_same_after_any_other() {
    let model = bake(&ball(), shaggy());
    let eye = Vec3::new(1.2, 0.3, 1.6);
    let mut changing = Take::new(Quality::Low, &model);
    // At `Low`, a model takes several frames to upload.
    while changing.studio.step(FRAME, &[]).uploaded_bytes > 0 {}
    for quality in [Quality::Classic, Quality::Reference, Quality::High] {
        changing.studio.renderer.set_detail(Detail::new(quality)).unwrap();
        let mut fresh = Take::new(Quality::High, &model);
        fresh.studio.renderer.set_detail(Detail::new(quality)).unwrap();
        assert!(changing.shoot(eye, Vec3::ZERO) == fresh.shoot(eye, Vec3::ZERO), "{quality:?}");
    }
}

/// Five frames from a camera that creeps round the origin.
fn orbit(mut take: Take) -> [Picture; 5] {
    [0, 1, 2, 3, 4].map(|frame| {
        take.shoot(Quat::from_rotation_y(0.004 * frame as f32) * Vec3::new(1.2, 0.3, 1.6), Vec3::ZERO)
    })
}

/// The change from frame to frame that the truth does not have.
fn flicker(frames: &[Picture; 5], truth: &[Picture; 5]) -> f32 {
    let error = |frame: usize| {
        frames[frame].pixels.iter().zip(&truth[frame].pixels).map(|(ours, truth)| ours - truth)
    };
    let changes = (0..4).flat_map(|frame| error(frame).zip(error(frame + 1)));
    changes.map(|(before, after)| (before - after).length_squared()).sum::<f32>().sqrt()
}

#[test]
fn an_orbiting_camera_sees_less_flicker_than_with_unfiltered_shells() {
    let model = bake(&ball(), with(shaggy(), |coat| coat.density = 400.0));
    let [high, classic, reference] = [Quality::High, Quality::Classic, Quality::Reference]
        .map(|quality| orbit(Take::new(quality, &model)));
    // These are `classic`'s shells, with the strands tested at a point.
    let mut unfiltered = Take::supersampled(Quality::Reference, &model, 1);
    unfiltered.studio.change_detail(|detail| detail.max_shells = Detail::new(Quality::Classic).max_shells);
    let unfiltered = orbit(unfiltered);

    let flickers = [&high, &classic, &unfiltered].map(|frames| flicker(frames, &reference));
    let [of_high, of_classic, of_unfiltered] = flickers;
    assert!(of_high < 0.7 * of_unfiltered && of_classic < 0.7 * of_unfiltered, "{flickers:?}");
    assert!(of_high < 1.1 * of_classic, "{flickers:?}");
    assert!(high[0].flip(&reference[0]) < classic[0].flip(&reference[0]));
}

/// The mean red where a white ball's coat stands out over a black one's, in a ring round its skin.
fn fringe(picture: &Picture) -> f32 {
    let ring = (0..SIZE[0] * SIZE[1])
        .map(|i| (i % SIZE[0], i / SIZE[0]))
        .filter(|&(x, y)| (20.0..32.0).contains(&(x as f32 - 63.5).hypot(y as f32 - 63.5)));
    let reds: Vec<f32> = ring.map(|(x, y)| picture.at(x, y).x).collect();
    reds.iter().sum::<f32>() / reds.len() as f32
}

#[test]
fn a_limbs_fringe_is_not_painted_over_by_the_body_behind_it() {
    // With no highlights, the black coat is black, and can only take light away from the white one.
    let coat = with(shaggy(), |c| (c.sheen, c.backlight, c.comb, c.gravity) = (0.0, 0.0, 0.0, 0.0));
    let limb = || Shape::ellipsoid(Vec3::new(0.0, 0.0, 0.95), Vec3::splat(0.17), 16, 24).part("limb");
    let mut take = Take::new(Quality::High, &WORM);
    take.studio.renderer.despawn(take.animal).unwrap();
    let [over_fur, over_skin] = [1.0, 0.0].map(|length| {
        let shape = Shape::ellipsoid(Vec3::ZERO, Vec3::splat(0.6), 16, 24);
        let count = shape.positions.len();
        let body =
            shape.part("body").colours(&vec![[0.0, 0.0, 0.0, 1.0]; count]).fur_lengths(&vec![length; count]);
        // The body comes second, so its triangles are drawn over the limb's.
        let (model, _) = take.studio.add(&bake(
            &still([limb(), body].map(|part| (part, MaterialBuilder::new("hide")))),
            coat.clone(),
        ));
        let picture = take.shoot(2.4 * Vec3::Z, Vec3::ZERO);
        take.studio.renderer.remove_model(model).unwrap();
        fringe(&picture)
    });
    assert!(over_skin > 0.1 && over_fur > 0.85 * over_skin, "{over_fur} against {over_skin}");
}

#[test]
fn overlapping_animals_composite_as_if_drawn_apart() {
    let mut take = Take::new(Quality::High, &bake(&ball(), shaggy()));
    let (eye, near) = (2.0 * Vec3::Z, take.animal);
    take.studio.renderer.set_transform(near, placed([-0.45, 0.0, 0.0])).unwrap();
    let front = take.shoot(eye, Vec3::ZERO);

    // Another model, so that the two are in different batches; larger, so that it has more shells.
    let (_, far) = take.studio.add(&bake(&ball(), with(shaggy(), |coat| coat.tip_colour = [0.1, 0.5, 4.0])));
    let behind = Mat4::from_translation(Vec3::new(0.6, 0.0, -2.4)) * Mat4::from_scale(Vec3::splat(2.6));
    take.studio.renderer.set_transform(far, behind.to_cols_array_2d()).unwrap();
    let both = take.shoot(eye, Vec3::ZERO);
    take.studio.renderer.despawn(near).unwrap();
    let mut expected = take.shoot(eye, Vec3::ZERO);
    expected
        .pixels
        .iter_mut()
        .zip(&front.pixels)
        .for_each(|(under, over)| *under = over + *under * (1.0 - over.w));
    assert!(both.difference(&expected) < 2e-3, "{}", both.difference(&expected));
}

#[test]
fn fur_is_even_and_whole_on_a_faceted_mesh_with_no_uvs_or_normals() {
    let shape = Shape::ellipsoid(Vec3::ZERO, Vec3::splat(0.5), 8, 12);
    let corners: Vec<[f32; 3]> =
        shape.triangles.as_flattened().iter().map(|&index| shape.positions[index as usize]).collect();
    let apart: Vec<[u32; 3]> = (0..shape.triangles.len() as u32)
        .map(|triangle| [0, 1, 2].map(|corner| 3 * triangle + corner))
        .collect();
    let coat = with(shaggy(), |c| (c.comb, c.gravity, c.sheen, c.glint) = (0.0, 0.0, 0.0, 0.0));
    let model =
        bake(&still([(PartBuilder::new("gem", &corners, &apart), MaterialBuilder::new("hide"))]), coat);
    let mut take = Take::new(Quality::High, &model);
    take.studio.light = Light::new(Sh::uniform([1.0; 3]), Sun::default());
    let ways = [
        [0.0, 0.0, 1.0],
        [1.0, 0.0, 0.0],
        [0.05, 1.0, 0.0],
        [1.0, 1.0, 1.0],
        [-1.0, -1.0, 1.0],
        [1.0, 0.0, -1.0],
    ];
    let shades = ways.map(|way| {
        let middle = take.shoot(2.0 * Vec3::from(way).normalize(), Vec3::ZERO).crop([36, 36], [56, 56]);
        assert!(middle.pixels.iter().all(|pixel| pixel.w > 0.999), "the coat is split, seen from {way:?}");
        middle.colour().x
    });
    let mean = shades.iter().sum::<f32>() / 6.0;
    assert!(shades.iter().all(|shade| (shade / mean - 1.0).abs() < 0.06), "{shades:?}");
}

#[test]
fn fur_scales_and_mirrors_with_its_animal() {
    let mut take = Take::new(Quality::High, &bake(&worm(), shaggy()));
    take.studio.light.sun.direction = [0.0, 0.6, 0.8];
    take.studio.renderer.play(take.animal, Playback::looping(WRIGGLE).at(0.2)).unwrap();
    let [plain, mirrored] = [Vec3::ONE, Vec3::new(-64.0, 64.0, 64.0)].map(|scale| {
        take.studio.renderer.set_transform(take.animal, Mat4::from_scale(scale).to_cols_array_2d()).unwrap();
        take.shoot(scale * Vec3::new(0.0, 0.5, 1.4), scale * Vec3::new(0.0, 0.5, 0.0))
    });
    let flipped = with(mirrored.clone(), |picture| {
        picture.pixels.chunks_mut(SIZE[0] as usize).for_each(<[_]>::reverse)
    });
    assert!(plain.difference(&flipped) < 0.1 * plain.difference(&mirrored), "{}", plain.difference(&flipped));
}

#[test]
fn fur_follows_morphs_joints_and_the_animals_own_length_and_tint() {
    let mut take = Take::new(Quality::High, &bake(&worm(), shaggy()));
    let (animal, rest) = (take.animal, WORM.sample_pose(None, 0.0).unwrap());
    let mut shoot = |change: &dyn Fn(&mut Renderer) -> Result<()>| {
        change(&mut take.studio.renderer).unwrap();
        take.shoot(Vec3::new(0.0, 0.5, 2.0), Vec3::new(0.0, 0.5, 0.0))
    };
    let width = |picture: Picture| picture.crop([0, 63], [SIZE[0], 2]).coverage() / 2.0;
    // 0.1 on each side is about 17.6 pixels in all.
    let [thin, swollen] =
        [0.0, 1.0].map(|swell| width(shoot(&|renderer| renderer.set_pose(animal, &rest, &[swell]))));
    assert!((swollen - thin - 17.6).abs() < 2.0, "{thin} and {swollen}");
    let [shaved, long] =
        [0.0, 2.0].map(|scale| width(shoot(&|renderer| renderer.set_fur_scale(animal, scale))));
    assert!(
        shaved < swollen - 2.0 && (1.8..3.0).contains(&((long - shaved) / (swollen - shaved))),
        "{shaved}, {swollen}, {long}"
    );

    let [own, tinted] =
        [[1.0; 3], [0.5, 1.0, 1.0]].map(|tint| shoot(&|renderer| renderer.set_tint(animal, tint)).colour());
    assert!((tinted.x / own.x - 0.5).abs() < 0.03 && tinted.y == own.y);
    let gone = with(rest.clone(), |joints| joints[0].scale = [0.0; 3]);
    assert_eq!(shoot(&|renderer| renderer.set_pose(animal, &gone, &[])).coverage(), 0.0);
}

#[test]
fn fur_trails_a_limb_as_it_trails_a_whole_animal() {
    let mut take = Take::new(Quality::High, &bake(&worm(), shaggy()));
    let (renderer, animal) = (&mut take.studio.renderer, take.animal);
    renderer
        .set_overrides(animal, with(Overrides::default(), |o| o.path = Some(VertexPath::Skinned)))
        .unwrap();
    let mut glide = |by_joint: f32, by_transform: f32| {
        take.studio.step(FRAME, &[]);
        for frame in 0..6 {
            let [joint, whole] = [by_joint, by_transform].map(|step| Vec3::X * step * (frame - 5) as f32);
            let joints =
                with(WORM.sample_pose(None, 0.0).unwrap(), |joints| joints[0].translation = joint.into());
            take.studio.renderer.set_pose(animal, &joints, &[]).unwrap();
            take.studio.renderer.set_transform(animal, placed(whole)).unwrap();
            take.studio.step(FRAME, &[camera([0.0, 0.5, 1.6], [0.0, 0.5, 0.0], SIZE)]);
        }
        take.studio.picture()
    };
    let [still, limb, whole] = [glide(0.0, 0.0), glide(0.05, 0.0), glide(0.0, 0.05)];
    assert!(limb.centroid().x < still.centroid().x - 0.3, "{} against {}", limb.centroid(), still.centroid());
    assert!(limb.difference(&whole) < 0.1 * limb.difference(&still));
}

#[test]
fn a_model_with_too_many_kinds_of_strand_is_refused() {
    let patch = |index: u32| {
        let x = index as f32;
        let part =
            PartBuilder::new("patch", &[[x, 0.0, 0.0], [x + 0.5, 0.0, 0.0], [x, 1.0, 0.0]], &[[0, 1, 2]]);
        (part, MaterialBuilder::new("hide").coat(with(Coat::default(), |coat| coat.taper = x / 40.0)))
    };
    let error = still((0..33).map(patch)).bake().unwrap_err();
    assert!(error.to_string().contains("limit of 32"), "{error}");
}
