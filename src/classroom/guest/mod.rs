//! One guest's visit: the login dialogue, and then their lab.

pub(super) mod lab;
pub(super) mod login;
