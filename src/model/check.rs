//! Checks parts, materials, images and channels, and makes the repairs whose meaning is clear.

use glam::{Vec3, Vec4};

use super::{AlphaMode, Fault, Image, Limits, Material, Part};
use super::{clean_name, refuse};
use crate::animation::{Channel, Interpolation, Rig, sample};

/// Checks and repairs a part, in a rig that has `morphs` morphs. `warn` is told of repairs that change its
/// look.
pub(super) fn check_part(part: &mut Part, morphs: usize, warn: &dyn Fn(&str)) -> Result<(), Fault> {
    // Refuse what is out of range, of the wrong length, or not finite.
    let count = part.positions.len();
    if part.indices.is_empty() {
        refuse!("it has no triangles");
    }
    if let Some(index) = part.indices.iter().find(|&&index| index as usize >= count) {
        refuse!("index {index} is past its {count} vertices");
    }
    check_attribute("positions", &part.positions, count)?;
    check_attribute("normals", &part.normals, count)?;
    check_attribute("tangents", &part.tangents, count)?;
    check_attribute("UVs", &part.uvs, count)?;
    for uvs in &part.light_map_uvs {
        check_attribute("UVs", uvs, count)?;
    }
    check_attribute("colours", &part.colours, count)?;
    check_attribute("fur lengths", &part.fur_lengths, count)?;
    check_attribute("fur densities", &part.fur_densities, count)?;
    check_attribute("fur masks", &part.fur_masks, count)?;
    check_attribute("fur flows", &part.fur_flows, count)?;
    for target in &part.targets {
        if target.morph as usize >= morphs {
            refuse!("it names morph {}, and there are {morphs}", target.morph);
        }
        check_attribute("morph positions", &target.positions, count)?;
        check_attribute("morph normals", &target.normals, count)?;
        check_attribute("morph tangents", &target.tangents, count)?;
    }

    // Repair the rest.
    part.name = clean_name(&part.name);
    repair_normals(part, warn);
    repair_tangents(part);
    drop_empty_targets(part);
    for colour in &mut part.colours {
        *colour = colour.clamp(Vec4::ZERO, Vec4::ONE);
    }
    for length in &mut part.fur_lengths {
        *length = length.max(0.0);
    }
    for share in part.fur_densities.iter_mut().chain(&mut part.fur_masks) {
        *share = share.clamp(0.0, 1.0);
    }
    Ok(())
}

/// Checks that an attribute is empty or has a finite item for each vertex. `T` must be made of `f32`s.
fn check_attribute<T: bytemuck::Pod>(name: &str, items: &[T], vertices: usize) -> Result<(), Fault> {
    if !items.is_empty() && items.len() != vertices {
        refuse!("it has {} {name} for {vertices} vertices", items.len());
    }
    let numbers: &[f32] = bytemuck::cast_slice(items);
    match numbers.iter().position(|number| !number.is_finite()) {
        Some(at) => refuse!(
            "the {name} are not finite: vertex {} holds {}; repair or remove it",
            at / (size_of::<T>() / size_of::<f32>()),
            numbers[at]
        ),
        None => Ok(()),
    }
}

/// Normalises the normals, and replaces any of zero length with the area-weighted mean of its faces' normals.
fn repair_normals(part: &mut Part, warn: &dyn Fn(&str)) {
    for normal in &mut part.normals {
        *normal = normal.normalize_or_zero();
    }
    if !part.normals.contains(&Vec3::ZERO) {
        return;
    }
    warn("normals of zero length were replaced with those of the faces");
    let mut sums = vec![Vec3::ZERO; part.positions.len()];
    for triangle in part.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|corner| part.positions[corner as usize]);
        for &corner in triangle {
            sums[corner as usize] += (b - a).cross(c - a);
        }
    }
    for (normal, sum) in part.normals.iter_mut().zip(sums).filter(|(normal, _)| **normal == Vec3::ZERO) {
        *normal = sum.normalize_or(Vec3::Y);
    }
}

/// Gives each tangent unit length and a sign of 1 or -1. A part without normals loses its tangents.
fn repair_tangents(part: &mut Part) {
    if part.normals.is_empty() {
        part.tangents = Vec::new();
    }
    for (tangent, normal) in part.tangents.iter_mut().zip(&part.normals) {
        let direction = tangent.truncate().try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
        *tangent = direction.extend(if tangent.w < 0.0 { -1.0 } else { 1.0 });
    }
}

/// Drops the morph targets, and the arrays of one, that change nothing. glTF gives every part of a mesh every
/// target, though a smile moves only the face.
fn drop_empty_targets(part: &mut Part) {
    for target in &mut part.targets {
        for (deltas, has_base) in [
            (&mut target.positions, true),
            (&mut target.normals, !part.normals.is_empty()),
            (&mut target.tangents, !part.tangents.is_empty()),
        ] {
            if !has_base || deltas.iter().all(|delta| *delta == Vec3::ZERO) {
                *deltas = Vec::new();
            }
        }
    }
    part.targets.retain(|it| !(it.positions.is_empty() && it.normals.is_empty() && it.tangents.is_empty()));
}

/// Checks a material, in a model that has `images` images, and clamps its factors to their ranges.
pub(super) fn check_material(material: &mut Material, images: usize) -> Result<(), Fault> {
    if let Some(map) =
        material.maps().into_iter().filter_map(|(map, _)| map).find(|map| map.image as usize >= images)
    {
        refuse!("it names image {}, and there are {images}", map.image);
    }
    let cutoff = if let AlphaMode::Mask(cutoff) = material.alpha { cutoff } else { 0.0 };
    let scalars =
        [material.metallic, material.roughness, material.normal_scale, material.occlusion_strength, cutoff];
    if !scalars.iter().chain(&material.base_colour).chain(&material.emissive).all(|x| x.is_finite()) {
        refuse!("one of its factors is not finite");
    }
    if let Some(coat) = &material.coat {
        coat.validate().map_err(Fault::new)?;
    }
    material.name = clean_name(&material.name);
    let shares = [&mut material.metallic, &mut material.roughness, &mut material.occlusion_strength];
    for share in material.base_colour.iter_mut().chain(shares) {
        *share = share.clamp(0.0, 1.0);
    }
    material.emissive = material.emissive.map(|light| light.max(0.0));
    Ok(())
}

impl Image {
    /// Checks that the image is within the limits, and that its texels fill it.
    pub(super) fn check(&self, limits: &Limits) -> Result<(), Fault> {
        let Self { width, height, texels } = self;
        limits.check_image(*width, *height)?;
        if texels.is_empty() || texels.len() as u64 != u64::from(*width) * u64::from(*height) {
            refuse!("an image of {width}x{height} cannot have {} texels", texels.len());
        }
        Ok(())
    }
}

/// Checks a channel against the rig, and cuts off any keys before zero, of which `warn` is told.
pub(super) fn check_channel(channel: &mut Channel, rig: &Rig, warn: &dyn Fn(&str)) -> Result<(), Fault> {
    let (what, index, count) = channel.target.among(rig);
    if index >= count {
        refuse!("it drives {what} {index}, and there are {count}");
    }
    let Channel { times, values, .. } = &*channel;
    if times.is_empty() {
        refuse!("it has no keys");
    }
    let wanted = times.len() * channel.values_per_key();
    let width = channel.target.width();
    if values.len() != wanted * width {
        refuse!("its {} keys need {wanted} values, and it has {}", times.len(), values.len() / width);
    }
    if let Some(number) = times.iter().chain(values).find(|number| !number.is_finite()) {
        refuse!("a key is not finite: it holds {number}; repair or remove it");
    }
    if let Some(key) = times.windows(2).position(|pair| pair[1] < pair[0]) {
        refuse!(
            "time runs backwards after key {key}, from {} s to {} s; sort the keys",
            times[key],
            times[key + 1]
        );
    }
    if times[0] < 0.0 {
        warn("keys before 0 s were cut off");
        cut_at_zero(channel);
    }
    Ok(())
}

/// Replaces the keys before zero with one at zero.
fn cut_at_zero(channel: &mut Channel) {
    let width = channel.target.width();
    let start = sample(channel, 0.0).to_array();
    let dropped = channel.times.partition_point(|&time| time <= 0.0) - 1;
    channel.times.drain(..dropped);
    channel.values.drain(..dropped * width * channel.values_per_key());
    channel.times[0] = 0.0;
    let value_offset = if channel.interpolation == Interpolation::CubicSpline { width } else { 0 };
    channel.values[value_offset..][..width].copy_from_slice(&start[..width]);
}
