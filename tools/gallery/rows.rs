//! What the gallery shows of each setting.

/// What the ball is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Still,
    Backlit,
    Windy,
    Moving,
    Stopped,
    Stroked,
    OnAStalk,
    Seeded,
}

impl Stage {
    pub fn caption(self) -> &'static str {
        match self {
            Self::Still => "",
            Self::Backlit => "; lit from behind",
            Self::Windy => "; in a wind from the left",
            Self::OnAStalk => "; on a thin stalk",
            Self::Seeded => "; nine seeds of a ball with markings",
            Self::Moving => "; moving to the right",
            Self::Stopped => "; a fifth of a second after it has stopped moving to the right",
            Self::Stroked => "; stroked from left to right by an unseen finger",
        }
    }
}

pub struct Row {
    pub key: &'static str,
    /// As TOML.
    pub values: &'static [&'static str],
    /// Other settings, without which this one would not show.
    pub with: &'static [&'static str],
    pub stage: Stage,
}

const fn row(key: &'static str, values: &'static [&'static str], with: &'static [&'static str]) -> Row {
    Row { key, values, with, stage: Stage::Still }
}

const DARK_BAND: &str = "band_colour = 0.1";
/// These all but cancel the ball's own tan.
const WHITENED: [&str; 2] = ["root_colour = [1.1, 1.8, 4]", "tip_colour = [1.1, 1.8, 4]"];
const NOISE: &str = "pattern_map = \"noise.png\"";

pub const ROWS: &[Row] = &[
    row("bare", &["false", "true"], &[]),
    row("length", &["0.02", "0.06", "0.11"], &[]),
    Row { stage: Stage::OnAStalk, ..row("auto_length", &["false", "true"], &[]) },
    row("density", &["70", "190", "600"], &[]),
    row("thickness", &["0.15", "0.4", "1.0"], &["density = 90"]),
    row("taper", &["0", "0.5", "1"], &["density = 50", "thickness = 0.6"]),
    row("length_variation", &["0", "0.5", "1"], &["guard_hairs = 0", "undercoat = 1"]),
    row("clumping", &["0", "0.5", "1"], &[]),
    row("clump_size", &["2", "5", "12"], &["clumping = 0.9"]),
    row("guard_hairs", &["0", "0.05", "0.4"], &["undercoat = 0.45"]),
    row("undercoat", &["0.2", "0.6", "1"], &[]),
    row("comb", &["0", "0.4", "1"], &[]),
    row("comb_direction", &["[0, -1, 0]", "[1, 0, 0]", "[0, 0, -1]"], &[]),
    row("curl", &["0", "0.1", "0.25"], &["comb = 0.2"]),
    row("curl_turns", &["0.5", "1.5", "4"], &["comb = 0.2", "curl = 0.15"]),
    row("gravity", &["0", "0.7", "3"], &["comb = 0"]),
    row("gravity_exponent", &["1", "2", "5"], &["comb = 0", "gravity = 1.5"]),
    Row { stage: Stage::Windy, ..row("wind", &["0", "1", "3"], &["comb = 0"]) },
    Row { stage: Stage::Moving, ..row("inertia", &["0", "1", "3"], &["comb = 0"]) },
    Row { stage: Stage::Stopped, ..row("springiness", &["0", "0.4", "0.8"], &["comb = 0", "inertia = 2"]) },
    Row { stage: Stage::Stroked, ..row("recovery", &["0", "0.6", "5"], &[]) },
    row("root_colour", &["1", "[0.2, 0.3, 2]", "[2, 2, 4]"], &[]),
    row("tip_colour", &["1", "0.1", "[1.6, 2.4, 4]"], &[]),
    row("root_darkening", &["0", "0.7", "1"], &["self_shadow = 0"]),
    row("root_darkening_exponent", &["0.4", "1", "2.5"], &[]),
    row("self_shadow", &["0", "0.6", "2"], &["root_darkening = 0"]),
    row("sheen", &["0", "1.5", "4"], &[]),
    row("glint", &["0", "1", "3"], &[]),
    row("roughness", &["0.12", "0.4", "1"], &["sheen = 3"]),
    row("highlight_shift", &["-0.3", "0", "0.3"], &["sheen = 3", "glint = 1.5", "roughness = 0.2"]),
    Row { stage: Stage::Backlit, ..row("backlight", &["0", "1", "2.5"], &[]) },
    Row { stage: Stage::Seeded, ..row("vary_brightness", &["0", "0.4", "1"], &[]) },
    Row { stage: Stage::Seeded, ..row("vary_warmth", &["0", "0.6", "1.5"], &[]) },
    Row { stage: Stage::Seeded, ..row("vary_markings", &["0", "0.4", "1"], &[]) },
    Row { stage: Stage::Seeded, ..row("vary_length", &["0", "0.4", "0.9"], &[]) },
    row("band_colour", &["1", "0.1", "[1.6, 2.4, 4]"], &[]),
    row("band_height", &["0.3", "0.6", "0.9"], &[DARK_BAND]),
    row("band_width", &["0.05", "0.2", "0.6"], &[DARK_BAND]),
    row("undercoat_colour", &["1", "0.2", "[1.3, 2.2, 4]"], &["guard_hairs = 0.3", "undercoat = 0.6"]),
    row("grizzle", &["0", "0.2", "0.7"], &["melanin = 0.4"]),
    row("grizzle_colour", &["0.8", "0.02", "[0.8, 0.5, 0.1]"], &["melanin = 0.3", "grizzle = 0.4"]),
    row("melanin", &["0", "0.35", "0.8"], &[WHITENED[0], WHITENED[1]]),
    row("melanin_redness", &["0", "0.5", "1"], &["melanin = 0.45", WHITENED[0], WHITENED[1]]),
    row("mode", &["\"blended\"", "\"cutout\"", "\"alpha_to_coverage\""], &[]),
    row("tip_fade", &["0", "0.6", "1"], &["density = 90"]),
    row("both_faces", &["false", "true"], &["density = 40", "comb = 0", "length = 0.11"]),
    row("pattern_map", &["\"none\"", "\"noise.png\"", "\"dots.png\""], &["pattern_tiling = [4, 2]"]),
    row("pattern_tiling", &["[1, 0.5]", "[3, 1.5]", "[8, 4]"], &[NOISE]),
    row(
        "pattern_offset",
        &["[0, 0]", "[0.06, 0]"],
        &["pattern_map = \"dots.png\"", "pattern_tiling = [2, 1]"],
    ),
    row("cut_exponent", &["0.5", "3", "12"], &[NOISE, "pattern_tiling = [4, 2]"]),
    row("mask_map", &["\"none\"", "\"stripes.png\""], &[]),
    row("length_map", &["\"none\"", "\"ramp.png\""], &[]),
    row("density_map", &["\"none\"", "\"ramp.png\""], &[]),
    row("flow_map", &["\"none\"", "\"waves.png\""], &["comb_direction = \"auto\""]),
];

/// A map's name, and its texels, 64 to a side.
type Map = (&'static str, fn(u32, u32) -> [u8; 3]);

pub const MAPS: [Map; 5] = [
    ("noise.png", |x, y| [((x * 64 + y + 1).wrapping_pow(3).wrapping_mul(0x9E37_79B9) >> 24) as u8; 3]),
    ("dots.png", |x, y| [(255.0 - 70.0 * ((x % 8) as f32 - 3.5).hypot((y % 8) as f32 - 3.5)) as u8; 3]),
    ("stripes.png", |x, _| [if x % 8 < 3 { 255 } else { 0 }; 3]),
    ("ramp.png", |x, _| [(x.saturating_sub(28) * 16).min(255) as u8; 3]),
    ("waves.png", |_, y| [(128.0 + 120.0 * (0.4 * y as f32).sin()) as u8, 220, 0]),
];
