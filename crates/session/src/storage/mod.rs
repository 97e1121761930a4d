//! Sessions on disk: the file format, the folder of saved sessions, and autosaves.

pub mod disk;
pub mod file;
pub mod recovery;
pub mod store;
