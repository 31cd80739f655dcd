//! A shading as bytes, which `docs/shading.md` lays out.

use std::collections::BTreeMap;

use super::modules::Traits;
use super::{Contents, Sources};
use crate::error::{Error, Result};

const MAGIC: &[u8; 8] = b"PELSHADE";
const VERSION: u32 = 1;

/// The hash of Pelage's own GLSL. A shading's SPIR-V suits only the library that has the same.
pub(super) const LIBRARY_HASH: &str = include_str!("../../shaders/spirv/sources.sha256").trim_ascii();

/// A real one is a few megabytes. This keeps a damaged file from filling the memory.
const MOST_BODY_BYTES: usize = 256 << 20;
/// Deflate's usual level.
const COMPRESSION_LEVEL: u8 = 6;
/// The first word of any SPIR-V, and the size of its header.
const SPIRV_MAGIC: [u8; 4] = 0x0723_0203u32.to_le_bytes();
pub(super) const SPIRV_HEADER_BYTES: usize = 20;

/// What a file was found to hold.
pub(super) enum Read {
    Current(Contents),
    /// Its SPIR-V is for other shaders than this library's.
    Outdated(Sources),
}

/// The file of `contents`, which were compiled with the library whose GLSL has this hash.
pub(super) fn write(Contents { sources, traits, modules }: &Contents, library_hash: &str) -> Vec<u8> {
    let mut body = Vec::new();
    put(&mut body, sources.main.as_bytes());
    put_table(&mut body, &sources.texts);
    put(&mut body, library_hash.as_bytes());
    put(&mut body, &[traits.has_surface, traits.has_output, traits.has_set].map(u8::from));
    put_table(&mut body, modules);

    let packed = miniz_oxide::deflate::compress_to_vec(&body, COMPRESSION_LEVEL);
    [&MAGIC[..], &VERSION.to_le_bytes(), &crc32fast::hash(&packed).to_le_bytes(), &packed].concat()
}

fn put(body: &mut Vec<u8>, bytes: &[u8]) {
    body.extend((bytes.len() as u32).to_le_bytes());
    body.extend(bytes);
}

fn put_table(body: &mut Vec<u8>, table: &BTreeMap<String, impl AsRef<[u8]>>) {
    body.extend((table.len() as u32).to_le_bytes());
    for (name, bytes) in table {
        put(body, name.as_bytes());
        put(body, bytes.as_ref());
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Read> {
    let not_one =
        || Error::Data("this is not a compiled shading, which `pelage shading` makes from GLSL".into());
    let damaged = || Error::Data("this compiled shading is damaged or cut short".into());
    let mut header = Reader(bytes.strip_prefix(MAGIC).ok_or_else(not_one)?);
    let version = header.number().ok_or_else(damaged)?;
    if version != VERSION {
        return Err(Error::Data(format!(
            "this compiled shading is of format {version}, and this release reads {VERSION}"
        )));
    }
    if header.number() != Some(crc32fast::hash(header.0)) {
        return Err(damaged());
    }
    let body = miniz_oxide::inflate::decompress_to_vec_with_limit(header.0, MOST_BODY_BYTES)
        .map_err(|_| damaged())?;
    read_body(Reader(&body)).ok_or_else(damaged)
}

fn read_body(mut body: Reader<'_>) -> Option<Read> {
    let sources = Sources { main: body.text()?, texts: body.table(Reader::text)? };
    sources.texts.get(&sources.main)?;
    if body.text()? != LIBRARY_HASH {
        return Some(Read::Outdated(sources));
    }
    let [has_surface, has_output, has_set] = <[u8; 3]>::try_from(body.bytes()?).ok()?.map(|flag| flag != 0);
    let traits = Traits { has_surface, has_output, has_set };
    let modules = body.table(|body| body.bytes().map(Vec::from))?;
    let is_spirv = |code: &Vec<u8>| {
        code.starts_with(&SPIRV_MAGIC) && code.len() > SPIRV_HEADER_BYTES && code.len().is_multiple_of(4)
    };
    let is_whole = traits.modules().iter().all(|name| modules.get(name).is_some_and(is_spirv));
    is_whole.then_some(Read::Current(Contents { sources, traits, modules }))
}

/// The bytes that are still to be read. Each call gives `None` if there are too few.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?))
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    fn text(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?.into()).ok()
    }

    fn table<T>(&mut self, value: impl Fn(&mut Self) -> Option<T>) -> Option<BTreeMap<String, T>> {
        (0..self.number()?).map(|_| Some((self.text()?, value(self)?))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shading;

    const GLSL: &str = "#define PELAGE_CONTRACT 1\nfloat pelage_shadow(PelageSurface s) { return 0.5; }\n";

    /// Its modules only look like SPIR-V.
    fn contents() -> Contents {
        let traits = Traits { has_set: true, ..Traits::default() };
        Contents {
            sources: Sources { main: "half.glsl".into(), texts: [("half.glsl".into(), GLSL.into())].into() },
            traits,
            modules: traits.modules().into_iter().map(|name| (name, SPIRV_MAGIC.repeat(6))).collect(),
        }
    }

    #[test]
    fn a_file_is_read_back_whole_or_refused() {
        let bytes = write(&contents(), LIBRARY_HASH);
        assert_eq!(*Shading::from_bytes(&bytes).unwrap().0, contents());
        for at in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 4;
            assert!(matches!(Shading::from_bytes(&flipped), Err(Error::Data(_))), "{at}");
            assert!(matches!(Shading::from_bytes(&bytes[..at]), Err(Error::Data(_))), "{at}");
        }

        let mut lacking = contents();
        lacking.modules.pop_last();
        assert!(
            Shading::from_bytes(&write(&lacking, LIBRARY_HASH)).unwrap_err().to_string().contains("damaged")
        );
    }

    #[test]
    #[cfg(not(feature = "shaderc"))]
    fn a_build_with_no_compiler_says_what_to_do_with_a_file_from_another_release() {
        let message = Shading::from_bytes(&write(&contents(), "other shaders")).unwrap_err().to_string();
        assert!(message.contains("half.glsl") && message.contains("pelage shading"), "{message}");
    }
}
