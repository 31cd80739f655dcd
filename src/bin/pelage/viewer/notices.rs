//! Keeps the errors and messages that the viewer shows over the picture, and copies them to the terminal.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::cli::terminal;

/// A message stays up for this long, which is enough to read one line.
const MESSAGE_LIFETIME: Duration = Duration::from_secs(4);

/// What an error is about. An error stays up until something with the same topic succeeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Model,
    Grooming,
    FurFile,
    Environment,
    Action,
}

#[derive(Debug, Default)]
pub struct Notices {
    pub errors: BTreeMap<Topic, String>,
    message: Option<Message>,
}

#[derive(Debug)]
struct Message {
    text: String,
    shown_at: Instant,
}

impl Notices {
    /// Returns a result's value, or shows its error and returns `None`. It fails only on an error that the
    /// viewer cannot outlive: a lost device, or a message from the validation layer.
    pub fn catch<T>(&mut self, topic: Topic, result: Result<T>) -> Result<Option<T>> {
        use pelage::Error::{DeviceLost, Validation};
        self.errors.remove(&topic);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if matches!(error.downcast_ref(), Some(DeviceLost | Validation(_))) => Err(error),
            Err(error) => {
                let text = terminal::describe(&error);
                terminal::report(format_args!("error: {text}"));
                self.errors.insert(topic, text);
                Ok(None)
            }
        }
    }

    /// Shows a message that is not an error, in place of the last one.
    pub fn announce(&mut self, text: String) {
        terminal::report(&text);
        self.message = Some(Message { text, shown_at: Instant::now() });
    }

    /// Returns the latest message, until it expires.
    pub fn message(&self) -> Option<&str> {
        let message = self.message.as_ref()?;
        (message.shown_at.elapsed() < MESSAGE_LIFETIME).then_some(&message.text)
    }
}
