//! Tells a connection that has died without a word from one that is only quiet.
//!
//! russh's own keepalives are not used: it sends them before login too, and OpenSSH then gives up on any student who
//! is still at the fingerprint or password prompt.

use russh::server::Handle;
use std::time::Duration;
use tokio::time::{sleep, timeout};

/// Makes a global request that asks for nothing, which every client must answer, if only to refuse (RFC 4254, section 4).
/// A request for a channel would not do: libssh and libssh2 never answer one.
pub async fn is_alive(connection: &Handle, within: Duration) -> bool {
    timeout(within, connection.cancel_forward_tcpip(String::new(), 0)).await.is_ok()
}

/// Returns once the client has left a question unanswered for `keepalive_timeout`.
pub async fn wait_until_dead(connection: &Handle, keepalive_timeout: Duration) {
    loop {
        sleep(keepalive_timeout / 3).await;
        if !is_alive(connection, keepalive_timeout).await {
            return;
        }
    }
}
