//! What comes back from planning a frame: its events, and root motion.
//!
//! With pipelined rendering, the main world starts its next frame while the render world has yet to plan the last. A
//! change to an animal would then land in either frame, by chance. So the main world first waits for the plan. That is
//! early in rendering, and the rest still runs beside the update.

use async_channel::{Receiver, Sender};
use bevy::ecs::schedule::MainThreadExecutor;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::tasks::ComputeTaskPool;

use crate::animal::{RootMotion, Spawned};
use crate::crowd::Crowd;

/// Says that an animal has passed an event in a clip: one from [`add_event`](pelage::Renderer::add_event) or
/// [`add_named_events`](pelage::Renderer::add_named_events), or its [end](field@crate::Clip::end_event). It arrives
/// in the frame after the one that showed it.
#[derive(Message, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnimalEvent {
    /// The animal's entity.
    pub entity: Entity,
    /// The tag that was given for the event.
    pub tag: u32,
}

/// The render world's end of the wait. Dropping it ends the wait too, so a panic there does not hang the app.
#[derive(Resource, Default)]
pub(crate) struct PlanSender(Option<Sender<Vec<pelage::Event>>>);

impl PlanSender {
    /// Ends the wait with the frame's events, unless it has ended already.
    pub fn finish(&mut self, events: Vec<pelage::Event>) {
        if let Some(sender) = self.0.take() {
            // This fails only if the main world has gone.
            let _ = sender.try_send(events);
        }
    }
}

/// The main world's end of the wait.
#[derive(Resource)]
pub(crate) struct PlanReceiver(Receiver<Vec<pelage::Event>>);

/// Makes the two ends of one frame's wait.
pub(crate) fn plan_channel() -> (PlanSender, PlanReceiver) {
    let (sender, receiver) = async_channel::bounded(1);
    (PlanSender(Some(sender)), PlanReceiver(receiver))
}

/// Waits until the frame before has been planned, and passes on its events.
pub(crate) fn await_plan(world: &mut World) {
    let Some(PlanReceiver(receiver)) = world.remove_resource() else { return };
    // This thread must go on running tasks while it waits, since some of the render world's systems can run on no other.
    let main_thread = world.get_resource::<MainThreadExecutor>().map(|executor| &*executor.0);
    let received = ComputeTaskPool::get().scope_with_executor(true, main_thread, |scope| {
        scope.spawn(async { receiver.recv().await.unwrap_or_default() });
    });
    let crowd = world.resource::<Crowd>();
    let events: Vec<_> = (received.iter().flatten())
        .filter_map(|event| Some(AnimalEvent { entity: crowd.entity(event.animal)?, tag: event.tag }))
        .collect();
    world.write_message_batch(events);
}

/// Moves and turns each entity as far as its animal has gone from where the entity last put it.
pub(crate) fn follow_root_motion(
    mut crowd: ResMut<Crowd>,
    mut animals: Query<(&Spawned, &GlobalTransform, &mut Transform), With<RootMotion>>,
) {
    let Ok(renderer) = crowd.renderer() else { return };
    for (spawned, placed, mut transform) in &mut animals {
        let Ok(reached) = renderer.transform(spawned.animal) else { continue };
        let (placed, reached) = (placed.affine(), Affine3A::from_mat4(Mat4::from_cols_array_2d(&reached)));
        let model_from_world = placed.matrix3.inverse();
        // An entity that is scaled to nothing has no inverse.
        if reached == placed || !model_from_world.is_finite() {
            continue;
        }
        let model_step = Vec3::from(model_from_world * (reached.translation - placed.translation));
        let parent_step = transform.rotation * (transform.scale * model_step);
        transform.translation += parent_step;
        if reached.matrix3 != placed.matrix3 {
            // A mirrored entity turns the other way in its parent's space.
            let signs = Mat3A::from_diagonal(transform.scale.signum());
            let turn = Affine3A::from_mat3((signs * model_from_world * reached.matrix3 * signs).into());
            let (_, turn, _) = turn.to_scale_rotation_translation();
            if turn.is_finite() {
                transform.rotation = (transform.rotation * turn).normalize();
            }
        }
    }
}
