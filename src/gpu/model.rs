//! A model on the GPU: its buffer, its images and their descriptor sets.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage, Format};

use super::descriptors::{Layouts, Resource, Set, Sets, write_set};
use super::device::Gpu;
use super::geometry::Geometry;
use super::materials::MaterialUniforms;
use super::memory::{Buffer, Image, ImageShape, TexelView};
use super::samplers::Sampling;
use super::shared::Shared;
use super::textures::DeviceTexture;
use super::upload::{Upload, UploadBuilder};
use crate::baked::{
    Baked, BakedMaterial, BakedModel, ColourLayers, IMPOSTOR_COLUMNS, IMPOSTOR_ROWS, IMPOSTOR_TILE, Impostors,
};
use crate::error::Result;
use crate::model::{Image as ModelImage, Texture};
use crate::plan::Draw;
use crate::strands::{Strands, Streaks};

pub(super) struct GpuModel {
    pub baked: Arc<Baked>,
    /// A view of `buffer`. It comes first, so that it is dropped first.
    texels: TexelView,
    pub buffer: Buffer,
    pub geometry: Geometry,
    /// Fills the buffer and the images. `None` once it is over.
    pub upload: Option<Upload>,
    /// The model's set, each material's, and then the impostors'.
    sets: Sets,
    _images: Vec<Image>,
}

/// Makes a model's images, and keeps them.
struct Images<'a> {
    builder: UploadBuilder<'a>,
    made: Vec<Image>,
}

impl<'a> Images<'a> {
    fn add(
        &mut self,
        name: &str,
        shape: ImageShape,
        mips: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<vk::ImageView> {
        let image = self.builder.image(name, shape, mips)?;
        let view = *image.view;
        self.made.push(image);
        Ok(view)
    }

    /// An image that is not an array.
    fn flat(&mut self, name: &str, format: Format, mips: &'a [ModelImage]) -> Result<vk::ImageView> {
        let shape = ImageShape {
            format,
            size: [mips[0].width, mips[0].height],
            mips: mips.len() as u32,
            layers: None,
        };
        self.add(name, shape, mips.iter().map(|mip| mip.texels.as_flattened()))
    }

    fn texture(&mut self, texture: &'a DeviceTexture) -> Result<vk::ImageView> {
        self.add("texture", texture.shape, texture.mips.iter().map(|mip| &**mip))
    }

    /// An array image. Each of `mips` has all its layers.
    fn layered(
        &mut self,
        name: &str,
        format: Format,
        size: [u32; 2],
        layers: u32,
        mips: &'a [Vec<[u8; 4]>],
    ) -> Result<vk::ImageView> {
        let shape = ImageShape { format, size, mips: mips.len() as u32, layers: Some(layers) };
        self.add(name, shape, mips.iter().map(|mip| mip.as_flattened()))
    }

    /// A coat's pattern, and then its streak table.
    fn strands(&mut self, Strands { pattern, streaks }: &'a Strands) -> Result<[vk::ImageView; 2]> {
        let shape =
            ImageShape { format: Format::R8G8_UNORM, size: [pattern.side as u32; 2], mips: 1, layers: None };
        Ok([
            self.add("strand pattern", shape, [pattern.texels.as_flattened()])?,
            self.layered(
                "streak table",
                Format::R8G8B8A8_UNORM,
                [Streaks::SIDE as u32; 2],
                Streaks::LAYERS,
                &streaks.mips,
            )?,
        ])
    }

    /// The impostors' frames: of colour, of emission or of normals; or [of every variant's colour](stack_variants).
    fn impostors(
        &mut self,
        impostors: &Impostors,
        format: Format,
        mips: &'a [Vec<[u8; 4]>],
    ) -> Result<vk::ImageView> {
        let stacked = (mips[0].len() / impostors.mips[0].len()) as u32;
        let size = [IMPOSTOR_COLUMNS, stacked * IMPOSTOR_ROWS].map(|tiles| IMPOSTOR_TILE * tiles);
        let layers = impostors.spheres.len() as u32;
        self.layered("impostors", format, size, layers, mips)
    }
}

/// The mips of all the variants' impostors, with their frames one above another in each layer: a device may allow no more
/// layers than there are frames.
fn stack_variants(impostors: &Impostors) -> Vec<Vec<[u8; 4]>> {
    let frames = impostors.spheres.len();
    let stack = |(mip, own): (usize, &Vec<[u8; 4]>)| {
        let texels = own.len() / frames;
        let of_frame = |frame: usize| {
            impostors.variant_mips.iter().map(move |mips| &mips[mip][frame * texels..][..texels])
        };
        (0..frames).flat_map(of_frame).collect::<Vec<_>>().concat()
    };
    impostors.mips.iter().enumerate().map(stack).collect()
}

/// What `make` makes of `source`, which is made once however many materials have that source.
fn made_once<'a, T, V: Copy>(
    made: &mut HashMap<*const T, V>,
    source: &'a Option<Arc<T>>,
    make: impl FnOnce(&'a T) -> Result<V>,
) -> Result<Option<V>> {
    let Some(source) = source else { return Ok(None) };
    let value = made.get(&Arc::as_ptr(source)).map_or_else(|| make(source), |&value| Ok(value))?;
    made.insert(Arc::as_ptr(source), value);
    Ok(Some(value))
}

impl GpuModel {
    /// Makes the model's objects, and stages what they are to hold. Its colour variants' images are left out unless the
    /// renderer `shows_variants`.
    pub fn new(
        gpu: &Arc<Gpu>,
        layouts: &Layouts,
        shared: &mut Shared,
        BakedModel(baked, coats): &BakedModel,
        shows_variants: bool,
    ) -> Result<Self> {
        let strands = &coats.strands;
        let (geometry, bytes) = Geometry::new(baked, &MaterialUniforms::all(baked, strands));
        // Each texture is known by the model's images that are its layers.
        let colour_layers = |material: &BakedMaterial| {
            let mut layers = ColourLayers::of(material).images;
            layers.truncate(if shows_variants { usize::MAX } else { 1 });
            layers
        };
        let mut wanted = BTreeSet::new();
        for material in &baked.materials {
            let [_, others @ ..] = material.surface.maps();
            wanted.extend(others.into_iter().filter_map(|(map, _)| Some(vec![map?.image])));
            wanted.extend(material.surface.base_colour_map.map(|_| colour_layers(material)));
        }
        let image = |&index: &u32| &*baked.images[index as usize];
        let texture = |layers: &[u32]| {
            DeviceTexture::new(image(&layers[0]), layers[1..].iter().map(image), gpu.block_format)
        };
        let textures: Vec<_> = wanted.iter().map(|layers| (&layers[..], texture(layers))).collect();
        let variant_frames = baked
            .impostors
            .as_ref()
            .filter(|all| shows_variants && !all.variant_mips.is_empty())
            .map(stack_variants);

        let mut images = Images { builder: UploadBuilder::new(gpu), made: Vec::new() };
        let usage = Usage::STORAGE_BUFFER
            | Usage::INDEX_BUFFER
            | Usage::VERTEX_BUFFER
            | Usage::UNIFORM_BUFFER
            | Usage::UNIFORM_TEXEL_BUFFER;
        let buffer = images.builder.buffer("the model's buffer", usage, &bytes)?;
        let texels = TexelView::new(gpu, "the model's buffer", &buffer)?;
        let textures = textures
            .iter()
            .map(|(layers, texture)| Ok((*layers, images.texture(texture)?)))
            .collect::<Result<BTreeMap<_, _>>>()?;

        let samplers = &mut shared.samplers;
        let tiling = samplers.get(gpu, Sampling::TILING)?;
        let mut masks = HashMap::new();
        let mut patterns = HashMap::new();
        // For each material, what its descriptor set points to.
        let mut bindings = Vec::new();
        for (index, material) in baked.materials.iter().enumerate() {
            let mut layered_map =
                |texture: Option<Texture>, layers: &[u32], placeholder: &Image| match texture {
                    Some(Texture { wrap, nearest, .. }) => samplers
                        .get(gpu, Sampling::Map { wrap, nearest })
                        .map(|sampler| Resource::map(textures[layers], sampler)),
                    None => Ok(Resource::map(*placeholder.view, tiling)),
                };
            let colour_map =
                layered_map(material.surface.base_colour_map, &colour_layers(material), &shared.white_array)?;
            let mut map = |texture: Option<Texture>, placeholder: &Image| {
                layered_map(texture, texture.map(|texture| texture.image).as_slice(), placeholder)
            };
            let mask = made_once(&mut masks, &coats.masks[index], |mask| {
                images.flat("fur mask", Format::R8G8B8A8_UNORM, std::slice::from_ref(mask))
            })?;
            let [pattern, streaks] =
                made_once(&mut patterns, &strands[index], |strands| images.strands(strands))?
                    .unwrap_or([*shared.black.view, *shared.black_array.view]);
            bindings.push([
                Resource::uniforms::<MaterialUniforms>(*buffer.raw, geometry.material_offsets[index]),
                colour_map,
                map(material.surface.metallic_roughness_map, &shared.white)?,
                map(material.surface.normal_map, &shared.flat_normal)?,
                Resource::map(mask.unwrap_or(*shared.black.view), tiling),
                Resource::map(pattern, tiling),
                Resource::map(streaks, tiling),
                map(material.surface.emissive_map, &shared.white_array)?,
                map(material.surface.occlusion_map, &shared.white)?,
                Resource::map(*shared.black_array.view, tiling),
                Resource::map(*shared.black_array.view, tiling),
            ]);
        }
        if let Some(impostors) = &baked.impostors {
            // Their set is that of the material which shades them, with their frames for its streak table.
            let mut resources = bindings[impostors.material as usize];
            let [_, colour_map, .., layered_map, _, _, glow_frames, normal_frames] = &mut resources;
            let sampler = samplers.get(gpu, Sampling::Impostor)?;
            let mut frames = |format, mips| {
                images.impostors(impostors, format, mips).map(|view| Resource::map(view, sampler))
            };
            *layered_map = frames(Format::R8G8B8A8_SRGB, &impostors.mips)?;
            *normal_frames = frames(Format::R8G8B8A8_SNORM, &impostors.normal_mips)?;
            if let Some(mips) = &variant_frames {
                *colour_map = frames(Format::R8G8B8A8_SRGB, mips)?;
            }
            if let Some(glow) = &impostors.glow {
                *glow_frames = frames(Format::R8G8B8A8_SRGB, &glow.mips)?;
            }
            bindings.push(resources);
        }

        let kinds: Vec<_> =
            std::iter::once(Set::Model).chain(bindings.iter().map(|_| Set::Material)).collect();
        let sets = layouts.allocate(gpu, "the model's descriptors", &kinds)?;
        // SAFETY: the sets are new. This model owns what they point to, or else the backend does.
        unsafe {
            write_set(
                gpu,
                Set::Model,
                sets.sets[0],
                &[Resource::whole(*buffer.raw), Resource::Texels(*texels.view)],
            );
            bindings
                .iter()
                .zip(&sets.sets[1..])
                .for_each(|(resources, &set)| write_set(gpu, Set::Material, set, resources));
        }
        let upload = Some(images.builder.finish("the model's staging buffer")?);
        Ok(Self { baked: baked.clone(), texels, buffer, geometry, upload, sets, _images: images.made })
    }

    /// Whether all that the skinning kernel reads of it fits in its texels.
    pub fn skins_by_texels(&self) -> bool {
        self.geometry.skinning_bytes <= self.texels.length
    }

    /// The descriptor set of the model's buffer.
    pub fn set(&self) -> vk::DescriptorSet {
        self.sets.sets[0]
    }

    /// The descriptor set of a material; or of the impostors, for `None`.
    pub fn material_set(&self, material: Option<u32>) -> vk::DescriptorSet {
        self.sets.sets[material.map_or(self.sets.sets.len() - 1, |material| 1 + material as usize)]
    }

    /// Where the indices of a draw of a mesh start in the model's buffer.
    pub fn first_index(&self, draw: &Draw) -> u32 {
        self.geometry.lods[usize::from(draw.lod)].indices + draw.indices.start
    }

    /// Whether the latest frame may draw it.
    pub fn is_ready(&self) -> bool {
        self.upload.as_ref().is_none_or(Upload::is_planned)
    }
}
