//! The command line: it parses the user's words into plain structs, and writes messages to the terminal.

pub mod args;
pub mod flags;
pub mod terminal;
pub mod values;
