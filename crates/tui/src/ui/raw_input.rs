//! What a terminal reports of its user's doings.

use crate::app::{Key, Reply};
use ratatui::layout::Position;

/// What a terminal reports, before it is matched with what the screen shows.
#[derive(Debug, Clone, PartialEq)]
pub enum RawInput {
    Key(Key),
    Paste(String),
    Click(Position),
    /// 1 for a notch up, -1 for one down.
    Wheel(Position, isize),
    Reply(Reply),
}
