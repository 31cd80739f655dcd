//! The skinning queue: the order in which animals that are due share the frame's budget.

/// Sizes on screen count towards priority only within this range of pixels. That keeps the ratio of any
/// two animals' weights within 64, which bounds how long the smallest can wait.
const MIN_PRIORITY_PIXELS: f32 = 1.0;
const MAX_PRIORITY_PIXELS: f32 = 4096.0;

/// An animal whose skinning is due.
#[derive(Clone, Copy, Debug)]
struct Request {
    /// The index of its mesh among the selected ones. It also breaks ties, so that the order is repeatable.
    mesh: u32,
    animal: u32,
    vertices: u32,
    priority: f32,
}

/// What came of serving the queue.
#[derive(Clone, Copy, Debug)]
pub(super) struct Served {
    /// How much of the budget was spent.
    pub vertices: u32,
    /// How many animals were not served.
    pub still_waiting: u32,
}

#[derive(Debug, Default)]
pub(super) struct Queue {
    requests: Vec<Request>,
    /// By animal index: the frames in which it has joined the queue since it was last served.
    frames_waited: Vec<u16>,
}

impl Queue {
    /// Empties the queue, and makes room for animals with indices under `animal_count`.
    pub fn start_frame(&mut self, animal_count: usize) {
        self.requests.clear();
        self.frames_waited.resize(animal_count, 0);
    }

    pub fn frames_waited(&self, animal: u32) -> u16 {
        self.frames_waited[animal as usize]
    }

    /// Queues an animal that is `pixels` across, and whose selected `mesh` has so many `vertices`.
    ///
    /// Waiting outgrows any size, so whoever waits comes first in the end; and whoever is first always
    /// fits. An animal four times as large is served about twice as often.
    pub fn join(&mut self, mesh: u32, animal: u32, vertices: u32, pixels: f32) {
        let waited = &mut self.frames_waited[animal as usize];
        let weight = pixels.clamp(MIN_PRIORITY_PIXELS, MAX_PRIORITY_PIXELS).sqrt();
        self.requests.push(Request { mesh, animal, vertices, priority: weight * (1.0 + f32::from(*waited)) });
        *waited = waited.saturating_add(1);
    }

    /// Notes that an animal is not waiting to be skinned.
    pub fn leave(&mut self, animal: u32) {
        if let Some(waited) = self.frames_waited.get_mut(animal as usize) {
            *waited = 0;
        }
    }

    /// Calls `skin` with the index of each mesh that still fits in `budget` vertices, most urgent first.
    /// It returns whether it skinned that mesh; one that it declines costs nothing, and goes on waiting.
    pub fn serve(&mut self, budget: u32, mut skin: impl FnMut(u32) -> bool) -> Served {
        self.requests.sort_unstable_by(|a, b| b.priority.total_cmp(&a.priority).then(a.mesh.cmp(&b.mesh)));
        let mut served = Served { vertices: 0, still_waiting: 0 };
        for request in &self.requests {
            if request.vertices <= budget - served.vertices && skin(request.mesh) {
                served.vertices += request.vertices;
                self.frames_waited[request.animal as usize] = 0;
            } else {
                served.still_waiting += 1;
            }
        }
        served
    }
}

/// Whether the turn of an animal that is skinned every `interval` frames falls on this one. Turns are
/// staggered, so that each frame gets an even share of the animals with one interval.
pub(super) fn has_turn(frame: u64, animal: u32, interval: u8) -> bool {
    /// 2^32 over the golden ratio. Its multiples spread evenly, whereas the indices themselves would put
    /// a grid's rows in step whenever its side was a multiple of the interval.
    const FIBONACCI_HASH: u32 = 0x9E37_79B9;
    let stagger = (u64::from(animal.wrapping_mul(FIBONACCI_HASH)) * u64::from(interval)) >> u32::BITS;
    (frame + stagger).is_multiple_of(u64::from(interval))
}
