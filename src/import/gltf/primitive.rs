//! Decodes one primitive's triangles and vertex attributes into a [`Part`].

use std::ops::Range;

use glam::Vec2;
use gltf::json::accessor::Type;
use gltf::json::mesh::{self, Mode, Semantic};
use gltf::json::validation::Checked::{Invalid, Valid};

use super::accessor::{Accessor, Layout};
use super::document::{Document, Object, STEP_BYTES, objects};
use super::draco::Draco;
use super::textures::{UvSet, UvSets};
use crate::import::json::{At, Json};
use crate::model::{Fault, MorphTarget, Part};

/// The types that a single painted value may have. Painting tools often store one as a grey colour.
const SCALAR_OR_VECTOR: &[Type] = &[Type::Scalar, Type::Vec2, Type::Vec3, Type::Vec4];

/// The types that a direction or a colour may have.
const VEC3_OR_VEC4: &[Type] = &[Type::Vec3, Type::Vec4];

/// What looking through one attribute's name costs the budget, in bytes. It is a judgement, a quarter of a step.
const ATTRIBUTE_BYTES: usize = STEP_BYTES / 4;

/// Returns how many triangles a primitive says that it has. Its vertex count is checked on the way.
pub(super) fn declared_triangles(
    document: &Document,
    primitive: &Object<&mesh::Primitive>,
) -> Result<usize, Fault> {
    let count = |index, reference: Json| -> Result<Option<usize>, Fault> {
        let accessor = document.check_optional::<gltf::json::Accessor>(index, &reference)?;
        accessor.map(|index| document.json(index).get("count").whole()).transpose()
    };
    let positions = primitive.attributes.get(&Valid(Semantic::Positions)).copied();
    let Some(vertices) = count(positions, primitive.json.get("attributes").get("POSITION"))? else {
        return Ok(0);
    };
    document.budget.limits.check_vertices(vertices).at(&primitive.json)?;
    let corners = count(primitive.indices, primitive.json.get("indices"))?.unwrap_or(vertices);
    Ok(match primitive.mode {
        Valid(Mode::Triangles) => corners / 3,
        Valid(Mode::TriangleStrip | Mode::TriangleFan) => corners.saturating_sub(2),
        _ => 0,
    })
}

/// A `JOINTS_n` attribute and its `WEIGHTS_n`, which give each vertex up to four influences.
pub(super) struct InfluenceSet<'a> {
    pub joints: Accessor<'a>,
    pub weights: Accessor<'a>,
}

/// A primitive whose triangles have been decoded, and whose attributes are yet to be.
pub(super) struct Primitive<'a> {
    document: &'a Document<'a>,
    pub source: Object<'a, &'a mesh::Primitive>,
    draco: Option<Draco<'a>>,
    /// The number of vertices in its accessors.
    stored_vertices: usize,
    /// The stored vertices that its triangles use, in order. Only these are read: primitives may share
    /// accessors, and reading all of them for each would take quadratic time.
    pub used_vertices: Vec<u32>,
    /// Three for each triangle, into `used_vertices`.
    pub indices: Vec<u32>,
}

impl<'a> Primitive<'a> {
    /// Decodes the triangles of `source`. Returns `None`, with a warning, if it has none.
    pub fn open(
        document: &'a Document,
        source: Object<'a, &'a mesh::Primitive>,
    ) -> Result<Option<Self>, Fault> {
        let json = source.json.clone();
        let skip = |cause| {
            document.warn(&json, cause);
            Ok(None)
        };
        let mode = match source.mode {
            Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) => mode,
            Valid(_) => return skip("points and lines are not drawn"),
            Invalid => return Err(json.get("mode").expected("a primitive mode, 0 to 6")),
        };
        document.budget.charge_for(source.attributes.len(), ATTRIBUTE_BYTES).at(&json)?;
        let extension = json.extension("KHR_draco_mesh_compression");
        let draco = extension.map(|extension| Draco::decode(document, &extension)).transpose()?;

        let mut primitive = Self {
            document,
            source,
            draco,
            stored_vertices: 0,
            used_vertices: Vec::new(),
            indices: Vec::new(),
        };
        let Some(positions) = primitive.open_attribute(&Semantic::Positions, &[Type::Vec3])? else {
            return skip("it has no positions, and is left out");
        };
        primitive.stored_vertices = positions.layout.count;
        primitive.indices = primitive.triangulate(mode, &primitive.corners()?)?;
        if primitive.indices.is_empty() {
            return skip("it has no triangles, and is left out");
        }
        primitive.used_vertices = compact(&mut primitive.indices, primitive.stored_vertices);
        Ok(Some(primitive))
    }

    /// Returns the vertex indices as the file lists them, having checked that each is a stored vertex.
    fn corners(&self) -> Result<Vec<u32>, Fault> {
        let Self { document, source, stored_vertices, .. } = self;
        let reference = source.json.get("indices");
        let corners: Vec<u32> = if let Some(draco) = &self.draco {
            draco.indices()
        } else if let Some(index) = document.check_optional(source.indices, &reference)? {
            let accessor = Accessor::open(document, index, &reference, &[Type::Scalar])?;
            document.budget.charge_for(accessor.layout.count, size_of::<u32>()).at(&reference)?;
            (0..accessor.layout.count).map(|corner| accessor.indices::<1>(corner)[0]).collect()
        } else {
            document.budget.charge_for(*stored_vertices, size_of::<u32>()).at(&source.json)?;
            (0..u32::try_from(*stored_vertices).unwrap_or(u32::MAX)).collect()
        };
        if let Some(index) = corners.iter().find(|&&index| index as usize >= *stored_vertices) {
            let cause =
                format_args!("index {index} is past the {stored_vertices} vertices; export the file again");
            return Err(reference.fault(cause));
        }
        Ok(corners)
    }

    /// Turns a list, a strip or a fan into three indices for each triangle, and drops degenerate ones.
    fn triangulate(&self, mode: Mode, corners: &[u32]) -> Result<Vec<u32>, Fault> {
        // Draco decodes to a list, whatever the mode.
        let is_list = mode == Mode::Triangles || self.draco.is_some();
        if is_list && !corners.len().is_multiple_of(3) {
            self.document.warn(&self.source.json, "the last triangle is incomplete, and is left out");
        }
        let count = if is_list { corners.len() / 3 } else { corners.len().saturating_sub(2) };
        self.charge_for(count, size_of::<[u32; 3]>())?;
        let corners_of = |triangle: usize| match mode {
            _ if is_list => [3 * triangle, 3 * triangle + 1, 3 * triangle + 2],
            Mode::TriangleStrip => [triangle, triangle + 1 + triangle % 2, triangle + 2 - triangle % 2],
            _ => [triangle + 1, triangle + 2, 0],
        };
        let triangles = (0..count).map(|triangle| corners_of(triangle).map(|corner| corners[corner]));
        Ok(triangles.filter(|[a, b, c]| a != b && b != c && c != a).flatten().collect())
    }

    /// Moves the triangles into a part, and reads all of it but its name, material, bindings and weights.
    ///
    /// `uv_sets` are those that the material's maps read, and `morphs` are the rig's for the primitive's targets.
    pub fn read_part(&mut self, uv_sets: UvSets, morphs: Range<u32>) -> Result<Part, Fault> {
        let bindings_and_weights = size_of::<[u16; 4]>() + size_of::<[f32; 4]>();
        self.charge_for(self.used_vertices.len(), bindings_and_weights)?;

        let scalars = |accessor| self.gather::<1, [f32; 1]>(accessor, [0.0]).map(Vec::into_flattened);
        let fraction = |name| -> Result<_, Fault> {
            Ok(self.custom_attribute(name, SCALAR_OR_VECTOR)?.map(Accessor::into_normalised))
        };
        let colours = self.attribute(&Semantic::Colors(0), VEC3_OR_VEC4)?.map(Accessor::into_normalised);
        let own_uvs = |set: Option<UvSet>| match set {
            Some(own) if own != uv_sets.surface.unwrap_or_default() => self.uvs(set),
            _ => Ok(Vec::new()),
        };
        Ok(Part {
            positions: self.gather(self.attribute(&Semantic::Positions, &[Type::Vec3])?, [0.0; 3])?,
            normals: self.gather(self.attribute(&Semantic::Normals, VEC3_OR_VEC4)?, [0.0; 3])?,
            tangents: self
                .gather(self.attribute(&Semantic::Tangents, &[Type::Vec4, Type::Vec3])?, [1.0; 4])?,
            uvs: self.uvs(uv_sets.surface)?,
            light_map_uvs: [own_uvs(uv_sets.emissive)?, own_uvs(uv_sets.occlusion)?],
            colours: self.gather(colours, [1.0; 4])?,
            fur_lengths: scalars(self.custom_attribute("FUR_LENGTH", SCALAR_OR_VECTOR)?)?,
            fur_densities: scalars(fraction("FUR_DENSITY")?)?,
            fur_masks: scalars(fraction("FUR_MASK")?)?,
            fur_flows: self.gather(self.custom_attribute("FUR_FLOW", VEC3_OR_VEC4)?, [0.0; 3])?,
            targets: self.morph_targets(morphs)?,
            indices: std::mem::take(&mut self.indices),
            ..Part::default()
        })
    }

    /// Reads the `wanted` UV set with its transform applied, or else the first set.
    fn uvs(&self, wanted: Option<UvSet>) -> Result<Vec<Vec2>, Fault> {
        let UvSet { index, transform } = wanted.unwrap_or_default();
        let open = |index| self.attribute(&Semantic::TexCoords(index), &[Type::Vec2, Type::Vec3]);
        let mut accessor = open(index)?;
        if accessor.is_none() && wanted.is_some() {
            self.document
                .warn(&self.source.json, format_args!("its textures need TEXCOORD_{index}, which it lacks"));
            accessor = open(0)?;
        }
        let mut uvs: Vec<Vec2> = self.gather(accessor, [0.0; 2])?;
        for uv in &mut uvs {
            *uv = transform.transform_point2(*uv);
        }
        Ok(uvs)
    }

    fn morph_targets(&self, morphs: Range<u32>) -> Result<Vec<MorphTarget>, Fault> {
        let sources =
            objects(self.source.targets.as_deref().unwrap_or_default(), self.source.json.get("targets"));
        let mut targets = Vec::new();
        for (source, morph) in sources.zip(morphs) {
            let deltas = |index: Option<_>, name| {
                let Some(index) = index else { return Ok(Vec::new()) };
                let reference = source.json.get(name);
                let accessor = Accessor::open(self.document, index, &reference, VEC3_OR_VEC4)?;
                self.check_count(&accessor, &reference)?;
                self.gather(Some(accessor), [0.0; 3])
            };
            targets.push(MorphTarget {
                morph,
                positions: deltas(source.positions, "POSITION")?,
                normals: deltas(source.normals, "NORMAL")?,
                tangents: deltas(source.tangents, "TANGENT")?,
            });
            self.document.budget.charge_for(1, STEP_BYTES)?;
        }
        Ok(targets)
    }

    /// Opens every set of influences, up to the first that lacks its joints or its weights.
    pub fn influence_sets(&self) -> Result<Vec<InfluenceSet<'a>>, Fault> {
        let mut sets = Vec::new();
        while let Some(joints) = self.attribute(&Semantic::Joints(sets.len() as u32), SCALAR_OR_VECTOR)?
            && let Some(weights) = self.attribute(&Semantic::Weights(sets.len() as u32), SCALAR_OR_VECTOR)?
        {
            self.charge_for(self.used_vertices.len(), size_of::<[u32; 4]>() + size_of::<[f32; 4]>())?;
            sets.push(InfluenceSet { joints, weights: weights.into_normalised() });
        }
        Ok(sets)
    }

    /// Opens the attribute called `name` after an underscore, in whatever letter case the artist typed it.
    fn custom_attribute(&self, name: &str, types: &[Type]) -> Result<Option<Accessor<'a>>, Fault> {
        for key in self.source.attributes.keys() {
            if let Valid(semantic @ Semantic::Extras(typed)) = key
                && typed.eq_ignore_ascii_case(name)
            {
                return self.attribute(semantic, types);
            }
        }
        Ok(None)
    }

    /// Opens an attribute, and checks that it has an element for each stored vertex.
    fn attribute(&self, semantic: &Semantic, types: &[Type]) -> Result<Option<Accessor<'a>>, Fault> {
        let accessor = self.open_attribute(semantic, types)?;
        if let Some(accessor) = &accessor {
            self.check_count(accessor, &self.source.json.get("attributes").get(&semantic.to_string()))?;
        }
        Ok(accessor)
    }

    /// Opens an attribute from the Draco data if it is there, and otherwise from its accessor.
    fn open_attribute(&self, semantic: &Semantic, types: &[Type]) -> Result<Option<Accessor<'a>>, Fault> {
        let document = self.document;
        let name = semantic.to_string();
        let reference = self.source.json.get("attributes").get(&name);
        let index = self.source.attributes.get(&Valid(semantic.clone())).copied();
        let Some(index) = document.check_optional(index, &reference)? else { return Ok(None) };
        if let Some(draco) = &self.draco
            && let Some(decoded) =
                draco.attribute(document, &name, Layout::of(&document.get(index)?, types)?)?
        {
            return Ok(Some(decoded));
        }
        Accessor::open(document, index, &reference, types).map(Some)
    }

    /// Refuses an accessor with fewer elements than there are stored vertices, and warns of one with more.
    fn check_count(&self, accessor: &Accessor, reference: &Json) -> Result<(), Fault> {
        let count = accessor.layout.count;
        if count < self.stored_vertices {
            return Err(reference.fault(format_args!(
                "its count is {count}, and there are {} vertices; export the file again",
                self.stored_vertices
            )));
        }
        if count > self.stored_vertices {
            self.document.warn(reference, "it has more elements than there are vertices");
        }
        Ok(())
    }

    /// Returns the element of each used vertex, padded from `defaults`; or nothing, if there is no accessor.
    fn gather<const N: usize, T: From<[f32; N]>>(
        &self,
        accessor: Option<Accessor>,
        defaults: [f32; N],
    ) -> Result<Vec<T>, Fault> {
        let Some(accessor) = accessor else { return Ok(Vec::new()) };
        self.charge_for(self.used_vertices.len(), size_of::<T>())?;
        Ok(self
            .used_vertices
            .iter()
            .map(|&vertex| accessor.floats(vertex as usize, defaults).into())
            .collect())
    }

    fn charge_for(&self, count: usize, item_bytes: usize) -> Result<(), Fault> {
        self.document.budget.charge_for(count, item_bytes).at(&self.source.json)
    }
}

/// Returns the vertices that `indices` use, in order, and makes them index that list.
fn compact(indices: &mut [u32], stored_vertices: usize) -> Vec<u32> {
    /// A table of all stored vertices is faster than sorting, but the budget was charged only for the
    /// indices. This bounds the unpaid work.
    const MAX_TABLE_ENTRIES_PER_INDEX: usize = 4;

    if stored_vertices > MAX_TABLE_ENTRIES_PER_INDEX * indices.len() {
        let mut used = indices.to_vec();
        used.sort_unstable();
        used.dedup();
        for index in indices {
            *index = used.partition_point(|vertex| vertex < index) as u32;
        }
        return used;
    }

    let mut is_used = vec![false; stored_vertices];
    for &index in &*indices {
        is_used[index as usize] = true;
    }
    let mut used = Vec::new();
    let mut new_indices = vec![0; stored_vertices];
    for vertex in (0..stored_vertices).filter(|&vertex| is_used[vertex]) {
        new_indices[vertex] = used.len() as u32;
        used.push(vertex as u32);
    }
    for index in indices {
        *index = new_indices[*index as usize];
    }
    used
}
