//! A fox walks in the sun.

use bevy::prelude::*;
use bevy_pelage::{Animal, Clip, PelagePlugin};

fn main() -> AppExit {
    let assets = AssetPlugin { file_path: "../../assets".into(), ..default() };
    App::new()
        .add_plugins((DefaultPlugins.set(assets), PelagePlugin::default()))
        .add_systems(Startup, setup)
        .run()
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((Animal(assets.load("demo.glb")), Clip::looping("Walk")));

    let ground = assets.add(Plane3d::new(Vec3::Y, Vec2::splat(10.0)).into());
    let grass = assets.add(StandardMaterial::from(Color::srgb(0.3, 0.4, 0.2)));
    commands.spawn((Mesh3d(ground), MeshMaterial3d(grass)));

    let sun = DirectionalLight { illuminance: 4000.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::from_xyz(1.0, 2.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let eye = Transform::from_xyz(1.3, 0.7, 0.9).looking_at(0.25 * Vec3::Y, Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
}
