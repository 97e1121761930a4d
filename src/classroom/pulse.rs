//! Tells a connection that has died without a word from one that is only quiet.
//!
//! russh's own keepalives are not used: it sends them before login too, and OpenSSH then gives up on any student who
//! is still at the fingerprint or password prompt.

use russh::Error;
use russh::server::Handle;
use std::time::Duration;
use tokio::time::{sleep, timeout};

/// Asks for a channel, which any live client answers, if only to refuse.
pub async fn answers(connection: &Handle, within: Duration) -> bool {
    match timeout(within, connection.channel_open_session()).await {
        Ok(Ok(channel)) => timeout(within, channel.close()).await.is_ok(),
        answer => matches!(answer, Ok(Err(Error::ChannelOpenFailure(_)))),
    }
}

/// Returns once the client has left a question unanswered for `patience`.
pub async fn stops(connection: &Handle, patience: Duration) {
    loop {
        sleep(patience / 3).await;
        if !answers(connection, patience).await {
            return;
        }
    }
}
