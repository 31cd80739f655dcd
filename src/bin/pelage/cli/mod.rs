//! What the user types, and what the terminal shows them.

pub mod args;
pub mod terminal;
