//! Drawing. It reads the lab's state and never changes it.

mod chrome;
pub mod help;
mod layout;
mod look;
mod paint;
mod panes;
mod plot;
mod popups;
mod screen;
mod theme;

pub use screen::{ENTER, Gesture, LEAVE, Screen, clipboard_bytes};
pub use theme::Themes;
