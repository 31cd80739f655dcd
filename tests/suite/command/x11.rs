//! Gives a test an X11 display of its own, with a mouse and a keyboard.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use image::RgbaImage;

/// A process that ends with the test, however that ends.
pub struct KillOnDrop(pub Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Polls until `probe` gives a value. The long time limit is for a busy machine with no GPU.
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

pub struct Display {
    pub name: String,
    frame_buffer: PathBuf,
    _server: KillOnDrop,
}

impl Display {
    /// Starts Xvfb, which keeps its frame buffer as a file in `folder`.
    pub fn start(folder: &Path) -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -nolisten tcp -noreset -screen 0 1280x800x24 -fbdir".split(' ')).arg(folder);
        let mut server = KillOnDrop(
            xvfb.stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .expect("this test needs `apt install xvfb`"),
        );
        let number =
            BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().expect("Xvfb did not start");
        Self {
            name: format!(":{}", number.unwrap()),
            frame_buffer: folder.join("Xvfb_screen0"),
            _server: server,
        }
    }

    /// Runs `xdotool`, and returns what it printed if it succeeded.
    pub fn try_xdotool(&self, words: &str) -> Option<String> {
        let output = Command::new("xdotool").args(words.split(' ')).env("DISPLAY", &self.name).output();
        let output = output.expect("this test needs `apt install xdotool`");
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
    }

    pub fn xdotool(&self, words: &str) -> String {
        self.try_xdotool(words).unwrap_or_else(|| panic!("xdotool {words} failed"))
    }

    /// Returns what a rectangle of the screen shows.
    pub fn grab(&self, [left, top, width, height]: [u32; 4]) -> RgbaImage {
        // An X Window Dump: a header of big-endian words, a colour map, and then BGRX rows.
        let dump = std::fs::read(&self.frame_buffer).unwrap();
        let word = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]);
        let header_bytes = word(0);
        let stride = word(12);
        let colour_map_bytes = 12 * word(19);
        let start = header_bytes + colour_map_bytes;
        RgbaImage::from_fn(width, height, |x, y| {
            let pixel = &dump[(start + (top + y) * stride + 4 * (left + x)) as usize..];
            [pixel[2], pixel[1], pixel[0], 255].into()
        })
    }
}
