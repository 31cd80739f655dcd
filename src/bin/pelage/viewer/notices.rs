//! What the viewer has to tell the user. It is said on the terminal too.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::cli::terminal;

/// What an error is about. It stays up until something of the same kind succeeds.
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
    news: Option<(String, Instant)>,
}

impl Notices {
    /// Shows a failure and carries on, unless it is one that the viewer cannot outlive.
    pub fn attempt<T>(&mut self, topic: Topic, result: Result<T>) -> Result<Option<T>> {
        use pelage::Error::{DeviceLost, Validation};
        self.errors.remove(&topic);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if matches!(error.downcast_ref(), Some(DeviceLost | Validation(_))) => Err(error),
            Err(error) => {
                let text = terminal::describe(&error);
                terminal::say(format_args!("error: {text}"));
                self.errors.insert(topic, text);
                Ok(None)
            }
        }
    }

    pub fn tell(&mut self, news: String) {
        terminal::say(&news);
        self.news = Some((news, Instant::now()));
    }

    /// The latest news, for a few seconds.
    pub fn news(&self) -> Option<&str> {
        self.news
            .as_ref()
            .filter(|(_, told)| told.elapsed() < Duration::from_secs(4))
            .map(|(news, _)| news.as_str())
    }
}
