//! Whether pictures are drawn in pixels, and by which protocol: the user's choice, and what the terminal has said.

use treelab_engine::text::words;
use treelab_picture::Rgb;

words! {
    pub enum Graphics { Auto = "auto", Kitty = "kitty", Sixel = "sixel", Iterm2 = "iterm2", Off = "off" }
}

/// These terminals implement the protocols in part, and leave images behind or misplace them.
const UNSOUND: [&str; 3] = ["konsole", "contour", "warp"];
/// These programs reply for themselves, whatever the terminal beyond them can do.
const MULTIPLEXERS: [&str; 3] = ["tmux", "screen", "zellij"];
/// These terminals draw iTerm2's images. WezTerm draws no other kind correctly.
const ITERM2: [&str; 3] = ["iterm2", "wezterm", "mintty"];

/// A terminal's answer to a question.
#[derive(Debug, Clone, PartialEq)]
pub enum Reply {
    /// The device attributes, which are the last reply to arrive.
    Attributes {
        sixel: bool,
    },
    Kitty,
    Name(String),
    /// The size of a cell in pixels.
    Cell([u16; 2]),
    SixelColours(usize),
    Background(Rgb),
}

/// What is known of a terminal's graphics.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Capabilities {
    /// The terminal's name in lower case, from its reply or else from its environment.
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

impl Capabilities {
    /// Reads what the environment tells. `term` is `TERM` in lower case.
    pub(in crate::app) fn detect(term: &str, is_set: impl Fn(&str) -> bool) -> Self {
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

    pub(in crate::app) fn name(&self) -> &str {
        &self.name
    }

    pub(in crate::app) fn learn(&mut self, reply: Reply) {
        match reply {
            Reply::Attributes { sixel } => (self.sixel, self.has_answered) = (sixel, true),
            Reply::Kitty => self.kitty = true,
            Reply::Name(name) if !self.is_multiplexed() => self.name = name.to_lowercase(),
            Reply::Cell(cell) => self.cell = Some(cell),
            Reply::SixelColours(count) => self.sixel_colours = Some(count),
            Reply::Name(_) | Reply::Background(_) => {}
        }
    }

    pub(in crate::app) fn confirmed(&self) -> Option<Graphics> {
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
