//! One primitive's triangles and vertex attributes.

use std::ops::Range;

use glam::Vec2;

use super::accessor::{Accessor, Layout};
use super::document::Document;
use super::draco::Draco;
use super::materials::UvSet;
use crate::import::json::{At, Json};
use crate::model::{Fault, MorphTarget, Part};

const TRIANGLES: usize = 4;
const STRIP: usize = 5;
const FAN: usize = 6;

/// Painting tools store a single value as a grey colour as often as not.
const ANY_VECTOR: &[&str] = &["SCALAR", "VEC2", "VEC3", "VEC4"];

/// A primitive whose triangles are known, and whose attributes are yet to be read.
pub(super) struct Primitive<'a> {
    document: &'a Document<'a>,
    pub json: Json<'a>,
    draco: Option<Draco<'a>>,
    /// Vertices in its accessors.
    stored: usize,
    /// Those that its triangles use, in order. Primitives may share accessors, and reading all of
    /// them for each would be quadratic.
    pub vertices: Vec<u32>,
    /// Into `vertices`.
    pub indices: Vec<u32>,
}

impl<'a> Primitive<'a> {
    /// How many triangles it says that it has. Its vertex count is checked on the way.
    pub fn declared_triangles(document: &Document, json: &Json) -> Result<usize, Fault> {
        let count = |reference: Json| -> Result<Option<usize>, Fault> {
            document.follow_any(&reference, "accessors")?.map(|(_, it)| it.get("count").whole()).transpose()
        };
        let Some(vertices) = count(json.get("attributes").get("POSITION"))? else { return Ok(0) };
        document.budget.limits.check_vertices(vertices).at(json)?;
        let corners = count(json.get("indices"))?.unwrap_or(vertices);
        Ok(match json.get("mode").whole_or(TRIANGLES)? {
            TRIANGLES => corners / 3,
            STRIP | FAN => corners.saturating_sub(2),
            _ => 0,
        })
    }

    /// `None`, with a warning, if it has no triangles.
    pub fn open(document: &'a Document<'a>, json: &Json<'a>) -> Result<Option<Self>, Fault> {
        let skip = |cause| {
            document.warn(json, cause);
            Ok(None)
        };
        let mode = json.get("mode").whole_or(TRIANGLES)?;
        match mode {
            ..TRIANGLES => return skip("points and lines are not drawn"),
            TRIANGLES..=FAN => {}
            _ => return Err(json.get("mode").expected("a primitive mode, 0 to 6")),
        }
        document.budget.charge_for(json.get("attributes").keys().count(), 64).at(json)?;
        let packing = json.extension("KHR_draco_mesh_compression");
        let draco = packing.map(|packing| Draco::decode(document, &packing)).transpose()?;
        let mut primitive = Self {
            document,
            json: json.clone(),
            draco,
            stored: 0,
            vertices: Vec::new(),
            indices: Vec::new(),
        };
        let Some(positions) = primitive.accessor("POSITION", &["VEC3"])? else {
            return skip("it has no positions, and is left out");
        };
        primitive.stored = positions.layout.count;
        primitive.indices = primitive.triangles(mode)?;
        if primitive.indices.is_empty() {
            return skip("it has no triangles, and is left out");
        }
        primitive.vertices = compact(&mut primitive.indices, primitive.stored);
        Ok(Some(primitive))
    }

    /// Three indices to a triangle, each within the stored vertices.
    fn triangles(&self, mode: usize) -> Result<Vec<u32>, Fault> {
        let (document, reference) = (self.document, self.json.get("indices"));
        let listed: Vec<u32> = if let Some(draco) = &self.draco {
            draco.indices()
        } else if document.follow_any(&reference, "accessors")?.is_some() {
            let accessor = Accessor::open(document, &reference, &["SCALAR"])?;
            document.budget.charge_for(accessor.layout.count, size_of::<u32>()).at(&reference)?;
            (0..accessor.layout.count).map(|corner| accessor.wholes::<1>(corner)[0]).collect()
        } else {
            document.budget.charge_for(self.stored, size_of::<u32>()).at(&self.json)?;
            (0..u32::try_from(self.stored).unwrap_or(u32::MAX)).collect()
        };
        if let Some(index) = listed.iter().find(|&&index| index as usize >= self.stored) {
            let cause =
                format_args!("index {index} is past the {} vertices; export the file again", self.stored);
            return Err(reference.fault(cause));
        }

        let is_list = mode == TRIANGLES || self.draco.is_some();
        if is_list && !listed.len().is_multiple_of(3) {
            document.warn(&self.json, "the last triangle is incomplete, and is left out");
        }
        let count = if is_list { listed.len() / 3 } else { listed.len().saturating_sub(2) };
        document.budget.charge_for(count, size_of::<[u32; 3]>()).at(&self.json)?;
        let corners = |at: usize| match mode {
            _ if is_list => [3 * at, 3 * at + 1, 3 * at + 2],
            STRIP => [at, at + 1 + at % 2, at + 2 - at % 2],
            _ => [at + 1, at + 2, 0],
        };
        let triangles = (0..count).map(|at| corners(at).map(|corner| listed[corner]));
        Ok(triangles.filter(|[a, b, c]| a != b && b != c && c != a).flatten().collect())
    }

    /// Takes the triangles, and reads all but the name, the material and the influences.
    pub fn read(&mut self, uv_set: Option<UvSet>, morphs: Range<u32>) -> Result<Part, Fault> {
        let influences = size_of::<([u16; 4], [f32; 4])>();
        self.document.budget.charge_for(self.vertices.len(), influences).at(&self.json)?;
        let scalars = |name, shares| -> Result<Vec<f32>, Fault> {
            let accessor =
                self.attribute(name, ANY_VECTOR)?.map(|it| if shares { it.into_shares() } else { it });
            Ok(self.gather::<1, [f32; 1]>(accessor, [0.0])?.into_flattened())
        };
        let colours = self.attribute("COLOR_0", &["VEC3", "VEC4"])?.map(Accessor::into_shares);
        Ok(Part {
            positions: self.gather(self.attribute("POSITION", &["VEC3"])?, [0.0; 3])?,
            normals: self.gather(self.attribute("NORMAL", &["VEC3", "VEC4"])?, [0.0; 3])?,
            tangents: self.gather(self.attribute("TANGENT", &["VEC4", "VEC3"])?, [1.0; 4])?,
            uvs: self.uvs(uv_set)?,
            colours: self.gather(colours, [1.0; 4])?,
            fur_lengths: scalars("_FUR_LENGTH", false)?,
            fur_densities: scalars("_FUR_DENSITY", true)?,
            fur_masks: scalars("_FUR_MASK", true)?,
            fur_flows: self.gather(self.attribute("_FUR_FLOW", &["VEC3", "VEC4"])?, [0.0; 3])?,
            targets: self.targets(morphs)?,
            indices: std::mem::take(&mut self.indices),
            ..Part::default()
        })
    }

    fn uvs(&self, wanted: Option<UvSet>) -> Result<Vec<Vec2>, Fault> {
        let UvSet { index, transform } = wanted.unwrap_or_default();
        let set = |index: usize| self.attribute(&format!("TEXCOORD_{index}"), &["VEC2", "VEC3"]);
        let accessor = match set(index)? {
            None if wanted.is_some() => {
                self.document
                    .warn(&self.json, format_args!("its textures need TEXCOORD_{index}, which it lacks"));
                set(0)?
            }
            found => found,
        };
        let mut uvs: Vec<Vec2> = self.gather(accessor, [0.0; 2])?;
        uvs.iter_mut().for_each(|uv| *uv = transform.transform_point2(*uv));
        Ok(uvs)
    }

    fn targets(&self, morphs: Range<u32>) -> Result<Vec<MorphTarget>, Fault> {
        let read = |(target, morph): (Json, u32)| {
            let deltas = |name| {
                let reference = target.get(name);
                let accessor = reference
                    .clone()
                    .present()
                    .map(|it| Accessor::open(self.document, &it, &["VEC3", "VEC4"]));
                self.gather(self.per_vertex(&reference, accessor.transpose()?)?, [0.0; 3])
            };
            let (positions, normals, tangents) = (deltas("POSITION")?, deltas("NORMAL")?, deltas("TANGENT")?);
            self.document.budget.charge(256)?;
            Ok(MorphTarget { morph, positions, normals, tangents })
        };
        self.json.get("targets").items()?.zip(morphs).map(read).collect()
    }

    /// Each `JOINTS_n` with its `WEIGHTS_n`.
    pub fn influence_sets(&self) -> Result<Vec<(Accessor<'a>, Accessor<'a>)>, Fault> {
        let mut sets = Vec::new();
        while let Some(joints) = self.attribute(&format!("JOINTS_{}", sets.len()), ANY_VECTOR)?
            && let Some(weights) = self.attribute(&format!("WEIGHTS_{}", sets.len()), ANY_VECTOR)?
        {
            self.document.budget.charge_for(self.vertices.len(), size_of::<[u32; 8]>()).at(&self.json)?;
            sets.push((joints, weights.into_shares()));
        }
        Ok(sets)
    }

    /// An attribute that has an element for each stored vertex.
    fn attribute(&self, name: &str, types: &[&str]) -> Result<Option<Accessor<'a>>, Fault> {
        self.per_vertex(&self.json.get("attributes").get(name), self.accessor(name, types)?)
    }

    fn per_vertex(
        &self,
        reference: &Json,
        accessor: Option<Accessor<'a>>,
    ) -> Result<Option<Accessor<'a>>, Fault> {
        match accessor.as_ref().map(|accessor| accessor.layout.count) {
            Some(count) if count < self.stored => Err(reference.fault(format_args!(
                "its count is {count}, and there are {} vertices; export the file again",
                self.stored
            ))),
            Some(count) if count > self.stored => {
                self.document.warn(reference, "it has more elements than there are vertices");
                Ok(accessor)
            }
            _ => Ok(accessor),
        }
    }

    fn accessor(&self, name: &str, types: &[&str]) -> Result<Option<Accessor<'a>>, Fault> {
        let attributes = self.json.get("attributes");
        // Custom attributes keep the letter case that the artist typed.
        let typed =
            name.starts_with('_').then(|| attributes.keys().find(|key| key.eq_ignore_ascii_case(name)));
        let name = typed.flatten().unwrap_or(name);
        let reference = attributes.get(name);
        let Some((_, accessor)) = self.document.follow_any(&reference, "accessors")? else { return Ok(None) };
        if let Some(draco) = &self.draco
            && let Some(decoded) = draco.attribute(self.document, name, Layout::read(&accessor, types)?)?
        {
            return Ok(Some(decoded));
        }
        Accessor::open(self.document, &reference, types).map(Some)
    }

    /// The elements of the vertices in use, or none if there is no accessor.
    fn gather<const N: usize, T>(
        &self,
        accessor: Option<Accessor>,
        defaults: [f32; N],
    ) -> Result<Vec<T>, Fault>
    where
        T: From<[f32; N]>,
    {
        let Some(accessor) = accessor else { return Ok(Vec::new()) };
        self.document.budget.charge_for(self.vertices.len(), size_of::<T>()).at(&self.json)?;
        Ok(self.vertices.iter().map(|&vertex| accessor.floats(vertex as usize, defaults).into()).collect())
    }
}

/// Returns the vertices that `indices` use, in order, and makes them index that list.
fn compact(indices: &mut [u32], stored: usize) -> Vec<u32> {
    // A table is fastest, but must not be much larger than the primitive that pays for it.
    if stored > 4 * indices.len() {
        let mut used = indices.to_vec();
        used.sort_unstable();
        used.dedup();
        indices.iter_mut().for_each(|index| *index = used.partition_point(|vertex| vertex < index) as u32);
        return used;
    }
    let (mut slots, mut used) = (vec![None; stored], Vec::new());
    indices.iter().for_each(|&index| slots[index as usize] = Some(0));
    for (vertex, slot) in slots.iter_mut().enumerate().filter(|(_, slot)| slot.is_some()) {
        *slot = Some(used.len() as u32);
        used.push(vertex as u32);
    }
    indices.iter_mut().for_each(|index| *index = slots[*index as usize].unwrap_or_default());
    used
}
