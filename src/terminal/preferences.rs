//! The choices that are remembered from one run to the next.

use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_session::{read_text, write_atomically};
use treelab_tui::app::{Appearance, Graphics};

const FILE: &str = "preferences.toml";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Choices {
    theme: String,
    mouse: bool,
    graphics: String,
}

impl Default for Choices {
    fn default() -> Self {
        Self { theme: "default".into(), mouse: true, graphics: Graphics::Auto.to_string() }
    }
}

impl From<&Appearance> for Choices {
    fn from(appearance: &Appearance) -> Self {
        Self { theme: appearance.theme.clone(), mouse: appearance.mouse, graphics: appearance.graphics.to_string() }
    }
}

pub struct Preferences {
    folder: PathBuf,
    stored: Choices,
    /// The choices that the lab last showed. Only a change to them is remembered, so `--no-mouse` holds for one run.
    shown: Choices,
}

impl Preferences {
    /// The lab writes this file itself, so one that cannot be read is simply replaced at the next choice.
    pub fn read(folder: &Path) -> Self {
        let stored = read_text(&folder.join(FILE)).ok().and_then(|text| toml::from_str(&text).ok());
        Self { folder: folder.into(), stored: stored.unwrap_or_default(), shown: Choices::default() }
    }

    pub fn theme(&self) -> &str {
        &self.stored.theme
    }

    pub fn mouse(&self) -> bool {
        self.stored.mouse
    }

    pub fn graphics(&self) -> Graphics {
        Graphics::from_word(&self.stored.graphics).unwrap_or(Graphics::Auto)
    }

    pub fn start_from(&mut self, appearance: &Appearance) {
        self.shown = appearance.into();
    }

    pub fn remember(&mut self, appearance: &Appearance) -> Result<(), Refusal> {
        let before = std::mem::replace(&mut self.shown, appearance.into());
        if before == self.shown {
            return Ok(());
        }
        if before.theme != self.shown.theme {
            self.stored.theme.clone_from(&self.shown.theme);
        }
        if before.graphics != self.shown.graphics {
            self.stored.graphics.clone_from(&self.shown.graphics);
        }
        if before.mouse != self.shown.mouse {
            self.stored.mouse = self.shown.mouse;
        }
        let path = self.folder.join(FILE);
        let text = toml::to_string(&self.stored).map_err(Refusal::because)?;
        let written = std::fs::create_dir_all(&self.folder).and_then(|()| write_atomically(&path, text.as_bytes()));
        written.map_err(|error| Refusal::because(format!("cannot remember this choice in {}: {error}", path.display())))
    }
}
