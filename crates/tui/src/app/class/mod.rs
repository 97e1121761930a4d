//! The lab in a class: who is at the keyboard, and how a guest follows the teacher.

pub(super) mod broadcast;
pub(super) mod following;
pub(super) mod role;
