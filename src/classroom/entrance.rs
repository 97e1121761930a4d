//! What every connection has in common, and how far one has come.

use super::Door;
use super::room::Room;
use super::throttle::Throttle;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::watch;

/// What all connections share.
pub struct Entrance {
    /// The teacher can change its code.
    pub door: watch::Receiver<Door>,
    pub login_time: Duration,
    pub throttle: Throttle,
    pub room: Arc<Room>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Phase {
    LoggingIn,
    InLab,
    Leaving,
}
