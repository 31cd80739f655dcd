//! Baking, and .pelage files
//!
//! Turns a model into the form that the renderer draws, and reads and writes that form.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};
use std::sync::Arc;

use pelage::{BakeOptions, BakeProgress, BakedModel, PartInfo, VertexTables};

use crate::boundary::{
    CEnum, Result, StringPool, UserData, array, create, destroy, guard, write_out, write_struct,
};
use crate::boundary::{read_optional_struct, read_path};
use crate::bytes::PelageBytes;
use crate::fur::PelageFur;
use crate::model::PelageModel;
use crate::result::PelageResult;

/// A model that is ready to draw, with its LODs, coats, baked clips and impostors. It never changes, so
/// threads may share it.
pub struct PelageBakedModel {
    pub(crate) model: BakedModel,
    pub(crate) strings: StringPool,
    pub(crate) parts: Vec<PartInfo>,
}

impl From<BakedModel> for PelageBakedModel {
    fn from(model: BakedModel) -> Self {
        Self { parts: model.parts(), model, strings: StringPool::default() }
    }
}

/// Which LODs get a vertex table: every vertex's posed position in every frame of every clip. A table takes
/// memory, and spares far animals their skinning.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageVertexTables {
    /// Small LODs, and any on which the clips' morphs would show, as far as memory allows.
    Auto = 0,
    /// Every LOD, or as many as fit `vertex_table_bytes`, coarsest first.
    All = 1,
    /// No LOD.
    None = 2,
}
c_enum!(PelageVertexTables => VertexTables: Auto, All, None);

/// The host's function that is told of each stage of a bake as it starts, on the calling thread. `stage` is a
/// static string for the user, and `done` is roughly the share of the work done, from 0 to 1.
pub type PelageProgressFn = Option<unsafe extern "C" fn(user: *mut c_void, stage: *const c_char, done: f32)>;

/// The choices for a bake. Every call that takes these options accepts null for the defaults.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageBakeOptions {
    pub struct_size: usize,
    /// The fur to grow. Null takes each material's coat from the model, or else the default coat.
    pub fur: *const PelageFur,
    pub vertex_tables: MaybeUninit<PelageVertexTables>,
    /// With `PELAGE_VERTEX_TABLES_AUTO`, further LODs that get a vertex table. LOD 0 is the full mesh.
    pub also_lods: *const u32,
    pub also_lod_count: usize,
    /// The most bytes that all vertex tables may take together. If this is 128 MiB or less, the tables are
    /// also kept to what the rest of the model leaves of 128 MiB, so that every device can draw it.
    pub vertex_table_bytes: u64,
    /// The most bytes that the baked model may take in memory.
    pub max_bytes: u64,
    /// Called as the bake goes on. Optional.
    pub progress: PelageProgressFn,
    /// Passed to `progress` as `user`.
    pub progress_user: *mut c_void,
    /// The direction in model space in which the animal faces, of which only the horizontal part counts. Zeros find it
    /// from the model.
    pub facing: [f32; 3],
}
growable!(PelageBakeOptions);

impl Default for PelageBakeOptions {
    fn default() -> Self {
        let BakeOptions { vertex_tables, vertex_table_bytes, max_bytes, .. } = BakeOptions::default();
        Self {
            struct_size: 0,
            fur: null(),
            vertex_tables: PelageVertexTables::encode(vertex_tables),
            also_lods: null(),
            also_lod_count: 0,
            vertex_table_bytes,
            max_bytes,
            progress: None,
            progress_user: null_mut(),
            facing: [0.0; 3],
        }
    }
}

/// Converts the options, or returns the defaults if they are null.
///
/// # Safety
///
/// `options` must be null or valid, with all that it points to, until the result is dropped.
unsafe fn read_options(options: *const PelageBakeOptions) -> Result<BakeOptions> {
    // SAFETY: as the caller promises.
    let from = unsafe { read_optional_struct(options) }?.unwrap_or_default();
    // SAFETY: the caller vouches for the array.
    let also: &[u32] = unsafe { array(from.also_lods, from.also_lod_count, "also_lods") }?;
    // SAFETY: the caller vouches for the fur.
    let fur = unsafe { from.fur.as_ref() };
    // SAFETY: in a valid struct, the enum holds an integer.
    let tables = unsafe { CEnum::decode(from.vertex_tables) }?;

    let mut options = BakeOptions::default();
    options.fur = fur.map(|fur| fur.fur.clone());
    options.vertex_tables = match tables {
        VertexTables::Auto if !also.is_empty() => {
            VertexTables::Also(also.iter().map(|&lod| lod as usize).collect())
        }
        tables => tables,
    };
    options.vertex_table_bytes = from.vertex_table_bytes;
    options.max_bytes = from.max_bytes;
    options.facing = Some(from.facing).filter(|facing| *facing != [0.0; 3]);
    if let Some(progress) = from.progress {
        let user = UserData(from.progress_user);
        options.progress = Some(Arc::new(move |BakeProgress { stage, done, .. }| {
            // SAFETY: the host gave this function for this use.
            unsafe { progress(user.get(), StringPool::intern_static(stage), done) }
        }));
    }
    Ok(options)
}

/// Initialises bake options to their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_bake_options_init(
    options: *mut PelageBakeOptions,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(options, size, || Ok(Default::default())) }
}

/// Bakes a model: grows its coats, and makes its LODs, animation tables and impostors. Destroy the result
/// with `pelage_baked_destroy`. Baking needs no device, and uses up to eight threads. A library built without
/// LODs makes only the full mesh, and a warning that says so. Fails with `PELAGE_ERROR_DATA` if a pose
/// overflows, the clips would take hours, or the result would be past `max_bytes`; and with
/// `PELAGE_ERROR_ARGUMENT` if the vertex tables that were asked for do not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_bake(
    model: Option<&PelageModel>,
    options: *const PelageBakeOptions,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    create(baked, || Ok(non_null!(model).model.bake_with(&unsafe { read_options(options) }?)?.into()))
}

/// Destroys a baked model. A renderer to which it was added goes on drawing it.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_destroy(baked: Option<Box<PelageBakedModel>>) {
    destroy(baked);
}

/// Creates a copy of a baked model in other fur, quickly enough to follow a slider. Destroy it with
/// `pelage_baked_destroy`. To show it on live animals, call `pelage_replace_model`. Fails with
/// `PELAGE_ERROR_ARGUMENT` if the model was made for shipping.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_with_fur(
    original: Option<&PelageBakedModel>,
    fur: Option<&PelageFur>,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    create(baked, || Ok(non_null!(original).model.with_fur(&non_null!(fur).fur)?.into()))
}

/// Creates a copy of a baked model with the vertex tables that `options` asks for; the other options are
/// ignored. Destroy it with `pelage_baked_destroy`. Fails if the tables that were asked for do not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_with_vertex_tables(
    original: Option<&PelageBakedModel>,
    options: *const PelageBakeOptions,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    create(baked, || {
        // SAFETY: the caller vouches for the struct.
        let BakeOptions { vertex_tables, vertex_table_bytes, .. } = unsafe { read_options(options) }?;
        Ok(non_null!(original).model.with_vertex_tables(vertex_tables, vertex_table_bytes)?.into())
    })
}

/// Creates a copy of a baked model as a game should ship it: with compressed textures, and without what only changing its
/// fur needs. Destroy it with `pelage_baked_destroy`. Compressing takes some seconds for each million texels. Fails with
/// `PELAGE_ERROR_UNSUPPORTED` if there are textures to compress, and the library was built without `ship`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_for_shipping(
    original: Option<&PelageBakedModel>,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    create(baked, || Ok(non_null!(original).model.for_shipping()?.into()))
}

/// Creates a copy of a baked model with each of its materials' textures halved until no side has more than `texels`, which
/// must not be zero. Destroy it with `pelage_baked_destroy`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_with_max_texture_size(
    original: Option<&PelageBakedModel>,
    texels: u32,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    create(baked, || Ok(non_null!(original).model.with_max_texture_size(texels)?.into()))
}

/// Gives whether `data` is the start of a `.pelage` file. The first eight bytes are enough to tell.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_is_pelage_file(
    data: *const c_void,
    size: usize,
    answer: Option<&mut bool>,
) -> PelageResult {
    // SAFETY: the caller vouches for the data.
    write_out(answer, || Ok(BakedModel::is_pelage(unsafe { array(data, size, "data") }?)))
}

/// Reads a baked model from a `.pelage` file. Destroy it with `pelage_baked_destroy`. Everything in the file
/// is checked, so it may come from anywhere. Fails with `PELAGE_ERROR_IO` if it cannot be read, and with
/// `PELAGE_ERROR_DATA` if it is another kind of file, is damaged, or is of a newer version of the format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_open(
    path: *const c_char,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    create(baked, || Ok(BakedModel::open(unsafe { read_path(path) }?)?.into()))
}

/// Does what `pelage_baked_open` does, with a file of `size` bytes in memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_from_bytes(
    data: *const c_void,
    size: usize,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    // SAFETY: the caller vouches for the data.
    create(baked, || Ok(BakedModel::from_bytes(unsafe { array(data, size, "data") }?)?.into()))
}

/// Writes a baked model to a `.pelage` file. Fails with `PELAGE_ERROR_IO` if it cannot be written, and leaves
/// any old file whole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_save(
    baked: Option<&PelageBakedModel>,
    path: *const c_char,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    guard(|| Ok(non_null!(baked).model.save(unsafe { read_path(path) }?)?))
}

/// Writes a baked model's `.pelage` file to memory. Read it with `pelage_bytes_get`, and destroy it with
/// `pelage_bytes_destroy`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_to_bytes(
    baked: Option<&PelageBakedModel>,
    bytes: Option<&mut *mut PelageBytes>,
) -> PelageResult {
    create(bytes, || Ok(PelageBytes(non_null!(baked).model.to_bytes())))
}
