//! Masks on animals and views, and animals that cast no shadow or only a shadow.

use std::time::Duration;

use pelage::*;

use crate::support::engine::*;
use crate::support::trio::{self, SIZE};
use crate::support::*;

#[test]
fn each_view_draws_just_the_animals_that_its_mask_and_their_shadows_allow() {
    let mut engine = Setup::new(trio::config()).start();
    let (model, mut animals) = trio::spawn(&mut engine.renderer);
    let canvases =
        [PassKind::Colour, PassKind::Colour, PassKind::Depth].map(|kind| engine.canvas(kind, SIZE));
    let masked = |mask| with(trio::view(), |view| view.mask = mask);
    let views = [masked(0b011), masked(0b110), with(trio::view(), |view| view.depth_only = true)];
    let shown = |engine: &mut Engine| {
        engine.frame(Duration::ZERO, &views, |shot| (0..3).for_each(|view| shot.draw(&canvases[view], view)));
        canvases.each_ref().map(|canvas| trio::parts(&canvas.picture()).map(|part| part.coverage() > 0.0))
    };

    let cases = [
        (Visibility::default(), [true, false, true]),
        (Visibility::new(0, ShadowCasting::On), [false; 3]),
        (Visibility::new(0b010, ShadowCasting::Off), [true, true, false]),
        (Visibility::new(0b100, ShadowCasting::On), [false, true, true]),
        (Visibility::new(u32::MAX, ShadowCasting::Only), [false, false, true]),
    ];
    // The second time round, the crowd is so large that the GPU culls the impostor's cell.
    for crowd in [0, 9000] {
        engine.renderer.spawn_many(model, &vec![placed([0.0, 0.0, 500.0]); crowd]).unwrap();
        for turn in 0..cases.len() {
            let of_each = [0, 1, 2].map(|animal| cases[(turn + animal) % cases.len()]);
            (0..3).for_each(|animal| {
                engine.renderer.set_visibility(animals[animal], of_each[animal].0).unwrap()
            });
            assert_eq!(
                shown(&mut engine),
                [0, 1, 2].map(|view| of_each.map(|(_, seen)| seen[view])),
                "{crowd}, {turn}"
            );
        }
    }

    // An animal that takes a despawned one's place starts afresh.
    animals.iter().for_each(|&animal| engine.renderer.despawn(animal).unwrap());
    assert!(matches!(
        engine.renderer.set_visibility(animals[0], Visibility::default()),
        Err(Error::StaleHandle(_))
    ));
    animals = trio::spawn_of(&mut engine.renderer, model);
    assert_eq!(shown(&mut engine), [[true; 3], [false; 3], [true; 3]], "{animals:?}");
}

#[test]
fn a_far_cell_of_a_large_crowd_leaves_out_its_hidden_members() {
    let mut engine = Setup::new(Config::default()).start();
    let model = engine.renderer.add_model(&models::WORM).unwrap();
    let places = Vec::from_iter(
        (0..10_000).map(|index| placed([(index % 100) as f32 - 50.0, (index / 100) as f32 - 50.0, -200.0])),
    );
    let animals = engine.renderer.spawn_many(model, &places).unwrap();
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let view = camera([0.0; 3], [0.0, 0.0, -1.0], SIZE);
    let whole = engine.shoot(&canvas, view);

    // Cells are 16 to 32 wide, so this edge cuts through some.
    let hidden = Visibility::new(0, ShadowCasting::On);
    animals
        .iter()
        .enumerate()
        .filter(|(index, _)| index % 100 >= 50)
        .for_each(|(_, &animal)| engine.renderer.set_visibility(animal, hidden).unwrap());
    let picture = engine.shoot(&canvas, view);
    assert!(picture.crop([0, 0], [31, 64]) == whole.crop([0, 0], [31, 64]) && picture.coverage() > 50.0);
    assert_eq!(picture.crop([33, 0], [31, 64]).coverage(), 0.0);
}
