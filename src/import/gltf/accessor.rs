//! Typed views of bytes.

use std::borrow::Cow;

use super::document::Document;
use crate::import::json::{At, Json};
use crate::model::Fault;

/// How one number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Component {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
}

impl Component {
    pub fn read(code: &Json) -> Result<Self, Fault> {
        Ok(match code.whole()? {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5124 => Self::I32,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(code.expected("a component type, 5120 to 5126")),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }

    /// The value that stands for one when it is normalised.
    pub fn unit(self) -> f64 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::I32 => i32::MAX.into(),
            Self::U32 => u32::MAX.into(),
            Self::F32 => 1.0,
        }
    }

    /// The number at the start of `bytes`. A double holds every kind exactly.
    #[inline]
    fn decode(self, bytes: &[u8]) -> f64 {
        match self {
            Self::I8 => bytes[0].cast_signed().into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::I32 => i32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
            Self::U32 => u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
            Self::F32 => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }
}

/// What an accessor says of itself, which is known before any bytes are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub count: usize,
    /// Numbers in one element.
    pub width: usize,
    pub component: Component,
    pub normalised: bool,
}

impl Layout {
    /// Reads an accessor whose `type` must be one of `types`.
    pub fn read(accessor: &Json, types: &[&str]) -> Result<Self, Fault> {
        let kind = accessor.get("type");
        let width = match kind.text().filter(|kind| types.contains(kind)) {
            Some("SCALAR") => 1,
            Some("VEC2") => 2,
            Some("VEC3") => 3,
            Some("VEC4") => 4,
            Some("MAT4") => 16,
            _ => return Err(kind.expected(types.join(" or "))),
        };
        let component = Component::read(&accessor.get("componentType"))?;
        let normalised = accessor.get("normalized").flag()?;
        Ok(Self { count: accessor.get("count").whole()?, width, component, normalised })
    }

    fn element_size(self) -> usize {
        self.width * self.component.size()
    }
}

/// Elements that can be read in any order. All `layout.count` of them lie within its bytes.
pub(super) struct Accessor<'a> {
    pub layout: Layout,
    /// How the numbers lie in `bytes`. Draco hands over integers as floats.
    stored: Component,
    bytes: Cow<'a, [u8]>,
    stride: usize,
}

impl<'a> Accessor<'a> {
    /// The accessor that `reference` names, whose `type` must be one of `types`.
    pub fn open(document: &'a Document, reference: &Json, types: &[&str]) -> Result<Self, Fault> {
        let (_, accessor) = document.follow(reference, "accessors")?;
        let open = || {
            let layout = Layout::read(&accessor, types)?;
            let dense = match accessor.get("bufferView").present() {
                Some(_) => Self::in_view(document, &accessor, layout)?,
                None => Self::zeros(document, layout).at(&accessor)?,
            };
            match accessor.get("sparse").present() {
                Some(sparse) => dense.patched(document, &sparse),
                None => Ok(dense),
            }
        };
        open().at(reference)
    }

    /// Wraps numbers that a decoder produced, `layout.width` to an element.
    pub fn decoded(layout: Layout, numbers: &[f32]) -> Self {
        let bytes = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        let layout = Layout { count: numbers.len() / layout.width, ..layout };
        Self { layout, stored: Component::F32, bytes, stride: layout.width * size_of::<f32>() }
    }

    /// No bytes bound the count of an accessor with no view, so the limit on vertices does.
    fn zeros(document: &Document, layout: Layout) -> Result<Self, Fault> {
        document.budget.limits.check_vertices(layout.count)?;
        Ok(Self { layout, stored: layout.component, bytes: Cow::Borrowed(&[0; 64]), stride: 0 })
    }

    /// The elements at the `bufferView` and `byteOffset` of `owner`.
    fn in_view(document: &'a Document, owner: &Json, layout: Layout) -> Result<Self, Fault> {
        let (view, stride) = document.view(&owner.get("bufferView"))?;
        let (offset, size) = (owner.get("byteOffset").whole_or(0)?, layout.element_size());
        let stride = stride.unwrap_or(size);
        if stride < size {
            return Err(owner.fault(format_args!("elements of {size} bytes overlap at a stride of {stride}")));
        }
        let length =
            layout.count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        match view.get(offset..).and_then(|rest| rest.get(..length)) {
            Some(bytes) => Ok(Self { layout, stored: layout.component, bytes: bytes.into(), stride }),
            None => Err(owner.fault(format_args!(
                "its {} elements run past the end of its buffer view, which has {} bytes; export the file again",
                layout.count,
                view.len()
            ))),
        }
    }

    /// A copy with the elements that `sparse` lists replaced.
    fn patched(self, document: &'a Document, sparse: &Json) -> Result<Self, Fault> {
        let (count, size) = (sparse.get("count").whole()?, self.layout.element_size());
        let component = Component::read(&sparse.get("indices").get("componentType"))?;
        let index_layout = Layout { count, width: 1, component, normalised: false };
        let indices = Self::in_view(document, &sparse.get("indices"), index_layout)?;
        let values = Self::in_view(document, &sparse.get("values"), Layout { count, ..self.layout })?;

        document.budget.charge_for(self.layout.count.saturating_add(count), size).at(sparse)?;
        let mut bytes = Vec::with_capacity(self.layout.count * size);
        (0..self.layout.count).for_each(|index| bytes.extend_from_slice(self.element(index)));
        for slot in 0..count {
            let [index] = indices.wholes(slot);
            if index as usize >= self.layout.count {
                return Err(
                    sparse.fault(format_args!("index {index} is past its {} elements", self.layout.count))
                );
            }
            bytes[index as usize * size..][..size].copy_from_slice(values.element(slot));
        }
        Ok(Self { bytes: bytes.into(), stride: size, ..self })
    }

    fn element(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.layout.width * self.stored.size()]
    }

    /// Treats integers as normalised, for a use where nothing else makes sense.
    pub fn into_shares(mut self) -> Self {
        self.layout.normalised = true;
        self
    }

    /// One element's numbers, over `defaults`, which fill in where it has fewer.
    #[inline]
    pub fn floats<const N: usize>(&self, index: usize, mut defaults: [f32; N]) -> [f32; N] {
        let Layout { component, normalised, .. } = self.layout;
        for (number, bytes) in defaults.iter_mut().zip(self.element(index).chunks_exact(self.stored.size())) {
            let raw = self.stored.decode(bytes);
            let is_scaled = normalised && component != Component::F32;
            *number = if is_scaled { (raw / component.unit()).max(-1.0) } else { raw } as f32;
        }
        defaults
    }

    /// One element's numbers as indices. What is no index becomes one that is out of every range.
    #[inline]
    pub fn wholes<const N: usize>(&self, index: usize) -> [u32; N] {
        let mut wholes = [0; N];
        for (whole, bytes) in wholes.iter_mut().zip(self.element(index).chunks_exact(self.stored.size())) {
            let raw = self.stored.decode(bytes);
            *whole = if f64::from(raw as u32) == raw { raw as u32 } else { u32::MAX };
        }
        wholes
    }

    /// Every number of every element.
    pub fn flat(&self, document: &Document) -> Result<Vec<f32>, Fault> {
        let Layout { count, width, .. } = self.layout;
        document.budget.charge_for(count, width * size_of::<f32>())?;
        Ok((0..count).flat_map(|index| self.floats(index, [0.0; 4]).into_iter().take(width)).collect())
    }
}
