//! Opens a `.pelage` file: `baked` reads it, and `bake` makes what an older version of the format lacks.

use std::path::Path;

use crate::bake::redraw_impostors;
use crate::baked::BakedModel;
use crate::baked::file::{self, Contents};
use crate::error::{Error, Result};

impl BakedModel {
    /// Reads a `.pelage` file.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if it cannot be read, and otherwise as for [`Self::from_bytes`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&file::bytes_of(path)?)
            .map_err(|cause| Error::Data(format!("{}: {cause}", path.display())))
    }

    /// Reads the contents of a `.pelage` file. Every count, index and number in it is checked, and
    /// what it unpacks to is limited by its size, so it may come from anywhere. It uses up to eight threads.
    ///
    /// The impostors of a version 1 file are drawn again, which takes as long as it does in baking. Saving the
    /// model spares that the next time.
    ///
    /// # Errors
    ///
    /// [`Error::Data`] if it is another kind of file, is cut short or damaged, or was written by a
    /// later release in a newer version of the format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let Contents { mut baked, needs_impostors } = file::read(bytes).map_err(Error::Data)?;
        if needs_impostors {
            redraw_impostors(&mut baked, bytes.len());
        }
        Self::new(baked, None)
    }
}
