//! Makes the mips of a model's textures, and samples images on the CPU.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use crate::baked::images::{self, map_cutoff, mean_of_data, store_coverage};
use crate::baked::srgb;
use crate::baked::{BakedImage, LONGEST_SIDE, Mips};
use crate::model::{AlphaMode, Image, Material, Texture, Wrap};
use crate::parallel;

/// What an image's texels mean, which decides how they are averaged.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// The four channels are linear and independent.
    Data,
    /// The texels are sRGB colour, whose alpha the material uses in this way.
    Colour(AlphaMode),
}

/// One image to bake.
#[derive(Clone, Copy, PartialEq)]
struct Use {
    /// Its index in the model; or `None` for white, where a colour variant lacks a map that another has.
    source: Option<u32>,
    meaning: Meaning,
    layer: Option<Layer>,
}

/// What the maps of a material's variants must have in common, to be layers of one image on the GPU.
#[derive(Clone, Copy, PartialEq)]
struct Layer {
    size: [u32; 2],
    nearest: bool,
}

impl Use {
    fn size(&self, images: &[Image]) -> [u32; 2] {
        let own = self.source.map(|source| &images[source as usize]).map(|image| [image.width, image.height]);
        self.layer.map(|layer| layer.size).or(own).unwrap_or([1; 2])
    }

    /// Returns its source, resized if it must be.
    fn image<'a>(&self, images: &'a [Image]) -> Cow<'a, Image> {
        let [width, height] = self.size(images);
        let texel_count = width as usize * height as usize;
        let source = match self.source.map(|source| &images[source as usize]) {
            Some(source) if [source.width, source.height] == [width, height] => return Cow::Borrowed(source),
            Some(source) => source,
            None => return Cow::Owned(Image { width, height, texels: vec![[u8::MAX; 4]; texel_count] }),
        };
        let source_sides = Vec2::new(source.width as f32, source.height as f32);
        let texel = |index: usize| {
            let place = Vec2::new((index % width as usize) as f32, (index / width as usize) as f32);
            let mut uv = (place + 0.5) / Vec2::new(width as f32, height as f32);
            if self.layer.is_some_and(|layer| layer.nearest) {
                uv = ((uv * source_sides).floor() + 0.5) / source_sides;
            }
            srgb::encode(sample(source, [Wrap::Clamp; 2], uv, true))
        };
        Cow::Owned(Image { width, height, texels: (0..texel_count).map(texel).collect() })
    }
}

/// The images to bake. One that materials use in two ways is listed twice.
pub(super) struct ImagePlan(Vec<Use>);

impl ImagePlan {
    /// Points the materials' textures at what [`Self::bake`] will make of the model's `images`.
    pub fn new(materials: &mut [Material], images: &[Image]) -> Self {
        let mut plan = Self(Vec::new());
        for material in materials {
            plan.add_colour_maps(material, images);
            let others = [
                (&mut material.emissive_map, Meaning::Colour(AlphaMode::Opaque)),
                (&mut material.occlusion_map, Meaning::Data),
                (&mut material.metallic_roughness_map, Meaning::Data),
                (&mut material.normal_map, Meaning::Data),
            ];
            for (texture, meaning) in others {
                let Some(texture) = texture else { continue };
                texture.image = plan.add(Use { source: Some(texture.image), meaning, layer: None });
            }
        }
        plan
    }

    fn add(&mut self, wanted: Use) -> u32 {
        self.0.iter().position(|&known| known == wanted).unwrap_or_else(|| {
            self.0.push(wanted);
            self.0.len() - 1
        }) as u32
    }

    /// Adds the base colour maps of a material and of its variants. They take the sampler of the first, and the size of the largest.
    fn add_colour_maps(&mut self, material: &mut Material, images: &[Image]) {
        let meaning = Meaning::Colour(map_cutoff(material).map_or(material.alpha, AlphaMode::Mask));
        let of_variants = material.variants.iter_mut().map(|variant| &mut variant.map);
        let maps: Vec<_> = [&mut material.base_colour_map].into_iter().chain(of_variants).collect();
        let Some(first) = maps.iter().find_map(|map| **map) else { return };

        let sources = || maps.iter().map(|map| map.map(|map| map.image));
        let sizes = sources().flatten().map(|source| &images[source as usize]);
        let size =
            sizes.fold([1; 2], |[width, height], image| [width.max(image.width), height.max(image.height)]);
        // Two long, thin maps could otherwise make a square that is far larger than both.
        let size = size.map(|side| side.min(LONGEST_SIDE));
        let layer = sources()
            .any(|source| source != Some(first.image))
            .then_some(Layer { size, nearest: first.nearest });
        for map in maps {
            let image = self.add(Use { source: map.map(|map| map.image), meaning, layer });
            *map = Some(Texture { image, ..first });
        }
    }

    /// Estimates the size of the baked images: four bytes a texel, and a third more for the mips.
    pub fn bytes(&self, images: &[Image]) -> u64 {
        let bytes = |[width, height]: [u32; 2]| {
            let halvings = width.max(height).div_ceil(LONGEST_SIDE).next_power_of_two().ilog2();
            ((u64::from(width) * u64::from(height)) >> (2 * halvings)) * 16 / 3
        };
        self.0.iter().map(|wanted| bytes(wanted.size(images))).sum()
    }

    /// Makes each image's mips, and warns of those that had to be reduced.
    pub fn bake(&self, images: &[Image], warnings: &mut Vec<String>) -> Vec<Arc<BakedImage>> {
        for [width, height] in self.0.iter().map(|wanted| wanted.size(images)) {
            if width.max(height) > LONGEST_SIDE {
                warnings.push(format!(
                    "an image of {width}x{height} texels was reduced to at most {LONGEST_SIDE} a side"
                ));
            }
        }
        parallel::map(self.0.len(), |index| {
            Arc::new(with_mips(&self.0[index].image(images), self.0[index].meaning))
        })
    }
}

/// Makes every mip of `image` that is at most [`LONGEST_SIDE`] a side.
fn with_mips(image: &Image, meaning: Meaning) -> BakedImage {
    let next = |image: &Image| (image.texels.len() > 1).then(|| halve(image, meaning));
    let fits = |image: &Image| image.width.max(image.height) <= LONGEST_SIDE;
    let first = if fits(image) { Some(image.clone()) } else { next(image) };
    let mut mips: Vec<_> = std::iter::successors(first, next).filter(fits).collect();
    if let Meaning::Colour(AlphaMode::Mask(cutoff)) = meaning {
        store_coverage(&mut mips, cutoff);
    }
    BakedImage { srgb: meaning != Meaning::Data, mips: Mips::Plain(mips) }
}

fn decode(texel: [u8; 4], is_srgb: bool) -> Vec4 {
    let [r, g, b, a] = texel;
    if is_srgb { srgb::decode(texel) } else { Vec4::new(r.into(), g.into(), b.into(), a.into()) / 255.0 }
}

/// Makes the next mip, by a box filter in linear light.
fn halve(image: &Image, meaning: Meaning) -> Image {
    match meaning {
        Meaning::Data => images::halve(image, mean_of_data),
        Meaning::Colour(alpha) => images::halve(image, |texels| mean_colour(texels, alpha)),
    }
}

/// Averages sRGB texels. Unless they are opaque, each counts by its alpha, so that the colour of a hole
/// does not bleed into what is round it.
fn mean_colour(texels: &[[u8; 4]], alpha: AlphaMode) -> [u8; 4] {
    let mut sum = Vec4::ZERO;
    let mut weighted_sum = Vec4::ZERO;
    for &texel in texels {
        let colour = srgb::decode(texel);
        sum += colour;
        weighted_sum += colour * colour.w;
    }
    let mean = sum / texels.len() as f32;
    let has_holes = alpha != AlphaMode::Opaque;
    srgb::encode(if has_holes && sum.w > 0.0 { (weighted_sum / sum.w).with_w(mean.w) } else { mean })
}

/// Samples an image bilinearly, as the GPU does, and returns linear values.
pub(super) fn sample(image: &Image, wrap: [Wrap; 2], uv: Vec2, is_srgb: bool) -> Vec4 {
    let sides = Vec2::new(image.width as f32, image.height as f32);
    let at = (uv * sides - 0.5).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
    let corner = at.floor();
    let share = at - at.floor();
    let fold = |at: f32, side: u32, wrap: Wrap| {
        let at = at as i64;
        let side = i64::from(side);
        (match wrap {
            Wrap::Repeat => at.rem_euclid(side),
            Wrap::Mirror => at.rem_euclid(2 * side).min((-1 - at).rem_euclid(2 * side)),
            Wrap::Clamp => at.clamp(0, side - 1),
        }) as usize
    };
    let columns = [corner.x, corner.x + 1.0].map(|x| fold(x, image.width, wrap[0]));
    let [top, bottom] = [corner.y, corner.y + 1.0].map(|y| {
        let row = &image.texels[fold(y, image.height, wrap[1]) * image.width as usize..];
        decode(row[columns[0]], is_srgb).lerp(decode(row[columns[1]], is_srgb), share.x)
    });
    top.lerp(bottom, share.y)
}

/// Returns a map at `uv`, averaged over about `footprint` of UV area, and whether that came from a coarser mip than the
/// first. It is white if there is no map.
pub(super) fn texel(
    map: Option<Texture>,
    images: &[Arc<BakedImage>],
    mut uv: Vec2,
    footprint: f32,
) -> (Vec4, bool) {
    let Some(texture) = map else { return (Vec4::ONE, false) };
    let image = &images[texture.image as usize];
    let mips = image.plain_mips();
    let mip = (((footprint * mips[0].texels.len() as f32).log2() / 2.0) as usize).min(mips.len() - 1);
    if texture.nearest && mip == 0 {
        let sides = Vec2::new(mips[0].width as f32, mips[0].height as f32);
        uv = ((uv * sides).floor() + 0.5) / sides;
    }
    (sample(&mips[mip], texture.wrap, uv, image.srgb), mip > 0)
}

/// Returns a material's base colour map at `uv`, averaged over about `footprint` of UV area. So do the next three, for
/// what their names say.
pub(super) fn base_texel(material: &Material, images: &[Arc<BakedImage>], uv: Vec2, footprint: f32) -> Vec4 {
    texel(material.base_colour_map, images, uv, footprint).0
}

/// `alpha` is that of the base colour factor and the vertices. `surface_coverage` in the shaders does the same.
pub(super) fn coverage_at(
    material: &Material,
    images: &[Arc<BakedImage>],
    uv: Vec2,
    footprint: f32,
    alpha: f32,
) -> f32 {
    // Only a mean is wanted, and a filter twice as wide as the samples are apart keeps fine strands from aliasing.
    let (texel, is_filtered) = texel(material.base_colour_map, images, uv, 4.0 * footprint);
    match material.alpha {
        AlphaMode::Opaque => 1.0,
        AlphaMode::Blend => alpha * texel.w,
        AlphaMode::Mask(cutoff) if is_filtered => f32::from(alpha >= cutoff) * texel.w,
        AlphaMode::Mask(cutoff) => f32::from(alpha * texel.w >= cutoff),
    }
}

pub(super) fn emission_at(material: &Material, images: &[Arc<BakedImage>], uv: Vec2, footprint: f32) -> Vec3 {
    Vec3::from(material.emissive) * texel(material.emissive_map, images, uv, footprint).0.truncate()
}

pub(super) fn occlusion_at(material: &Material, images: &[Arc<BakedImage>], uv: Vec2, footprint: f32) -> f32 {
    1.0 - material.occlusion_strength * (1.0 - texel(material.occlusion_map, images, uv, footprint).0.x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::baked::unorm;

    fn row(texels: &[[u8; 4]]) -> Image {
        Image { width: texels.len() as u32, height: 1, texels: texels.to_vec() }
    }

    #[test]
    fn colour_is_averaged_in_linear_light_and_holes_do_not_bleed() {
        let last = |texels: &[[u8; 4]], meaning| {
            with_mips(&row(texels), meaning).plain_mips().last().unwrap().texels[0]
        };
        let black = [0, 0, 0, 255];
        let white = [255; 4];
        assert_eq!(last(&[black, white], Meaning::Colour(AlphaMode::Opaque)), [188, 188, 188, 255]);
        assert_eq!(last(&[black, black, white], Meaning::Data), [85, 85, 85, 255]);
        assert_eq!(last(&[[0; 4], white], Meaning::Colour(AlphaMode::Blend)), [255, 255, 255, 128]);
    }

    #[test]
    fn a_thin_card_keeps_its_coverage_in_every_mip() {
        let texels: Vec<_> =
            (0..16).map(|x| [255, 255, 255, if x == 0 || x == 5 { 140 } else { 110 }]).collect();
        for mip in &with_mips(&row(&texels), Meaning::Colour(AlphaMode::Mask(0.5))).plain_mips()[1..] {
            let mean =
                mip.texels.iter().map(|texel| f32::from(texel[3]) / 255.0).sum::<f32>() / mip.width as f32;
            assert!((mean - 2.0 / 16.0).abs() < 0.005, "{mean} at a width of {}", mip.width);
        }
    }

    #[test]
    fn a_large_image_is_halved_until_it_fits() {
        let widths: Vec<_> = with_mips(&row(&[[9; 4]; 9000]), Meaning::Data)
            .plain_mips()
            .iter()
            .map(|mip| mip.width)
            .collect();
        assert_eq!(widths, [2250, 1125, 562, 281, 140, 70, 35, 17, 8, 4, 2, 1]);
    }

    #[test]
    fn each_wrap_mode_folds_its_own_way() {
        let image = row(&[[0; 4], [51; 4], [102; 4], [255; 4]]);
        let at = |wrap| unorm(sample(&image, [wrap; 2], Vec2::new(1.375, 0.5), false).x);
        assert_eq!([at(Wrap::Repeat), at(Wrap::Mirror), at(Wrap::Clamp)], [51, 102, 255]);
    }
}
