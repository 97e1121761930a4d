//! The open session, with its undo history and the changes to its view.

pub(super) mod checked;
pub(super) mod history;
pub(super) mod term_range;
pub(super) mod view_editor;
