//! Reads and moves single joints in model space, without solving the whole pose.

use glam::{Affine3A, Mat3A, Quat, Vec3, Vec3A};

use super::{Rig, Transform};

/// Returns `model_from_joint`, from the joints above it alone. `None`, the parent of the topmost, gives the identity.
pub(crate) fn model_from(rig: &Rig, locals: &[Transform], joint: Option<u32>) -> Affine3A {
    rig.lineage(joint).fold(Affine3A::IDENTITY, |below, joint| locals[joint as usize].to_affine() * below)
}

/// Returns `model_from_parent` for a joint.
pub(super) fn model_from_parent(rig: &Rig, locals: &[Transform], joint: u32) -> Affine3A {
    model_from(rig, locals, rig.joints[joint as usize].parent)
}

/// Turns a joint about its own origin by a `rotation` in model space. It is exact if the joints above it scale evenly,
/// mirrored or not; and it does nothing if they flatten the axis away.
pub(super) fn turn(local: &mut Transform, model_from_parent: Mat3A, rotation: Quat) {
    // The transpose is then the inverse, but for its scale. A mirror turns the sense of a rotation round.
    let axis = Vec3A::from(rotation.xyz());
    let Some(in_parent) = model_from_parent.transpose_mul_vec3a(axis).try_normalize() else { return };
    let length = if model_from_parent.determinant() < 0.0 { -axis.length() } else { axis.length() };
    let in_parent = Quat::from_vec4((length * in_parent).extend(rotation.w));
    local.rotation = (in_parent * Quat::from_array(local.rotation)).normalize().into();
}

/// Moves a joint by an `offset` in model space. It does nothing if the joints above it have no volume.
pub(super) fn shift(local: &mut Transform, model_from_parent: Mat3A, offset: Vec3) {
    let moved = Vec3::from(local.translation) + model_from_parent.inverse() * offset;
    if moved.is_finite() {
        local.translation = moved.into();
    }
}
