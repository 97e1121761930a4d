//! What the terminal can show, and what the user has chosen of it.

pub(super) mod graphics;
pub(super) mod settings;
