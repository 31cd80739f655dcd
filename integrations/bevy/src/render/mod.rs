//! The render world's side: planning each frame, and drawing it between Bevy's passes.

mod draw;
mod extract;
mod fog;
mod lights;
mod passes;
mod plan;
mod tone_mapping;
mod views;

use bevy::core_pipeline::core_3d::{main_opaque_pass_3d, main_transparent_pass_3d};
use bevy::core_pipeline::deferred::node::late_deferred_prepass;
use bevy::core_pipeline::{Core3d, Core3dSystems};
use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::pbr::{LATE_SHADOW_PASS, main_transmissive_pass_3d, per_view_shadow_pass};
use bevy::prelude::*;
use bevy::render::{Render, RenderApp, RenderStartup, RenderSystems};

use crate::feedback::PlanSender;

/// Adds the render world's systems, if the app has such a world.
pub(crate) fn build(app: &mut App) {
    if app.get_sub_app(RenderApp).is_none() {
        return;
    }
    tone_mapping::embed_shader(app);
    let render_app = app.sub_app_mut(RenderApp);
    end_wait_after_every_update(render_app);

    // Pelage submits its own draws, so Bevy's commands so far must be submitted first. A system's commands are handed
    // over only by `ApplyDeferred`, which Bevy does not put in this schedule by itself.
    let prepass = (ApplyDeferred, draw::draw_prepass).chain().run_if(draw::has_prepass);
    let shadows = (ApplyDeferred, draw::draw_shadows).chain();
    let colour = (ApplyDeferred, draw::draw_colour).chain();
    render_app
        .init_resource::<plan::Plan>()
        .init_resource::<PlanSender>()
        .add_systems(RenderStartup, tone_mapping::init_pipeline)
        .add_systems(ExtractSchedule, extract::extract)
        .add_systems(
            Render,
            (
                plan::plan_frame.after(RenderSystems::PrepareViews).before(RenderSystems::Queue),
                tone_mapping::prepare_layers.in_set(RenderSystems::PrepareResources),
            ),
        )
        .add_systems(
            Core3d,
            (
                prepass.after(late_deferred_prepass).in_set(Core3dSystems::Prepass),
                shadows
                    .after(Core3dSystems::Prepass)
                    .after(per_view_shadow_pass::<LATE_SHADOW_PASS>)
                    .before(Core3dSystems::MainPass),
                colour
                    .after(main_opaque_pass_3d)
                    .before(main_transmissive_pass_3d)
                    .before(main_transparent_pass_3d)
                    .in_set(Core3dSystems::MainPass),
            )
                .run_if(plan::has_views),
        );
}

/// The render world's whole update: Bevy's own, and then the end of the main world's wait.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct UpdateThenEndWait;

/// Bevy skips `Render` while its device is lost, and the main world must not then wait for a plan for ever. The schedule that
/// does run is private, so it is wrapped.
fn end_wait_after_every_update(render_app: &mut SubApp) {
    let bevys_update = render_app.update_schedule.replace(UpdateThenEndWait.intern());
    let mut schedule = Schedule::new(UpdateThenEndWait);
    schedule.set_executor(SingleThreadedExecutor::new()).add_systems(move |world: &mut World| {
        if let Some(label) = bevys_update {
            world.run_schedule(label);
        }
        world.resource_mut::<PlanSender>().finish(Vec::new());
    });
    render_app.add_schedule(schedule);
}
