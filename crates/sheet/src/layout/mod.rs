//! How the rows of a sheet form tables, labelled values and cases.

pub mod classify;
mod date_in_title;
pub mod labelled;
pub mod survey;
pub mod table;
pub mod transpose;
