//! Whether pictures are drawn in pixels, and by which protocol: the user's choice, and what the terminal has said.

use super::{App, Appearance, Depth, Glyphs};
use crate::engine::refusal::Refusal;
use crate::engine::text::{Word, words};
use crate::picture::Rgb;

words! {
    pub enum Graphics { Auto = "auto", Kitty = "kitty", Sixel = "sixel", Iterm2 = "iterm2", Off = "off" }
}

/// These take part of the protocols, and leave images behind or misplace them.
const UNSOUND: [&str; 3] = ["konsole", "contour", "warp"];
/// These answer for themselves, whatever the terminal beyond them can do.
const MULTIPLEXERS: [&str; 3] = ["tmux", "screen", "zellij"];
/// These draw iTerm2's images, and WezTerm only those soundly.
const ITERM2: [&str; 3] = ["iterm2", "wezterm", "mintty"];

/// A terminal's answer to a question.
#[derive(Debug, Clone, PartialEq)]
pub enum Reply {
    /// The last answer of all.
    Attributes {
        sixel: bool,
    },
    Kitty,
    Name(String),
    /// In pixels.
    Cell([u16; 2]),
    SixelColours(usize),
    Background(Rgb),
}

/// What is known of a terminal's graphics.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Abilities {
    /// In lower case, by the terminal's answer or else by its environment.
    name: String,
    /// Whether it would print a question, or take it for something else.
    pub is_primitive: bool,
    /// Whether the last answer has come. Until then a later one could overrule the others.
    has_answered: bool,
    kitty: bool,
    sixel: bool,
    pub sixel_colours: Option<usize>,
    pub cell: Option<[u16; 2]>,
}

impl Abilities {
    /// From the environment. `term` is `TERM` in lower case.
    pub(super) fn detect(term: &str, is_set: impl Fn(&str) -> bool) -> Self {
        let by_variable =
            ["TMUX", "STY", "ZELLIJ"].into_iter().zip(MULTIPLEXERS).find(|(variable, _)| is_set(variable));
        let name = by_variable.map(|(_, name)| name).or(MULTIPLEXERS.into_iter().find(|name| term.starts_with(name)));
        let is_primitive = ["dumb", "linux"].contains(&term) || term.starts_with("vt");
        Self { name: name.unwrap_or_default().into(), is_primitive, ..Self::default() }
    }

    fn is_one_of(&self, names: [&str; 3]) -> bool {
        names.iter().any(|name| self.name.starts_with(name))
    }

    pub fn is_multiplexed(&self) -> bool {
        self.is_one_of(MULTIPLEXERS)
    }

    fn confirmed(&self) -> Option<Graphics> {
        if !self.has_answered || self.is_multiplexed() || self.is_one_of(UNSOUND) {
            None
        } else if self.is_one_of(ITERM2) {
            Some(Graphics::Iterm2)
        } else if self.kitty {
            Some(Graphics::Kitty)
        } else {
            self.sixel.then_some(Graphics::Sixel)
        }
    }
}

impl Appearance {
    /// The protocol that pictures are to be drawn with; `None` for cells.
    pub fn protocol(&self) -> Option<Graphics> {
        match self.graphics {
            Graphics::Off => None,
            // Someone who wants no colour or plain characters does not want pixels unasked.
            Graphics::Auto if self.depth == Depth::Plain || self.glyphs != Glyphs::Braille => None,
            Graphics::Auto => self.abilities.confirmed(),
            named => Some(named),
        }
    }

    fn describe_graphics(&self) -> String {
        let why = match (self.graphics, self.protocol()) {
            (Graphics::Off, _) => "pictures are in cells".into(),
            (Graphics::Auto, Some(protocol)) => format!("this terminal has {protocol}"),
            (Graphics::Auto, None) if self.abilities.is_multiplexed() => {
                format!("cells, since pixels may not get through {}", self.abilities.name)
            }
            (Graphics::Auto, None) if self.abilities.confirmed().is_some() => {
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

impl App {
    /// With no text, only says how things stand.
    pub(super) fn set_graphics(&mut self, text: &str) -> Result<(), Refusal> {
        if !text.is_empty() {
            self.appearance.graphics = Graphics::from_word(text).map_err(|why| why.of("graphics", text))?;
        }
        self.inform(self.appearance.describe_graphics());
        Ok(())
    }

    pub(super) fn learn(&mut self, reply: Reply) {
        let is_described =
            self.message.as_ref().is_some_and(|message| message.text == self.appearance.describe_graphics());
        let abilities = &mut self.appearance.abilities;
        match reply {
            Reply::Attributes { sixel } => (abilities.sixel, abilities.has_answered) = (sixel, true),
            Reply::Kitty => abilities.kitty = true,
            Reply::Name(_) if abilities.is_multiplexed() => {}
            Reply::Name(name) => abilities.name = name.to_lowercase(),
            Reply::Cell(cell) => abilities.cell = Some(cell),
            Reply::SixelColours(count) => abilities.sixel_colours = Some(count),
            Reply::Background(colour) => self.appearance.background = Some(colour),
        }
        if is_described {
            self.inform(self.appearance.describe_graphics());
        }
    }
}
