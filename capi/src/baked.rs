//! Baking, and .pelage files

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::{null, null_mut};
use std::sync::Arc;

use pelage::{BakeOptions, BakeProgress, BakedModel, PartInfo, VertexTables};

use crate::boundary::{Enum, Result, Texts, User, array, create, destroy, fill, give, guard};
use crate::boundary::{read_optional, read_path};
use crate::bytes::PelageBytes;
use crate::fur::PelageFur;
use crate::model::PelageModel;
use crate::result::PelageResult;

/// A model that is ready to draw. It never changes, so threads may share it.
pub struct PelageBakedModel {
    pub(crate) model: BakedModel,
    pub(crate) texts: Texts,
    pub(crate) parts: Vec<PartInfo>,
}

impl From<BakedModel> for PelageBakedModel {
    fn from(model: BakedModel) -> Self {
        Self { parts: model.parts(), model, texts: Texts::default() }
    }
}

/// Which LODs have every vertex of every frame baked.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageVertexTables {
    /// As far as memory allows: small LODs, and any on which the clips' morphs would show.
    Auto = 0,
    /// Every LOD, or as many as fit the limit, coarsest first.
    All = 1,
    None = 2,
}
meanings!(PelageVertexTables => VertexTables: Auto, All, None);

/// Hears of each stage of a bake as it starts, on the calling thread. `done` rises from 0 to 1.
pub type PelageProgressFn = Option<unsafe extern "C" fn(user: *mut c_void, stage: *const c_char, done: f32)>;

/// Choices for a bake. It is optional in every call.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageBakeOptions {
    pub struct_size: usize,
    /// Null takes each material's coat from the model's file, or else the default coat.
    pub fur: *const PelageFur,
    pub vertex_tables: MaybeUninit<PelageVertexTables>,
    /// With `PELAGE_VERTEX_TABLES_AUTO`, further LODs that get a vertex table. 0 is the full mesh.
    pub also_lods: *const u32,
    pub also_lod_count: usize,
    /// The most that all vertex tables may take together. Up to 128 MiB, they are also held to what
    /// the rest of the model leaves of that.
    pub vertex_table_bytes: u64,
    /// The most that the baked model may take in memory.
    pub max_bytes: u64,
    /// Optional.
    pub progress: PelageProgressFn,
    pub progress_user: *mut c_void,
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
        }
    }
}

/// # Safety
///
/// `options` must be null or valid, with all that it points to, until the result is dropped.
unsafe fn read_options(options: *const PelageBakeOptions) -> Result<BakeOptions> {
    // SAFETY: as the caller promises.
    let (from, fur, tables, also) = unsafe {
        let from = read_optional(options)?.unwrap_or_default();
        let also: &[u32] = array(from.also_lods, from.also_lod_count, "also_lods")?;
        (from, from.fur.as_ref(), Enum::decode(from.vertex_tables)?, also)
    };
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
    if let Some(progress) = from.progress {
        let user = User(from.progress_user);
        options.progress = Some(Arc::new(move |BakeProgress { stage, done, .. }| {
            // SAFETY: the host gave this function for this use.
            unsafe { progress(user.get(), Texts::keep_for_good(stage), done) }
        }));
    }
    Ok(options)
}

/// Sets up the default choices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_bake_options_init(
    options: *mut PelageBakeOptions,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(options, size, || Ok(Default::default())) }
}

/// Grooms a model, and makes its LODs, tables and impostors. It needs no device, and uses up to eight
/// threads. A lean library makes only the full mesh, and a warning that says so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_bake(
    model: Option<&PelageModel>,
    options: *const PelageBakeOptions,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    create(baked, || Ok(need!(model).model.bake_with(&unsafe { read_options(options) }?)?.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_destroy(baked: Option<Box<PelageBakedModel>>) {
    destroy(baked);
}

/// The same model in other fur, made quickly enough to follow a slider.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_with_fur(
    original: Option<&PelageBakedModel>,
    fur: Option<&PelageFur>,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    create(baked, || Ok(need!(original).model.with_fur(&need!(fur).fur)?.into()))
}

/// The same model, with the vertex tables that `options` asks for. Its other choices are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_with_vertex_tables(
    original: Option<&PelageBakedModel>,
    options: *const PelageBakeOptions,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    create(baked, || {
        // SAFETY: the caller vouches for the struct.
        let BakeOptions { vertex_tables, vertex_table_bytes, .. } = unsafe { read_options(options) }?;
        Ok(need!(original).model.with_vertex_tables(vertex_tables, vertex_table_bytes)?.into())
    })
}

/// Whether the first eight or more bytes of a file begin a `.pelage` file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_is_pelage_file(
    data: *const c_void,
    size: usize,
    answer: Option<&mut bool>,
) -> PelageResult {
    // SAFETY: the caller vouches for the data.
    give(answer, || Ok(BakedModel::is_pelage(unsafe { array(data, size, "data") }?)))
}

/// Reads a `.pelage` file. Everything in it is checked, so it may come from anywhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_open(
    path: *const c_char,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    create(baked, || Ok(BakedModel::open(unsafe { read_path(path) }?)?.into()))
}

/// Reads a `.pelage` file from memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_from_bytes(
    data: *const c_void,
    size: usize,
    baked: Option<&mut *mut PelageBakedModel>,
) -> PelageResult {
    // SAFETY: the caller vouches for the data.
    create(baked, || Ok(BakedModel::from_bytes(unsafe { array(data, size, "data") }?)?.into()))
}

/// Writes a `.pelage` file. A failure leaves any old file whole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_save(
    baked: Option<&PelageBakedModel>,
    path: *const c_char,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    guard(|| Ok(need!(baked).model.save(unsafe { read_path(path) }?)?))
}

/// Writes a `.pelage` file to memory.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_to_bytes(
    baked: Option<&PelageBakedModel>,
    bytes: Option<&mut *mut PelageBytes>,
) -> PelageResult {
    create(bytes, || Ok(PelageBytes(need!(baked).model.to_bytes())))
}
