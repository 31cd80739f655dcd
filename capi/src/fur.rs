//! Fur settings
//!
//! C reads and writes a coat's settings by key, as short lists of floats, so a new setting changes no struct.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use pelage::{Coat, CoatMap, CoatMode, Fur, Setting, SettingValue};

use crate::boundary::{CEnum, Failure, Result, StringPool};
use crate::boundary::{
    array, create, destroy, guard, image, nth, optional_text, text, write_out, write_struct,
};
use crate::result::PelageResult;

/// The fur settings of a whole model. They hold a coat for each material that they name, and a default coat
/// for all other materials. Calls choose a coat by `material`: a name in any letter case, or null for the
/// default coat. The first change to a material gives it a copy of the default coat to change. A call that
/// fails changes nothing.
pub struct PelageFur {
    pub(crate) fur: Fur,
    strings: StringPool,
}

impl From<Fur> for PelageFur {
    fn from(fur: Fur) -> Self {
        Self { fur, strings: StringPool::default() }
    }
}

/// How strands are composited. These are the values of the setting "mode".
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageCoatMode {
    /// Shells are alpha-blended, which is the softest, and do not write depth.
    Blended = 0,
    /// Each pixel is either strand or not, and strands write depth.
    Cutout = 1,
    /// Each sample is either strand or not, and strands write depth.
    AlphaToCoverage = 2,
}
c_enum!(PelageCoatMode => CoatMode: Blended, Cutout, AlphaToCoverage);

/// A property of a coat that can be painted, with an image or with vertex colours.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageCoatMap {
    /// Gives strand heights, in place of generated strands. It must be an image.
    Pattern = 0,
    /// Cuts strands down: 0 leaves them whole, and 1 is bald.
    Mask = 1,
    /// Multiplies the coat's length.
    Length = 2,
    /// Gives the share of strands that grow.
    Density = 3,
    /// Gives the direction of combing. A channel's value of one half means zero.
    Flow = 4,
}
c_enum!(PelageCoatMap => CoatMap: Pattern, Mask, Length, Density, Flow);

/// Which numbers make up a setting's value, in `pelage_fur_set` and `pelage_fur_get`.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageSettingKind {
    /// One number.
    Number = 0,
    /// Two numbers: one along u, and one along v.
    Pair = 1,
    /// Three numbers: linear red, green and blue.
    Colour = 2,
    /// Three numbers, not all zero, in model space; or none, to have baking guess.
    Direction = 3,
    /// One number, 0 or 1.
    Flag = 4,
    /// One number, 0 or 1; or none, to have baking guess.
    GuessedFlag = 5,
    /// One number, which is a `PelageCoatMode`.
    Mode = 6,
}

/// One of a coat's settings, described well enough to make an editor for it. Its strings are static.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageSetting {
    pub struct_size: usize,
    /// The setting's name, in `pelage_fur_set` and in settings files.
    pub key: *const c_char,
    /// The heading that the setting belongs under. Settings of one group have adjacent indices.
    pub group: *const c_char,
    /// What the setting does, in one line.
    pub help: *const c_char,
    pub kind: PelageSettingKind,
    /// The least and the greatest value that each of the setting's numbers may have.
    pub min: f32,
    pub max: f32,
}
growable!(PelageSetting);

/// Returns the setting with this key, or an error that lists the keys.
fn find_setting(key: &str) -> Result<&'static Setting> {
    Setting::ALL.iter().find(|setting| setting.key == key).ok_or_else(|| {
        let keys: Vec<_> = Setting::ALL.iter().map(|setting| setting.key).collect();
        Failure::argument(format!("there is no setting `{key}`; use one of {}", keys.join(", ")))
    })
}

fn describe(setting: &Setting) -> PelageSetting {
    let (kind, _) = numbers_of(setting.value(&mut Coat::default()));
    let is_mode = matches!(kind, PelageSettingKind::Mode);
    PelageSetting {
        struct_size: 0,
        key: StringPool::intern_static(setting.key),
        group: StringPool::intern_static(setting.group),
        help: StringPool::intern_static(setting.help),
        kind,
        min: *setting.range.start(),
        max: if is_mode { (PelageCoatMode::VALUES.len() - 1) as f32 } else { *setting.range.end() },
    }
}

/// Returns a setting's kind, and its value as the floats that C sees.
fn numbers_of(value: SettingValue<'_>) -> (PelageSettingKind, Vec<f32>) {
    use PelageSettingKind as Kind;
    match value {
        SettingValue::Number(number) => (Kind::Number, vec![*number]),
        SettingValue::Pair(pair) => (Kind::Pair, pair.to_vec()),
        SettingValue::Colour(colour) => (Kind::Colour, colour.to_vec()),
        SettingValue::Direction(direction) => (Kind::Direction, direction.map(Vec::from).unwrap_or_default()),
        SettingValue::Flag(flag) => (Kind::Flag, vec![f32::from(*flag)]),
        SettingValue::GuessedFlag(flag) => (Kind::GuessedFlag, flag.map(f32::from).into_iter().collect()),
        SettingValue::Mode(mode) => (Kind::Mode, vec![PelageCoatMode::variant_of(*mode).number() as f32]),
        other => panic!("PelageSettingKind lacks a value for {other:?}"),
    }
}

/// Checks the floats that C gave against a setting's range and kind, and stores them in `coat`.
fn set_numbers(coat: &mut Coat, setting: &Setting, numbers: &[f32]) -> Result {
    let key = setting.key;
    let PelageSetting { min, max, .. } = describe(setting);
    if let Some(number) = numbers.iter().find(|number| !(min..=max).contains(number)) {
        return Err(Failure::argument(format!(
            "`{key}` is {number}, which is out of range; use {min} to {max}"
        )));
    }
    match (setting.value(coat), numbers) {
        (SettingValue::Number(number), &[x]) => *number = x,
        (SettingValue::Pair(pair), &[u, v]) => *pair = [u, v],
        (SettingValue::Colour(colour), &[r, g, b]) => *colour = [r, g, b],
        (SettingValue::Direction(direction), &[x, y, z]) if [x, y, z] != [0.0; 3] => {
            *direction = Some([x, y, z])
        }
        (SettingValue::Direction(direction), []) => *direction = None,
        (SettingValue::Flag(flag), &[x @ (0.0 | 1.0)]) => *flag = x == 1.0,
        (SettingValue::GuessedFlag(flag), &[x @ (0.0 | 1.0)]) => *flag = Some(x == 1.0),
        (SettingValue::GuessedFlag(flag), []) => *flag = None,
        (SettingValue::Mode(mode), &[x]) if x.fract() == 0.0 => *mode = PelageCoatMode::value_of(x as u32)?,
        _ => {
            return Err(Failure::argument(format!(
                "`{key}` cannot be {numbers:?}: see its PelageSettingKind"
            )));
        }
    }
    Ok(())
}

/// Returns the coat that applies to `material`, or the default coat if that is null.
///
/// # Safety
///
/// `material` must be null or a C string.
unsafe fn coat_of(fur: Option<&PelageFur>, material: *const c_char) -> Result<&Coat> {
    let fur = &non_null!(fur).fur;
    // SAFETY: as the caller promises.
    Ok(unsafe { optional_text(material, "material") }?.map_or(&fur.coat, |name| fur.coat_of(name)))
}

/// Runs the body of a call that changes a coat. The body works on a copy, so that a failure changes nothing.
///
/// # Safety
///
/// As [`coat_of`].
unsafe fn change_coat(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    body: impl FnOnce(&mut Coat) -> Result,
) -> PelageResult {
    guard(|| {
        // SAFETY: as the caller promises.
        let mut coat = unsafe { coat_of(fur.as_deref(), material) }?.clone();
        // SAFETY: as the caller promises.
        let name = unsafe { optional_text(material, "material") }?;
        body(&mut coat)?;
        let fur = &mut non_null!(fur).fur;
        match name {
            None => fur.coat = coat,
            Some(name) => match position(&fur.materials, name) {
                Some(index) => fur.materials[index].1 = coat,
                None => fur.materials.push((name.into(), coat)),
            },
        }
        Ok(())
    })
}

/// Returns the index of the entry with this name, in any letter case.
fn position<T>(entries: &[(String, T)], name: &str) -> Option<usize> {
    entries.iter().position(|(key, _)| key.to_lowercase() == name.to_lowercase())
}

/// Gives the number of settings that a coat has.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_setting_count(count: Option<&mut u32>) -> PelageResult {
    write_out(count, || Ok(Setting::ALL.len() as u32))
}

/// Describes one of a coat's settings. `index` must be below `pelage_get_setting_count`'s answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_setting(
    index: u32,
    setting: *mut PelageSetting,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(setting, size, || nth(Setting::ALL, index, "setting").map(describe)) }
}

/// Creates fur settings: a copy of `original`, or the defaults if that is null. Destroy them with
/// `pelage_fur_destroy`. For no fur at all, set "bare" to 1.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_fur_create(
    original: Option<&PelageFur>,
    fur: Option<&mut *mut PelageFur>,
) -> PelageResult {
    create(fur, || Ok(original.map(|original| original.fur.clone()).unwrap_or_default().into()))
}

/// Destroys fur settings. Whatever was built or baked with them stays valid.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_fur_destroy(fur: Option<Box<PelageFur>>) {
    destroy(fur);
}

/// Changes one setting of a coat, such as "length", to `count` numbers. Fails if there is no such key, or the
/// numbers do not fit the kind and range that `pelage_get_setting` describes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_set(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    key: *const c_char,
    numbers: *const f32,
    count: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the strings and the numbers.
    unsafe {
        change_coat(fur, material, |coat| {
            set_numbers(coat, find_setting(text(key, "key")?)?, array(numbers, count, "numbers")?)
        })
    }
}

/// Gives one setting of a coat: its numbers, and how many there are. The rest of the three become zero. Fails
/// if there is no such key.
/// cbindgen:ptrs-as-arrays=[[numbers;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_get(
    fur: Option<&PelageFur>,
    material: *const c_char,
    key: *const c_char,
    numbers: *mut f32,
    count: Option<&mut usize>,
) -> PelageResult {
    // SAFETY: the caller vouches for the strings, and for room for three numbers.
    write_out(count, || unsafe {
        let numbers = numbers.cast::<[f32; 3]>().as_mut();
        let setting = find_setting(text(key, "key")?)?;
        let mut coat = coat_of(fur, material)?.clone();
        let (_, found) = numbers_of(setting.value(&mut coat));
        *non_null!(numbers) = std::array::from_fn(|index| found.get(index).copied().unwrap_or(0.0));
        Ok(found.len())
    })
}

/// Multiplies a coat's length by `factor`, from 0 to 10, on each joint whose name contains the text `joint`,
/// and on its descendants. A second call with the same text replaces the factor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_set_joint(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    joint: *const c_char,
    factor: f32,
) -> PelageResult {
    let body = |coat: &mut Coat| {
        // SAFETY: the caller vouches for the string.
        let joint = unsafe { text(joint, "joint") }?;
        if joint.trim().is_empty() || !Setting::JOINT_RANGE.contains(&factor) {
            return Err(Failure::argument(format!(
                "joint `{joint}` needs a name, and a factor from 0 to 10, not {factor}"
            )));
        }
        match position(&coat.joints, joint) {
            Some(index) => coat.joints[index].1 = factor,
            None => coat.joints.push((joint.into(), factor)),
        }
        Ok(())
    };
    // SAFETY: the caller vouches for the string.
    unsafe { change_coat(fur, material, body) }
}

/// Gives the text and the factor of one of a coat's `pelage_fur_set_joint` entries. If `index` is past the
/// last, the text is null and the factor is 1. The string lasts as long as `fur`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_get_joint(
    fur: Option<&PelageFur>,
    material: *const c_char,
    index: u32,
    joint: Option<&mut *const c_char>,
    factor: Option<&mut f32>,
) -> PelageResult {
    write_out(joint, || {
        // SAFETY: the caller vouches for the string.
        let found = unsafe { coat_of(fur, material) }?.joints.get(index as usize);
        *non_null!(factor) = found.map_or(1.0, |&(_, factor)| factor);
        Ok(non_null!(fur).strings.intern_optional(found.map(|(name, _)| name)))
    })
}

/// Gives the name of one of the materials that have coats of their own, or null if `index` is past the last.
/// The string lasts as long as `fur`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_fur_get_material(
    fur: Option<&PelageFur>,
    index: u32,
    material: Option<&mut *const c_char>,
) -> PelageResult {
    write_out(material, || {
        let PelageFur { fur, strings } = non_null!(fur);
        Ok(strings.intern_optional(fur.materials.get(index as usize).map(|(name, _)| name)))
    })
}

/// Paints a property of a coat with a copy of an image. `texels` holds four bytes for each texel, RGBA, the
/// top row first. The flow map reads +u from red and +v from green; the others read red alone. Fails if the
/// image is empty, or past the default limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_set_map(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    map: MaybeUninit<PelageCoatMap>,
    width: u32,
    height: u32,
    texels: *const u8,
) -> PelageResult {
    // SAFETY: the caller vouches for the string and the texels, and passed an integer.
    unsafe {
        change_coat(fur, material, |coat| {
            Ok(coat.set_map(CEnum::decode(map)?, width, height, image(texels, width, height)?)?)
        })
    }
}

/// Paints a property of a coat with a channel of the vertex colours, from 0 for red to 3 for alpha. The
/// colours then stop tinting the material. The flow map reads red, green and blue as a direction in model
/// space, whichever channel is given. Fails for the pattern, which must be an image.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_set_vertex_map(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    map: MaybeUninit<PelageCoatMap>,
    channel: u8,
) -> PelageResult {
    // SAFETY: the caller vouches for the string, and passed an integer.
    unsafe { change_coat(fur, material, |coat| Ok(coat.set_vertex_map(CEnum::decode(map)?, channel)?)) }
}

/// Removes a coat's image or vertex map for one property, if it has one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_clear_map(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    map: MaybeUninit<PelageCoatMap>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string, and passed an integer.
    unsafe { change_coat(fur, material, |coat| CEnum::decode(map).map(|map| coat.clear_map(map))) }
}
