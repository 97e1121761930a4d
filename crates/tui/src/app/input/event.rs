//! Input in the lab's own terms, whichever terminal it came from.

use crate::app::Reply;
use std::fmt;
use std::time::Duration;
use treelab_picture::Pick;
use treelab_session::{Pane, Tab};

/// The time between two of [`Input::Tick`].
pub const TICK: Duration = Duration::from_millis(400);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Char(char),
    Ctrl(char),
    Enter,
    Esc,
    Tab,
    BackTab,
    Backspace,
    Delete,
    Up,
    Down,
    Left,
    Right,
    ShiftLeft,
    ShiftRight,
    Home,
    End,
    PageUp,
    PageDown,
}

/// What is under the mouse.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    Tab(Tab),
    Pane(Pane),
    Row(usize),
    Picture(Pick),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    Key(Key),
    Paste(String),
    Click(Target),
    /// The number is 1 for a notch up and -1 for a notch down.
    Wheel(Target, isize),
    Tick,
    Reply(Reply),
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Char(' ') => f.write_str("Space"),
            Self::Char(c) => write!(f, "{c}"),
            Self::Ctrl(c) => write!(f, "Ctrl-{}", c.to_ascii_uppercase()),
            Self::BackTab => f.write_str("Shift-Tab"),
            Self::Up => f.write_str("↑"),
            Self::Down => f.write_str("↓"),
            Self::Left => f.write_str("←"),
            Self::Right => f.write_str("→"),
            Self::ShiftLeft => f.write_str("Shift-←"),
            Self::ShiftRight => f.write_str("Shift-→"),
            named => write!(f, "{named:?}"),
        }
    }
}
