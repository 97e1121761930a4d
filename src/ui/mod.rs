//! Drawing. It reads the lab's state and never changes it.

mod cells;
mod chrome;
pub mod help;
mod layout;
mod look;
mod paint;
mod panes;
mod popups;
mod screen;

pub use screen::{ENTER, Gesture, LEAVE, Screen, clipboard_bytes};
