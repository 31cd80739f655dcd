//! The output hook: what it is told of a surface, against a ball whose shape is known.

use std::time::Duration;

use ash::vk;
use glam::{Mat4, Vec2, Vec3, Vec4};
use pelage::*;

use crate::layered::Layers;
use crate::support::engine::*;
use crate::support::models::{bake, ball};
use crate::support::trio::{self, SIZE};
use crate::support::*;

const GLSL: &str = "
    layout(location = 0) out vec4 out_colour;
    layout(location = 1) out vec4 out_normal;
    layout(location = 2) out vec4 out_position;
    layout(location = 3) out vec4 out_ids;

    void pelage_output(PelageSurface surface, vec3 colour, float alpha) {
        out_colour = vec4(colour, alpha);
        out_normal = vec4(surface.normal, 1.0);
        out_position = vec4(surface.position, 1.0);
        out_ids = vec4(surface.values.x, surface.view_index, surface.is_fur, 1.0);
    }";

#[test]
fn a_g_buffer_of_four_attachments_gets_each_surface_in_each_view() {
    let shading = super::compile(GLSL);
    let mut engine = Setup::multiview(with(super::config(), |config| config.fog = true)).start();
    let (layers, canvas) = (Layers::new(&engine.device, SIZE, 4, 2), engine.canvas(PassKind::Colour, SIZE));
    let no_set = vk::DescriptorSetLayout::null();
    let pass = super::add_pass(&mut engine, &layers.describe(PassKind::GBuffer), &shading, no_set).unwrap();
    let views = [trio::view(), with(trio::distant_view(), |view| view.multiview = 2), trio::distant_view()];

    for (fur, mirror, id) in [(Fur::none(), 1.0, 17.0), (Fur::default(), -1.0, 1234.0)] {
        let model = engine.renderer.add_model(&bake(&ball(), fur)).unwrap();
        let centre = trio::EYE.with_z(0.0);
        let place = Mat4::from_translation(centre) * Mat4::from_scale(Vec3::new(mirror, 1.0, 1.0));
        let animal = engine.renderer.spawn(model, place.to_cols_array_2d()).unwrap();
        engine.renderer.set_values(animal, [id, 0.0, 0.0, 0.0]).unwrap();
        trio::in_each_form(&mut engine, |engine, form| {
            engine.fog = None;
            engine.frame(Duration::ZERO, &[trio::distant_view()], |shot| {
                shot.within(&canvas, || shot.bodies(0, canvas.pass))
            });
            // A G-buffer takes no fog.
            engine.fog = Some(Fog::new([1.0; 3], 1.0));
            engine.frame(Duration::ZERO, &views, |shot| layers.within(shot, || shot.draws(1, pass).unwrap()));
            for layer in 0..2 {
                let [colour, normals, positions, ids] =
                    [0, 1, 2, 3].map(|attachment| layers.picture(attachment, layer));
                assert!(colour.difference(&canvas.picture()) < 0.002, "{id}, {form}");
                for (x, y) in (0..64 * 64).map(|index| (index % 64, index / 64)) {
                    let across =
                        (trio::point_at(Vec2::new(x as f32, y as f32) + 0.5) - centre).truncate() / 0.5;
                    if across.length() < 0.75 {
                        let normal = across.extend((1.0 - across.length_squared()).sqrt());
                        // An impostor is flat and has the normals of a coarse mesh, and a coat stands off the skin.
                        let off = positions.at(x, y).truncate() - (centre + 0.5 * normal);
                        assert!(
                            off.truncate().length() < 0.01 && (form == "impostor" || off.z.abs() < 0.1),
                            "{id}, {form}: {off}"
                        );
                        assert!(
                            normals.at(x, y).truncate().distance(normal)
                                < if form == "impostor" { 0.3 } else { 0.12 },
                            "{id}, {form}: {} for {normal}",
                            normals.at(x, y)
                        );
                        assert_eq!(
                            ids.at(x, y),
                            Vec4::new(id, 1.0 + layer as f32, f32::from(mirror < 0.0), 1.0),
                            "{form}"
                        );
                    }
                }
            }
        });
        assert!(engine.renderer.set_values(animal, [f32::NAN; 4]).is_err());
        engine.renderer.remove_model(model).unwrap();
    }

    let refusal = |result: Result<PassId>| result.unwrap_err().to_string();
    assert!(refusal(engine.add_pass(&layers.describe(PassKind::GBuffer))).contains("pelage_output"));
    assert!(
        refusal(super::add_pass(&mut engine, &layers.describe(PassKind::Colour), &shading, no_set))
            .contains("more_colours")
    );
    let depth = engine.canvas(PassKind::Depth, SIZE);
    assert!(
        refusal(super::add_pass(&mut engine, &depth.described, &shading, no_set))
            .contains("may not have pelage_output")
    );
    let mut plain = Setup::new(trio::config()).start();
    let canvas = plain.canvas(PassKind::Colour, SIZE);
    assert!(
        refusal(super::add_pass(&mut plain, &canvas.described, &shading, no_set)).contains("host_shading")
    );
}
