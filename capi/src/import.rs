//! Importing files. A lean library answers these with PELAGE_ERROR_UNSUPPORTED

use std::ffi::{c_char, c_void};
#[cfg(feature = "import")]
use std::{ffi::CString, io, sync::Arc};

#[cfg(feature = "import")]
use pelage::{Environment, ImportOptions};
use pelage::{Fur, Model};

use crate::boundary::{Result, Texts, array, c_string, create, destroy, fill, give, guard};
use crate::boundary::{User, read_optional, read_path, text};
use crate::bytes::PelageBytes;
use crate::fur::PelageFur;
use crate::light::PelageSh;
use crate::model::{PelageLimits, PelageModel, PelageRange};
use crate::result::PelageResult;

/// The body of a call that needs the importer.
macro_rules! importing {
    ($($body:tt)*) => {
        std::cfg_select! {
            feature = "import" => { || { $($body)* } }
            _ => { || Err(crate::boundary::Failure::new(PelageResult::ErrorUnsupported, "this build of Pelage has no importer")) }
        }
    };
}

/// Gives a file's contents by `pelage_bytes_append`, or returns false if there is no such file.
pub type PelageResolveFn =
    Option<unsafe extern "C" fn(user: *mut c_void, uri: *const c_char, contents: *mut PelageBytes) -> bool>;

/// Hears the path of a file that is about to be read.
pub type PelageFileFn = Option<unsafe extern "C" fn(user: *mut c_void, path: *const c_char)>;

/// Where a file's other files may come from, and how large it may be. It is optional in every call.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageImportOptions {
    pub struct_size: usize,
    /// A folder under which buffers may lie, as well as under the model's own. For a file in memory,
    /// the folder that its URIs are relative to. Optional.
    pub root: *const c_char,
    /// Optional.
    pub limits: *const PelageLimits,
    /// Asked for every URI but `data:` ones, in place of the file system, before the call returns.
    pub resolve: PelageResolveFn,
    pub resolve_user: *mut c_void,
    /// Told of each file that is read from disk, the first included. Optional.
    pub on_read: PelageFileFn,
    pub on_read_user: *mut c_void,
}

/// An equirectangular panorama of linear radiance.
pub struct PelageEnvironment(#[cfg(feature = "import")] Environment);

/// What an environment holds.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageEnvironmentInfo {
    pub struct_size: usize,
    pub width: u32,
    pub height: u32,
    /// Three floats a texel, row by row from the top. They last as long as the environment.
    pub texels: *const f32,
    /// All of its light, as ambient light.
    pub sh: PelageSh,
}
growable!(PelageImportOptions, PelageEnvironmentInfo);

/// # Safety
///
/// `options` must be null or valid, with all that it points to, until the result is dropped.
#[cfg(feature = "import")]
unsafe fn read_options(options: *const PelageImportOptions) -> Result<ImportOptions> {
    let mut read = ImportOptions::default();
    // SAFETY: as the caller promises.
    let options = unsafe {
        let options = read_optional(options)?.unwrap_or_default();
        read.root = (!options.root.is_null()).then(|| read_path(options.root)).transpose()?.map(Into::into);
        read.limits = read_optional(options.limits)?.unwrap_or_default().into();
        options
    };
    if let Some(resolve) = options.resolve {
        let user = User(options.resolve_user);
        read.resolver = Some(Arc::new(move |uri| {
            let mut contents = PelageBytes(Vec::new());
            // SAFETY: the host gave this function for this use, and both arguments outlive the call.
            let found = unsafe { resolve(user.get(), c_string(uri).as_ptr(), &mut contents) };
            found.then_some(contents.0).ok_or_else(|| io::ErrorKind::NotFound.into())
        }));
    }
    if let Some(on_read) = options.on_read {
        let user = User(options.on_read_user);
        read.on_read = Some(Arc::new(move |path| {
            let path = CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default();
            // SAFETY: the host gave this function for this use, and the path outlives the call.
            unsafe { on_read(user.get(), path.as_ptr()) }
        }));
    }
    Ok(read)
}

/// Sets up options with no root, no resolver and the default limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_import_options_init(
    options: *mut PelageImportOptions,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(options, size, || Ok(Default::default())) }
}

/// Imports a `.gltf`, `.glb` or `.vrm` file, told apart by content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_open(
    path: *const c_char,
    options: *const PelageImportOptions,
    model: Option<&mut *mut PelageModel>,
) -> PelageResult {
    let answer = importing! {
        // SAFETY: the caller vouches for the string and the struct.
        Ok(unsafe { Model::open_with(read_path(path)?, &read_options(options)?) }?.into())
    };
    create(model, answer)
}

/// Imports such a file from memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_from_bytes(
    data: *const c_void,
    size: usize,
    options: *const PelageImportOptions,
    model: Option<&mut *mut PelageModel>,
) -> PelageResult {
    let answer = importing! {
        // SAFETY: the caller vouches for the data and the struct.
        Ok(unsafe { Model::from_bytes_with(array(data, size, "data")?, &read_options(options)?) }?.into())
    };
    create(model, answer)
}

/// As `pelage_model_add_clips`, with the clips of a file, which needs no mesh.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_add_clips_from(
    model: Option<&mut PelageModel>,
    path: *const c_char,
    options: *const PelageImportOptions,
    clips: Option<&mut PelageRange>,
) -> PelageResult {
    let answer = importing! {
        // SAFETY: the caller vouches for the string and the struct.
        Ok(unsafe { need!(model).model.add_clips_from(read_path(path)?, &read_options(options)?) }?.into())
    };
    give(clips, answer)
}

/// The name of one of the presets. Past the last, it is null.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_preset(index: u32, name: Option<&mut *const c_char>) -> PelageResult {
    let answer = importing! {
        Ok(Fur::PRESETS.get(index as usize).map_or(std::ptr::null(), |name| Texts::keep_for_good(name)))
    };
    give(name, answer)
}

/// One of the presets, in any letter case.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_preset(
    name: *const c_char,
    fur: Option<&mut *mut PelageFur>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    create(fur, importing!(Ok(Fur::preset(unsafe { text(name, "name") }?)?.into())))
}

/// Reads a TOML settings file, and the maps that it names relative to itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_open(
    path: *const c_char,
    options: *const PelageImportOptions,
    fur: Option<&mut *mut PelageFur>,
) -> PelageResult {
    let answer = importing! {
        // SAFETY: the caller vouches for the string and the struct.
        Ok(unsafe { Fur::open_with(read_path(path)?, &read_options(options)?) }?.into())
    };
    create(fur, answer)
}

/// Reads TOML settings from memory. Their maps come from the options' resolver or root.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_parse(
    data: *const c_void,
    size: usize,
    options: *const PelageImportOptions,
    fur: Option<&mut *mut PelageFur>,
) -> PelageResult {
    let answer = importing! {
        // SAFETY: the caller vouches for the data and the struct.
        Ok(unsafe { Fur::parse_with(array::<_, u8>(data, size, "data")?, &read_options(options)?) }?.into())
    };
    create(fur, answer)
}

/// Writes a settings file. If it exists, only the values that differ change, and its comments stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_save(fur: Option<&PelageFur>, path: *const c_char) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    guard(importing!(Ok(need!(fur).fur.save(unsafe { read_path(path) }?)?)))
}

/// Reads a Radiance `.hdr` or an OpenEXR panorama.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_environment_open(
    path: *const c_char,
    environment: Option<&mut *mut PelageEnvironment>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    create(environment, importing!(Ok(PelageEnvironment(Environment::open(unsafe { read_path(path) }?)?))))
}

/// Reads such a panorama from memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_environment_from_bytes(
    data: *const c_void,
    size: usize,
    environment: Option<&mut *mut PelageEnvironment>,
) -> PelageResult {
    let answer = importing! {
        // SAFETY: the caller vouches for the data.
        Ok(PelageEnvironment(Environment::from_bytes(unsafe { array(data, size, "data") }?)?))
    };
    create(environment, answer)
}

/// Its size, its texels and its light.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_environment_get_info(
    environment: Option<&PelageEnvironment>,
    info: *mut PelageEnvironmentInfo,
    size: usize,
) -> PelageResult {
    let answer = importing! {
        let PelageEnvironment(environment) = need!(environment);
        let ([width, height], texels) = (environment.size(), environment.texels().as_ptr().cast());
        Ok(PelageEnvironmentInfo { struct_size: size, width, height, texels, sh: environment.sh().into() })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(info, size, answer) }
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_environment_destroy(environment: Option<Box<PelageEnvironment>>) {
    destroy(environment);
}
