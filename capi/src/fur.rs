//! Fur settings

use std::ffi::c_char;
use std::mem::MaybeUninit;

use pelage::{Coat, CoatMap, CoatMode, Fur, Setting, SettingValue};

use crate::boundary::{Enum, Failure, Result, Texts};
use crate::boundary::{array, create, destroy, fill, give, guard, image, nth, optional_text, text};
use crate::result::PelageResult;

/// The fur of a whole model: a coat for each material that it names, and one for the rest. In its
/// calls, a null `material` means the rest. A material's first change gives it a copy of that coat.
pub struct PelageFur {
    pub(crate) fur: Fur,
    texts: Texts,
}

impl From<Fur> for PelageFur {
    fn from(fur: Fur) -> Self {
        Self { fur, texts: Texts::default() }
    }
}

/// How strands are composited: the value of the setting "mode".
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageCoatMode {
    /// Alpha blending: the softest. Shells do not write depth.
    Blended = 0,
    /// Each pixel is strand or not, and writes depth.
    Cutout = 1,
    /// Each sample is strand or not, and writes depth.
    AlphaToCoverage = 2,
}
meanings!(PelageCoatMode => CoatMode: Blended, Cutout, AlphaToCoverage);

/// A setting that can be painted.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageCoatMap {
    /// Strand heights, in place of generated strands. It must be an image.
    Pattern = 0,
    /// Cuts strands down, from 0, whole, to 1, bald.
    Mask = 1,
    /// Multiplies the length.
    Length = 2,
    /// The share of strands that grow.
    Density = 3,
    /// The direction of combing, with zero at one half.
    Flow = 4,
}
meanings!(PelageCoatMap => CoatMap: Pattern, Mask, Length, Density, Flow);

/// Which numbers make up a setting's value.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageSettingKind {
    /// One.
    Number = 0,
    /// One along u, and one along v.
    Pair = 1,
    /// Linear red, green and blue.
    Colour = 2,
    /// Three, or none to guess.
    Direction = 3,
    /// 0 or 1.
    Flag = 4,
    /// 0 or 1, or none to guess.
    GuessedFlag = 5,
    /// A `PelageCoatMode`.
    Mode = 6,
}

/// One of a coat's settings, described well enough to make an editor for it.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageSetting {
    pub struct_size: usize,
    /// As in a settings file.
    pub key: *const c_char,
    /// The heading that it belongs under. Settings of one group are adjacent.
    pub group: *const c_char,
    /// What it does, in a line.
    pub help: *const c_char,
    pub kind: PelageSettingKind,
    /// What each of its numbers may be.
    pub min: f32,
    pub max: f32,
}
growable!(PelageSetting);

fn setting(key: &str) -> Result<&'static Setting> {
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
        key: Texts::keep_for_good(setting.key),
        group: Texts::keep_for_good(setting.group),
        help: Texts::keep_for_good(setting.help),
        kind,
        min: *setting.range.start(),
        max: if is_mode { (PelageCoatMode::MEANINGS.len() - 1) as f32 } else { *setting.range.end() },
    }
}

fn numbers_of(value: SettingValue<'_>) -> (PelageSettingKind, Vec<f32>) {
    use PelageSettingKind as Kind;
    match value {
        SettingValue::Number(number) => (Kind::Number, vec![*number]),
        SettingValue::Pair(pair) => (Kind::Pair, pair.to_vec()),
        SettingValue::Colour(colour) => (Kind::Colour, colour.to_vec()),
        SettingValue::Direction(direction) => (Kind::Direction, direction.map(Vec::from).unwrap_or_default()),
        SettingValue::Flag(flag) => (Kind::Flag, vec![f32::from(*flag)]),
        SettingValue::GuessedFlag(flag) => (Kind::GuessedFlag, flag.map(f32::from).into_iter().collect()),
        SettingValue::Mode(mode) => (Kind::Mode, vec![PelageCoatMode::of(*mode).number() as f32]),
        other => panic!("PelageSettingKind lacks a value for {other:?}"),
    }
}

fn set(coat: &mut Coat, setting: &Setting, numbers: &[f32]) -> Result {
    let (key, PelageSetting { min, max, .. }) = (setting.key, describe(setting));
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
        (SettingValue::Mode(mode), &[x]) if x.fract() == 0.0 => *mode = PelageCoatMode::meaning_of(x as u32)?,
        _ => {
            return Err(Failure::argument(format!(
                "`{key}` cannot be {numbers:?}: see its PelageSettingKind"
            )));
        }
    }
    Ok(())
}

/// # Safety
///
/// `material` must be null or a C string.
unsafe fn coat_of(fur: Option<&PelageFur>, material: *const c_char) -> Result<&Coat> {
    let fur = &need!(fur).fur;
    // SAFETY: as the caller promises.
    Ok(unsafe { optional_text(material, "material") }?.map_or(&fur.coat, |name| fur.coat_of(name)))
}

/// Changes a copy of a coat, so that a failure changes nothing.
///
/// # Safety
///
/// As [`coat_of`].
unsafe fn change(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    body: impl FnOnce(&mut Coat) -> Result,
) -> PelageResult {
    guard(|| {
        // SAFETY: as the caller promises.
        let (mut coat, name) =
            unsafe { (coat_of(fur.as_deref(), material)?.clone(), optional_text(material, "material")?) };
        body(&mut coat)?;
        let fur = &mut need!(fur).fur;
        match name.map(|name| (name, position(&fur.materials, name))) {
            None => fur.coat = coat,
            Some((_, Some(index))) => fur.materials[index].1 = coat,
            Some((name, None)) => fur.materials.push((name.into(), coat)),
        }
        Ok(())
    })
}

fn position<T>(entries: &[(String, T)], name: &str) -> Option<usize> {
    entries.iter().position(|(key, _)| key.to_lowercase() == name.to_lowercase())
}

/// How many settings a coat has.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_setting_count(count: Option<&mut u32>) -> PelageResult {
    give(count, || Ok(Setting::ALL.len() as u32))
}

/// One of the settings, by an index below that count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_setting(
    index: u32,
    setting: *mut PelageSetting,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(setting, size, || nth(Setting::ALL, index, "setting").map(describe)) }
}

/// A copy of `original`, or the default fur if that is null. For no fur, set "bare" to 1.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_fur_create(
    original: Option<&PelageFur>,
    fur: Option<&mut *mut PelageFur>,
) -> PelageResult {
    create(fur, || Ok(original.map(|original| original.fur.clone()).unwrap_or_default().into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_fur_destroy(fur: Option<Box<PelageFur>>) {
    destroy(fur);
}

/// Changes one setting, such as "length", to `count` numbers.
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
        change(fur, material, |coat| {
            set(coat, setting(text(key, "key")?)?, array(numbers, count, "numbers")?)
        })
    }
}

/// One setting's numbers, and how many there are. The rest of the three become zero.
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
    give(count, || unsafe {
        let numbers = numbers.cast::<[f32; 3]>().as_mut();
        let (_, found) = numbers_of(setting(text(key, "key")?)?.value(&mut coat_of(fur, material)?.clone()));
        *need!(numbers) = std::array::from_fn(|index| found.get(index).copied().unwrap_or(0.0));
        Ok(found.len())
    })
}

/// Multiplies the length, by 0 to 10, on each joint whose name holds `joint`, and on its descendants.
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
    unsafe { change(fur, material, body) }
}

/// One of a coat's joint factors. Past the last, `*joint` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_get_joint(
    fur: Option<&PelageFur>,
    material: *const c_char,
    index: u32,
    joint: Option<&mut *const c_char>,
    factor: Option<&mut f32>,
) -> PelageResult {
    give(joint, || {
        // SAFETY: the caller vouches for the string.
        let found = unsafe { coat_of(fur, material) }?.joints.get(index as usize);
        *need!(factor) = found.map_or(1.0, |&(_, factor)| factor);
        Ok(need!(fur).texts.keep_optional(found.map(|(name, _)| name)))
    })
}

/// One of the materials that have coats of their own. Past the last, `*material` is null.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_fur_get_material(
    fur: Option<&PelageFur>,
    index: u32,
    material: Option<&mut *const c_char>,
) -> PelageResult {
    give(material, || {
        let PelageFur { fur, texts } = need!(fur);
        Ok(texts.keep_optional(fur.materials.get(index as usize).map(|(name, _)| name)))
    })
}

/// Paints a setting with RGBA texels, the top row first. All but the flow map read red alone.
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
        change(fur, material, |coat| {
            Ok(coat.set_map(Enum::decode(map)?, width, height, image(texels, width, height)?)?)
        })
    }
}

/// Paints a setting with a channel of the vertex colours, from 0 for red to 3 for alpha.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_set_vertex_map(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    map: MaybeUninit<PelageCoatMap>,
    channel: u8,
) -> PelageResult {
    // SAFETY: the caller vouches for the string, and passed an integer.
    unsafe { change(fur, material, |coat| Ok(coat.set_vertex_map(Enum::decode(map)?, channel)?)) }
}

/// Removes a map, if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_clear_map(
    fur: Option<&mut PelageFur>,
    material: *const c_char,
    map: MaybeUninit<PelageCoatMap>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string, and passed an integer.
    unsafe { change(fur, material, |coat| Enum::decode(map).map(|map| coat.clear_map(map))) }
}
