//! How the lab is drawn for one terminal: its theme, colours, glyphs, graphics and mouse.

use crate::app::{Capabilities, Graphics, Reply};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{canonical, words};
use treelab_picture::{BASIC, Rgb, Themes};

words! {
    pub enum Depth { True = "truecolor", Indexed = "256", Basic = "16", Plain = "none" }
}
words! {
    pub enum Glyphs { Braille = "braille", Blocks = "blocks", Ascii = "ascii" }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Appearance {
    pub theme: String,
    /// The themes to choose from.
    pub themes: Vec<String>,
    pub depth: Depth,
    pub glyphs: Glyphs,
    /// The terminal's own background, if it has reported one.
    pub background: Option<Rgb>,
    pub graphics: Graphics,
    pub capabilities: Capabilities,
    pub mouse: bool,
}

impl Appearance {
    /// Judges what a terminal can show from its environment variables.
    pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Self {
        let set = |name: &str| variable(name).filter(|value| !value.is_empty()).map(|value| value.to_lowercase());
        let term = set("TERM").unwrap_or_default();
        let primitive = term == "dumb" || term.starts_with("vt");
        let depth = if set("NO_COLOR").is_some() || primitive {
            Depth::Plain
        } else if set("COLORTERM").is_some_and(|kind| kind == "truecolor" || kind == "24bit")
            || term.ends_with("-direct")
        {
            Depth::True
        } else if term.contains("256") {
            Depth::Indexed
        } else {
            Depth::Basic
        };
        // SSH clients and containers often pass no locale at all, and nearly all of them speak UTF-8.
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(set);
        let glyphs = if primitive || locale.is_some_and(|locale| !locale.replace('-', "").contains("utf8")) {
            Glyphs::Ascii
        } else if term == "linux" {
            Glyphs::Blocks
        } else {
            Glyphs::Braille
        };
        let capabilities = Capabilities::detect(&term, |name| set(name).is_some());
        // Its last number is the background's, among the sixteen basic colours.
        let basic = set("COLORFGBG").and_then(|colours| colours.rsplit(';').next()?.parse::<usize>().ok());
        let background = basic.and_then(|index| BASIC.get(index)).map(|(_, rgb)| *rgb);
        Self {
            theme: "default".into(),
            themes: Themes::built_in_names(),
            depth,
            glyphs,
            background,
            graphics: Graphics::Auto,
            capabilities,
            mouse: true,
        }
    }

    pub fn set_theme(&mut self, name: &str) -> Result<(), Refusal> {
        let found = self.themes.iter().find(|each| **each == canonical(name)).cloned();
        self.theme = found.ok_or_else(|| {
            Refusal::new("is not known", format!("use one of {}", self.themes.join(", "))).of("theme", name)
        })?;
        Ok(())
    }

    pub(in crate::app) fn learn(&mut self, reply: Reply) {
        match reply {
            Reply::Background(colour) => self.background = Some(colour),
            other => self.capabilities.learn(other),
        }
    }

    /// The protocol that pictures are to be drawn with; `None` for cells.
    pub fn protocol(&self) -> Option<Graphics> {
        match self.graphics {
            Graphics::Off => None,
            // Someone who wants no colour or plain characters does not want pixels unasked.
            Graphics::Auto if self.depth == Depth::Plain || self.glyphs != Glyphs::Braille => None,
            Graphics::Auto => self.capabilities.confirmed(),
            named => Some(named),
        }
    }

    pub(in crate::app) fn describe_graphics(&self) -> String {
        let why = match (self.graphics, self.protocol()) {
            (Graphics::Off, _) => "pictures are in cells".into(),
            (Graphics::Auto, Some(protocol)) => format!("this terminal has {protocol}"),
            (Graphics::Auto, None) if self.capabilities.is_multiplexed() => {
                format!("cells, since pixels may not get through {}", self.capabilities.name())
            }
            (Graphics::Auto, None) if self.capabilities.confirmed().is_some() => {
                "cells, since colour or braille is off".into()
            }
            (Graphics::Auto, None) => {
                "cells, unless the terminal confirms pixels; kitty, sixel or iterm2 is used unasked".into()
            }
            _ => "if pictures are blank or garbled, use :graphics off".into(),
        };
        format!("graphics {}: {why}", self.graphics)
    }
}
