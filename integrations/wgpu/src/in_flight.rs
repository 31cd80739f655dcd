//! Numbers the frames, learns from wgpu which are complete, and keeps what each uses until then.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The frames that the GPU may still be working on.
#[derive(Default)]
pub(crate) struct FramesInFlight {
    /// The number of the frame to which submissions now belong. Zero means that none has begun.
    current: u64,
    /// The latest frame that the GPU has finished, with all before it. wgpu's callbacks raise it, on any thread.
    completed: Arc<AtomicU64>,
    /// Objects that must outlive a frame, with its number, oldest first.
    kept: VecDeque<(u64, Box<dyn Send + Sync>)>,
}

/// What Pelage must be told at the start of a frame.
pub(crate) struct FrameNumbers {
    pub number: u64,
    pub completed: u64,
}

impl FramesInFlight {
    /// Ends the current frame, all of whose work must have been submitted to `queue`, and begins the next.
    pub fn advance(&mut self, queue: &wgpu::Queue) -> FrameNumbers {
        // wgpu runs the callback during some later `submit` or `poll`, once the GPU has come this far.
        let ended = self.current;
        let shared = self.completed.clone();
        queue.on_submitted_work_done(move || {
            shared.fetch_max(ended, Ordering::Release);
        });
        self.current += 1;

        let completed = self.completed();
        let finished = self.kept.partition_point(|&(frame, _)| frame <= completed);
        self.kept.drain(..finished);
        FrameNumbers { number: self.current, completed }
    }

    /// The latest frame that the GPU is known to have finished, or zero.
    pub fn completed(&self) -> u64 {
        self.completed.load(Ordering::Acquire)
    }

    /// Keeps `object` until the current frame is complete.
    pub fn keep(&mut self, object: impl Send + Sync + 'static) {
        self.kept.push_back((self.current, Box::new(object)));
    }
}
