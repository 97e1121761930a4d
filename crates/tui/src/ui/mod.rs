//! Drawing. It reads the lab's state and never changes it.

mod capability_probe;
mod cells;
mod chrome;
mod help;
mod keyboard;
mod layout;
mod paint;
mod panes;
mod pixels;
mod popups;
mod raw_input;
mod screen;
mod styles;
mod transcript;

pub use keyboard::Keyboard;
pub use pixels::{RasterWorker, Window};
pub use raw_input::RawInput;
pub use screen::{ENTER, LEAVE, Screen, clipboard_bytes};
pub use transcript::{Transcript, transcript};
