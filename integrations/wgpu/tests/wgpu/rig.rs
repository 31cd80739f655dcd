//! A wgpu device under the validation layer, and the pieces of a scene whose picture is easy to predict.

use std::cell::RefCell;
use std::pin::pin;
use std::sync::LazyLock;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use ash::vk;
use glam::{Mat4, Vec3};
use pelage::{
    AnimalId, BakeOptions, BakedModel, Config, Fur, MaterialBuilder, ModelBuilder, PartBuilder, View,
};
use pelage_wgpu::{FrameInput, Renderer};
use wgpu::{LoadOp, Operations, StoreOp, TextureFormat, TextureUsages};

/// The side of a picture, in pixels. A row of them is 256 bytes, which is what a copy needs.
pub const SIDE: u32 = 64;
pub const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;
pub const STEP: Duration = Duration::from_millis(16);
/// The linear colour of a tile.
pub const ALBEDO: [f32; 3] = [0.8, 0.4, 0.2];

/// A square of side one about the origin, which faces +Z.
pub static BARE_TILE: LazyLock<BakedModel> = LazyLock::new(|| tile(Fur::none()));
pub static FURRED_TILE: LazyLock<BakedModel> = LazyLock::new(|| {
    let mut fur = Fur::default();
    fur.coat.bare = Some(false);
    fur.coat.auto_length = false;
    fur.coat.length = 0.1;
    tile(fur)
});

fn tile(fur: Fur) -> BakedModel {
    let mut model = ModelBuilder::new();
    let [red, green, blue] = ALBEDO;
    let material = model.add_material(MaterialBuilder::new("tile").colour([red, green, blue, 1.0]));
    let corners = [[-0.5, -0.5, 0.0], [0.5, -0.5, 0.0], [0.5, 0.5, 0.0], [-0.5, 0.5, 0.0]];
    model.add_part(PartBuilder::new("tile", &corners, &[[0, 1, 2], [0, 2, 3]]).material(material));
    let mut options = BakeOptions::default();
    options.fur = Some(fur);
    model.build().unwrap().bake_with(&options).unwrap()
}

/// Looks down -Z, with +Y up, at x and y from -2 to 2: 16 pixels to a unit. Depth is 0 at z = 5, and 1 at z = -5.
pub fn camera() -> View {
    let view_from_world = Mat4::from_translation(Vec3::new(0.0, 0.0, -5.0));
    let clip_from_view = Mat4::from_scale(Vec3::new(0.5, 0.5, -0.1));
    View::new(view_from_world.to_cols_array_2d(), clip_from_view.to_cols_array_2d(), [SIDE; 2])
}

pub fn at(x: f32, y: f32, z: f32) -> [[f32; 4]; 4] {
    Mat4::from_translation(Vec3::new(x, y, z)).to_cols_array_2d()
}

/// Adds `model`, and spawns one animal of it.
pub fn spawn(renderer: &mut Renderer, model: &BakedModel, world_from_model: [[f32; 4]; 4]) -> AnimalId {
    let model = renderer.add_model(model).unwrap();
    renderer.spawn(model, world_from_model).unwrap()
}

/// Prepares a frame that [`camera`] sees in even white light.
pub fn prepare(renderer: &mut Renderer) {
    renderer.prepare(&FrameInput::new(STEP, &[camera()])).unwrap();
}

/// An attachment that is cleared to transparent black.
pub fn cleared(view: &wgpu::TextureView) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Operations::default(),
    }
}

/// An attachment that is cleared to `depth`.
pub fn cleared_to(view: &wgpu::TextureView, depth: f32) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let depth_ops = Some(Operations { load: LoadOp::Clear(depth), store: StoreOp::Store });
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}

/// Resolves one of wgpu's futures, which outside a browser are ready at once.
pub fn now<T>(future: impl Future<Output = T>) -> T {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("wgpu's future was not ready"),
    }
}

/// A device. When it is dropped, the test fails if the layer has said anything: of a leak at the very end, too.
pub struct Rig {
    pub queue: wgpu::Queue,
    pub device: wgpu::Device,
    pub adapter: wgpu::Adapter,
    _silence: Silence,
}

impl Rig {
    pub fn new() -> Self {
        // Only the first test to come here sets the logger.
        let _ = log::set_logger(&Listener);
        log::set_max_level(log::LevelFilter::Warn);
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.backends = wgpu::Backends::VULKAN;
        descriptor.flags = wgpu::InstanceFlags::VALIDATION | wgpu::InstanceFlags::DEBUG;
        let adapter = now(wgpu::Instance::new(descriptor).request_adapter(&Default::default())).unwrap();
        let required_features = adapter.features() & wgpu::Features::TIMESTAMP_QUERY;
        let descriptor = wgpu::DeviceDescriptor { required_features, ..Default::default() };
        let (device, queue) = now(adapter.request_device(&descriptor)).unwrap();
        crate::layer::assert_active(&device);
        Self { queue, device, adapter, _silence: Silence }
    }

    pub fn renderer(&self) -> Renderer {
        Renderer::new(&self.adapter, &self.device, &self.queue, Config::default()).unwrap()
    }

    /// A square texture that can be drawn into, sampled and, with one sample, read back.
    pub fn texture(&self, format: TextureFormat, side: u32, samples: u32, layers: u32) -> wgpu::Texture {
        let copies = if samples == 1 { TextureUsages::COPY_SRC } else { TextureUsages::empty() };
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: layers },
            mip_level_count: 1,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | copies,
            view_formats: &[],
        })
    }

    /// A view of a new texture of [`SIDE`] pixels, with one sample.
    pub fn target(&self, format: TextureFormat) -> wgpu::TextureView {
        self.texture(format, SIDE, 1, 1).create_view(&Default::default())
    }

    pub fn wait(&self) {
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    }

    /// Has wgpu copy out a target whose texels are four bytes each.
    pub fn read(&self, target: &wgpu::TextureView) -> Picture {
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(4 * SIDE * SIDE),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIDE), ..Default::default() };
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let texture = target.texture();
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.wait();
        Picture(buffer.get_mapped_range(..).as_chunks().0.to_vec())
    }
}

/// The texels of a target, by rows from the top.
pub struct Picture(pub Vec<[u8; 4]>);

impl Picture {
    pub fn at(&self, x: u32, y: u32) -> [u8; 4] {
        self.0[(y * SIDE + x) as usize]
    }

    /// The left, top, right and bottom edges of the texels that pass `test`, or `None` if there are none.
    pub fn bounds(&self, test: impl Fn([u8; 4]) -> bool) -> Option<[u32; 4]> {
        (0..SIDE * SIDE)
            .filter(|&index| test(self.0[index as usize]))
            .map(|index| [index % SIDE, index / SIDE, index % SIDE + 1, index / SIDE + 1])
            .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
    }

    /// The [bounds](Self::bounds) of all that was drawn over a transparent background.
    pub fn drawn(&self) -> Option<[u32; 4]> {
        self.bounds(|texel| texel[3] > 0)
    }
}

thread_local! {
    /// The layer speaks on the thread that made the faulty call, which is the test's own.
    static MESSAGES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// wgpu passes the layer's messages to the logger, each headed by its type.
struct Listener;

impl log::Log for Listener {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let message = record.args().to_string();
        if message.starts_with("VALIDATION") {
            MESSAGES.with_borrow_mut(|messages| messages.push(message));
        }
    }

    fn flush(&self) {}
}

struct Silence;

impl Drop for Silence {
    fn drop(&mut self) {
        let messages = MESSAGES.take();
        assert!(messages.is_empty() || std::thread::panicking(), "{}", messages.join("\n"));
    }
}

#[test]
#[should_panic(expected = "VALIDATION")]
fn a_message_from_the_layer_fails_a_test() {
    let rig = Rig::new();
    let message = vk::DebugUtilsMessengerCallbackDataEXT::default().message(c"as if from the layer");
    // SAFETY: the instance is alive, and has this extension since it was made with `InstanceFlags::DEBUG`.
    unsafe {
        let hal = rig.device.as_hal::<wgpu::hal::api::Vulkan>().unwrap();
        let instance = hal.shared_instance();
        ash::ext::debug_utils::Instance::new(instance.entry(), instance.raw_instance())
            .submit_debug_utils_message(
                vk::DebugUtilsMessageSeverityFlagsEXT::ERROR,
                vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION,
                &message,
            );
    }
}
