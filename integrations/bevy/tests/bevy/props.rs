//! What the tests put on the stage, and the comparison of an animal with Bevy's drawing of the same glTF.

use bevy::prelude::*;
use bevy_pelage::Animal;

use crate::picture::Picture;
use crate::stage::Stage;

/// The most by which a bare animal may differ from Bevy's: see [`Picture::error`].
pub const MAX_ERROR: f32 = 0.05;
/// The least that their outlines must [overlap](crate::picture::Mask::overlap). The rest is LODs and rounding.
pub const MIN_OVERLAP: f32 = 0.95;
/// A fox from the stage's camera covers several times this many pixels. A test that compared fewer would prove nothing.
pub const MIN_AREA: usize = 1000;

/// One scene with a bare fox, drawn by Pelage and by Bevy.
pub struct Twins {
    name: String,
    pub pelage: Picture,
    pub bevy: Picture,
}

impl Twins {
    /// Asserts that the two are alike, over the pixels where either differs from `empty`, the scene with no fox.
    #[track_caller]
    pub fn assert_alike_against(&self, empty: &Picture) {
        let (ours, theirs) = (self.pelage.changes_from(empty), self.bevy.changes_from(empty));
        let (overlap, error) = (ours.overlap(&theirs), self.pelage.error(&self.bevy, &ours.or(&theirs)));
        let name = &self.name;
        eprintln!("{name}: the error is {:.1}%, and the outlines overlap by {overlap:.3}", 100.0 * error);
        assert!(theirs.area() > MIN_AREA, "{name}: Bevy's fox covers only {} pixels", theirs.area());
        assert!(overlap > MIN_OVERLAP && error < MAX_ERROR, "{name} is not as Bevy draws it");
    }
}

impl Stage {
    /// Draws a bare fox at `place` each way, and leaves neither on the stage.
    pub fn twins(&mut self, name: &str, place: Transform) -> Twins {
        let animal = self.spawn((Animal(self.bare.clone()), place));
        let pelage = self.picture(&format!("{name}-pelage"));
        self.entity(animal).despawn();
        let mesh = self.spawn((WorldAssetRoot(self.gltf.clone()), place));
        let bevy = self.picture(&format!("{name}-bevy"));
        self.entity(mesh).despawn();
        Twins { name: name.into(), pelage, bevy }
    }

    /// Asserts that a bare fox at the origin looks as Bevy draws it.
    #[track_caller]
    pub fn assert_as_bevy(&mut self, name: &str) -> Twins {
        let empty = self.picture(&format!("{name}-empty"));
        let twins = self.twins(name, Transform::IDENTITY);
        twins.assert_alike_against(&empty);
        twins
    }

    pub fn spawn_fox(&mut self) -> Entity {
        self.spawn(Animal(self.furred.clone()))
    }

    pub fn set_ambient(&mut self, brightness: f32) {
        self.world().insert_resource(GlobalAmbientLight { brightness, ..default() });
    }

    /// Lights the camera's side of a fox with a warm sun, and all of it with some ambient light. Returns the sun.
    pub fn daylight(&mut self) -> Entity {
        self.set_ambient(400.0);
        let sun = DirectionalLight { color: Color::srgb(1.0, 0.95, 0.85), illuminance: 2500.0, ..default() };
        self.spawn((sun, aimed_from(Vec3::new(2.0, 2.0, 1.0))))
    }

    /// One of Bevy's meshes: a box of `size` about `centre`.
    pub fn spawn_box(&mut self, centre: Vec3, size: Vec3, material: impl Into<StandardMaterial>) -> Entity {
        let (mesh, material) = (self.add(Mesh::from(Cuboid::from_size(size))), self.add(material.into()));
        self.spawn((Mesh3d(mesh), MeshMaterial3d(material), Transform::from_translation(centre)))
    }
}

/// The transform of a light at `position` that points at the fox.
pub fn aimed_from(position: Vec3) -> Transform {
    Transform::from_translation(position).looking_at(0.3 * Vec3::Y, Vec3::Y)
}
