//! Input as a terminal reports it, with the mouse at a cell and not yet at a target.

use crate::app::{Key, Reply};
use ratatui::layout::Position;

/// What a terminal reports, before it is matched with what the screen shows.
#[derive(Debug, Clone, PartialEq)]
pub enum RawInput {
    Key(Key),
    Paste(String),
    Click(Position),
    /// The number is 1 for a notch up and -1 for a notch down.
    Wheel(Position, isize),
    Reply(Reply),
}
