//! Draws with Bevy and no window, under the validation layer. Wherever it can, a test expects what Bevy itself draws of the
//! same glTF. The pictures are left in `tmp` in the target folder.

mod animation;
mod cameras;
mod devices;
mod entities;
#[path = "../../../wgpu/tests/wgpu/layer.rs"]
mod layer;
mod light;
mod loading;
mod logs;
mod manual;
mod mixing;
mod occlusion;
mod picture;
mod props;
mod shadows;
mod stage;
