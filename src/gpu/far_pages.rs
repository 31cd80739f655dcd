//! What the GPU keeps of every animal from frame to frame: a buffer for each page of the crowd, which
//! `shaders/include/far_records.glsl` lays out. A frame uploads only what has changed.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::{Pod, Zeroable};

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::{Buffer, Packer, with_room_to_grow};
use super::retired::Retired;
use super::staging::{Patch, Staging};
use crate::constants::{GROUP_SIZE, NONE, PAGE_ANIMALS};
use crate::error::Result;
use crate::plan::FarRecords;

/// Each array that a page has at all has room for this many items, so that a small crowd seldom needs a new buffer.
const MIN_ITEMS: usize = 256;

/// `PageHeader` in the shaders, which is at the start of a page's buffer.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PageHeader {
    placements: u32,
    looks: u32,
    members: u32,
    gains: u32,
    previous_placements: u32,
    values: u32,
    appearances: u32,
}

/// Where one of a page's arrays is in its buffer, in bytes.
#[derive(Clone, Copy)]
struct Section {
    start: usize,
    room: usize,
}

struct Page {
    buffer: Buffer,
    header: PageHeader,
    sections: [Section; 7],
    /// Nothing that it holds can be trusted.
    is_blank: bool,
}

impl Page {
    fn new(gpu: &Arc<Gpu>, records: &FarRecords<'_>) -> Result<Self> {
        let mut packer = Packer { length: size_of::<PageHeader>() };
        let sections = records.map(|array| {
            let items = array.bytes.len() / array.item_bytes;
            let room = if items == 0 { 0 } else { with_room_to_grow(items, MIN_ITEMS, PAGE_ANIMALS) };
            Section { start: packer.reserve(array.item_bytes, room), room: room * array.item_bytes }
        });
        let [placements, looks, cells, gains, previous_placements, values, appearances] =
            std::array::from_fn(|index| match sections[index] {
                Section { room: 0, .. } => NONE,
                Section { start, .. } => (start / records[index].item_bytes) as u32,
            });
        let usage = Usage::STORAGE_BUFFER | Usage::TRANSFER_DST;
        Ok(Self {
            buffer: Buffer::new(gpu, "the crowd's records", packer.length, usage, MemoryUse::Device)?,
            header: PageHeader {
                placements,
                looks,
                members: cells * GROUP_SIZE,
                gains,
                previous_placements,
                values,
                appearances,
            },
            sections,
            is_blank: true,
        })
    }

    fn has_room_for(&self, records: &FarRecords<'_>) -> bool {
        self.sections.iter().zip(records).all(|(section, array)| array.bytes.len() <= section.room)
    }

    /// What it lacks of `records`.
    fn patches<'a>(&'a self, records: FarRecords<'a>) -> impl Iterator<Item = Patch<'a>> + Clone {
        let target = *self.buffer.raw;
        let header =
            self.is_blank.then(|| Patch { target, offset: 0, bytes: bytemuck::bytes_of(&self.header) });
        let arrays = self.sections.iter().zip(records).flat_map(move |(section, array)| {
            let all = self.is_blank.then_some(0..array.bytes.len() / array.item_bytes);
            all.into_iter().chain(array.unsent().take_while(|_| !self.is_blank)).map(move |items| {
                let [start, end] = [items.start, items.end].map(|item| item * array.item_bytes);
                Patch { target, offset: section.start + start, bytes: &array.bytes[start..end] }
            })
        });
        header.into_iter().chain(arrays)
    }
}

#[derive(Default)]
pub(super) struct FarPages(Vec<Page>);

impl FarPages {
    /// Stages what the pages lack of `records`. One that is too small is retired, and a new one gets all of its own.
    pub fn update<'a>(
        &mut self,
        gpu: &Arc<Gpu>,
        records: impl Iterator<Item = FarRecords<'a>> + Clone,
        staging: &mut Staging,
        retired: &mut Retired,
    ) -> Result<()> {
        for (number, records) in records.clone().enumerate() {
            match self.0.get_mut(number) {
                Some(page) if page.has_room_for(&records) => {}
                Some(page) => retired.keep(std::mem::replace(page, Page::new(gpu, &records)?)),
                None => self.0.push(Page::new(gpu, &records)?),
            }
        }
        let patches = self.0.iter().zip(records).flat_map(|(page, records)| page.patches(records));
        staging.stage(gpu, "the crowd's staging", patches)?;
        self.0.iter_mut().for_each(|page| page.is_blank = false);
        Ok(())
    }

    /// Says that copies which were staged will never run.
    pub fn forget_contents(&mut self) {
        self.0.iter_mut().for_each(|page| page.is_blank = true);
    }

    pub fn buffers(&self) -> impl Iterator<Item = vk::Buffer> + Clone {
        self.0.iter().map(|page| *page.buffer.raw)
    }
}
