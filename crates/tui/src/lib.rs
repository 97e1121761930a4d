//! The interactive lab, apart from any terminal: its state, how input changes it, and how it is drawn.

pub mod app;
pub mod handout;
#[cfg(test)]
mod tests;
pub mod ui;
