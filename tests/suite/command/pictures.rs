//! Tests `render` and `bench`.

use std::fs::File;
use std::io::BufReader;

use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::{AnimationDecoder, Rgb, Rgb32FImage, RgbaImage, imageops};

use super::{Workdir, difference, orange_share};

/// Returns the number of pixels that are covered, counting each by its alpha.
fn coverage(picture: &RgbaImage) -> f32 {
    picture.pixels().map(|pixel| f32::from(pixel[3]) / 255.0).sum()
}

/// Returns the mean colour of what is covered, from 0 to 255.
fn mean_colour(picture: &RgbaImage) -> [f32; 3] {
    let sum = |channel: usize| {
        picture.pixels().map(|p| f32::from(p[channel]) * f32::from(p[3]) / 255.0).sum::<f32>()
    };
    [0, 1, 2].map(|channel| sum(channel) / coverage(picture))
}

#[test]
fn with_no_model_the_demo_animal_stands_in_a_meadow() {
    let dir = Workdir::new();
    dir.run("render --validate --size 128x72 -o demo.png");
    let picture = dir.picture("demo.png");
    let sky = picture[(2, 1)];
    let grass = picture[(2, 70)];
    assert!(sky[2] > sky[0] && grass[1] > grass[2] + 20, "{sky:?} over {grass:?}");
    assert!(picture.pixels().all(|pixel| pixel[3] == 255));
    assert!(orange_share(&picture) > 0.03);
}

#[test]
fn a_meadow_has_an_animal_close_up_and_is_the_same_for_the_same_flags() {
    let dir = Workdir::new();
    let [first, again, later] =
        [3, 3, 20].map(|time| dir.render(&format!("--transparent --scene meadow --count 30 --time {time}")));
    let (width, height) = first.dimensions();
    let middle = imageops::crop_imm(&first, width / 4, height / 2, width / 2, height / 4).to_image();
    assert!(coverage(&middle) > 0.3 * (middle.width() * middle.height()) as f32);
    assert!(first == again && first != later);
}

#[test]
fn in_a_meadow_a_tall_model_with_no_idle_stands_still_and_in_frame() {
    use glam::Vec3;
    use pelage::{ClipBuilder, Fur, Interpolation, ModelBuilder, Transform};

    let mut builder = ModelBuilder::new();
    let root = builder.add_joint("root", None, Transform::IDENTITY);
    let post = crate::support::models::Shape::ellipsoid(Vec3::Y, Vec3::new(0.2, 1.0, 0.2), 6, 8);
    builder.add_part(post.part("post").rigid(root));
    let hop = [[0.0; 3], [0.0, 0.2, 0.5], [0.0, 0.0, 1.0]];
    builder.add_clip(ClipBuilder::new("Walk").translation(
        root,
        Interpolation::Linear,
        &[0.0, 0.5, 1.0],
        &hop,
    ));
    let dir = Workdir::new();
    crate::support::models::bake(&builder.build().unwrap(), Fur::none())
        .save(dir.path("post.pelage"))
        .unwrap();

    // The first animal never leaves its place.
    dir.run("render post.pelage --transparent --scene meadow --count 1 --size 128x72 --frames 2 --fps 4 -o post.png");
    let [first, later] = ["post-0001.png", "post-0002.png"].map(|name| dir.picture(name));
    assert!(coverage(&first) > 200.0 && difference(&first, &later) < 0.01);
    assert!((0..first.width()).all(|x| first[(x, 0)][3] == 0 && first[(x, first.height() - 1)][3] == 0));
}

#[test]
fn touch_presses_the_fur_that_it_names() {
    let dir = Workdir::new();
    let [untouched, missed, pressed] =
        ["", "--touch 0,5,0,0.1", "--touch 0,5,0,0.1 --touch 0,0.3,-1,0,0.3,1,0.2"]
            .map(|flags| dir.render(&format!("--transparent --distance 0.5 {flags}")));
    assert!(difference(&missed, &untouched) < 0.01 && coverage(&pressed) < 0.98 * coverage(&untouched));
}

#[test]
fn a_dent_is_not_in_the_shadow_of_the_coat_that_was_there() {
    let dir = Workdir::new();
    let [untouched, pressed] = ["", "--touch 0.09,0.36,0.07,0.05"].map(|flags| {
        let picture = dir.render(&format!("--eye 0.3,0.4,0.05 --target 0,0.36,0.05 {flags}"));
        mean_colour(&imageops::crop_imm(&picture, 50, 28, 16, 16).to_image())[0]
    });
    assert!((0.75..0.95).contains(&(pressed / untouched)), "{pressed} against {untouched}");
}

#[test]
fn the_shadow_falls_away_from_the_sun() {
    let dir = Workdir::new();
    // From above, with +X to the right.
    let [from_right, from_left] =
        [90, 270].map(|sun| dir.render(&format!("--eye 0,4,0 --target 0,0,0 --sun {sun},25")));
    let green =
        |picture: &RgbaImage, x| mean_colour(&imageops::crop_imm(picture, x, 30, 12, 12).to_image())[1];
    assert!(green(&from_right, 40) < 0.92 * green(&from_left, 40));
    assert!(green(&from_left, 76) < 0.92 * green(&from_right, 76));
}

#[test]
fn a_transparent_picture_frames_the_animal_with_straight_alpha() {
    let dir = Workdir::new();
    for size in ["128x72", "48x96"] {
        let picture = dir.render(&format!("--transparent --size {size}"));
        let (width, height) = picture.dimensions();
        let on_border = |x, y| x == 0 || y == 0 || x == width - 1 || y == height - 1;
        assert!(picture.enumerate_pixels().all(|(x, y, pixel)| !on_border(x, y) || pixel.0 == [0; 4]));
        assert!(coverage(&picture) > 0.04 * (width * height) as f32);
    }

    // In one colour all over, the outline must not be dimmed by its coverage.
    let green = dir.render("--transparent --no-fur --debug path --path bones");
    let mut fringe = green.clone();
    fringe.pixels_mut().filter(|pixel| pixel[3] > 128).for_each(|pixel| pixel[3] = 0);
    assert!(mean_colour(&fringe)[1] > 0.75 * mean_colour(&green)[1], "the outline is dark");
}

#[test]
fn distance_is_in_sizes_and_fur_adds_bulk() {
    let dir = Workdir::new();
    let [near, far, furred] = ["--no-fur --distance 2", "--no-fur --distance 4", "--fur wool --distance 2"]
        .map(|flags| coverage(&dir.render(&format!("--transparent --size 256x144 {flags}"))));
    assert!((3.7..4.5).contains(&(near / far)), "{near} and {far}");
    assert!(furred > 1.1 * near);
}

#[test]
fn the_reference_s_tiles_make_the_same_picture() {
    let dir = Workdir::new();
    for stage in ["--transparent", ""] {
        let [reference, high] = ["reference", "high"]
            .map(|q| dir.render(&format!("--no-fur --size 63x37 {stage} --quality {q}")));
        let error = difference(&reference, &high);
        assert!(error > 0.0 && error < 4.0, "{error}");
    }
}

#[test]
fn the_seed_alone_decides_a_herd() {
    let dir = Workdir::new();
    let [first, again, other] =
        [1, 1, 2].map(|seed| dir.render(&format!("--transparent --scene herd --seed {seed}")));
    assert_eq!(first, again);
    assert!(difference(&first, &other) > 5.0);
}

#[test]
fn the_fallen_lie_low_and_never_move() {
    let dir = Workdir::new();
    let [early, late] = [0, 3].map(|time| dir.render(&format!("--transparent --scene fallen --time {time}")));
    assert_eq!(early, late);
    // The camera is on the ground, so heights are in pixels above the middle row.
    let heights = |scene: &str| {
        let picture = dir.render(&format!(
            "--transparent --size 128x128 --count 1 --eye 0,0,4 --target 0,0,0 --scene {scene}"
        ));
        let covered: Vec<_> = picture
            .enumerate_pixels()
            .filter(|(_, _, pixel)| pixel[3] > 128)
            .map(|(_, y, _)| 64 - y as i32)
            .collect();
        covered[covered.len() - 1]..=covered[0]
    };
    let (lowest, highest) = heights("fallen").into_inner();
    let standing = *heights("herd --clip Idle").end();
    assert!(lowest.abs() < standing / 4 && highest < standing * 2 / 3, "{lowest} to {highest} of {standing}");
}

#[test]
fn a_sequence_s_frames_are_the_pictures_at_their_times() {
    let dir = Workdir::new();
    let flags = "--scene herd --count 36 --path bones";
    dir.run(&format!("render fox.pelage --validate --size 128x72 --frames 3 --fps 2 -o walk.png {flags}"));
    let first = dir.picture("walk-0001.png");
    let last = dir.picture("walk-0003.png");
    let exact = dir.render(&format!("--time 1 {flags}"));
    assert!(difference(&last, &exact) < 0.1 * difference(&first, &exact));
}

#[test]
fn animated_files_hold_every_frame_and_keep_time() {
    let dir = Workdir::new();
    for name in ["run.gif", "run.apng"] {
        dir.run(&format!("render fox.pelage --transparent --size 64x36 --clip run --frames 6 -o {name}"));
        let file = BufReader::new(File::open(dir.path(name)).unwrap());
        let frames = match name {
            "run.gif" => GifDecoder::new(file).unwrap().into_frames(),
            _ => PngDecoder::new(file).unwrap().apng().unwrap().into_frames(),
        };
        let frames = frames.collect_frames().unwrap();
        let seconds: f32 =
            frames.iter().map(|frame| std::time::Duration::from(frame.delay()).as_secs_f32()).sum();
        assert!(frames.len() == 6 && (seconds - 0.2).abs() < 1e-3, "{name}: {} in {seconds} s", frames.len());
        assert!(difference(frames[0].buffer(), frames[5].buffer()) > 1.0);
    }
}

#[test]
fn light_wind_and_debug_colours_reach_the_animal() {
    let dir = Workdir::new();
    Rgb32FImage::from_pixel(8, 4, Rgb([0.0, 0.0, 1.0])).save(dir.path("blue.hdr")).unwrap();
    let render = |flags: &str| dir.render(&format!("--transparent --size 256x144 {flags}"));
    let plain = render("");
    let [red, _, blue] = mean_colour(&render("--env blue.hdr"));
    assert!(red < 1.0 && blue > 20.0, "{red} and {blue}");
    assert!(mean_colour(&render("--exposure -2"))[0] < 0.6 * mean_colour(&plain)[0]);
    assert!(difference(&render("--wind 0,3,0"), &plain) > 0.1);
    let [red, green, _] = mean_colour(&render("--debug path --path bones"));
    assert!(green > 1.5 * red, "{red} and {green}");
}

#[test]
fn bench_reports_every_figure_and_keeps_its_budget() {
    let flags = "--validate --transparent --size 128x72 --scene herd --path skinned --budget 3000";
    let report = Workdir::new().json(&format!("bench fox.pelage --frames 4 {flags}"));
    let figure = |key: &str| report[key].as_f64().unwrap_or_else(|| panic!("{key} is missing from {report}"));
    for key in ["cpu_ms", "draws", "dispatches", "triangles", "shaded_vertices", "gpu_bytes"] {
        assert!(figure(key) > 0.0, "{key}");
    }
    assert!(figure("frame_ms") > figure("cpu_ms"));
    assert!((50.0..100.0).contains(&figure("visible")));
    assert!((1.0..=3000.0).contains(&figure("skinned_vertices_max")) && figure("stale_frames_max") > 0.0);
}

#[test]
fn a_forced_lod_is_drawn_for_every_animal() {
    let dir = Workdir::new();
    let lods = dir.json("inspect fox.pelage")["lods"].as_array().unwrap().clone();
    let flags = "--transparent --size 64x36 --scene herd --count 30 --frames 1";
    for (index, lod) in [(0, &lods[0]), (2, &lods[2]), (99, lods.last().unwrap())] {
        let report = dir.json(&format!("bench fox.pelage --lod {index} {flags}"));
        let expected = report["visible"].as_u64().unwrap() * lod["triangles"].as_u64().unwrap();
        assert!(expected > 0 && report["triangles"] == expected, "LOD {index}: {report} and {lod}");
    }
}
