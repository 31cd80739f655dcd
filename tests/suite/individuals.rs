//! Weather, seeds and colour variants, in every form that an animal is drawn in.

use std::sync::LazyLock;

use glam::Vec3;
use pelage::*;

use crate::support::piebald::{VARIANTS, piebald};
use crate::support::*;

const SIDE: u32 = 40;

fn coat() -> Coat {
    with(Coat::default(), |coat| (coat.length, coat.density, coat.auto_length) = (0.06, 200.0, false))
}

/// It has been through a file, so that every test is of that too.
static BALL: LazyLock<BakedModel> = LazyLock::new(|| {
    let baked =
        piebald().bake_with(&with(BakeOptions::default(), |options| options.fur = Some(coat().into())));
    BakedModel::from_bytes(&baked.unwrap().to_bytes()).unwrap()
});

fn studio() -> Studio {
    Studio::new(
        with(Config::default(), |config| (config.weather, config.individuals) = (true, true)),
        [SIDE; 2],
        1,
    )
}

fn view() -> View {
    with(camera([0.0, 0.0, 1.9], Vec3::ZERO, [SIDE; 2]), |view| view.detail_scale = 8.0)
}

/// Has the animals drawn in each form in turn, the first of which has slabs and fins.
fn in_each_form(studio: &mut Studio, mut test: impl FnMut(&mut Studio, &str)) {
    let forms: [(_, fn(&mut Detail)); 5] = [
        ("near", |detail| detail.near_pixels = 1.0),
        ("far", |detail| (detail.near_pixels, detail.error_pixels) = (1e6, 0.0)),
        ("untextured", |detail| (detail.near_pixels, detail.error_pixels) = (1e6, 4.0)),
        ("impostor", |detail| (detail.near_pixels, detail.impostor_pixels) = (1e6, 1e6)),
        ("reference", |detail| *detail = Detail::new(Quality::Reference)),
    ];
    for (form, change) in forms {
        studio.renderer.set_detail(with(Detail::new(Quality::High), change)).unwrap();
        test(studio, form);
    }
}

/// The mean colours of the ball's top, bottom, left and right, and of the left of its middle.
fn regions(picture: &Picture) -> [Vec3; 5] {
    [([11, 4], [8, 5]), ([11, 29], [8, 5]), ([7, 12], [8, 16]), ([25, 12], [8, 16]), ([8, 18], [8, 4])]
        .map(|(corner, size)| picture.crop(corner, size).colour())
}

fn weather(change: fn(&mut Weather)) -> Weather {
    with(Weather::default(), change)
}

#[test]
fn weather_shows_where_it_should_in_every_form_and_washes_off() {
    let mut studio = studio();
    let (_, animal) = studio.add(&BALL);
    let mut near_snow = None;
    in_each_form(&mut studio, |studio, form| {
        let mut shoot = |weather| {
            studio.renderer.set_weather(animal, weather).unwrap();
            studio.shoot(view())
        };
        let clean = shoot(Weather::default());
        let [top, bottom, left, ..] = regions(&clean);

        // The ball has no blue of its own, and the earth is nothing else.
        let [snowy_top, snowy_bottom, ..] = regions(&shoot(weather(|weather| weather.snow = 0.9)));
        assert!(
            snowy_top.z > 0.6 * snowy_top.x && snowy_bottom == bottom,
            "{form}: {snowy_top}, {snowy_bottom}"
        );
        let share = snowy_top.z / snowy_top.x / *near_snow.get_or_insert(snowy_top.z / snowy_top.x);
        assert!((0.8..1.25).contains(&share), "{form} has {share} times the snow of slabs");

        let muddy = shoot(weather(|weather| (weather.mud, weather.earth_colour) = (0.45, [0.0, 0.0, 1.0])));
        let [muddy_top, muddy_bottom, ..] = regions(&muddy);
        assert!(
            muddy_top == top && muddy_bottom.z > 2.0 * muddy_bottom.x,
            "{form}: {muddy_top}, {muddy_bottom}"
        );

        let dusty = shoot(weather(|weather| (weather.dust, weather.earth_colour) = (1.0, [0.0, 0.0, 1.0])));
        let [dusty_top, dusty_bottom, ..] = regions(&dusty).map(|colour| colour.z / colour.x);
        assert!(dusty_top > 1.0 && dusty_top > 2.0 * dusty_bottom, "{form}: {dusty_top}, {dusty_bottom}");

        let wet = shoot(weather(|weather| weather.wetness = 1.0));
        assert!(regions(&wet)[2].x < 0.8 * left.x, "{form}: {} for {left}", regions(&wet)[2]);
        // An impostor keeps its outline.
        assert!(form == "impostor" || wet.coverage() < 0.97 * clean.coverage(), "{form} lies no flatter");

        assert!(shoot(Weather::default()) == clean, "{form}");
    });

    // Snow falls along gravity, and not down the model. An animal that takes this one's place is clean.
    studio.renderer.set_weather(animal, weather(|weather| weather.snow = 0.9)).unwrap();
    studio
        .renderer
        .set_transform(animal, glam::Mat4::from_rotation_x(std::f32::consts::PI).to_cols_array_2d())
        .unwrap();
    let top = regions(&studio.shoot(view()))[0];
    assert!(top.z > 0.6 * top.x, "{top}");
    studio.renderer.despawn(animal).unwrap();
    studio.add(&BALL);
    let top = regions(&studio.shoot(view()))[0];
    assert!(top.z < 0.3 * top.x, "{top}");
}

#[test]
fn variants_and_seeds_hold_in_every_form_and_add_no_draws() {
    assert!(BALL.variant_names().eq(VARIANTS) && BALL.warnings().is_empty(), "{:?}", BALL.warnings());
    let mut studio = studio();
    let (model, animal) = studio.add(&BALL);
    let varied = |change| BALL.with_fur(&with(coat(), change).into()).unwrap();
    let changes: [fn(&mut Coat); 4] = [
        |coat| coat.vary_brightness = 1.0,
        |coat| coat.vary_warmth = 2.0,
        |coat| coat.vary_markings = 1.0,
        |coat| coat.vary_length = 0.9,
    ];
    let models = changes.map(|change| studio.renderer.add_model(&varied(change)).unwrap());

    in_each_form(&mut studio, |studio, form| {
        studio.renderer.set_visibility(animal, Visibility::default()).unwrap();
        let [own, blue, belted, green] = [None, Some(0), Some(1), Some(2)].map(|variant| {
            studio.renderer.set_variant(animal, variant).unwrap();
            regions(&studio.shoot(view()))
        });
        // The sun is on the right, which the green variant shows with no markings.
        let darkening = |[_, _, left, right, _]: [Vec3; 5]| right.y / left.y / (green[3].y / green[2].y);
        let belt = |[top, .., middle]: [Vec3; 5]| middle.y / top.y / (green[4].y / green[0].y);
        // An untextured LOD has its vertices where the model's own markings need them, which blurs the belt.
        let most_belt = if form == "untextured" { 0.7 } else { 0.5 };
        let said = format!("{form}: {own:?}\n{blue:?}\n{belted:?}\n{green:?}");
        assert!(own[2].x > 3.0 * own[2].z && darkening(own) < 0.5 && belt(own) > 0.8, "{said}");
        assert!(blue[2].z > 2.0 * blue[2].x && darkening(blue) < 0.5, "{said}");
        assert!(
            belted[0].x > 3.0 * belted[0].z && darkening(belted) > 0.8 && belt(belted) < most_belt,
            "{said}"
        );
        assert!(green[2].y > 2.0 * green[2].x.max(green[2].z), "{said}");
        studio.renderer.set_visibility(animal, Visibility::new(0, ShadowCasting::On)).unwrap();

        // Each setting spreads its own measure over some seeds, and no other's. The first seed is the model itself.
        type Measure = fn(&Picture) -> f32;
        let measures: [(Measure, f32); 4] = [
            (|picture| picture.colour().y, 1.5),
            (|picture| picture.colour().x / picture.colour().y, 1.4),
            (|picture| regions(picture)[3].y / regions(picture)[2].y, 1.5),
            (|picture| picture.coverage(), if form == "impostor" { 1.0 } else { 1.05 }),
        ];
        let mut modelled = None;
        for (index, (model, (measure, least_spread))) in models.into_iter().zip(measures).enumerate() {
            let individual = studio.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
            studio.renderer.set_variant(individual, Some(0)).unwrap();
            // The yardstick is slow, and takes its tint and length just as any other mesh does.
            let seeds = if form == "reference" && index != 2 { 0..1 } else { 0..6 };
            let pictures = Vec::from_iter(seeds.map(|seed| {
                studio.renderer.set_seed(individual, seed).unwrap();
                studio.shoot(view())
            }));
            assert!(pictures[0] == *modelled.get_or_insert(pictures[0].clone()), "{form}, setting {index}");
            let spread = |measure: Measure| {
                let measured = || pictures.iter().map(measure);
                measured().fold(0.0, f32::max) / measured().fold(f32::MAX, f32::min)
            };
            assert!(
                pictures.len() == 1 || spread(measure) >= least_spread,
                "{form}, setting {index}: {}",
                spread(measure)
            );
            assert!(index == 3 || spread(|picture| picture.coverage()) == 1.0, "{form}, setting {index}");
            studio.renderer.despawn(individual).unwrap();
        }
    });

    // Seeds choose every variant, in as many draws as clones take. The herd is far enough to be left to the GPU.
    studio.renderer.set_detail(Detail::new(Quality::High)).unwrap();
    let places =
        Vec::from_iter((0..25).map(|index| placed([(index % 5 - 2) as f32, (index / 5 - 2) as f32, 0.0])));
    let herd = studio.renderer.spawn_many(model, &places).unwrap();
    let far_view = with(camera([0.0, 0.0, 7.0], Vec3::ZERO, [SIDE; 2]), |view| view.detail_scale = 0.25);
    let clones = studio.step(FRAME, &[far_view]);
    herd.iter().zip(1..).for_each(|(&animal, seed)| studio.renderer.set_seed(animal, seed).unwrap());
    let individuals = studio.step(FRAME, &[far_view]);
    assert!(clones.impostors == 25 && individuals.draws == clones.draws, "{clones:?}\n{individuals:?}");
    let picture = studio.picture();
    let strongest =
        (0..25).map(|index| picture.crop([8 * (index % 5), 8 * (index / 5)], [8; 2]).colour().max_position());
    assert_eq!(std::collections::BTreeSet::from_iter(strongest).len(), 3);
}

#[test]
fn what_is_out_of_range_or_not_turned_on_is_refused_by_name() {
    let refusal = |result: Result<()>| result.unwrap_err().to_string();
    let mut plain = Studio::new(Config::default(), [SIDE; 2], 1);
    let (_, animal) = plain.add(&BALL);
    assert!(refusal(plain.renderer.set_weather(animal, Weather::default())).contains("made with `weather`"));
    assert!(refusal(plain.renderer.set_variant(animal, Some(0))).contains("made with `individuals`"));
    // With no `individuals`, a seed leaves the model's own colours.
    let before = plain.shoot(view());
    plain.renderer.set_seed(animal, 7).unwrap();
    assert!(plain.shoot(view()) == before);

    let mut studio = studio();
    let (_, animal) = studio.add(&BALL);
    let wrongs: [(_, fn(&mut Weather)); 5] = [
        ("wetness", |weather| weather.wetness = 1.01),
        ("snow", |weather| weather.snow = -0.01),
        ("dust", |weather| weather.dust = f32::NAN),
        ("mud", |weather| (weather.snow, weather.mud) = (1.0, f32::INFINITY)),
        ("earth_colour", |weather| (weather.snow, weather.earth_colour[2]) = (1.0, 2.0)),
    ];
    for (name, change) in wrongs {
        assert!(refusal(studio.renderer.set_weather(animal, weather(change))).contains(name));
    }
    assert!(refusal(studio.renderer.set_variant(animal, Some(3))).contains("no variant 3: the model has 3"));
    assert!(BALL.find_variant("roan").unwrap_err().to_string().contains("\"Belted\""));
    // Nothing has changed, and turning the features on changes no animal that does not use them.
    assert!(studio.shoot(view()).worst_difference(&before) < 2e-3);
}

#[cfg(feature = "ship")]
#[test]
fn a_model_ships_with_its_variants() {
    let shipped = BakedModel::from_bytes(&BALL.for_shipping().unwrap().to_bytes()).unwrap();
    let mut studio = studio();
    let [whole, shipped] = [&*BALL, &shipped].map(|baked| {
        let (model, animal) = studio.add(baked);
        studio.renderer.set_variant(animal, Some(1)).unwrap();
        let picture = studio.shoot(view());
        studio.renderer.remove_model(model).unwrap();
        picture
    });
    assert!(whole.difference(&shipped) < 0.005);
}
