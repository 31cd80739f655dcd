//! Tests that bad usage and bad input get the right exit code and a clear message, and lose nothing.

use std::process::Command;

use super::{DEMO_GLB, Workdir};

/// Asserts that a run exits with `code`, names `cause` on standard error, and prints no result.
fn assert_refused(command: &mut Command, code: i32, cause: &str) {
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{command:?}: {stderr}");
    assert!(
        stderr.contains(cause) && output.stdout.is_empty(),
        "{command:?} does not say {cause:?}: {stderr}"
    );
}

#[test]
fn bad_usage_exits_with_two() {
    let dir = Workdir::new();
    for (words, cause) in [
        ("render", "--output"),
        ("render -o a.bmp", ".png"),
        ("render -o a.png --size 0x5", "1920x1080"),
        ("render -o a.png --eye 1,2", "3 numbers"),
        ("render -o a.png --eye 1,nan,2", "must be from"),
        ("render -o a.png --time 0,5", "decimal point"),
        ("render -o a.png --distance -1", "must be from"),
        ("render -o a.png --sun 0,100", "elevation"),
        ("render -o a.png --quality ultra", "reference"),
        ("render -o a.png --fur fox --no-fur", "cannot be used with"),
        ("render -o a.png --count 0", "--count"),
        ("bench --frames 0", "--frames"),
    ] {
        assert_refused(&mut dir.command(words), 2, cause);
    }
}

#[test]
fn bad_input_exits_with_one_and_loses_nothing() {
    let dir = Workdir::new();
    dir.write("fox.glb", DEMO_GLB);
    dir.write("typo.toml", "\nlenght = 0.1");
    for name in ["old.png", "old.pelage"] {
        dir.write(name, "kept");
    }
    for (words, cause) in [
        ("render missing.glb -o old.png", "missing.glb"),
        ("render fox.pelage --clip Fly -o old.png", "LieDown"),
        ("render fox.pelage --clip 9 -o old.png", "LieDown"),
        ("render fox.pelage --fur mink -o old.png", "velvet"),
        ("render fox.pelage --fur typo.toml -o old.png", "length"),
        ("render fox.pelage --fur gone.toml -o old.png", "gone.toml"),
        ("render fox.pelage --env fox.glb -o old.png", ".hdr"),
        ("render fox.pelage --clips fox.glb -o old.png", "baked already"),
        ("render fox.pelage --eye 1,1,1 --target 1,1,1 -o old.png", "--eye"),
        ("render fox.pelage --device abacus -o old.png", "0: "),
        ("render fox.pelage --capture frame -o old.png", "renderdoccmd"),
        ("render fox.pelage --transparent -o a.jpg", ".png"),
        ("render fox.pelage -o nowhere/a.png", "no folder"),
        ("bake typo.toml -o old.pelage", "typo.toml"),
        ("bake fox.glb -o ./fox.glb", "would be lost"),
        ("bake fox.glb --root nowhere -o old.pelage", "--root"),
        ("inspect old.pelage", "old.pelage"),
    ] {
        assert_refused(&mut dir.command(words), 1, cause);
    }
    assert_eq!([dir.read("old.png"), dir.read("old.pelage")], ["kept"; 2]);
    assert!(std::fs::read(dir.path("fox.glb")).unwrap() == DEMO_GLB);
    assert_eq!(std::fs::read_dir(dir.path("")).unwrap().count(), 5);
}

#[test]
fn no_result_is_written_over_a_file_that_an_input_names() {
    let dir = Workdir::new();
    image::RgbaImage::from_pixel(2, 2, [200; 4].into()).save(dir.path("map-0002.png")).unwrap();
    dir.write("painted.toml", "length_map = 'map-0002.png'");
    for words in [
        "render --size 8x8 -o map-0002.png",
        "render --size 8x8 --frames 2 -o map.png",
        "bake -o map-0002.png",
    ] {
        assert_refused(
            &mut dir.command(&format!("{words} fox.pelage --fur painted.toml")),
            1,
            "would be lost",
        );
    }
    assert_eq!(dir.picture("map-0002.png").dimensions(), (2, 2));
}

#[test]
fn what_is_missing_is_named_with_its_package() {
    let dir = Workdir::new();
    let render = || dir.command("render fox.pelage --validate -o a.png");
    assert_refused(
        render().env("VK_ICD_FILENAMES", "none.json").env_remove("VK_DRIVER_FILES"),
        1,
        "mesa-vulkan-drivers",
    );
    assert_refused(render().env("VK_LAYER_PATH", dir.path("")), 1, "vulkan-validationlayers");
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_view_points_to_render() {
    let dir = Workdir::new();
    let mut view = dir.command("view");
    assert_refused(
        view.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET"),
        1,
        "pelage render",
    );
}
