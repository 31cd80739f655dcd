//! The order of everything in a file. Changing any of it makes a new version of the format.

use std::sync::Arc;

use glam::{Affine3A, Vec3};

use super::wire::{Plain, Read, Reader, Wire, Writer, plain, records, variants};
use crate::animation::{Binding, Channel, Clip, Interpolation, Joint, Morph, Rig, Target, Transform};
use crate::baked::regroom::{
    Face, LodMesh, LodPoint, Mesh, Paint, Point, PointDelta, PointSurvey, RegroomData, Survey, Vertex,
    VertexDelta,
};
use crate::baked::{
    Baked, BakedClip, BakedImage, BakedMaterial, BoneTable, Frames, IMPOSTOR_MIPS, IMPOSTOR_TILE, Impostors,
    Influences, LONGEST_SIDE, Lists, Lod, LodPart, MAX_IMPOSTOR_FRAMES, MAX_LODS, MOST_BINDING_SECONDS,
    MorphDelta, PackedVertex, SkinVertex, Sphere, SurfaceVertex, TablePlan, VertexTable, VertexTables,
};
use crate::constants::IMPOSTOR_GRID;
use crate::model::{AlphaMode, Image, Material, Texture, Wrap};
use crate::strands::MOST_KINDS;

plain! {
    SkinVertex = 32 { position, normal, tangent, weights, bindings },
    SurfaceVertex = 32 { rest, colour, uv, length, radius, density, lift, openness, comb },
    MorphDelta = 32 { position, morph, normal, tangent },
    PackedVertex = 10 { position, normal },
    Point = 36 { position, normal, influences },
    Influences = 12 { weights, bindings },
    Vertex = 60 { point, material, normal, tangent, bitangent_sign, uv, colour },
    Paint = 24 { length, density, flow, given },
    PointDelta = 28 { morph, position, normal },
    VertexDelta = 28 { morph, normal, tangent },
    PointSurvey = 28 { radius, openness, length, comb, flags },
    LodPoint = 28 { source, position, normal },
    Face = 28 { points, vertices, material },
}

// The reader holds a file to these, so tightening or changing one would call an old file damaged.
const _: () =
    assert!(MAX_LODS >= 10 && LONGEST_SIDE >= 4096 && MOST_KINDS >= 32 && MOST_BINDING_SECONDS >= 349_525.0);
const _: () =
    assert!(IMPOSTOR_GRID == 6 && IMPOSTOR_TILE == 16 && IMPOSTOR_MIPS == 4 && MAX_IMPOSTOR_FRAMES == 256);

records! {
    Rig { joints, bindings, morphs, clips }
    Joint { name, parent, rest }
    Transform { translation, rotation, scale }
    Binding { joint, joint_from_mesh }
    Morph { name, rest }
    Clip { name, seconds, channels }
    Channel { target, interpolation, times, values }

    BakedMaterial { surface, coat, guesses }
    Material {
        name, base_colour, base_colour_map, metallic, roughness, metallic_roughness_map, normal_map,
        normal_scale, emissive, alpha, double_sided, unlit, coat,
    }
    BakedImage { srgb, mips }
    Image { width, height, texels }

    Lod { error, influence_errors, textured, skin, surface, indices, parts, morph_starts, morph_deltas, table }
    LodPart { material, indices, furred, two_sided }
    VertexTable { clips, origin, extent, vertices, error }
    BoneTable { clips, matrices, residuals, error }
    BakedClip { bounds, travel, morph_error }
    Frames { first, count }
    Sphere { centre, radius }

    Mesh { points, vertices, triangles, paints, point_deltas, vertex_deltas }
    Lists<PointDelta> { starts, items }
    Lists<VertexDelta> { starts, items }
    Survey { points, exposed_backs, upright }
    LodMesh { error, influence_errors, textured, points, faces, colours }
    TablePlan { lods, bytes }
}

variants! {
    Target { 0 => Translation(joint), 1 => Rotation(joint), 2 => Scale(joint), 3 => Morph(morph) }
    Interpolation { 0 => Step, 1 => Linear, 2 => CubicSpline }
    AlphaMode { 0 => Opaque, 1 => Mask(cutoff), 2 => Blend }
    Wrap { 0 => Repeat, 1 => Mirror, 2 => Clamp }
    VertexTables { 0 => Auto, 1 => Also(lods), 2 => All, 3 => None }
}

/// Stores a model as the coats' images, then the fields in the order given, then what regrooming reads.
macro_rules! body {
    ($($field:ident),* $(,)?) => {
        impl Wire for Baked {
            fn write(&self, to: &mut Writer) {
                to.maps.clone().write(to);
                $(self.$field.write(to);)*
                write_regroom_data(&self.regroom, self.sides, to);
            }

            fn read(from: &mut Reader) -> Read<Self> {
                from.maps = Wire::read(from)?;
                let within = |field: &str, cause: String| format!("in its {}, {cause}", field.replace('_', " "));
                $(let $field = Wire::read(from).map_err(|cause| within(stringify!($field), cause))?;)*
                let (shape, sides) = read_regroom_data(from).map_err(|cause| within("shape", cause))?;
                Ok(Self { $($field,)* sides, regroom: Arc::new(shape) })
            }
        }
    };
}

body! {
    centre, size, rig, materials, images, lods, clips, bones, binding_bounds, morph_reach, reach,
    fur_length, typical_fur_length, impostors, warnings, table_plan,
}

/// Writes the last section of the body. The format puts [`Baked::sides`] in the middle of it.
fn write_regroom_data(shape: &RegroomData, sides: Vec3, to: &mut Writer) {
    shape.mesh.write(to);
    shape.survey.write(to);
    shape.lod_meshes.write(to);
    sides.write(to);
    shape.lasting_warnings.write(to);
}

/// Reads what [`write_regroom_data`] writes.
fn read_regroom_data(from: &mut Reader) -> Read<(RegroomData, Vec3)> {
    let mesh = Wire::read(from)?;
    let survey = Wire::read(from)?;
    let lod_meshes = Wire::read(from)?;
    let sides = Wire::read(from)?;
    let lasting_warnings = Wire::read(from)?;
    Ok((RegroomData { mesh, survey, lod_meshes, lasting_warnings }, sides))
}

impl Wire for Affine3A {
    fn write(&self, to: &mut Writer) {
        self.to_cols_array().write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Ok(Self::from_cols_array(&Wire::read(from)?))
    }
}

impl Wire for Texture {
    fn write(&self, to: &mut Writer) {
        self.image.write(to);
        Wrap::write_all(&self.wrap, to);
        self.nearest.write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Ok(Self {
            image: Wire::read(from)?,
            wrap: [Wire::read(from)?, Wire::read(from)?],
            nearest: Wire::read(from)?,
        })
    }
}

impl Wire for Impostors {
    fn write(&self, to: &mut Writer) {
        self.clips.write(to);
        self.spheres.write(to);
        self.rectangles.write(to);
        self.mips.iter().map(|texels| Sparse::of(texels)).collect::<Vec<_>>().write(to);
        self.material.write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Ok(Self {
            clips: Wire::read(from)?,
            spheres: Wire::read(from)?,
            rectangles: Wire::read(from)?,
            mips: Vec::<Sparse>::read(from)?
                .iter()
                .take(IMPOSTOR_MIPS + 1)
                .map(Sparse::texels)
                .collect::<Read<_>>()?,
            material: Wire::read(from)?,
        })
    }
}

/// The most texels that an impostor's largest mip has.
const MOST_TEXELS: usize = MAX_IMPOSTOR_FRAMES * (IMPOSTOR_GRID * IMPOSTOR_TILE).pow(2) as usize;

/// A list of texels with those that are zero left out, as most of an impostor's are. The whole list's length
/// is a multiple of eight.
struct Sparse {
    /// A bit for each texel, the lowest first, which is set if the texel is in `values`.
    present: Vec<u8>,
    values: Vec<[u8; 4]>,
}

records!(Sparse { present, values });

impl Sparse {
    fn of(texels: &[[u8; 4]]) -> Self {
        let bits = |eight: &[[u8; 4]]| {
            eight.iter().rev().fold(0, |bits, texel| bits << 1 | u8::from(*texel != [0; 4]))
        };
        let values = texels.iter().copied().filter(|texel| *texel != [0; 4]).collect();
        Self { present: texels.chunks(8).map(bits).collect(), values }
    }

    fn texels(&self) -> Read<Vec<[u8; 4]>> {
        let count: usize = self.present.iter().map(|bits| bits.count_ones() as usize).sum();
        if count != self.values.len() || self.present.len() > MOST_TEXELS / 8 {
            return Err("an impostor has the wrong number of texels".into());
        }
        let mut texels = vec![[0; 4]; 8 * self.present.len()];
        let mut next = 0;
        for (eight, mut bits) in texels.chunks_mut(8).zip(self.present.iter().copied()) {
            while bits != 0 {
                eight[bits.trailing_zeros() as usize] = self.values[next];
                bits &= bits - 1;
                next += 1;
            }
        }
        Ok(texels)
    }
}
