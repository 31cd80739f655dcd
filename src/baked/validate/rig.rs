//! Checks the rig and its clips.

use glam::Vec4;

use super::{Checked, UNIT_TOLERANCE, finite, is_text, require};
use crate::animation::{Channel, Rig};
use crate::baked::MOST_BINDING_SECONDS;

pub(super) fn check(rig: &Rig) -> Checked {
    for (index, joint) in rig.joints.iter().enumerate() {
        let rest = &joint.rest;
        require(
            joint.parent.is_none_or(|parent| (parent as usize) < index),
            "a joint comes before its parent",
        )?;
        require(finite(rest.translation.iter().chain(&rest.scale)), "a joint's transform is not finite")?;
        require(
            (Vec4::from(rest.rotation).length() - 1.0).abs() < UNIT_TOLERANCE,
            "a joint's rotation is not a unit quaternion",
        )?;
    }
    require((1..=1 << 16).contains(&rig.bindings.len()), "it has no bindings, or too many")?;
    for binding in &rig.bindings {
        require((binding.joint as usize) < rig.joints.len(), "a binding's joint is out of range")?;
        require(binding.joint_from_mesh.is_finite(), "a binding's matrix is not finite")?;
        require(
            binding.switch.is_none_or(|switch| (switch as usize) < rig.morphs.len()),
            "a binding's switch is out of range",
        )?;
    }
    for (index, morph) in rig.morphs.iter().enumerate() {
        require(finite([&morph.rest, &morph.in_bind_pose]), "a morph's weight is not finite")?;
        require(
            morph.outer_switch.is_none_or(|outer| (outer as usize) < index),
            "a switch comes before its outer one",
        )?;
    }

    for clip in &rig.clips {
        require(clip.seconds >= 0.0, "a clip's length is negative")?;
        require(
            clip.events.iter().all(|event| (0.0..=clip.seconds).contains(&event.seconds)),
            "an event is outside its clip",
        )?;
        clip.channels.iter().try_for_each(|channel| check_channel(rig, channel, clip.seconds))?;
    }
    let seconds: f32 = rig.clips.iter().map(|clip| clip.seconds).sum();
    require(
        seconds * rig.bindings.len() as f32 <= MOST_BINDING_SECONDS,
        "its clips are too long to have been baked",
    )?;

    let joints = rig.joints.iter().map(|joint| &joint.name);
    let morphs = rig.morphs.iter().map(|morph| &morph.name);
    let events = rig.clips.iter().flat_map(|clip| &clip.events).map(|event| &event.name);
    let mut names = joints.chain(morphs).chain(events).chain(rig.clips.iter().map(|clip| &clip.name));
    require(names.all(|name| is_text(name)), "a name holds control characters")
}

fn check_channel(rig: &Rig, channel: &Channel, seconds: f32) -> Checked {
    let Channel { target, times, values, .. } = channel;
    let (_, index, count) = target.among(rig);
    require(index < count, "a channel's target is out of range")?;
    require(
        !times.is_empty() && values.len() == times.len() * channel.values_per_key() * target.width(),
        "a channel has the wrong number of values",
    )?;
    require(
        times.is_sorted() && times[0] >= 0.0 && times[times.len() - 1] <= seconds,
        "a channel's times are out of order, or outside its clip",
    )?;
    require(finite(values), "a channel's values are not finite")
}
