//! The real window, under Xvfb.

use std::fs::File;

use image::{Rgb, Rgb32FImage, RgbaImage};
use pelage::Fur;

use super::x11::{Display, Running, wait_for};
use super::{Desk, difference, orange};

/// The viewer, open at the screen's top left, paused and under validation.
struct Sitting {
    viewer: Running,
    display: Display,
    desk: Desk,
    window: String,
}

impl Sitting {
    fn open(desk: Desk, flags: &str, scale: &str) -> Self {
        let display = Display::start(&desk.path(""));
        // Only a software driver can present to Xvfb.
        let mut command = desk
            .command(&format!("view fox.pelage --validate --paused --samples 1 --device llvmpipe {flags}"));
        command.env("DISPLAY", &display.name).env("WINIT_X11_SCALE_FACTOR", scale);
        command.env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        let viewer = Running(command.stderr(File::create(desk.path("said.txt")).unwrap()).spawn().unwrap());
        let mut sitting = Self { viewer, display, desk, window: String::new() };
        sitting.window =
            sitting.until("the window", |sitting| sitting.display.try_do("search --name fox.pelage"));
        sitting.display.does(&format!("windowfocus {}", sitting.window));
        sitting
    }

    /// As `wait_for`, but fails at once if the viewer has ended.
    fn until<T>(&mut self, what: &str, probe: impl Fn(&Self) -> Option<T>) -> T {
        wait_for(what, || {
            assert!(
                self.viewer.0.try_wait().unwrap().is_none(),
                "it ended before {what}: {}",
                self.desk.read("said.txt")
            );
            probe(self)
        })
    }

    fn until_seen(&mut self, what: &str, area: [u32; 4], holds: impl Fn(&RgbaImage) -> bool) -> RgbaImage {
        self.until(what, |sitting| Some(sitting.display.grab(area)).filter(&holds))
    }

    fn until_said(&mut self, words: &str) {
        self.until(words, |sitting| sitting.desk.read("said.txt").contains(words).then_some(()));
    }

    /// Closes it, which fails if the validation layer has said anything.
    fn close(mut self) -> Desk {
        self.display.does("key ctrl+q");
        let status = wait_for("the viewer to end", || self.viewer.0.try_wait().unwrap());
        assert!(status.success(), "{}", self.desk.read("said.txt"));
        self.desk
    }
}

#[test]
fn an_artist_turns_resizes_grooms_saves_and_closes() {
    const PICTURE: [u32; 4] = [300, 40, 300, 220];
    let desk = Desk::new();
    desk.write("coat.toml", "# A winter coat.\nlength = 0.01 # Short for now.\n");
    let mut sitting = Sitting::open(desk, "--size 860x480 --fur coat.toml", "1");
    let first = sitting.until_seen("the fox", PICTURE, |picture| orange(picture) > 0.03);

    sitting.display.does("mousemove 400 150 mousedown 1 mousemove 450 150 mousemove 550 150 mouseup 1");
    sitting.until_seen("another side", PICTURE, |picture| {
        orange(picture) > 0.03 && difference(picture, &first) > 4.0
    });

    // The right panel was here, and now the meadow is.
    sitting.display.does(&format!("windowsize {} 1000 520", sitting.window));
    sitting.until_seen("a wider picture", [700, 340, 1, 1], |at| {
        at[(0, 0)][1] > at[(0, 0)][2].saturating_add(20)
    });
    let short = orange(&sitting.display.grab(PICTURE));

    for words in ["key ctrl+f", "type length", "key Tab Tab", "type 0.09", "key Return"] {
        sitting.display.does(words);
    }
    sitting.until_seen("longer fur", PICTURE, |picture| orange(picture) > 1.2 * short);

    sitting.display.does("key ctrl+q");
    sitting.until_said("unsaved");
    sitting.display.does("key ctrl+s");
    sitting.until_said("Saved coat.toml");
    assert_eq!(sitting.close().read("coat.toml"), "# A winter coat.\nlength = 0.09 # Short for now.\n");
}

#[test]
fn files_reload_and_a_broken_edit_leaves_the_picture() {
    // At twice the scale, so the window is 640x400 pixels. Errors show below this area.
    const PICTURE: [u32; 4] = [0, 0, 640, 200];
    let desk = Desk::new();
    desk.write("coat.toml", "");
    let mut sitting = Sitting::open(desk, "--size 320x200 --fur coat.toml", "2");
    sitting.display.does("key h");
    let is_bare_window = |picture: &RgbaImage| picture[(2, 2)][2] > 150 && picture[(637, 2)][2] > 150;
    let good =
        sitting.until_seen("no panels", PICTURE, |picture| is_bare_window(picture) && orange(picture) > 0.02);
    let below = sitting.display.grab([0, 300, 640, 100]);

    sitting.desk.write("coat.toml", "lenght = 0.1");
    sitting.until_said("lenght");
    sitting.until_seen("the error", [0, 300, 640, 100], |now| difference(now, &below) > 5.0);
    assert!(difference(&sitting.display.grab(PICTURE), &good) < 1.0);

    sitting.desk.write("coat.toml", "root_colour = [0, 1, 1]\ntip_colour = [0, 1, 1]");
    sitting.until_seen("the new coat", PICTURE, |picture| orange(picture) < 0.2 * orange(&good));
    super::DEMO.with_fur(&Fur::none()).unwrap().save(sitting.desk.path("fox.pelage")).unwrap();
    sitting.until_said("Opened fox.pelage");

    // Hiding and showing the window is what minimising does where there is no window manager.
    sitting
        .display
        .does(&format!("windowunmap --sync {0} windowmap --sync {0} windowfocus {0}", sitting.window));
    sitting.until_seen("the window again", PICTURE, is_bare_window);
    sitting.close();
}

#[test]
fn a_split_view_takes_a_new_sky_and_saves_a_screenshot() {
    let desk = Desk::new();
    Rgb32FImage::from_pixel(8, 4, Rgb([0.6, 0.0, 0.6])).save(desk.path("violet.hdr")).unwrap();
    let mut sitting = Sitting::open(desk, "--size 1100x400 --split", "1");
    for left in [300, 580] {
        sitting.until_seen("both foxes", [left, 60, 270, 190], |picture| orange(picture) > 0.02);
    }
    sitting.display.does("key p");
    sitting.until_said("pelage-0001.png");
    let screenshot = sitting.desk.picture("pelage-0001.png");
    assert!(screenshot.width() == 564 && orange(&screenshot) > 0.02, "{:?}", screenshot.dimensions());
    sitting.display.does("key c");
    sitting.until_said("renderdoccmd");

    for words in ["key ctrl+o", "type violet.hdr", "key Return"] {
        sitting.display.does(words);
    }
    sitting.until_seen("a violet sky", [500, 34, 1, 1], |at| at[(0, 0)][2] > 150 && at[(0, 0)][1] < 100);
    sitting.close();
}
