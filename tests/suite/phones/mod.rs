//! What a phone needs, as far as a machine without one can show it.

mod baseline;
mod drivers;
mod vertex_cap;
