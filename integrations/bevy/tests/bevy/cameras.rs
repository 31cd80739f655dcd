//! Animals follow the camera's settings as Bevy's meshes do, also when those change.

use bevy::asset::uuid_handle;
use bevy::camera::{Exposure, Hdr, ScalingMode, Viewport};
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::camera::TemporalJitter;
use bevy::render::render_resource::{AsBindGroup, Extent3d};
use bevy::shader::ShaderRef;
use bevy_pelage::Animal;

use crate::props::{MAX_ERROR, MIN_AREA, MIN_OVERLAP};
use crate::stage::{SIZE, on_stage};

#[test]
fn samples_tone_mapping_and_hdr_can_change_in_any_frame() {
    on_stage(|stage| {
        stage.daylight();
        for (name, msaa, tonemapping, hdr) in [
            ("msaa", Msaa::Sample4, Tonemapping::None, false),
            ("tone-mapped", Msaa::Off, Tonemapping::AcesFitted, false),
            ("tone-mapped-msaa", Msaa::Sample4, Tonemapping::TonyMcMapface, false),
            ("hdr", Msaa::Off, Tonemapping::AgX, true),
            ("hdr-msaa", Msaa::Sample4, Tonemapping::TonyMcMapface, true),
        ] {
            stage.set_camera((msaa, tonemapping));
            if hdr {
                stage.set_camera(Hdr);
            }
            stage.assert_as_bevy(name);
        }
    });
}

#[test]
fn hdr_keeps_light_that_is_brighter_than_white() {
    on_stage(|stage| {
        stage.daylight();
        stage.set_ambient(20_000.0);
        stage.set_camera((Hdr, Tonemapping::Reinhard));
        let twins = stage.assert_as_bevy("bright");
        // Reinhard's curve takes white to a half.
        assert!(twins.pelage.mask(|_, colour| colour.x > 0.6).area() > MIN_AREA);
    });
}

#[test]
fn the_target_can_be_resized() {
    on_stage(|stage| {
        stage.daylight();
        stage.set_camera((Msaa::Sample4, Tonemapping::default()));
        // This one is drawn in every frame, off to one side.
        stage.spawn((Animal(stage.furred.clone()), Transform::from_xyz(-3.0, 1.0, 0.0)));
        for (width, height) in [(401, 333), (256, 200)] {
            let target = stage.target.clone();
            let size = Extent3d { width, height, depth_or_array_layers: 1 };
            stage.world().resource_mut::<Assets<Image>>().get_mut(&target).unwrap().resize(size);
            let twins = stage.assert_as_bevy(&format!("resized-{width}"));
            assert_eq!(twins.pelage.size, UVec2::new(width, height));
        }
    });
}

#[test]
fn a_projection_may_be_jittered_or_orthographic() {
    on_stage(|stage| {
        stage.daylight();
        // Far more than temporal anti-aliasing uses, so that it shows.
        stage.set_camera(TemporalJitter { offset: Vec2::new(12.0, -7.0) });
        stage.assert_as_bevy("jittered");
        let scaling_mode = ScalingMode::FixedVertical { viewport_height: 1.0 };
        stage.entity(stage.camera).remove::<TemporalJitter>();
        stage.set_camera(Projection::from(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_3d()
        }));
        stage.assert_as_bevy("orthographic");
    });
}

#[test]
fn each_camera_of_a_split_screen_draws_in_its_viewport() {
    on_stage(|stage| {
        stage.daylight();
        let half = |x| {
            Some(Viewport {
                physical_position: UVec2::new(x, 0),
                physical_size: SIZE / UVec2::new(2, 1),
                ..default()
            })
        };
        stage.set_camera((Camera { viewport: half(0), ..default() }, Tonemapping::default()));
        let second = stage.spawn_camera();
        stage.entity(second).insert((
            Camera { viewport: half(SIZE.x / 2), order: 1, clear_color: ClearColorConfig::None, ..default() },
            Transform::from_xyz(0.9, 0.8, 1.1).looking_at(0.3 * Vec3::Y, Vec3::Y),
            Tonemapping::default(),
            Exposure { ev100: Exposure::EV100_BLENDER + 1.0 },
        ));
        let twins = stage.assert_as_bevy("split");
        let right = twins.pelage.mask(|place, _| place.x >= SIZE.x / 2);
        assert!(twins.pelage.foreground().and(&right).area() > MIN_AREA);
    });
}

#[test]
fn a_pre_pass_leaves_the_picture_as_it_was() {
    on_stage(|stage| {
        stage.daylight();
        stage.spawn_fox();
        stage.spawn_box(Vec3::new(-0.4, 0.3, 0.0), Vec3::new(0.05, 0.5, 1.0), Color::WHITE);
        let without = stage.picture("prepass-none");
        stage.set_camera(DepthPrepass);
        assert_eq!(stage.picture("prepass-depth").changes_from(&without).area(), 0);
        stage.set_camera(MotionVectorPrepass);
        assert_eq!(stage.picture("prepass-motion").changes_from(&without).area(), 0);
        stage.set_camera(DeferredPrepass);
        assert_eq!(stage.picture("prepass-deferred").changes_from(&without).area(), 0);
    });
}

#[test]
fn the_pre_pass_holds_an_animals_depth_and_motion() {
    on_stage(|stage| {
        stage.set_camera((DepthPrepass, MotionVectorPrepass));
        let (screen, viewer) =
            (stage.add(Mesh::from(Rectangle::from_length(1.0))), stage.add(PrepassViewer {}));
        let before_the_lens = Transform::from_xyz(0.0, 0.0, -0.2);
        stage.spawn((Mesh3d(screen), MeshMaterial3d(viewer), before_the_lens, ChildOf(stage.camera)));

        let animal = stage.spawn(Animal(stage.bare.clone()));
        let mesh = stage.spawn((WorldAssetRoot(stage.gltf.clone()), Visibility::Hidden));
        let [ours, theirs] = [(animal, "pelage"), (mesh, "bevy")].map(|(fox, name)| {
            stage.entity(fox).insert(Visibility::Visible);
            stage.step(4);
            stage.entity(fox).insert(Transform::from_xyz(0.0, 0.06, 0.12));
            let picture = stage.next_frame(&format!("motion-{name}"));
            stage.entity(fox).despawn();
            picture
        });

        let fox = theirs.foreground();
        assert!(fox.area() > MIN_AREA && ours.foreground().overlap(&fox) > MIN_OVERLAP);
        assert!(theirs.mean(&fox).truncate().max_element() < 0.4, "it should have moved left and up");
        assert!(ours.error(&theirs, &fox) < MAX_ERROR);
    });
}

/// A transparent material that shows what is in the pre-pass behind it.
#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct PrepassViewer {}

const VIEWER_SHADER: Handle<Shader> = uuid_handle!("6f0b6c1e-52a4-4c0f-9a57-3d1c8e7b2a90");

impl Material for PrepassViewer {
    fn fragment_shader() -> ShaderRef {
        VIEWER_SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }
}

/// The plugin for [`PrepassViewer`].
pub fn prepass_viewer(app: &mut App) {
    let shader = Shader::from_wgsl(include_str!("prepass_viewer.wgsl"), "prepass_viewer.wgsl");
    app.world_mut().resource_mut::<Assets<Shader>>().insert(&VIEWER_SHADER, shader).unwrap();
    app.add_plugins(MaterialPlugin::<PrepassViewer>::default());
}
