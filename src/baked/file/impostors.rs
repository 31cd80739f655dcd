//! How the impostors are stored: only the largest mip, and of that only the texels that are not empty.

use super::wire::{Read, Reader, Wire, Writer, records};
use crate::baked::impostors::texels::{StoredNormal, colour_mips, normal_mips};
use crate::baked::{
    Glow, IMPOSTOR_COLUMNS, IMPOSTOR_LAYER_TEXELS, IMPOSTOR_MIPS, IMPOSTOR_TILE, IMPOSTOR_TILES, Impostors,
    MAX_IMPOSTOR_FRAMES,
};

// The reader holds a file to these, so changing one would call an old file damaged.
const _: () = assert!(IMPOSTOR_TILES == 52 && IMPOSTOR_COLUMNS == 13 && IMPOSTOR_TILE == 16);
const _: () = assert!(IMPOSTOR_MIPS == 4 && MAX_IMPOSTOR_FRAMES == 256);

const WRONG_COUNT: &str = "an impostor has the wrong number of texels";

impl Wire for Impostors {
    fn write(&self, to: &mut Writer) {
        self.clips.write(to);
        self.spheres.write(to);
        self.rectangles.write(to);
        write_colours(&self.mips[0], to);
        write_normals(&self.normal_mips[0], &self.mips[0], to);
        self.material.write(to);
        self.glow.write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        let clips = Wire::read(from)?;
        let spheres = Wire::read(from)?;
        let rectangles = Wire::read(from)?;
        let mips = read_colours(from)?;
        let normal_mips = read_normals(&mips[0], from)?;
        Ok(Self {
            clips,
            spheres,
            rectangles,
            mips,
            variant_mips: Vec::new(),
            normal_mips,
            material: Wire::read(from)?,
            glow: Wire::read(from)?,
        })
    }
}

impl Wire for Glow {
    fn write(&self, to: &mut Writer) {
        write_colours(&self.mips[0], to);
        self.scale.write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Ok(Self { mips: read_colours(from)?, scale: Wire::read(from)? })
    }
}

/// Returns the size in memory of all the mips of an image, whose largest has this many texels.
fn bytes_with_mips(texels: usize) -> u64 {
    (0..IMPOSTOR_MIPS).map(|mip| (texels >> (2 * mip)) as u64 * size_of::<[u8; 4]>() as u64).sum()
}

pub(super) fn write_colours(largest: &[[u8; 4]], to: &mut Writer) {
    to.cost += bytes_with_mips(largest.len());
    Sparse::of(largest).write(to);
}

pub(super) fn read_colours(from: &mut Reader) -> Read<Vec<Vec<[u8; 4]>>> {
    let sparse = Sparse::read(from)?;
    let count = sparse.texel_count()?;
    if !count.is_multiple_of(IMPOSTOR_LAYER_TEXELS) || count > MAX_IMPOSTOR_FRAMES * IMPOSTOR_LAYER_TEXELS {
        return Err(WRONG_COUNT.into());
    }
    from.charge(bytes_with_mips(count))?;
    Ok(colour_mips(sparse.texels()))
}

/// Writes a normal for each texel of `colours` that has any coverage.
fn write_normals(normals: &[[u8; 4]], colours: &[[u8; 4]], to: &mut Writer) {
    to.cost += bytes_with_mips(colours.len());
    let covered = normals.iter().zip(colours).filter(|(_, colour)| colour[3] > 0);
    let stored =
        covered.map(|(&normal, colour)| StoredNormal::of_texel(normal, colour[3]).0.map(i8::cast_unsigned));
    Channels(stored.collect()).write(to);
}

fn read_normals(colours: &[[u8; 4]], from: &mut Reader) -> Read<Vec<Vec<[u8; 4]>>> {
    let mut stored = Channels::read(from)?.0.into_iter();
    from.charge(bytes_with_mips(colours.len()))?;
    let mut normals = vec![[0; 4]; colours.len()];
    for (normal, colour) in normals.iter_mut().zip(colours).filter(|(_, colour)| colour[3] > 0) {
        let next = StoredNormal(stored.next().ok_or(WRONG_COUNT)?.map(u8::cast_signed));
        if !next.is_in_range() {
            return Err("an impostor's normal is out of range".into());
        }
        *normal = next.texel(colour[3]);
    }
    if stored.next().is_some() {
        return Err(WRONG_COUNT.into());
    }
    Ok(normal_mips(normals))
}

/// A list of texels that is stored a channel at a time. Unlike other lists it is not stored as differences, which would
/// take more room: an animal is so few texels wide that neighbours are not alike.
struct Channels(Vec<[u8; 4]>);

impl Wire for Channels {
    fn write(&self, to: &mut Writer) {
        self.0.len().write(to);
        to.cost += size_of_val(&self.0[..]) as u64;
        for channel in 0..4 {
            to.bytes.extend(self.0.iter().map(|texel| texel[channel]));
        }
    }

    fn read(from: &mut Reader) -> Read<Self> {
        if from.version == 1 {
            return Wire::read(from).map(Self);
        }
        let count = u64::read(from)?;
        let bytes = from.take(count, size_of::<[u8; 4]>())?;
        from.charge(bytes.len() as u64)?;
        let count = count as usize;
        Ok(Self(
            (0..count).map(|texel| std::array::from_fn(|channel| bytes[channel * count + texel])).collect(),
        ))
    }
}

/// A list of texels with those that are zero left out, as most of an impostor's are. The whole list's length
/// is a multiple of eight.
pub(super) struct Sparse {
    /// A bit for each texel, the lowest first, which is set if the texel is in `values`.
    present: Vec<u8>,
    values: Channels,
}

records!(Sparse { present, values });

impl Sparse {
    fn of(texels: &[[u8; 4]]) -> Self {
        let bits = |eight: &[[u8; 4]]| {
            eight.iter().rev().fold(0, |bits, texel| bits << 1 | u8::from(*texel != [0; 4]))
        };
        let values = Channels(texels.iter().copied().filter(|texel| *texel != [0; 4]).collect());
        Self { present: texels.chunks(8).map(bits).collect(), values }
    }

    /// Checks that there is a value for each bit that is set, and returns the whole list's length.
    pub fn texel_count(&self) -> Read<usize> {
        let set: u64 = self.present.iter().map(|bits| u64::from(bits.count_ones())).sum();
        let count = self.present.len().checked_mul(8).filter(|_| set == self.values.0.len() as u64);
        count.ok_or_else(|| WRONG_COUNT.into())
    }

    /// Returns the whole list. [`Self::texel_count`] must have passed it.
    fn texels(&self) -> Vec<[u8; 4]> {
        let mut texels = vec![[0; 4]; 8 * self.present.len()];
        let mut next = 0;
        for (eight, mut bits) in texels.chunks_mut(8).zip(self.present.iter().copied()) {
            while bits != 0 {
                eight[bits.trailing_zeros() as usize] = self.values.0[next];
                bits &= bits - 1;
                next += 1;
            }
        }
        texels
    }
}
