//! Keeps objects alive for the frames in flight that may still use them.

/// Objects that no new frame will use.
#[derive(Default)]
pub(super) struct Retired {
    /// The number of the latest frame to have begun, which is the last that could use anything retired now.
    pub latest_frame: u64,
    /// Pairs of a frame's number, and an object that may be dropped once that frame is complete.
    objects: Vec<(u64, Box<dyn Send + Sync>)>,
}

impl Retired {
    /// Keeps `object` until the latest frame is complete.
    pub fn keep(&mut self, object: impl Send + Sync + 'static) {
        self.objects.push((self.latest_frame, Box::new(object)));
    }

    /// Drops what only the frames up to `completed` could use.
    pub fn drop_completed(&mut self, completed: u64) {
        self.objects.retain(|(last_frame, _)| *last_frame > completed);
    }
}
