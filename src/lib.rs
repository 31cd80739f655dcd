//! Pelage.
