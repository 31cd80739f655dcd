//! The skinning queue: who is skinned this frame, under a cap that is never passed.

/// An animal whose skinning is due.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    /// What the caller knows it by. It also breaks ties, so that the order is repeatable.
    pub id: u32,
    pub vertices: u32,
    pub pixels: f32,
    /// Frames for which it has been due already.
    pub waited: u16,
}

impl Request {
    /// Waiting outgrows any size, so whoever waits comes first in the end; and whoever is first
    /// always fits. An animal four times as large is served about twice as often.
    fn priority(&self) -> f32 {
        self.pixels.clamp(1.0, 4096.0).sqrt() * (1.0 + f32::from(self.waited))
    }
}

/// Offers `serve` each request that still fits in `budget`, most urgent first. It may decline one,
/// which then costs nothing. Returns the vertices spent.
pub(super) fn serve_queue(
    requests: &mut [Request],
    budget: u32,
    mut serve: impl FnMut(&Request) -> bool,
) -> u32 {
    requests.sort_unstable_by(|a, b| b.priority().total_cmp(&a.priority()).then(a.id.cmp(&b.id)));
    let mut left = budget;
    for request in requests.iter() {
        if request.vertices <= left && serve(request) {
            left -= request.vertices;
        }
    }
    budget - left
}

/// Whether an animal's turn falls on this frame. Turns are staggered, so that each frame gets an
/// even share of the animals with one interval.
pub(super) fn has_turn(frame: u64, animal: u32, interval: u8) -> bool {
    // A grid's rows would otherwise fall into step whenever its side is a multiple of the interval.
    let stagger = animal.wrapping_mul(0x9E37_79B9);
    (frame + ((u64::from(stagger) * u64::from(interval)) >> 32)).is_multiple_of(u64::from(interval))
}
