//! Animations, into clips with the same indices.

use std::collections::HashSet;

use super::accessor::Accessor;
use super::document::Document;
use super::skeleton::Skeleton;
use crate::animation::{Channel, Interpolation, Target};
use crate::import::json::{At, Json};
use crate::model::{Assembly, Fault};

/// The node that a channel drives, and which of its properties. `None` for what is not played.
fn driven<'a>(document: &Document, channel: &Json<'a>) -> Result<Option<(usize, &'a str)>, Fault> {
    let target = channel.get("target");
    let found = match target.extension("KHR_animation_pointer") {
        Some(pointer) => (pointer.get("pointer").text())
            .and_then(|pointer| pointer.strip_prefix("/nodes/")?.split_once('/'))
            .and_then(|(node, path)| Some((node.parse().ok()?, path)))
            .filter(|&(node, _)| node < document.count("nodes")),
        None => document
            .follow_any(&target.get("node"), "nodes")?
            .map(|(node, _)| node)
            .zip(target.get("path").text()),
    };
    Ok(found.filter(|(_, path)| ["translation", "rotation", "scale", "weights"].contains(path)))
}

/// The nodes whose transforms any clip drives.
pub(super) fn moved_nodes(document: &Document) -> Result<HashSet<usize>, Fault> {
    let mut nodes = HashSet::new();
    for animation in document.root.get("animations").items()? {
        for channel in animation.get("channels").items()? {
            nodes.extend(
                driven(document, &channel)?.filter(|(_, path)| *path != "weights").map(|(node, _)| node),
            );
        }
    }
    Ok(nodes)
}

pub(super) fn add_clips(
    document: &Document,
    skeleton: &Skeleton,
    assembly: &mut Assembly,
) -> Result<(), Fault> {
    for (index, animation) in document.root.get("animations").items()?.enumerate() {
        let (mut channels, mut seconds) = (Vec::new(), 0.0_f32);
        for channel in animation.get("channels").items()? {
            let Some((node, path)) = driven(document, &channel)? else {
                document
                    .warn(&channel, "it drives neither a node's transform nor its morphs, and is not played");
                continue;
            };
            let Some(sampler) = animation.get("samplers").at(channel.get("sampler").whole()?).present()
            else {
                return Err(channel.get("sampler").expected("the index of one of the animation's samplers"));
            };
            let times = Accessor::open(document, &sampler.get("input"), &["SCALAR"])?;
            let Some(last) = times.layout.count.checked_sub(1) else {
                document.warn(&channel, "it has no keys, and is not played");
                continue;
            };
            // A node that is left out, such as a camera, still sets the length at which the clip loops.
            seconds =
                times.floats(last, [0.0]).into_iter().filter(|end| end.is_finite()).fold(seconds, f32::max);

            let targets: Vec<_> = match path {
                "weights" => skeleton.morphs[node].clone().map(Target::Morph).collect(),
                "translation" => skeleton.joints[node].map(Target::Translation).into_iter().collect(),
                "rotation" => skeleton.joints[node].map(Target::Rotation).into_iter().collect(),
                _ => skeleton.joints[node].map(Target::Scale).into_iter().collect(),
            };
            if !targets.is_empty() {
                let read = read_channels(document, &sampler, &times, &targets)?;
                channels.extend(read.into_iter().map(|it| (channel.place.clone(), it)));
            }
        }
        let name = animation.name().map_or_else(|| format!("clip {index}"), str::to_owned);
        assembly.add_clip(&animation.place, &name, seconds, channels)?;
    }
    Ok(())
}

/// One channel for each of `targets`, whose values the sampler's output interleaves.
fn read_channels(
    document: &Document,
    sampler: &Json,
    times: &Accessor,
    targets: &[Target],
) -> Result<Vec<Channel>, Fault> {
    let method = sampler.get("interpolation");
    let interpolation = match method.text().map(str::to_ascii_uppercase).as_deref() {
        None | Some("LINEAR") => Interpolation::Linear,
        Some("STEP") => Interpolation::Step,
        Some("CUBICSPLINE") => Interpolation::CubicSpline,
        Some(_) => return Err(method.expected("LINEAR, STEP or CUBICSPLINE")),
    };
    let output = sampler.get("output");
    let values = match targets[0] {
        Target::Morph(_) => Accessor::open(document, &output, &["SCALAR"])?.into_shares(),
        Target::Rotation(_) => Accessor::open(document, &output, &["VEC4"])?.into_shares(),
        _ => Accessor::open(document, &output, &["VEC3"])?,
    };
    let (keys, found) = (times.layout.count, values.layout.count);
    let per_key = targets.len() * if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
    if keys.checked_mul(per_key) != Some(found) {
        let cause =
            format_args!("its count is {found}, and {keys} keys need {per_key} each; export the file again");
        return Err(output.fault(cause));
    }

    // Every channel gets its own times, and its share of the values.
    let copies = keys.saturating_mul(targets.len()).saturating_add(found).saturating_add(64 * targets.len());
    document.budget.charge_for(copies, size_of::<f32>()).at(sampler)?;
    let (times, values) = (times.flat(document).at(sampler)?, values.flat(document).at(sampler)?);
    let channel = |(slot, &target): (usize, &Target)| {
        let own = values.chunks_exact(target.width()).skip(slot).step_by(targets.len());
        Channel { target, interpolation, times: times.clone(), values: own.flatten().copied().collect() }
    };
    Ok(targets.iter().enumerate().map(channel).collect())
}
