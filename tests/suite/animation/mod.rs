//! Layers, blends, aiming and attachments, as the GPU poses and draws them.

mod drawing;
mod plain_mix;
mod precision;
