//! The order of the fields of each record in a file. Changing any of it makes a new version of the format.

use glam::Affine3A;

use super::wire::{Plain, Read, Reader, Wire, Writer, plain, records, variants};
use crate::animation::{
    Binding, Channel, Clip, Interpolation, Joint, Morph, NamedEvent, Rig, Target, Transform,
};
use crate::baked::regroom::{
    ClipTime, Face, LodMesh, LodPoint, Mesh, Paint, Point, PointDelta, Vertex, VertexDelta,
};
use crate::baked::{
    BakedClip, BakedImage, BakedMaterial, BlockImage, Clue, Facing, Frames, Influences, LONGEST_SIDE,
    LightVertex, Lists, Lod, LodPart, MAX_LODS, MOST_BINDING_SECONDS, Mips, MorphDelta, PackedVertex,
    SkinVertex, Sphere, SurfaceVertex, TablePlan, VertexTables,
};
use crate::model::{AlphaMode, Image, Material, Role, Texture, Wrap};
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
    LightVertex = 20 { uvs_or_emission, occlusion },
    LodPoint = 28 { source, position, normal },
    Face = 28 { points, vertices, material },
}

// The reader holds a file to these, so tightening or changing one would call an old file damaged.
const _: () =
    assert!(MAX_LODS >= 10 && LONGEST_SIDE >= 4096 && MOST_KINDS >= 32 && MOST_BINDING_SECONDS >= 349_525.0);

records! {
    Rig { joints, bindings, morphs, clips }
    Joint { name, parent, rest }
    Transform { translation, rotation, scale }
    Binding { joint, joint_from_mesh; switch = None }
    Morph { name, rest; in_bind_pose = 0.0, outer_switch = None }
    NamedEvent { seconds, name }

    BakedMaterial { surface, coat, guesses }
    #[apart(variants)]
    Material {
        name, base_colour, base_colour_map, metallic, roughness, metallic_roughness_map, normal_map,
        normal_scale, emissive, alpha, double_sided, unlit, coat;
        emissive_map = None, occlusion_map = None, occlusion_strength = 1.0, role = Role::Body,
    }
    BakedImage { srgb, mips }
    Image { width, height, texels }

    LodPart { material, indices, furred, two_sided; mirrors = false, sheer = false }
    Facing { forward, clue }
    BakedClip { bounds, travel, morph_error }
    Frames { first, count }
    Sphere { centre, radius }

    Mesh { points, vertices, triangles, paints, point_deltas, vertex_deltas; light_map_uvs = Vec::new() }
    Lists<PointDelta> { starts, items }
    Lists<VertexDelta> { starts, items }
    ClipTime { clip, seconds }
    #[apart(variant_colours)]
    LodMesh { error, influence_errors, textured, points, faces, colours; coverages = Vec::new(), emissions = Vec::new() }
    TablePlan { lods, bytes }
}

variants! {
    Target { 0 => Translation(joint), 1 => Rotation(joint), 2 => Scale(joint), 3 => Morph(morph) }
    Interpolation { 0 => Step, 1 => Linear, 2 => CubicSpline }
    AlphaMode { 0 => Opaque, 1 => Mask(cutoff), 2 => Blend }
    Role { 0 => Body, 1 => Scenery, 2 => Named(word) }
    Mips { 0 => Plain(mips), 1 => Blocks(mips) }
    Clue { 0 => Assumed, 1 => Given, 2 => Vrm, 3 => Joints, 4 => Travel, 5 => Shape }
    Wrap { 0 => Repeat, 1 => Mirror, 2 => Clamp }
    VertexTables { 0 => Auto, 1 => Also(lods), 2 => All, 3 => None }
}

/// Stores all of a clip but its events, which have a chunk of their own.
impl Wire for Clip {
    fn write(&self, to: &mut Writer) {
        self.name.write(to);
        self.seconds.write(to);
        self.channels.write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Ok(Self {
            name: Wire::read(from)?,
            seconds: Wire::read(from)?,
            channels: Wire::read(from)?,
            events: Vec::new(),
        })
    }
}

/// Stores all of a LOD but its variants, and its vertex table, which each version stores in its own way.
impl Wire for Lod {
    fn write(&self, to: &mut Writer) {
        self.error.write(to);
        self.influence_errors.write(to);
        self.textured.write(to);
        self.skin.write(to);
        self.surface.write(to);
        self.indices.write(to);
        self.parts.write(to);
        self.morph_starts.write(to);
        self.morph_deltas.write(to);
        self.light.write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Ok(Self {
            error: Wire::read(from)?,
            influence_errors: Wire::read(from)?,
            textured: Wire::read(from)?,
            skin: Wire::read(from)?,
            surface: Wire::read(from)?,
            indices: Wire::read(from)?,
            parts: Wire::read(from)?,
            morph_starts: Wire::read(from)?,
            morph_deltas: Wire::read(from)?,
            light: if from.version == 1 { Vec::new() } else { Wire::read(from)? },
            variant_colours: Vec::new(),
            table: None,
        })
    }
}

/// Stores a channel's values by component, all the first and then all the second, since those are alike.
impl Wire for Channel {
    fn write(&self, to: &mut Writer) {
        self.target.write(to);
        self.interpolation.write(to);
        self.times.write(to);
        let width = self.target.width() * self.values_per_key();
        let by_component = (0..width).flat_map(|component| self.values.iter().skip(component).step_by(width));
        by_component.copied().collect::<Vec<_>>().write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        let mut channel = Self {
            target: Wire::read(from)?,
            interpolation: Wire::read(from)?,
            times: Wire::read(from)?,
            values: Wire::read(from)?,
        };
        // Validation refuses any other number of values.
        let keys = channel.times.len();
        let width = channel.target.width() * channel.values_per_key();
        if from.version > 1 && channel.values.len() == keys * width {
            channel.values =
                (0..keys * width).map(|at| channel.values[at % width * keys + at / width]).collect();
        }
        Ok(channel)
    }
}

/// Stores blocks as plain bytes. Their fields do not lie on bytes, so planes would not help.
impl Wire for BlockImage {
    fn write(&self, to: &mut Writer) {
        self.width.write(to);
        self.height.write(to);
        self.blocks.as_flattened().to_vec().write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        let width = Wire::read(from)?;
        let height = Wire::read(from)?;
        match Vec::<u8>::read(from)?.as_chunks() {
            (blocks, []) => Ok(Self { width, height, blocks: blocks.to_vec() }),
            _ => Err("an image ends within a block".into()),
        }
    }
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
