//! The files that rows come from: delimited text and workbooks.

pub mod delimited;
pub mod encoding;
pub mod kind;
pub mod rewindable;
pub mod workbook;
