//! Reads the elements of an accessor, of any component type, as floats or as indices.
//!
//! The `gltf` crate's readers accept only the component types of the core specification, and so not
//! quantised attributes, and they panic on the rest.

use std::borrow::Cow;

use gltf::json::accessor::sparse::Sparse;
use gltf::json::accessor::{ComponentType, GenericComponentType, Type, VALID_ACCESSOR_TYPES};
use gltf::json::validation::Checked::{self, Invalid, Valid};
use gltf::json::validation::USize64;
use gltf::json::{self, Index};

use super::deserialize;
use super::document::{Document, Object};
use crate::import::Budget;
use crate::import::json::{At, Json};
use crate::model::Fault;

/// OpenGL's code for a signed 32-bit integer, which glTF does not allow and so the crate does not know.
const GL_INT: usize = 5124;

/// Enough zeros for the largest element, which is a matrix of sixteen floats.
const ZERO_ELEMENT: &[u8] = &[0; size_of::<[f32; 16]>()];

/// How one number is stored: the crate's [`ComponentType`], and a signed 32-bit integer too.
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
    /// Reads the `componentType` of `owner`.
    fn of(owner: &Json) -> Result<Self, Fault> {
        let code = owner.get("componentType");
        Ok(match deserialize::read::<Checked<GenericComponentType>>(&code)? {
            Valid(GenericComponentType(ComponentType::I8)) => Self::I8,
            Valid(GenericComponentType(ComponentType::U8)) => Self::U8,
            Valid(GenericComponentType(ComponentType::I16)) => Self::I16,
            Valid(GenericComponentType(ComponentType::U16)) => Self::U16,
            Valid(GenericComponentType(ComponentType::U32)) => Self::U32,
            Valid(GenericComponentType(ComponentType::F32)) => Self::F32,
            Invalid if code.whole()? == GL_INT => Self::I32,
            Invalid => return Err(code.expected("a component type, 5120 to 5126")),
        })
    }

    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }

    /// Returns the stored value that stands for 1.0 in a normalised accessor.
    fn full_scale(self) -> f64 {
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

    /// Returns the number at the start of `bytes`. A double holds every kind exactly.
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

/// The number and form of an accessor's elements, which are known before any bytes are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// The number of elements.
    pub count: usize,
    /// The number of components in one element.
    pub width: usize,
    pub component: Component,
    /// Whether integers stand for fractions of their full scale.
    pub normalised: bool,
}

impl Layout {
    /// Returns the layout of an accessor, whose `type` must be one of `types`.
    pub fn of(accessor: &Object<json::Accessor>, types: &[Type]) -> Result<Self, Fault> {
        let width = match accessor.type_ {
            Valid(kind) if types.contains(&kind) => kind.multiplicity(),
            _ => {
                // The crate numbers its types from one, in the order of their names.
                let names: Vec<_> =
                    types.iter().map(|&kind| VALID_ACCESSOR_TYPES[kind as usize - 1]).collect();
                return Err(accessor.json.get("type").expected(names.join(" or ")));
            }
        };
        let component = Component::of(&accessor.json)?;
        Ok(Self { count: accessor.count.0 as usize, width, component, normalised: accessor.normalized })
    }

    fn element_bytes(self) -> usize {
        self.width * self.component.bytes()
    }
}

/// Elements that can be read in any order. All `layout.count` of them lie within its bytes.
pub(super) struct Accessor<'a> {
    pub layout: Layout,
    /// How the numbers lie in `bytes`. It differs from the layout's for Draco, which gives integers as floats.
    stored: Component,
    bytes: Cow<'a, [u8]>,
    /// Bytes from one element to the next.
    stride: usize,
}

impl<'a> Accessor<'a> {
    /// Opens the accessor at `index`, which was read from `reference`. Its `type` must be one of `types`.
    pub fn open(
        document: &'a Document,
        index: Index<json::Accessor>,
        reference: &Json,
        types: &[Type],
    ) -> Result<Self, Fault> {
        let index = document.check(index, reference)?;
        let open = || {
            let accessor = document.get(index)?;
            let layout = Layout::of(&accessor, types)?;
            let dense = match accessor.buffer_view {
                Some(_) => Self::in_view(document, &accessor.json, layout)?,
                None => Self::zeros(document, layout).at(&accessor.json)?,
            };
            match accessor.json.get("sparse").present() {
                Some(json) => dense.with_sparse(document, &Object { data: deserialize::read(&json)?, json }),
                None => Ok(dense),
            }
        };
        open().at(reference)
    }

    /// Wraps numbers that a decoder produced, `layout.width` to an element.
    #[cfg(feature = "draco")]
    pub fn from_floats(layout: Layout, numbers: &[f32]) -> Self {
        let bytes = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
        let layout = Layout { count: numbers.len() / layout.width, ..layout };
        Self { layout, stored: Component::F32, bytes, stride: layout.width * size_of::<f32>() }
    }

    /// Opens an accessor that has no buffer view. No bytes bound its count, so the limit on vertices does.
    fn zeros(document: &Document, layout: Layout) -> Result<Self, Fault> {
        document.budget.limits.check_vertices(layout.count)?;
        Ok(Self { layout, stored: layout.component, bytes: Cow::Borrowed(ZERO_ELEMENT), stride: 0 })
    }

    /// Opens the elements at the `bufferView` and `byteOffset` of `owner`, which is an accessor, or the
    /// indices or values of a sparse one.
    fn in_view(document: &'a Document, owner: &Json, layout: Layout) -> Result<Self, Fault> {
        let view = document.view_of(owner)?;
        let offset: Option<USize64> = deserialize::read(&owner.get("byteOffset"))?;
        let offset = offset.unwrap_or_default().0 as usize;
        let size = layout.element_bytes();
        let stride = view.stride.unwrap_or(size);
        if stride < size {
            return Err(owner.fault(format_args!("elements of {size} bytes overlap at a stride of {stride}")));
        }
        let length =
            layout.count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        match view.bytes.get(offset..).and_then(|rest| rest.get(..length)) {
            Some(bytes) => Ok(Self { layout, stored: layout.component, bytes: bytes.into(), stride }),
            None => Err(owner.fault(format_args!(
                "its {} elements run past the end of its buffer view, which has {} bytes; export the file again",
                layout.count,
                view.bytes.len()
            ))),
        }
    }

    /// Returns a copy in which the elements that `sparse` lists are replaced.
    fn with_sparse(self, document: &'a Document, sparse: &Object<Sparse>) -> Result<Self, Fault> {
        let count = sparse.count.0 as usize;
        let component = Component::of(&sparse.json.get("indices"))?;
        let index_layout = Layout { count, width: 1, component, normalised: false };
        let indices = Self::in_view(document, &sparse.json.get("indices"), index_layout)?;
        let values = Self::in_view(document, &sparse.json.get("values"), Layout { count, ..self.layout })?;

        let dense_count = self.layout.count;
        let size = self.layout.element_bytes();
        document.budget.charge_for(dense_count.saturating_add(count), size).at(&sparse.json)?;
        let mut bytes = Vec::with_capacity(dense_count * size);
        for index in 0..dense_count {
            bytes.extend_from_slice(self.element(index));
        }
        for entry in 0..count {
            let [index] = indices.indices(entry);
            if index as usize >= dense_count {
                return Err(sparse
                    .json
                    .fault(format_args!("index {index} is past its {dense_count} elements")));
            }
            bytes[index as usize * size..][..size].copy_from_slice(values.element(entry));
        }
        Ok(Self { bytes: bytes.into(), stride: size, ..self })
    }

    fn element(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.layout.width * self.stored.bytes()]
    }

    /// Treats integers as normalised whatever the file says, for a use such as weights, where nothing
    /// else makes sense.
    pub fn into_normalised(mut self) -> Self {
        self.layout.normalised = true;
        self
    }

    /// Returns one element's numbers. Where it has fewer than `N`, the rest come from `defaults`.
    #[inline]
    pub fn floats<const N: usize>(&self, index: usize, defaults: [f32; N]) -> [f32; N] {
        let Layout { component, normalised, .. } = self.layout;
        let is_scaled = normalised && component != Component::F32;
        let mut numbers = defaults;
        for (number, bytes) in numbers.iter_mut().zip(self.element(index).chunks_exact(self.stored.bytes())) {
            let raw = self.stored.decode(bytes);
            *number = if is_scaled { (raw / component.full_scale()).max(-1.0) } else { raw } as f32;
        }
        numbers
    }

    /// Returns one element's numbers as indices. A negative or fractional one becomes `u32::MAX`, which
    /// is out of every range.
    #[inline]
    pub fn indices<const N: usize>(&self, index: usize) -> [u32; N] {
        let mut numbers = [0; N];
        for (number, bytes) in numbers.iter_mut().zip(self.element(index).chunks_exact(self.stored.bytes())) {
            let raw = self.stored.decode(bytes);
            *number = if f64::from(raw as u32) == raw { raw as u32 } else { u32::MAX };
        }
        numbers
    }

    /// Returns every number of every element, which must be a scalar or a vector.
    pub fn to_floats(&self, budget: &Budget) -> Result<Vec<f32>, Fault> {
        let Layout { count, width, .. } = self.layout;
        budget.charge_for(count, width * size_of::<f32>())?;
        Ok((0..count).flat_map(|index| self.floats(index, [0.0; 4]).into_iter().take(width)).collect())
    }
}
