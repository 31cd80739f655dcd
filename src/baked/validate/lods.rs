//! Checks the LODs, whose indices the GPU follows without checking.

use glam::Vec3;

use super::{Checked, are_rows, finite, finite_halves, is_length, is_place, is_share, require};
use crate::baked::{Baked, Influences, Lod, MAX_LODS, VertexTable};

/// The factor by which a length may pass its stated bound, which leaves room for rounding.
const BOUND_SLACK: f32 = 1.0001;

pub(super) fn check(baked: &Baked) -> Checked {
    let lods = &baked.lods;
    require((1..=MAX_LODS).contains(&lods.len()), "it has no LODs, or too many")?;
    require(lods[0].error == 0.0 && lods[0].textured, "its first LOD is not the full mesh")?;
    require(
        lods.is_sorted_by(|finer, coarser| finer.error < coarser.error),
        "its LODs' errors do not increase",
    )?;
    for lod in lods {
        require(
            lod.influence_errors.into_iter().chain([lod.error]).all(is_length),
            "a LOD's error is out of range",
        )?;
        check_vertices(baked, lod)?;
        check_parts(baked, lod)?;
        check_morphs(baked, lod)?;
        lod.table.iter().try_for_each(|table| check_table(baked, lod, table))?;
    }
    Ok(())
}

pub(super) fn check_influences(baked: &Baked, Influences { weights, bindings }: Influences) -> Checked {
    require(
        bindings.iter().all(|&binding| usize::from(binding) < baked.rig.bindings.len()),
        "a vertex's binding is out of range",
    )?;
    require(
        weights.is_sorted_by(|a, b| a >= b)
            && weights.iter().map(|&weight| u32::from(weight)).sum::<u32>() == 255,
        "a vertex's weights rise, or do not sum to 255",
    )
}

fn check_vertices(baked: &Baked, lod: &Lod) -> Checked {
    require(
        !lod.skin.is_empty() && lod.skin.len() == lod.surface.len(),
        "a LOD's two lists of vertices differ in length",
    )?;
    require(
        [0, lod.skin.len()].contains(&lod.light.len())
            && lod.light.iter().all(|light| finite(&light.uvs_or_emission) && is_share(light.occlusion)),
        "a vertex's emission or occlusion is out of range",
    )?;
    for (skin, surface) in lod.skin.iter().zip(&lod.surface) {
        let position = Vec3::from(skin.position);
        let influences = Influences { weights: skin.weights, bindings: skin.bindings };
        check_influences(baked, influences)?;
        require(
            is_place(position) && surface.rest == skin.position && finite(&surface.uv),
            "a vertex is out of range",
        )?;
        require(
            (0.0..=baked.fur_length).contains(&surface.length.to_f32()) && is_length(surface.radius.to_f32()),
            "a vertex's fur is out of range",
        )?;
        let held = |(binding, _): (usize, f32)| {
            baked.binding_bounds[binding]
                .is_some_and(|sphere| sphere.centre.distance(position) <= sphere.radius * BOUND_SLACK)
        };
        require(influences.iter().all(held), "a vertex is outside its binding's bounds")?;
    }
    Ok(())
}

fn check_parts(baked: &Baked, lod: &Lod) -> Checked {
    require(
        lod.indices.iter().all(|&index| (index as usize) < lod.skin.len()),
        "an index is past the last vertex",
    )?;
    let mut end = 0;
    for part in &lod.parts {
        let range = &part.indices;
        require(
            range.start == end
                && end < range.end
                && range.end.is_multiple_of(3)
                && range.end as usize <= lod.indices.len(),
            "a part's indices are out of range",
        )?;
        end = range.end;
        require(
            part.furred <= range.end - range.start && part.furred.is_multiple_of(3),
            "a part's fur is out of range",
        )?;
        let material =
            baked.materials.get(part.material as usize).ok_or("a part's material is out of range")?;
        let bald = |&index: &u32| lod.surface[index as usize].length.to_f32() == 0.0;
        require(
            material.coat.is_some()
                || (part.furred == 0
                    && lod.indices[range.start as usize..range.end as usize].iter().all(bald)),
            "a bare part has fur",
        )?;
    }
    require(end > 0 && end as usize == lod.indices.len(), "a LOD's parts do not cover its indices")?;
    require(
        lod.parts.is_sorted_by(|a, b| a.material < b.material),
        "a LOD's parts are not in order of material",
    )
}

fn check_morphs(baked: &Baked, lod: &Lod) -> Checked {
    require(
        are_rows(&lod.morph_starts, lod.skin.len(), lod.morph_deltas.len()),
        "a vertex's morphs are out of range",
    )?;
    for delta in &lod.morph_deltas {
        let reach = baked.morph_reach.get(delta.morph as usize).ok_or("a delta's morph is out of range")?;
        require(
            Vec3::from(delta.position).length() <= reach * BOUND_SLACK
                && finite_halves(&delta.normal)
                && finite_halves(&delta.tangent),
            "a morph delta is past its reach",
        )?;
    }
    Ok(())
}

fn check_table(baked: &Baked, lod: &Lod, table: &VertexTable) -> Checked {
    require(
        baked.are_frames(&table.clips, table.vertices.len(), lod.skin.len()),
        "a clip's frames are outside a vertex table",
    )?;
    require(
        is_place(table.origin) && table.extent.to_array().into_iter().chain([table.error]).all(is_length),
        "a vertex table's box is out of range",
    )
}
