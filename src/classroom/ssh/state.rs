//! What every connection has in common, and how far one has come.

use crate::classroom::AuthPolicy;
use crate::classroom::auth::throttle::Throttle;
use crate::classroom::class::room::Room;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::watch;

/// What all connections share.
pub struct ServerState {
    /// The teacher can change its code.
    pub auth: watch::Receiver<AuthPolicy>,
    pub login_time: Duration,
    pub throttle: Throttle,
    pub room: Arc<Room>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ConnectionPhase {
    LoggingIn,
    InLab,
    Leaving,
}
