//! The state that the teacher and the guests share.

pub(super) mod ballot_box;
pub(super) mod room;
pub(super) mod roster;
