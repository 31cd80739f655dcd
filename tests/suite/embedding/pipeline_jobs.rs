//! Compiling a model's pipelines away from the renderer.

use pelage::*;

use crate::support::engine::*;
use crate::support::models::{WORM, bake, ball};
use crate::support::trio::{self, SIZE};
use crate::support::*;

fn job_for(engine: &Engine, model: &BakedModel) -> PipelineJob {
    // SAFETY: each test drops its jobs before its engine and its canvases.
    unsafe { engine.renderer.pipeline_job(model) }
}

#[test]
fn a_finished_job_leaves_adding_a_model_nothing_to_compile() {
    let mut engine = Setup::spied(trio::config()).start();
    let canvases = [PassKind::Colour, PassKind::Depth].map(|kind| engine.canvas(kind, SIZE));
    let pipelines_made = || spy::take().caches.len();
    pipelines_made();

    let [mut job, mut twin] = [(); 2].map(|()| job_for(&engine, &WORM));
    let listed = job.remaining();
    assert!(listed > 10 && pipelines_made() == 0);
    // A failure keeps what was made, and the job goes on from there.
    assert!(spy::failing(5, ash::vk::Result::ERROR_OUT_OF_HOST_MEMORY, || job.run()).is_err());
    assert!((1..listed).contains(&job.remaining()));
    job.run().and(twin.run()).unwrap();
    assert_eq!(job.remaining(), 0);

    // What another job has delivered, and what a removed pass would have had, is destroyed.
    engine.renderer.remove_pass(canvases[1].pass).unwrap();
    engine.renderer.finish_pipeline_job(job).unwrap();
    let live = spy::live().len();
    engine.renderer.finish_pipeline_job(twin).unwrap();
    assert_eq!(spy::live().len(), live - listed);

    pipelines_made();
    trio::spawn(&mut engine.renderer);
    assert_eq!((pipelines_made(), job_for(&engine, &WORM).remaining()), (0, 0));
    assert!(trio::parts(&engine.shoot(&canvases[0], trio::view())).iter().all(|part| part.coverage() > 10.0));
}

#[test]
fn frames_go_on_while_another_thread_compiles() {
    let mut engine = Setup::new(trio::config()).start();
    let canvas = engine.canvas(PassKind::Colour, SIZE);
    let bare = engine.renderer.add_model(&bake(&ball(), Fur::none())).unwrap();
    engine.renderer.spawn(bare, placed([0.0, 0.5, 0.0])).unwrap();
    let before = engine.shoot(&canvas, trio::view());

    let mut job = job_for(&engine, &WORM);
    std::thread::scope(|scope| {
        let compiling = scope.spawn(|| job.run());
        loop {
            assert!(engine.shoot(&canvas, trio::view()) == before);
            if compiling.is_finished() {
                return compiling.join().unwrap().unwrap();
            }
        }
    });
    engine.renderer.finish_pipeline_job(job).unwrap();
    assert_eq!(job_for(&engine, &WORM).remaining(), 0);
    engine.renderer.remove_model(bare).unwrap();
    trio::spawn(&mut engine.renderer);

    let mut other = Setup::new(trio::config()).start();
    let own = other.canvas(PassKind::Colour, SIZE);
    trio::spawn(&mut other.renderer);
    assert!(engine.shoot(&canvas, trio::view()) == other.shoot(&own, trio::view()));
    assert!(matches!(
        other.renderer.finish_pipeline_job(job_for(&engine, &WORM)),
        Err(Error::StaleHandle(_))
    ));
}
