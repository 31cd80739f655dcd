//! Turns the file's animations into clips, which keep the same indices.

use std::collections::HashSet;

use gltf::json::Animation;
use gltf::json::accessor::Type;
use gltf::json::animation::{self, Property};
use gltf::json::validation::Checked::{self, Invalid, Valid};
use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use super::accessor::Accessor;
use super::document::{Document, Object, STEP_BYTES, non_empty, objects};
use super::skeleton::Skeleton;
use super::visibility;
use crate::animation::{Channel, Interpolation, Target};
use crate::import::json::{At, Json};
use crate::model::{Assembly, Fault, PlacedChannel};

/// What a channel drives, in the file's terms.
struct NodeProperty {
    node: usize,
    property: Driven,
}

#[derive(Clone, Copy, PartialEq)]
enum Driven {
    Whole(Property),
    /// Just this one of its morph weights.
    Weight(usize),
    Visibility,
}

/// The nodes that any animation drives.
#[derive(Default)]
pub(super) struct DrivenNodes {
    /// Those whose transforms it drives.
    pub moved: HashSet<usize>,
    /// Those that it shows or hides.
    pub switched: HashSet<usize>,
}

/// Reads the description of every animation. No key is decoded yet.
pub(super) fn read_animations<'a>(document: &Document<'a>) -> Result<Vec<Object<'a, Animation>>, Fault> {
    let list = document.root.get("animations");
    list.items()?.map(|json| Object::read(json, &["name", "channels", "samplers"])).collect()
}

pub(super) fn driven_nodes(
    document: &Document,
    animations: &[Object<Animation>],
) -> Result<DrivenNodes, Fault> {
    let mut nodes = DrivenNodes::default();
    for animation in animations {
        for channel in objects(&animation.channels, animation.json.get("channels")) {
            let Some(NodeProperty { node, property }) = driven_property(document, &channel)? else {
                continue;
            };
            match property {
                Driven::Whole(Property::MorphTargetWeights) | Driven::Weight(_) => continue,
                Driven::Whole(_) => nodes.moved.insert(node),
                Driven::Visibility => nodes.switched.insert(node),
            };
        }
    }
    Ok(nodes)
}

/// Adds a clip for each animation, even one that moves nothing.
pub(super) fn add_clips(
    document: &Document,
    animations: &[Object<Animation>],
    skeleton: &Skeleton,
    assembly: &mut Assembly,
) -> Result<(), Fault> {
    for (index, animation) in animations.iter().enumerate() {
        let mut channels = Vec::new();
        let mut seconds = 0.0_f32;
        for source in objects(&animation.channels, animation.json.get("channels")) {
            let Some(driven) = driven_property(document, &source)? else {
                document.warn(
                    &source.json,
                    "it drives no node's transform, morphs or visibility, and is not played",
                );
                continue;
            };
            let sampler = sampler_of(animation, &source)?;
            let times = Accessor::open(document, sampler.input, &sampler.json.get("input"), &[Type::Scalar])?;
            let Some(last_key) = times.layout.count.checked_sub(1) else {
                document.warn(&source.json, "it has no keys, and is not played");
                continue;
            };

            // A node that is left out, such as a camera, still sets the length at which the clip loops.
            let [end] = times.floats(last_key, [0.0]);
            if end.is_finite() {
                seconds = seconds.max(end);
            }

            let targets = rig_targets(&driven, skeleton);
            if !targets.is_empty() {
                for channel in read_channels(document, &sampler, &times, &targets)? {
                    let channel =
                        if driven.property == Driven::Visibility { as_switch(channel) } else { channel };
                    channels.push(PlacedChannel { place: source.json.place.clone(), channel });
                }
            }
        }
        let name = non_empty(&animation.name).map_or_else(|| format!("clip {index}"), str::to_owned);
        assembly.add_clip(&animation.json.place, &name, seconds, channels)?;
        if let Some(extras) = animation.json.own_extras() {
            add_events(document, &extras, index, assembly)?;
        }
    }
    Ok(())
}

/// Adds the events in an animation's `extras.pelage` to its clip.
fn add_events(document: &Document, extras: &Json, clip: usize, assembly: &mut Assembly) -> Result<(), Fault> {
    if !extras.value.is_object() {
        document.warn(extras, "it is not an object that holds `events`, and is ignored");
    }
    warn_of_other_keys(document, extras, &["events"]);
    for event in extras.get("events").items()? {
        warn_of_other_keys(document, &event, &["name", "seconds"]);
        let name = event.get("name");
        let name = name.text().ok_or_else(|| name.expected("text"))?;
        assembly.add_event(&event.place, clip, event.get("seconds").number()?, name)?;
    }
    Ok(())
}

fn warn_of_other_keys(document: &Document, object: &Json, known: &[&str]) {
    for key in object.keys().filter(|key| !known.contains(key)) {
        let cause = format_args!("this key is ignored; only `{}` can be here", known.join("` and `"));
        document.warn(&object.get(key), cause);
    }
}

/// Returns what a channel drives, or `None` if that is something that is not played.
fn driven_property(
    document: &Document,
    channel: &Object<&animation::Channel>,
) -> Result<Option<NodeProperty>, Fault> {
    let target = channel.json.get("target");
    if let Some(extension) = target.extension("KHR_animation_pointer") {
        let driven = extension.get("pointer").text().and_then(parse_pointer);
        return Ok(driven.filter(|driven| driven.node < document.node_count()));
    }
    let node = document.check_optional(Some(channel.target.node), &target.get("node"))?;
    Ok(match (node, channel.target.path) {
        (Some(node), Valid(property)) => {
            Some(NodeProperty { node: node.value(), property: Driven::Whole(property) })
        }
        _ => None,
    })
}

/// Parses a `KHR_animation_pointer` such as `/nodes/3/rotation` or `/nodes/3/weights/1`.
fn parse_pointer(pointer: &str) -> Option<NodeProperty> {
    let (node, path) = pointer.strip_prefix("/nodes/")?.split_once('/')?;
    let property = match path.strip_prefix("weights/") {
        Some(weight) => Driven::Weight(weight.parse().ok()?),
        None if path == visibility::POINTER_PATH => Driven::Visibility,
        None => match Checked::<Property>::deserialize(StrDeserializer::<Error>::new(path)) {
            Ok(Valid(property)) => Driven::Whole(property),
            _ => return None,
        },
    };
    Some(NodeProperty { node: node.parse().ok()?, property })
}

fn sampler_of<'a>(
    animation: &'a Object<Animation>,
    channel: &Object<&animation::Channel>,
) -> Result<Object<'a, &'a animation::Sampler>, Fault> {
    let index = channel.sampler.value();
    match animation.samplers.get(index) {
        Some(data) => Ok(Object { data, json: animation.json.get("samplers").at(index) }),
        None => Err(channel.json.get("sampler").expected("the index of one of the animation's samplers")),
    }
}

/// Returns what stands for a node's property in the rig: one joint's transform, several morphs, or nothing.
fn rig_targets(driven: &NodeProperty, skeleton: &Skeleton) -> Vec<Target> {
    let joint = skeleton.joints[driven.node].into_iter();
    let mut morphs = skeleton.morphs[driven.node].clone().map(Target::Morph);
    match driven.property {
        Driven::Whole(Property::Translation) => joint.map(Target::Translation).collect(),
        Driven::Whole(Property::Rotation) => joint.map(Target::Rotation).collect(),
        Driven::Whole(Property::Scale) => joint.map(Target::Scale).collect(),
        Driven::Whole(Property::MorphTargetWeights) => morphs.collect(),
        Driven::Weight(weight) => morphs.nth(weight).into_iter().collect(),
        Driven::Visibility => skeleton.switches.own[driven.node].into_iter().map(Target::Morph).collect(),
    }
}

/// Returns a channel of visibility as steps between 0 and 1. The file stores bytes, and any but zero means visible.
fn as_switch(channel: Channel) -> Channel {
    let per_key = channel.values_per_key();
    let values =
        channel.values.iter().skip(per_key / 2).step_by(per_key).map(|&value| f32::from(value != 0.0));
    Channel { interpolation: Interpolation::Step, values: values.collect(), ..channel }
}

/// Returns one channel for each of `targets`, whose values the sampler's output interleaves.
fn read_channels(
    document: &Document,
    sampler: &Object<&animation::Sampler>,
    times: &Accessor,
    targets: &[Target],
) -> Result<Vec<Channel>, Fault> {
    let interpolation = match sampler.interpolation {
        Valid(animation::Interpolation::Linear) => Interpolation::Linear,
        Valid(animation::Interpolation::Step) => Interpolation::Step,
        Valid(animation::Interpolation::CubicSpline) => Interpolation::CubicSpline,
        Invalid => return Err(sampler.json.get("interpolation").expected("LINEAR, STEP or CUBICSPLINE")),
    };

    // Check that there are as many values as the keys need.
    let output = sampler.json.get("output");
    let open = |kind| Accessor::open(document, sampler.output, &output, &[kind]);
    let values = match targets[0] {
        Target::Morph(_) => open(Type::Scalar)?.into_normalised(),
        Target::Rotation(_) => open(Type::Vec4)?.into_normalised(),
        Target::Translation(_) | Target::Scale(_) => open(Type::Vec3)?,
    };
    let keys = times.layout.count;
    let found = values.layout.count;
    let per_key = targets.len() * interpolation.values_per_key();
    if keys.checked_mul(per_key) != Some(found) {
        let cause =
            format_args!("its count is {found}, and {keys} keys need {per_key} each; export the file again");
        return Err(output.fault(cause));
    }

    // Give every channel a copy of the times, and its own share of the values.
    let copied_numbers = keys.saturating_mul(targets.len()).saturating_add(found);
    document.budget.charge_for(copied_numbers, size_of::<f32>()).at(&sampler.json)?;
    document.budget.charge_for(targets.len(), STEP_BYTES).at(&sampler.json)?;
    let times = times.to_floats(document.budget).at(&sampler.json)?;
    let values = values.to_floats(document.budget).at(&sampler.json)?;
    let channel = |(offset, &target): (usize, &Target)| {
        let own = values.chunks_exact(target.width()).skip(offset).step_by(targets.len());
        Channel { target, interpolation, times: times.clone(), values: own.flatten().copied().collect() }
    };
    Ok(targets.iter().enumerate().map(channel).collect())
}
