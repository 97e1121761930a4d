//! Input events, the key table and the command line.

pub(super) mod binding;
pub mod commands;
pub(super) mod event;
pub(super) mod key_table;
pub mod keys;
