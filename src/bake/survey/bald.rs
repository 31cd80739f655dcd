//! Finds bare things, such as eyes, teeth and claws, that share a material with the coat.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::anatomy::{Anatomy, Region};
use crate::animation::Rig;
use crate::bake::geometry::{corners, quantile};
use crate::bake::images::base_texel;
use crate::baked::regroom::Mesh;
use crate::baked::{Aabb, BakedImage};
use crate::model::Material;
use crate::model::Words;

/// An eye, a tooth or a nose is at most this share of the surface. Raising this or the next bares larger
/// eyes, and risks baring separate tufts of the coat.
const LARGEST_SHARE: f32 = 0.012;
/// Its bounds have a diagonal of at most this.
const LONGEST: f32 = 0.11;
/// Past this share of the surface, small islands are what the animal is made of.
const LARGEST_TOTAL: f32 = 0.2;
/// A joint carries a point if it has more than this share of the weight, so that the skin which blends into
/// an eye or a claw keeps its fur.
const CARRYING_WEIGHT: f32 = 0.6;
/// The face is the head within this share of its length from the snout, which leaves out dark ears.
const FACE_LENGTH: f32 = 0.8;
/// A nose is within this share of it.
const NOSE_LENGTH: f32 = 0.4;
/// The luminance of each linear channel, from Rec. 709, to two places.
const LUMINANCE: Vec3 = Vec3::new(0.21, 0.72, 0.07);

/// The measurements of one connected piece of the surface.
#[derive(Clone, Copy)]
struct Island {
    area: f32,
    /// How much of that area is on an ear or a tail, which are furred however small they are.
    furry_area: f32,
    extent: Aabb,
}

/// Returns, for each point, whether it is on a small, separate piece.
pub(super) fn small_islands(anatomy: &Anatomy, islands: &[u32]) -> Vec<bool> {
    let rest_mesh = anatomy.rest_mesh;
    let mut measures = vec![Island { area: 0.0, furry_area: 0.0, extent: Aabb::EMPTY }; islands.len()];
    for (point, &island) in islands.iter().enumerate() {
        let island = &mut measures[island as usize];
        island.area += rest_mesh.areas[point];
        island.furry_area +=
            rest_mesh.areas[point] * (anatomy.share(point, Region::Ear) + anatomy.share(point, Region::Tail));
        island.extent = island.extent.with(rest_mesh.positions()[point]);
    }
    let total: f32 = measures.iter().map(|island| island.area).sum();
    let is_small = |island: &Island| {
        island.area < LARGEST_SHARE * total
            && island.furry_area <= island.area / 2.0
            && island.extent.diagonal() < LONGEST
    };
    let small_area: f32 = measures.iter().filter(|island| is_small(island)).map(|island| island.area).sum();
    let few = small_area < LARGEST_TOTAL * total;
    islands.iter().map(|&island| few && is_small(&measures[island as usize])).collect()
}

/// Returns, for each point, whether a joint with the name of something bare carries it, and little else.
pub(super) fn bare_joints(anatomy: &Anatomy, rig: &Rig) -> Vec<bool> {
    let areas = &anatomy.rest_mesh.areas;
    let carrier = |point: usize| {
        anatomy.mesh.points[point].influences.iter().next().filter(|&(_, weight)| weight > CARRYING_WEIGHT)
    };
    let mut carried = vec![0.0; rig.bindings.len()];
    for (point, area) in areas.iter().enumerate() {
        if let Some((binding, _)) = carrier(point) {
            carried[binding] += area;
        }
    }
    // Many rigs hang the whole muzzle on a joint called "nose".
    let largest = LARGEST_SHARE / 2.0 * areas.iter().sum::<f32>();
    let is_bare = |(binding, area): (&crate::animation::Binding, f32)| {
        area < largest && Words::of(&rig.joints[binding.joint as usize].name).bare(&["toe"]).is_some()
    };
    let bare: Vec<bool> = rig.bindings.iter().zip(carried).map(is_bare).collect();
    (0..areas.len()).map(|point| carrier(point).is_some_and(|(binding, _)| bare[binding])).collect()
}

/// Returns the linear base colour at the middle of each triangle. Vertex colours are left out: the fur settings may yet
/// say that they are not colours.
pub(super) fn triangle_colours(mesh: &Mesh, materials: &[Material], images: &[Arc<BakedImage>]) -> Vec<Vec3> {
    let colour = |triangle: usize| {
        let [a, b, c] = corners(&mesh.vertices, mesh.triangles[triangle]).map(|vertex| vertex.uv);
        let material = &materials[mesh.material_of(triangle)];
        let texel = base_texel(material, images, (a + b + c) / 3.0, (b - a).perp_dot(c - a).abs() / 8.0);
        (texel * Vec4::from(material.base_colour)).truncate()
    };
    (0..mesh.triangles.len()).map(colour).collect()
}

/// Returns, for each point, whether it is on a small patch of the face that is far darker than the rest.
/// Where eyes and a nose are only painted on, nothing else tells them apart.
pub(super) fn dark_features(anatomy: &Anatomy, colours: &[Vec3]) -> Vec<bool> {
    /// A patch is dark if its luminance is under this share of the face's median. More finds paler noses, and
    /// risks baring markings.
    const DARKEST: f32 = 0.16;
    /// Past this share of the face, dark patches are a mask or stripes.
    const LARGEST_OF_FACE: f32 = 0.12;
    /// Past this share of what is as near the snout as a nose, the muzzle itself is dark.
    const LARGEST_OF_MUZZLE: f32 = 0.5;
    let Anatomy { mesh, rest_mesh, .. } = anatomy;
    let is_within = |point: &u32, share: f32| {
        let from_snout = rest_mesh.positions()[*point as usize].distance(anatomy.snout);
        anatomy.head_length.is_some_and(|length| from_snout < share * length)
    };
    let on_face =
        |point: &u32| anatomy.share(*point as usize, Region::Head) > 0.5 && is_within(point, FACE_LENGTH);
    let luminance = |triangle: usize| colours[triangle].dot(LUMINANCE);
    let face =
        (0..rest_mesh.triangles.len()).filter(|&triangle| rest_mesh.triangles[triangle].iter().all(on_face));
    let face: Vec<_> =
        face.map(|triangle| (triangle, luminance(triangle), rest_mesh.area_of(triangle))).collect();
    let limit = DARKEST * quantile(face.iter().map(|&(_, luminance, area)| (luminance, area)), 0.5);

    // An open mouth or a mask can make too much of the face dark, and the nose may still stand out from the muzzle.
    let mut is_dark = vec![false; mesh.points.len()];
    for (length, largest) in [(FACE_LENGTH, LARGEST_OF_FACE), (NOSE_LENGTH, LARGEST_OF_MUZZLE)] {
        let is_near = |point: &u32| is_within(point, length);
        let near =
            || face.iter().filter(|&&(triangle, ..)| rest_mesh.triangles[triangle].iter().all(is_near));
        let dark = || near().filter(|&&(_, luminance, _)| luminance < limit);
        let dark_area: f32 = dark().map(|&(_, _, area)| area).sum();
        if dark_area < largest * near().map(|&(_, _, area)| area).sum::<f32>() {
            for point in dark().flat_map(|&(triangle, _, _)| rest_mesh.triangles[triangle]) {
                is_dark[point as usize] = true;
            }
        }
    }
    is_dark
}

/// Returns, for each point, whether it is on a small pink patch at the tip of the snout or under the belly.
pub(super) fn bare_skin(anatomy: &Anatomy, colours: &[Vec3]) -> Vec<bool> {
    /// Past this share of the surface, pink is the animal's own colour.
    const LARGEST_PINK: f32 = 0.08;
    // Fur's pigments give reds and browns with far less blue than green. Blood under skin leaves the two about level.
    let is_pink = |Vec3 { x: red, y: green, z: blue }| {
        red > 0.25 && (0.15 * red..0.7 * red).contains(&green) && (0.75 * green..red).contains(&blue)
    };
    let Anatomy { mesh, rest_mesh, .. } = anatomy;
    let mut is_bare = vec![false; mesh.points.len()];
    let pink = || (0..colours.len()).filter(|&triangle| is_pink(colours[triangle]));
    let pink_area: f32 = pink().map(|triangle| rest_mesh.area_of(triangle)).sum();
    let Some(head_length) =
        anatomy.head_length.filter(|_| pink_area < LARGEST_PINK * rest_mesh.areas.iter().sum::<f32>())
    else {
        return is_bare;
    };
    let centre = rest_mesh.centroid(rest_mesh.animal_points());
    for point in pink().flat_map(|triangle| rest_mesh.triangles[triangle]).map(|point| point as usize) {
        let position = rest_mesh.positions()[point];
        let on_trunk = anatomy.share(point, Region::Trunk) + anatomy.share(point, Region::Unknown) > 0.5;
        is_bare[point] = position.distance(anatomy.snout) < NOSE_LENGTH * head_length
            || (on_trunk && anatomy.upright < 0.5 && position.y < centre.y);
    }
    is_bare
}

/// Returns, for each point, whether it is on a horn or an antler: a piece of its own, by its mesh or its material, that
/// is long and thin, is fixed to the head above the snout, and is not the colour of the coat.
pub(super) fn horns(anatomy: &Anatomy, islands: &[u32], colours: &[Vec3], radii: &[f32]) -> Vec<bool> {
    /// The least share of a horn that follows the head alone.
    const ON_HEAD: f32 = 0.9;
    /// A horn is at least this many of its own radii long. Fewer would take in a crest, and more leave out a stub.
    const SLENDERNESS: f32 = 8.0;
    /// Colours differ if they are further apart than this share of the brighter.
    const OTHER_COLOUR: f32 = 0.35;

    /// Sums over a piece's triangles, each weighted by its area.
    #[derive(Default)]
    struct Piece {
        area: f32,
        on_head: f32,
        radius: f32,
        colour: Vec3,
        triangles: Vec<usize>,
    }

    let Anatomy { mesh, rest_mesh, .. } = anatomy;
    let mut pieces = BTreeMap::<_, Piece>::new();
    for (triangle, &[point, ..]) in rest_mesh.triangles.iter().enumerate() {
        let point = point as usize;
        let area = rest_mesh.area_of(triangle);
        let piece = pieces.entry((islands[point], mesh.material_of(triangle))).or_default();
        piece.area += area;
        piece.on_head += area * anatomy.share(point, Region::Head);
        piece.radius += area * radii[point];
        piece.colour += area * colours[triangle];
        piece.triangles.push(triangle);
    }
    let mut is_horn = vec![false; mesh.points.len()];
    let Some(body) = pieces.values().max_by(|a, b| a.area.total_cmp(&b.area)) else { return is_horn };
    let coat = body.colour / body.area;
    for piece in pieces.values().filter(|piece| piece.on_head > ON_HEAD * piece.area) {
        let extent = Aabb::of(piece.triangles.iter().flat_map(|&triangle| rest_mesh.corners(triangle)));
        let colour = piece.colour / piece.area;
        if extent.diagonal() > SLENDERNESS * piece.radius / piece.area
            && extent.min.y > anatomy.snout.y
            && colour.distance(coat) > OTHER_COLOUR * colour.length().max(coat.length())
        {
            piece
                .triangles
                .iter()
                .flat_map(|&triangle| rest_mesh.triangles[triangle])
                .for_each(|point| is_horn[point as usize] = true);
        }
    }
    is_horn
}
