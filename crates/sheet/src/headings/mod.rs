//! What each column means, judged from its heading, its cells and its neighbours.

pub mod column;
pub mod heading;
mod neighbours;
pub mod resolve;
mod sides;
pub mod units;
