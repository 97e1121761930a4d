//! The questions of a session's pages, asked alone or in a class.

pub(super) mod asking;
pub(super) mod polls;
