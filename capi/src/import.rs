//! Importing files. Without the importer, these give PELAGE_ERROR_UNSUPPORTED
//!
//! Reads glTF models, fur settings and panoramas. Every build exports these functions, so that one header
//! serves all.

use std::ffi::{c_char, c_void};
#[cfg(feature = "import")]
use std::{ffi::CString, io, sync::Arc};

#[cfg(feature = "import")]
use pelage::{Environment, ImportOptions};
use pelage::{Fur, Model};

use crate::boundary::{Result, StringPool, array, c_string, create, destroy, guard, write_out, write_struct};
use crate::boundary::{UserData, read_optional_struct, read_path, text};
use crate::bytes::PelageBytes;
use crate::fur::PelageFur;
use crate::light::PelageSh;
use crate::model::{PelageLimits, PelageModel, PelageRange};
use crate::result::PelageResult;

/// Wraps the body of a call that needs the importer in a closure. Without the importer, the closure fails.
macro_rules! importing {
    ($($body:tt)*) => {
        std::cfg_select! {
            feature = "import" => { || { $($body)* } }
            _ => { || Err(crate::boundary::Failure::new(PelageResult::ErrorUnsupported, "this build of Pelage has no importer")) }
        }
    };
}

/// The host's function that supplies a file which a model or settings refer to. It adds the file's contents
/// to `contents` by `pelage_bytes_append` and returns true, or returns false if there is no such file. The
/// library owns `contents`. `uri` is percent-decoded, and may be anything that the file says, so check it.
pub type PelageResolveFn =
    Option<unsafe extern "C" fn(user: *mut c_void, uri: *const c_char, contents: *mut PelageBytes) -> bool>;

/// The host's function that is told the path of a file which is about to be read from disk. The string lasts
/// until the function returns.
pub type PelageFileFn = Option<unsafe extern "C" fn(user: *mut c_void, path: *const c_char)>;

/// Where an import may find the other files that it needs, and how large the result may be. Every call that
/// takes these options accepts null for the defaults.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageImportOptions {
    pub struct_size: usize,
    /// A folder under which buffers may lie, as well as under the model's own. For a file in memory,
    /// the folder that its URIs are relative to. Optional.
    pub root: *const c_char,
    /// The most that the file may hold. Null means the default limits.
    pub limits: *const PelageLimits,
    /// Called for every URI but `data:` ones, in place of the file system, before the import returns.
    /// Optional.
    pub resolve: PelageResolveFn,
    /// Passed to `resolve` as `user`.
    pub resolve_user: *mut c_void,
    /// Called for each file that is read from disk, the first included, so that a build system can track
    /// them. Optional.
    pub on_read: PelageFileFn,
    /// Passed to `on_read` as `user`.
    pub on_read_user: *mut c_void,
    /// The names, in any letter case, of nodes, meshes and materials to leave out of a model. A node's takes the
    /// meshes under it too. A name that nothing drawn has fails with `PELAGE_ERROR_DATA`. Optional.
    pub exclude: *const *const c_char,
    pub exclude_count: usize,
}

/// An environment map: an equirectangular panorama of linear radiance.
pub struct PelageEnvironment(#[cfg(feature = "import")] Environment);

/// An environment's size in texels, its texels, and its light.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageEnvironmentInfo {
    pub struct_size: usize,
    pub width: u32,
    pub height: u32,
    /// Three floats of linear RGB for each texel, row by row from the top. They last as long as the
    /// environment.
    pub texels: *const f32,
    /// The whole panorama's light, as ambient light.
    pub sh: PelageSh,
}
growable!(PelageImportOptions, PelageEnvironmentInfo);

/// Converts the options, or returns the defaults if they are null.
///
/// # Safety
///
/// `options` must be null or valid, with all that it points to, until the result is dropped.
#[cfg(feature = "import")]
unsafe fn read_options(options: *const PelageImportOptions) -> Result<ImportOptions> {
    // SAFETY: as the caller promises.
    let options = unsafe { read_optional_struct(options) }?.unwrap_or_default();
    let mut converted = ImportOptions::default();
    if !options.root.is_null() {
        // SAFETY: as the caller promises.
        converted.root = Some(unsafe { read_path(options.root) }?.into());
    }
    // SAFETY: as the caller promises.
    converted.limits = unsafe { read_optional_struct(options.limits) }?.unwrap_or_default().into();
    // SAFETY: as the caller promises.
    for &name in unsafe { array::<_, *const c_char>(options.exclude, options.exclude_count, "exclude") }? {
        // SAFETY: as the caller promises.
        converted.exclude.push(unsafe { text(name, "a name to exclude") }?.to_owned());
    }
    if let Some(resolve) = options.resolve {
        let user = UserData(options.resolve_user);
        converted.resolver = Some(Arc::new(move |uri| {
            let mut contents = PelageBytes(Vec::new());
            // SAFETY: the host gave this function for this use, and both arguments outlive the call.
            let found = unsafe { resolve(user.get(), c_string(uri).as_ptr(), &mut contents) };
            found.then_some(contents.0).ok_or_else(|| io::ErrorKind::NotFound.into())
        }));
    }
    if let Some(on_read) = options.on_read {
        let user = UserData(options.on_read_user);
        converted.on_read = Some(Arc::new(move |path| {
            let path = CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default();
            // SAFETY: the host gave this function for this use, and the path outlives the call.
            unsafe { on_read(user.get(), path.as_ptr()) }
        }));
    }
    Ok(converted)
}

/// Initialises import options with no root, no callbacks and the default limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_import_options_init(
    options: *mut PelageImportOptions,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(options, size, || Ok(Default::default())) }
}

/// Imports a `.gltf`, `.glb` or `.vrm` file, told apart by content. Destroy the model with
/// `pelage_model_destroy`. Fails with `PELAGE_ERROR_IO` if the file cannot be read, and with
/// `PELAGE_ERROR_DATA` if it is malformed, is past a limit, requires an unsupported extension, or needs a
/// buffer that is missing or outside its folder.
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

/// Does what `pelage_model_open` does, with a file of `size` bytes in memory. Other files come from the
/// options' `resolve` or `root`.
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

/// Does what `pelage_model_add_clips` does, with the clips of a glTF file, which needs no mesh. It can also
/// fail as `pelage_model_open` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_add_clips_from(
    model: Option<&mut PelageModel>,
    path: *const c_char,
    options: *const PelageImportOptions,
    clips: Option<&mut PelageRange>,
) -> PelageResult {
    let answer = importing! {
        // SAFETY: the caller vouches for the string and the struct.
        Ok(unsafe { non_null!(model).model.add_clips_from(read_path(path)?, &read_options(options)?) }?.into())
    };
    write_out(clips, answer)
}

/// Gives the name of one of the fur presets, or null if `index` is past the last. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_preset(index: u32, name: Option<&mut *const c_char>) -> PelageResult {
    let answer = importing! {
        Ok(Fur::PRESETS.get(index as usize).map_or(std::ptr::null(), |name| StringPool::intern_static(name)))
    };
    write_out(name, answer)
}

/// Creates fur settings from the preset with this name, in any letter case. Destroy them with
/// `pelage_fur_destroy`. Fails if there is no such preset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_preset(
    name: *const c_char,
    fur: Option<&mut *mut PelageFur>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    create(fur, importing!(Ok(Fur::preset(unsafe { text(name, "name") }?)?.into())))
}

/// Reads fur settings from a TOML file, with the maps that it names relative to itself. Destroy them with
/// `pelage_fur_destroy`. Fails with `PELAGE_ERROR_IO` if the file cannot be read, and with
/// `PELAGE_ERROR_DATA` if it is malformed, a key is unknown, a value is out of range, or a map cannot be
/// read.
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

/// Does what `pelage_fur_open` does, with `size` bytes of TOML in memory. Maps come from the options'
/// `resolve` or `root`.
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

/// Writes fur settings to a TOML file. If the file exists, only the values that differ change, and its
/// comments stay. A failure leaves it whole. Fails with `PELAGE_ERROR_IO` if it cannot be read or written,
/// and with `PELAGE_ERROR_DATA` if it holds invalid settings, or a map was set from memory or is not where
/// its path says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fur_save(fur: Option<&PelageFur>, path: *const c_char) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    guard(importing!(Ok(non_null!(fur).fur.save(unsafe { read_path(path) }?)?)))
}

/// Reads an environment from a Radiance `.hdr` or an OpenEXR file. Destroy it with
/// `pelage_environment_destroy`. Fails with `PELAGE_ERROR_IO` if the file cannot be read, and with
/// `PELAGE_ERROR_DATA` if it is malformed, is not twice as wide as it is high, or is over 16,384 texels wide.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_environment_open(
    path: *const c_char,
    environment: Option<&mut *mut PelageEnvironment>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    create(environment, importing!(Ok(PelageEnvironment(Environment::open(unsafe { read_path(path) }?)?))))
}

/// Does what `pelage_environment_open` does, with a file of `size` bytes in memory.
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

/// Gives an environment's size, a pointer to its texels, and its ambient light.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_environment_get_info(
    environment: Option<&PelageEnvironment>,
    info: *mut PelageEnvironmentInfo,
    size: usize,
) -> PelageResult {
    let answer = importing! {
        let PelageEnvironment(environment) = non_null!(environment);
        let [width, height] = environment.size();
        let texels = environment.texels().as_ptr().cast();
        Ok(PelageEnvironmentInfo { struct_size: size, width, height, texels, sh: environment.sh().into() })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(info, size, answer) }
}

/// Destroys an environment, and with it its texels.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_environment_destroy(environment: Option<Box<PelageEnvironment>>) {
    destroy(environment);
}
