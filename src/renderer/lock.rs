//! Lets a safe wrapper keep to itself the calls that trust their caller.

use std::sync::atomic::{AtomicU64, Ordering};

use super::Renderer;
use crate::error::{Error, Result};

/// The only key to the frames of one renderer. [`Renderer::lock_frames`] makes it.
#[derive(Debug)]
pub struct FrameKey(u64);

/// Whether a renderer's frames are locked, and by which key.
#[derive(Debug, Default)]
pub(super) struct FrameLock {
    key: Option<u64>,
    /// The key's holder is inside [`Renderer::with_frames_unlocked`].
    is_open: bool,
}

impl FrameLock {
    /// Fails if the frames are locked against this caller.
    pub fn check(&self) -> Result<()> {
        if self.key.is_some() && !self.is_open {
            return Err(Error::Argument(
                "this renderer's frames are locked: use the wrapper that owns it".into(),
            ));
        }
        Ok(())
    }
}

/// # Safe wrappers
///
/// [`Self::prepare`], [`Self::take_mesh`] and [`Self::discard_frame`] trust what they are told of the GPU, on the word of
/// whoever made the renderer. A wrapper that has given that word locks them, and can then lend `&mut Renderer` to safe code.
impl Renderer {
    /// Locks the renderer's frames for good. Outside [`Self::with_frames_unlocked`], `prepare` then fails, `take_mesh` gives
    /// `None`, and `discard_frame` does nothing.
    ///
    /// # Errors
    ///
    /// If they are locked already.
    pub fn lock_frames(&mut self) -> Result<FrameKey> {
        static NEXT_KEY: AtomicU64 = AtomicU64::new(0);
        if self.lock.key.is_some() {
            return Err(Error::Argument("this renderer's frames are locked already".into()));
        }
        Ok(FrameKey(*self.lock.key.insert(NEXT_KEY.fetch_add(1, Ordering::Relaxed))))
    }

    /// Whether `key` is this renderer's. Code that was lent `&mut Renderer` can swap it for another, and this tells.
    pub fn is_locked_by(&self, key: &FrameKey) -> bool {
        self.lock.key == Some(key.0)
    }

    /// Runs `calls` with the frames unlocked.
    ///
    /// # Errors
    ///
    /// If the key is another renderer's.
    pub fn with_frames_unlocked<T>(
        &mut self,
        key: &FrameKey,
        calls: impl FnOnce(&mut Self) -> T,
    ) -> Result<T> {
        /// Locks the frames again, even if `calls` panics.
        struct Unlocked<'a>(&'a mut Renderer);
        impl Drop for Unlocked<'_> {
            fn drop(&mut self) {
                self.0.lock.is_open = false;
            }
        }

        if !self.is_locked_by(key) {
            return Err(Error::StaleHandle("frame key"));
        }
        self.lock.is_open = true;
        Ok(calls(Unlocked(self).0))
    }
}
