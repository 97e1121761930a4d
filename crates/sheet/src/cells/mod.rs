//! The contents of single cells: numbers, option symbols and words for the type of an option.

pub mod cell;
pub mod free_text;
pub mod notation;
pub mod option_type;
pub mod symbol;
pub mod vocabulary;
