//! The choices that are remembered from one run to the next.

use crate::app::Appearance;
use crate::session::{Store, read_text, write_atomically};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: String,
    pub mouse: bool,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { theme: "default".into(), mouse: true }
    }
}

fn path(store: &Store) -> PathBuf {
    store.config_dir().join("preferences.toml")
}

impl Preferences {
    pub fn of(appearance: &Appearance) -> Self {
        Self { theme: appearance.theme.clone(), mouse: appearance.mouse }
    }

    /// The lab writes this file itself, so one that cannot be read is simply replaced at the next choice.
    pub fn read(store: &Store) -> Self {
        read_text(&path(store)).ok().and_then(|text| toml::from_str(&text).ok()).unwrap_or_default()
    }

    /// Remembers what changed since `before`; without one, the theme that a flag chose.
    pub fn adopt(&mut self, before: Option<&Self>, now: &Self, store: &Store) -> Result<(), String> {
        if before.is_none_or(|before| before.theme != now.theme) {
            self.theme.clone_from(&now.theme);
        }
        if before.is_some_and(|before| before.mouse != now.mouse) {
            self.mouse = now.mouse;
        }
        let text = toml::to_string(self).map_err(|error| error.to_string())?;
        let written =
            std::fs::create_dir_all(store.config_dir()).and_then(|()| write_atomically(&path(store), text.as_bytes()));
        written.map_err(|error| format!("cannot remember this choice in {}: {error}", path(store).display()))
    }
}
