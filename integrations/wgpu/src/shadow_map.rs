//! The caller's shadow map, checked and made ready for Pelage to sample.

use ash::vk;
use pelage::{Cascade, Error, Result};

use crate::device::Device;
use crate::input::flip_y;

/// The sun's shadow map: a depth texture, whose cascades lie side by side; or, with
/// [`Config::shadow_layers`](pelage::Config::shadow_layers), in its layers.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ShadowMap<'a> {
    /// A 2D depth texture or array, with one sample and the usage `TEXTURE_BINDING`. Clear or draw each cascade before a
    /// colour pass reads it: wgpu's promise that a new texture holds zeros does not reach Pelage.
    pub texture: &'a wgpu::Texture,
    /// Up to four cascades, finest first. Each has the matrix with which wgpu drew it.
    pub cascades: &'a [Cascade],
    /// Depth is greater nearer the sun.
    pub reversed_depth: bool,
}

impl<'a> ShadowMap<'a> {
    /// A shadow map with ordinary depth.
    pub fn new(texture: &'a wgpu::Texture, cascades: &'a [Cascade]) -> Self {
        Self { texture, cascades, reversed_depth: false }
    }
}

/// One frame's shadow map. Its image view is valid for as long as this lives, unless the texture is destroyed.
pub(crate) struct BoundShadowMap {
    /// Holds the view. A wgpu pass that binds it moves the texture to [`Self::LAYOUT`], and cannot be submitted if the
    /// texture has been destroyed.
    pub bind_group: wgpu::BindGroup,
    pub view: wgpu::TextureView,
    raw_view: vk::ImageView,
    /// How many layers the view has, if it is an array.
    layers: Option<u32>,
    cascades: Vec<Cascade>,
    reversed_depth: bool,
}

impl BoundShadowMap {
    /// What errors call it.
    pub const NAME: &str = "the shadow map";
    /// The layout in which wgpu samples depth.
    const LAYOUT: vk::ImageLayout = vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;

    /// `is_array` says whether the renderer's shaders sample an array. If they do not, only the first layer is seen.
    pub fn new(device: &Device, map: &ShadowMap<'_>, is_array: bool) -> Result<Self> {
        let texture = map.texture;
        let is_fit = texture.format().has_depth_aspect()
            && texture.sample_count() == 1
            && texture.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING);
        if !is_fit {
            return Err(Error::Argument(
                "the shadow map must be a depth texture with one sample, and the usage TEXTURE_BINDING"
                    .into(),
            ));
        }
        let layers = is_array.then(|| texture.depth_or_array_layers());
        let (view, bind_group) = device.validated(Self::NAME, || bind(&device.wgpu, texture, layers))?;
        let flipped = |cascade: &Cascade| {
            let mut cascade = *cascade;
            flip_y(&mut cascade.clip_from_world);
            cascade
        };
        Ok(Self {
            raw_view: device.raw_view(Self::NAME, &view)?,
            bind_group,
            view,
            layers,
            cascades: map.cascades.iter().map(flipped).collect(),
            reversed_depth: map.reversed_depth,
        })
    }

    /// The same map, as Pelage takes it.
    pub fn for_pelage(&self) -> pelage::ShadowMap<'_> {
        let texture = self.view.texture();
        let size = [texture.width(), texture.height()];
        let mut map = pelage::ShadowMap::new(self.raw_view, Self::LAYOUT, size, &self.cascades);
        map.layers = self.layers;
        map.reversed_depth = self.reversed_depth;
        map
    }
}

/// Makes a view of the depth in `texture`, as an array if it has `layers`, and a bind group that holds only that.
fn bind(
    device: &wgpu::Device,
    texture: &wgpu::Texture,
    layers: Option<u32>,
) -> (wgpu::TextureView, wgpu::BindGroup) {
    let label = Some("pelage shadow map");
    let view_dimension =
        layers.map_or(wgpu::TextureViewDimension::D2, |_| wgpu::TextureViewDimension::D2Array);
    let view = texture.create_view(&wgpu::TextureViewDescriptor {
        label,
        dimension: Some(view_dimension),
        aspect: wgpu::TextureAspect::DepthOnly,
        mip_level_count: Some(1),
        array_layer_count: layers.or(Some(1)),
        ..Default::default()
    });
    let sample_type = wgpu::TextureSampleType::Depth;
    let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label,
        entries: &[wgpu::BindGroupLayoutEntry {
            binding: 0,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty: wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false },
            count: None,
        }],
    });
    let entries = [wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&view) }];
    let bind_group =
        device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout: &layout, entries: &entries });
    (view, bind_group)
}
