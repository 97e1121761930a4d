//! Drawing. It reads the lab's state and never changes it.

mod cells;
mod chrome;
mod gesture;
mod help;
mod keyboard;
mod layout;
mod look;
mod paint;
mod panes;
mod pixels;
mod popups;
mod questions;
mod screen;
mod transcript;

pub use gesture::Gesture;
pub use keyboard::Keyboard;
pub use pixels::{Press, Window};
pub use screen::{ENTER, LEAVE, Screen, clipboard_bytes};
pub use transcript::{Transcript, transcript};
