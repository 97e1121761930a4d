//! The pop-ups, each of which owns its state.

pub mod glossary;
pub mod list_contents;
pub(super) mod list_state;
pub(super) mod overlay;
pub(super) mod palette;
pub(super) mod prompt;
