//! The SSH server and its connections.

pub(super) mod address;
pub(super) mod connection;
pub(super) mod keepalive;
pub(super) mod listener;
pub(super) mod state;
