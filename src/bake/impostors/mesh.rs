//! Prepares a LOD for drawing into the impostors: what each face looks like, and where its corners are in a pose.

use glam::{Mat3A, Vec2, Vec3, Vec3A, Vec4};

use super::triangles_of;
use crate::bake::geometry::{area_normal, corners, scatter};
use crate::bake::images::{coverage_at, emission_at, texel};
use crate::baked::poser::Poser;
use crate::baked::{Baked, Influences, Lod, LodPart, Sphere, octahedral, srgb};
use crate::model::{Material, Role};

/// The share of its length up to which a coat looks solid. The mesh is swollen by this much, so that an
/// animal keeps its bulk when its impostor takes over.
const BULK: f32 = 0.35;
/// How many places on a textured triangle are sampled, to find its mean colour and coverage.
pub(super) const TEXTURE_SAMPLES: usize = 32;

/// One triangle of the LOD that is drawn.
pub(super) struct Face<'a> {
    pub corners: [u32; 3],
    /// At each corner, the linear colour times the coverage, and that coverage.
    pub colours: [Vec4; 3],
    /// At each corner, openness times occlusion.
    pub openness: Vec3A,
    /// Whether it is drawn whichever way it is wound on screen.
    pub two_sided: bool,
    /// Whether a clip may turn its winding round.
    mirrors: bool,
    /// How far its vertices' normals are bent towards its own, from 0 to 1.
    flatness: f32,
    material: &'a Material,
}

/// The LOD that is drawn, less its scenery, with its textures averaged over each triangle.
pub(super) struct ImpostorMesh<'a> {
    baked: &'a Baked,
    lod: &'a Lod,
    /// The colour variant that it is in, if any.
    variant: Option<usize>,
    /// The decoded normal of each of the LOD's vertices.
    normals: Vec<Vec3>,
    /// Whether any face uses each of them.
    is_drawn: Vec<bool>,
    pub solid: Vec<Face<'a>>,
    pub sheer: Vec<Face<'a>>,
    /// The brightest emission, or zero if nothing glows.
    pub glow_scale: f32,
}

/// An [`ImpostorMesh`] in one pose, in unit space.
#[derive(Default)]
pub(super) struct PosedMesh {
    /// The vertices, swollen into the coat.
    pub positions: Vec<Vec3>,
    /// For each solid face, the shading normals at the corners of its counter-clockwise side.
    pub solid_normals: Vec<[Vec3A; 3]>,
    /// The same for each sheer face.
    pub sheer_normals: Vec<[Vec3A; 3]>,
    /// A sphere round the roots and tips of what shows.
    pub sphere: Sphere,
}

impl<'a> ImpostorMesh<'a> {
    pub fn new(baked: &'a Baked, lod: &'a Lod, variant: Option<usize>) -> Self {
        let normals = lod.skin.iter().map(|vertex| octahedral::decode(vertex.normal)).collect();
        let mut mesh = Self {
            baked,
            lod,
            variant,
            normals,
            is_drawn: vec![false; lod.skin.len()],
            solid: Vec::new(),
            sheer: Vec::new(),
            glow_scale: 0.0,
        };
        let flatness = flatness(baked, lod);
        for part in &lod.parts {
            let material = &baked.materials[part.material as usize].surface;
            for &corners in triangles_of(lod, part).iter().filter(|_| material.role != Role::Scenery) {
                let face = Face {
                    corners,
                    colours: mesh.colours_of(part, material, corners),
                    openness: corners.map(|corner| mesh.openness(material, corner)).into(),
                    two_sided: part.two_sided || part.mirrors,
                    mirrors: part.mirrors,
                    // The normals of hair cards follow the body, and not the cards.
                    flatness: if part.sheer { 0.0 } else { flatness },
                    material,
                };
                let emissions = corners.map(|corner| mesh.own_emission(material, corner).max_element());
                mesh.glow_scale = emissions.into_iter().fold(mesh.glow_scale, f32::max);
                corners.iter().for_each(|&corner| mesh.is_drawn[corner as usize] = true);
                let is_sheer = face.colours.iter().any(|colour| colour.w < 1.0);
                if is_sheer { &mut mesh.sheer } else { &mut mesh.solid }.push(face);
            }
        }
        mesh
    }

    /// Returns a triangle's [`Face::colours`].
    fn colours_of(&self, part: &LodPart, material: &Material, triangle: [u32; 3]) -> [Vec4; 3] {
        let mean_texel = self.lod.textured.then(|| self.mean_texel(part, material, triangle));
        triangle.map(|index| {
            let vertex = self.lod.surface[index as usize];
            let own = srgb::decode(
                self.variant
                    .map_or(vertex.colour, |variant| self.lod.variant_colours[variant][index as usize]),
            );
            let colour = mean_texel.map_or(own, |texel| own.with_w(1.0) * texel);
            colour.with_w(1.0) * if part.sheer { colour.w } else { 1.0 }
        })
    }

    /// Returns the mean of the base colour map over what a triangle covers, and in `w` the share that it covers.
    fn mean_texel(&self, part: &LodPart, material: &Material, triangle: [u32; 3]) -> Vec4 {
        let images = &self.baked.images;
        let colour_map = material.colour_in(self.variant).map;
        let vertices = corners(&self.lod.surface, triangle);
        let alphas = Vec3::from(vertices.map(|vertex| f32::from(vertex.colour[3]) / 255.0));
        let [a, b, c] = vertices.map(|vertex| Vec2::from(vertex.uv));
        let footprint = (b - a).perp_dot(c - a).abs() / 2.0 / TEXTURE_SAMPLES as f32;
        let sample = |weights: Vec3| {
            let uv = a * weights.x + b * weights.y + c * weights.z;
            // Taken from one corner's, so that three equal alphas give exactly that alpha.
            let alpha = alphas.x + (alphas - alphas.x).dot(weights);
            let coverage = if part.sheer { coverage_at(material, images, uv, footprint, alpha) } else { 1.0 };
            texel(colour_map, images, uv, footprint).0.with_w(1.0) * coverage
        };
        let sum: Vec4 = scatter(TEXTURE_SAMPLES).map(sample).sum();
        (sum / sum.w.max(1e-20)).with_w(sum.w / TEXTURE_SAMPLES as f32)
    }

    /// Returns a vertex's openness, times the mean of the occlusion map round it.
    fn openness(&self, material: &Material, vertex: u32) -> f32 {
        let light = self.lod.light.get(vertex as usize).filter(|_| material.occlusion_map.is_some());
        f32::from(self.lod.surface[vertex as usize].openness) / 255.0
            * light.map_or(1.0, |light| light.occlusion)
    }

    /// Returns a vertex's emission, before any map.
    fn own_emission(&self, material: &Material, vertex: u32) -> Vec3 {
        match self.lod.light.get(vertex as usize).filter(|_| !self.lod.textured) {
            Some(light) => Vec3::from_slice(&light.uvs_or_emission),
            None => material.emissive.into(),
        }
    }

    /// Returns the emission at barycentric `weights` on a face, whose area is this many `samples`.
    pub fn emission(&self, face: &Face, weights: Vec3, samples: f32) -> Vec3 {
        if self.lod.textured && self.lod.lights_by_vertex(face.material) {
            let [a, b, c] =
                corners(&self.lod.light, face.corners).map(|light| Vec2::from_slice(&light.uvs_or_emission));
            let uv = a * weights.x + b * weights.y + c * weights.z;
            let footprint = (b - a).perp_dot(c - a).abs() / 2.0 / samples.max(1.0);
            emission_at(face.material, &self.baked.images, uv, footprint)
        } else {
            let [a, b, c] = face.corners.map(|corner| self.own_emission(face.material, corner));
            a * weights.x + b * weights.y + c * weights.z
        }
    }

    /// Puts the mesh in the pose that `poser` holds.
    pub fn pose(&self, poser: &Poser) -> PosedMesh {
        let mut posed = PosedMesh::default();
        let mut normals = Vec::new();
        let mut is_mirrored = Vec::new();
        let mut ends = Vec::new();
        for (index, &normal) in self.normals.iter().enumerate() {
            let (root, normal) = poser.vertex(self.lod, index, normal);
            let skin = &self.lod.skin[index];
            let surface = &self.lod.surface[index];
            let matrix = poser.matrix(Influences { weights: skin.weights, bindings: skin.bindings }).matrix3;
            let shows = self.is_drawn[index] && matrix != Mat3A::ZERO;
            let strand = normal * if shows && surface.density > 0 { surface.length.to_f32() } else { 0.0 };
            posed.positions.push(root + strand * BULK);
            normals.push(Vec3A::from(normal));
            is_mirrored.push(matrix.determinant() < 0.0);
            ends.extend([root, root + strand].into_iter().filter(|_| shows));
        }
        posed.sphere = Sphere::enclosing(ends.into_iter().map(Sphere::point)).padded(1e-4);

        let normals_of = |face: &Face| {
            // The front of a mirrored face is its clockwise side.
            let side = if face.mirrors && is_mirrored[face.corners[0] as usize] { -1.0 } else { 1.0 };
            let own = Vec3A::from(area_normal(corners(&posed.positions, face.corners))).normalize_or_zero();
            corners(&normals, face.corners).map(|normal| (normal * side).lerp(own, face.flatness))
        };
        posed.solid_normals = self.solid.iter().map(normals_of).collect();
        posed.sheer_normals = self.sheer.iter().map(normals_of).collect();
        posed
    }
}

/// Returns how far to bend a LOD's normals towards those of its faces, so that they agree as well as the full mesh's do.
///
/// Where a leg has three or four sides, the normals at its vertices point far from its faces. The mean normal that a coarse
/// LOD shows is then up to a fifth too short, and it is lit too dimly. What the mean cosine lacks of one goes as the square
/// of the angle between the two.
fn flatness(baked: &Baked, lod: &Lod) -> f32 {
    let [full, own] = [&baked.lods[0], lod].map(|lod| (1.0 - lod.normal_agreement()).max(1e-20));
    1.0 - (full / own).sqrt().min(1.0)
}
