//! Works the viewer's real window under Xvfb, with a mouse and a keyboard. Areas are x, y, width and height
//! on the screen.

use std::fs::File;

use image::{Rgb, Rgb32FImage, RgbaImage};
use pelage::Fur;

use super::x11::{Display, KillOnDrop, wait_for};
use super::{Workdir, difference, orange_share};

/// The viewer, open at the screen's top left, paused and under validation.
struct Viewer {
    process: KillOnDrop,
    display: Display,
    dir: Workdir,
    /// The window's X11 identifier.
    window: String,
}

impl Viewer {
    /// Starts the viewer on a display of its own, with `scale` pixels to a point, and waits for its window.
    fn open(dir: Workdir, flags: &str, scale: &str) -> Self {
        let display = Display::start(&dir.path(""));
        // Only a software driver can present to Xvfb.
        let mut command = dir
            .command(&format!("view fox.pelage --validate --paused --samples 1 --device llvmpipe {flags}"));
        command.env("DISPLAY", &display.name).env("WINIT_X11_SCALE_FACTOR", scale);
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        let process =
            KillOnDrop(command.stderr(File::create(dir.path("stderr.txt")).unwrap()).spawn().unwrap());
        let mut viewer = Self { process, display, dir, window: String::new() };
        viewer.window =
            viewer.until("the window", |viewer| viewer.display.try_xdotool("search --name fox.pelage"));
        viewer.display.xdotool(&format!("windowfocus {}", viewer.window));
        viewer
    }

    /// Waits as `wait_for` does, but fails at once if the viewer has ended.
    fn until<T>(&mut self, what: &str, probe: impl Fn(&Self) -> Option<T>) -> T {
        wait_for(what, || {
            assert!(
                self.process.0.try_wait().unwrap().is_none(),
                "it ended before {what}: {}",
                self.dir.read("stderr.txt")
            );
            probe(self)
        })
    }

    /// Waits until `holds` is true of an area of the screen, and returns that area.
    fn until_seen(&mut self, what: &str, area: [u32; 4], holds: impl Fn(&RgbaImage) -> bool) -> RgbaImage {
        self.until(what, |viewer| Some(viewer.display.grab(area)).filter(&holds))
    }

    /// Waits until the viewer has written `words` to standard error.
    fn until_reported(&mut self, words: &str) {
        self.until(words, |viewer| viewer.dir.read("stderr.txt").contains(words).then_some(()));
    }

    /// Closes the viewer, which fails if the validation layer has reported anything.
    fn close(mut self) -> Workdir {
        self.display.xdotool("key ctrl+q");
        let status = wait_for("the viewer to end", || self.process.0.try_wait().unwrap());
        assert!(status.success(), "{}", self.dir.read("stderr.txt"));
        self.dir
    }
}

#[test]
fn an_artist_turns_resizes_grooms_saves_and_closes() {
    const PICTURE: [u32; 4] = [300, 40, 300, 220];
    let dir = Workdir::new();
    dir.write("coat.toml", "# A winter coat.\nlength = 0.01 # Short for now.\n");
    let mut viewer = Viewer::open(dir, "--size 860x480 --fur coat.toml", "1");
    let first = viewer.until_seen("the fox", PICTURE, |picture| orange_share(picture) > 0.03);

    viewer.display.xdotool("mousemove 400 150 mousedown 1 mousemove 450 150 mousemove 550 150 mouseup 1");
    viewer.until_seen("another side", PICTURE, |picture| {
        orange_share(picture) > 0.03 && difference(picture, &first) > 4.0
    });

    // The right panel was here, and now the meadow is.
    viewer.display.xdotool(&format!("windowsize {} 1000 520", viewer.window));
    viewer.until_seen("a wider picture", [700, 340, 1, 1], |at| {
        at[(0, 0)][1] > at[(0, 0)][2].saturating_add(20)
    });
    let short = orange_share(&viewer.display.grab(PICTURE));

    for words in ["key ctrl+f", "type length", "key Tab Tab", "type 0.09", "key Return"] {
        viewer.display.xdotool(words);
    }
    viewer.until_seen("longer fur", PICTURE, |picture| orange_share(picture) > 1.2 * short);

    viewer.display.xdotool("key ctrl+q");
    viewer.until_reported("unsaved");
    viewer.display.xdotool("key ctrl+s");
    viewer.until_reported("Saved coat.toml");
    assert_eq!(viewer.close().read("coat.toml"), "# A winter coat.\nlength = 0.09 # Short for now.\n");
}

#[test]
fn files_reload_and_a_broken_edit_leaves_the_picture() {
    // At twice the scale, so the window is 640x400 pixels. Errors show below this area.
    const PICTURE: [u32; 4] = [0, 0, 640, 200];
    let dir = Workdir::new();
    dir.write("coat.toml", "");
    let mut viewer = Viewer::open(dir, "--size 320x200 --fur coat.toml", "2");
    viewer.display.xdotool("key h");
    let is_bare_window = |picture: &RgbaImage| picture[(2, 2)][2] > 150 && picture[(637, 2)][2] > 150;
    let good = viewer
        .until_seen("no panels", PICTURE, |picture| is_bare_window(picture) && orange_share(picture) > 0.02);
    let below = viewer.display.grab([0, 300, 640, 100]);

    viewer.dir.write("coat.toml", "lenght = 0.1");
    viewer.until_reported("lenght");
    viewer.until_seen("the error", [0, 300, 640, 100], |now| difference(now, &below) > 5.0);
    assert!(difference(&viewer.display.grab(PICTURE), &good) < 1.0);

    viewer.dir.write("coat.toml", "root_colour = [0, 1, 1]\ntip_colour = [0, 1, 1]");
    viewer.until_seen("the new coat", PICTURE, |picture| orange_share(picture) < 0.2 * orange_share(&good));
    super::DEMO.with_fur(&Fur::none()).unwrap().save(viewer.dir.path("fox.pelage")).unwrap();
    viewer.until_reported("Opened fox.pelage");

    // Hiding and showing the window is what minimising does where there is no window manager.
    viewer
        .display
        .xdotool(&format!("windowunmap --sync {0} windowmap --sync {0} windowfocus {0}", viewer.window));
    viewer.until_seen("the window again", PICTURE, is_bare_window);
    viewer.close();
}

#[test]
fn a_split_view_takes_a_new_sky_and_saves_a_screenshot() {
    let dir = Workdir::new();
    Rgb32FImage::from_pixel(8, 4, Rgb([0.6, 0.0, 0.6])).save(dir.path("violet.hdr")).unwrap();
    let mut viewer = Viewer::open(dir, "--size 1100x400 --split", "1");
    for left in [300, 580] {
        viewer.until_seen("both foxes", [left, 60, 270, 190], |picture| orange_share(picture) > 0.02);
    }
    viewer.display.xdotool("key p");
    viewer.until_reported("pelage-0001.png");
    let screenshot = viewer.dir.picture("pelage-0001.png");
    assert!(screenshot.width() == 564 && orange_share(&screenshot) > 0.02, "{:?}", screenshot.dimensions());
    viewer.display.xdotool("key c");
    viewer.until_reported("renderdoccmd");

    for words in ["key ctrl+o", "type violet.hdr", "key Return"] {
        viewer.display.xdotool(words);
    }
    viewer.until_seen("a violet sky", [500, 34, 1, 1], |at| at[(0, 0)][2] > 150 && at[(0, 0)][1] < 100);
    viewer.close();
}
