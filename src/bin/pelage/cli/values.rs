//! Parses the values of flags. Each parser takes a word, and gives a value or says what is wrong with it.

use std::ops::RangeInclusive;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::Vec3;
use pelage::{Collider, DebugColours, Quality, VertexPath};

/// No coordinate may be larger than this, so that a squared length stays finite in single precision.
const MAX_COORDINATE: f32 = 1e12;

/// No side of a picture may have more pixels than this, which is the limit of most desktop GPUs.
const MAX_PICTURE_SIDE: u32 = 16_384;

/// The vertex path that `--path` forces, or `None` to let the renderer choose. The alias hides the `Option`
/// from clap, which would otherwise take `None` to mean a missing flag.
pub type PathChoice = Option<VertexPath>;

/// A table of values and their names, which serves both a flag and a menu of the viewer.
pub type NamedValues<T> = &'static [(T, &'static str)];

pub const PATHS: NamedValues<PathChoice> = &[
    (None, "auto"),
    (Some(VertexPath::Skinned), "skinned"),
    (Some(VertexPath::Bones), "bones"),
    (Some(VertexPath::Vertices), "vertices"),
];

pub const QUALITIES: NamedValues<Quality> = &[
    (Quality::Low, "low"),
    (Quality::Medium, "medium"),
    (Quality::High, "high"),
    (Quality::Classic, "classic"),
    (Quality::Reference, "reference"),
];

pub const SAMPLES: NamedValues<u32> = &[(1, "1"), (4, "4")];

pub const DEBUG_COLOURS: NamedValues<DebugColours> = &[
    (DebugColours::Off, "off"),
    (DebugColours::Lod, "lod"),
    (DebugColours::Shells, "shells"),
    (DebugColours::Path, "path"),
    (DebugColours::Influences, "influences"),
    (DebugColours::Staleness, "staleness"),
    (DebugColours::Overdraw, "overdraw"),
    (DebugColours::Normals, "normals"),
    (DebugColours::Bounds, "bounds"),
];

/// Returns a parser that accepts the names in a table.
pub fn one_of<T: Copy + Send + Sync>(names: NamedValues<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().map(|&(_, name)| name)).try_map(|typed| {
        names.iter().find(|&&(_, name)| name == typed).map(|&(value, _)| value).ok_or("no such value")
    })
}

/// Returns a parser that accepts one number in `range`.
pub fn number(range: RangeInclusive<f32>) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| match text.trim().parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        Ok(_) => Err(format!("it must be from {} to {}", range.start(), range.end())),
        Err(_) if text.contains(',') => Err("write a decimal point, not a comma".into()),
        Err(_) => Err(format!("{text:?} is not a number")),
    }
}

/// Parses `N` numbers with commas between them.
fn numbers<const N: usize>(text: &str) -> Result<[f32; N], String> {
    let parsed =
        text.split(',').map(number(-MAX_COORDINATE..=MAX_COORDINATE)).collect::<Result<Vec<_>, _>>()?;
    parsed.try_into().map_err(|_| format!("it must be {N} numbers with commas between them"))
}

/// Parses `X,Y,Z`.
pub fn vector(text: &str) -> Result<Vec3, String> {
    numbers(text).map(Vec3::from_array)
}

/// Parses `R,G,B`, each from 0 to 1.
pub fn colour(text: &str) -> Result<[f32; 3], String> {
    let channels = numbers(text)?;
    if !channels.iter().all(|channel| (0.0..=1.0).contains(channel)) {
        return Err("each of red, green and blue must be from 0 to 1".into());
    }
    Ok(channels)
}

/// Parses a sphere as `X,Y,Z,RADIUS`, or a capsule, which has a second `X,Y,Z` before its radius.
pub fn collider(text: &str) -> Result<Collider, String> {
    let (collider, radius) = match text.split(',').count() {
        4 => numbers(text)
            .map(|[centre @ .., radius]: [f32; 4]| (Collider::Sphere { centre, radius }, radius))?,
        7 => numbers(text).map(|[x, y, z, end @ .., radius]: [f32; 7]| {
            (Collider::Capsule { start: [x, y, z], end, radius }, radius)
        })?,
        _ => return Err("it must be X,Y,Z,RADIUS for a sphere, or X,Y,Z,X,Y,Z,RADIUS for a capsule".into()),
    };
    if radius < 0.0 { Err("the radius must not be negative".into()) } else { Ok(collider) }
}

/// Parses `AZIMUTH,ELEVATION`, in degrees.
pub fn sun(text: &str) -> Result<[f32; 2], String> {
    let [azimuth, elevation] = numbers(text)?;
    if elevation.abs() > 90.0 {
        return Err("the elevation must be from -90 to 90".into());
    }
    Ok([azimuth, elevation])
}

/// Parses a horizontal axis such as `-z`, or an azimuth in degrees, into a direction.
pub fn facing(text: &str) -> Result<Vec3, String> {
    match text.trim().to_lowercase().as_str() {
        "x" | "+x" => Ok(Vec3::X),
        "-x" => Ok(Vec3::NEG_X),
        "z" | "+z" => Ok(Vec3::Z),
        "-z" => Ok(Vec3::NEG_Z),
        other => {
            let degrees = number(-360.0..=360.0)(other)
                .map_err(|_| "it must be +x, -x, +z, -z, or degrees from -360 to 360")?;
            let (x, z) = degrees.to_radians().sin_cos();
            Ok(Vec3::new(x, 0.0, z))
        }
    }
}

/// Parses `WIDTHxHEIGHT`, in pixels.
pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=MAX_PICTURE_SIDE).contains(side));
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| {
        format!("it must be a width and a height from 1 to {MAX_PICTURE_SIDE}, as in 1920x1080")
    })
}
