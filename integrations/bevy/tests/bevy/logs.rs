//! Collects the errors that are logged, and all that the validation layer says.

use std::io;
use std::sync::{Mutex, Once};

use bevy::log::{Level, tracing_subscriber};

static FAULTS: Mutex<Vec<String>> = Mutex::new(Vec::new());

pub fn listen() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        tracing_subscriber::fmt()
            .with_ansi(false)
            .with_max_level(Level::WARN)
            .with_writer(|| Collector)
            .init();
    });
}

/// The faults since the last call.
pub fn take() -> Vec<String> {
    std::mem::take(&mut FAULTS.lock().unwrap())
}

/// Takes the faults since the last call. There must be just one, and it must say `cause`.
#[track_caller]
pub fn expect(cause: &str) {
    let faults = take();
    assert!(
        matches!(&faults[..], [fault] if fault.contains(cause)),
        "expected {cause:?} once, and got {faults:#?}"
    );
}

/// Each write is one whole message.
struct Collector;

impl io::Write for Collector {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let message = String::from_utf8_lossy(bytes);
        if message.contains("ERROR") || message.contains("VALIDATION") {
            FAULTS.lock().unwrap().push(message.into());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
