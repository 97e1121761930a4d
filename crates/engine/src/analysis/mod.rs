//! How wrong a tree is, why, and how fast that shrinks.

pub mod audit;
pub mod boyle_lau;
pub mod budget;
pub mod distribution;
pub mod expansion;
pub mod order;
pub mod pattern;
pub mod ranking;
pub mod suggestion;
