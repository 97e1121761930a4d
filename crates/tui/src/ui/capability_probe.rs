//! What a terminal is asked, and when. No frame waits for an answer: each comes as input, whenever it does.

use super::keyboard::replies::{ASK_BACKGROUND, ASK_CELL, ASK_GRAPHICS};
use super::{Keyboard, Window};
use crate::app::{Appearance, Depth, Graphics};

/// Asks a terminal for its capabilities, and remembers which requests it has sent.
#[derive(Default)]
pub struct CapabilityProbe {
    background: bool,
    graphics: bool,
    /// The window in which the cell's size was asked for. Another font makes another window.
    cell_in: Option<Window>,
}

impl CapabilityProbe {
    pub fn due(&mut self, appearance: &Appearance, window: Window, keyboard: &mut Keyboard) -> String {
        let capabilities = &appearance.capabilities;
        let mut requests = String::new();
        if capabilities.is_primitive || appearance.depth == Depth::Plain {
            return requests;
        }
        if !std::mem::replace(&mut self.background, true) {
            requests += ASK_BACKGROUND;
        }
        let is_detecting = appearance.graphics == Graphics::Auto && !capabilities.is_multiplexed() && !self.graphics;
        let lacks_cell = match window.cell() {
            // A named protocol makes do with what the window's size gives.
            Some((_, is_exact)) => !is_exact && appearance.graphics == Graphics::Auto,
            None => true,
        };
        if (is_detecting || appearance.protocol().is_some())
            && lacks_cell
            && self.cell_in.replace(window) != Some(window)
        {
            requests += ASK_CELL;
        }
        if is_detecting {
            self.graphics = true;
            keyboard.expect_answers();
            requests += ASK_GRAPHICS;
        }
        requests
    }
}
