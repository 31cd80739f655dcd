//! What the fox looks like.

mod body;
mod face;
mod groom;
mod markings;
mod sculpt;
mod weights;

use glam::{Vec3, vec3};

use crate::geometry::mesh::Mesh;
use crate::math::ramp;
use crate::model::{Groom, Part};
use crate::skeleton::Joint;

/// The coat, the eyes and the nose.
pub fn parts() -> [Part; 3] {
    let sculpt = sculpt::Sculpt::new();
    let eye = face::Eye::new(&sculpt);
    let body = body::Body::new(&sculpt, &eye);

    let morphs = |mesh: &Mesh| [mesh.warped(|point| eye.blink(&sculpt, point)), mesh.warped(inhale)];
    let fixed_to_head = |material, roughness, (mesh, colours): (Mesh, Vec<Vec3>)| Part {
        material,
        roughness,
        influences: vec![
            [(Joint::Head, 1.0), (Joint::Root, 0.0), (Joint::Root, 0.0), (Joint::Root, 0.0)];
            colours.len()
        ],
        colours,
        groom: None,
        morphs: morphs(&mesh),
        mesh,
    };
    let coat = Part {
        material: "Coat",
        roughness: 0.85,
        colours: markings::colours(&body, &eye),
        influences: weights::influences(&body),
        groom: Some(Groom { lengths: groom::lengths(&body, &eye), flow: groom::flow(&body) }),
        morphs: morphs(&body.mesh),
        mesh: body.mesh,
    };
    [coat, fixed_to_head("Eyes", 0.08, eye.mesh(&sculpt)), fixed_to_head("Nose", 0.3, face::nose())]
}

/// Where a point goes on a deep breath: the ribs swell out and down from the spine.
fn inhale(point: Vec3) -> Vec3 {
    let ribs = ramp(135.0, 20.0, (point.z + 10.0).abs()) * ramp(190.0, 225.0, point.y);
    point + (point - Vec3::Y * 360.0) * vec3(0.08, 0.035, 0.0) * ribs
}
