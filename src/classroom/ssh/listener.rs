//! Accepts connections, caps their number, and ends those that outstay their welcome.

use super::connection::Connection;
use super::keepalive;
use super::state::{ConnectionPhase, ServerState};
use crate::classroom::auth::throttle::{Throttle, network};
use crate::classroom::class::room::Room;
use crate::classroom::{AuthPolicy, Options};
use russh::keys::PrivateKey;
use russh::server::{Config, Handle, start_stream};
use russh::{Disconnect, Preferred, SshId, kex};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout, timeout_at};

const SERVER_ID: &str = "SSH-2.0-treelab";
/// How long a client has to take its last message and hang up.
const GRACE: Duration = Duration::from_secs(2);
/// Beyond this many refusals under way, a connection is closed without a reason.
const MOST_REFUSALS: usize = 32;

pub struct Listener {
    server: Arc<ServerState>,
    config: Arc<Config>,
    max_connections: usize,
    keepalive_timeout: Duration,
    connected: Vec<(IpAddr, watch::Sender<ConnectionPhase>)>,
}

impl Listener {
    pub fn new(options: &Options, auth: watch::Receiver<AuthPolicy>, key: PrivateKey, room: Arc<Room>) -> Self {
        let config = Config {
            server_id: SshId::Standard(SERVER_ID.into()),
            methods: options.auth.methods(),
            keys: vec![key],
            preferred: Preferred { kex: key_exchanges().into(), ..Preferred::DEFAULT },
            auth_rejection_time: Duration::from_millis(500),
            // Every client first asks, with no credentials, which methods there are.
            auth_rejection_time_initial: Some(Duration::ZERO),
            window_size: 64 << 10,
            // A stalled guest holds up one frame here, not a queue of them.
            event_buffer_size: 1,
            // The login deadline, and after it the keepalive, take the place of this timeout.
            inactivity_timeout: None,
            ..Config::default()
        };
        Self {
            server: Arc::new(ServerState { auth, login_time: options.login_time, throttle: Throttle::default(), room }),
            config: Arc::new(config),
            max_connections: options.max_connections,
            keepalive_timeout: options.keepalive_timeout,
            connected: Vec::new(),
        }
    }

    pub async fn run(mut self, socket: TcpListener) {
        let mut connections = JoinSet::new();
        let mut refusals = JoinSet::new();
        let room = self.server.room.clone();
        loop {
            tokio::select! {
                _ = room.closed() => break,
                Some(_) = connections.join_next() => {}
                Some(_) = refusals.join_next() => {}
                accepted = socket.accept() => match accepted {
                    Ok((stream, peer)) => match self.refusal(peer.ip()) {
                        None => drop(connections.spawn(self.admit(stream, peer.ip()))),
                        Some(why) if refusals.len() < MOST_REFUSALS => {
                            refusals.spawn(timeout(GRACE, reject(stream, why)));
                        }
                        Some(_) => {}
                    },
                    // Out of file descriptors, most likely: the class goes on, and some will come free.
                    Err(_) => sleep(Duration::from_millis(100)).await,
                },
            }
        }
        drop(socket);
        let _ = timeout(GRACE, async { while connections.join_next().await.is_some() {} }).await;
    }

    fn refusal(&mut self, address: IpAddr) -> Option<&'static str> {
        self.connected.retain(|(_, phase)| !phase.is_closed());
        let logging_in = |(from, phase): &&(IpAddr, watch::Sender<ConnectionPhase>)| {
            *from == network(address) && *phase.borrow() == ConnectionPhase::LoggingIn
        };
        if self.connected.len() >= self.max_connections {
            Some("The class is full. Try again later, or ask the teacher to raise --max-connections.")
        } else if self.connected.iter().filter(logging_in).count() >= (self.max_connections / 2).max(32) {
            // Someone without the code cannot take every place.
            Some("Too many people are logging in from your address. Try again in a moment.")
        } else {
            None
        }
    }

    fn admit(&mut self, stream: TcpStream, address: IpAddr) -> impl Future<Output = ()> + use<> {
        let (phase, mut progress) = watch::channel(ConnectionPhase::LoggingIn);
        self.connected.push((network(address), phase.clone()));
        let refused = Arc::new(Notify::new());
        let connection = Connection::new(self.server.clone(), address, phase, refused.clone());
        let config = self.config.clone();
        let login_by = Instant::now() + self.server.login_time;
        let keepalive_timeout = self.keepalive_timeout;
        async move {
            // Without it a key's echo is only later, so a failure is no reason to refuse.
            let _ = stream.set_nodelay(true);
            let has_one_try = is_paramiko(&stream).await;
            let Ok(Ok((handle, talk))) = timeout_at(login_by, start_stream(config, stream, connection)).await else {
                return;
            };
            let welcome = async {
                let logged_in = async { progress.wait_for(|phase| *phase != ConnectionPhase::LoggingIn).await.is_ok() };
                tokio::select! {
                    outcome = timeout_at(login_by, logged_in) => if outcome.is_err() { return },
                    () = hang_up_after_refusal(&handle, &refused), if has_one_try => return,
                }
                let goodbye = async {
                    let _ = progress.wait_for(|phase| *phase == ConnectionPhase::Leaving).await;
                    sleep(GRACE).await;
                };
                tokio::select! {
                    () = goodbye => {}
                    () = keepalive::wait_until_dead(&handle, keepalive_timeout) => {}
                }
            };
            tokio::select! {
                _ = talk => {}
                () = welcome => {}
            }
        }
    }
}

/// russh's own choice leaves out the NIST curves, which are all that some clients have.
fn key_exchanges() -> Vec<kex::Name> {
    let curves = [kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384, kex::ECDH_SHA2_NISTP521];
    Preferred::DEFAULT.kex.iter().copied().chain(curves).collect()
}

/// paramiko speaks first, so a client that waits for the server is another.
async fn is_paramiko(stream: &TcpStream) -> bool {
    const ITS_ID: &[u8] = b"SSH-2.0-paramiko";
    let mut start = [0; ITS_ID.len()];
    timeout(Duration::from_millis(300), stream.peek(&mut start)).await.is_ok() && start == ITS_ID
}

/// Before each try paramiko asks for the login service again. russh ignores that, and paramiko would wait for an answer.
async fn hang_up_after_refusal(connection: &Handle, refused: &Notify) {
    refused.notified().await;
    while timeout(2 * GRACE, refused.notified()).await.is_ok() {}
    let why = "paramiko gets one try on each connection. Connect again with the join code as the password, and with \
               look_for_keys and allow_agent off.";
    let _ = connection.disconnect(Disconnect::NoMoreAuthMethodsAvailable, why.into(), String::new()).await;
    sleep(GRACE).await;
}

/// Says why in a disconnect packet (RFC 4253, sections 6 and 11.1), which needs no key exchange and which `ssh` prints.
async fn reject(mut stream: TcpStream, why: &str) -> std::io::Result<u64> {
    const SSH_MSG_DISCONNECT: u8 = 1;
    let word = |value: usize| (value as u32).to_be_bytes();
    let reason = word(Disconnect::TooManyConnections as usize);
    let payload = [&[SSH_MSG_DISCONNECT][..], &reason, &word(why.len()), why.as_bytes(), &word(0)].concat();
    let padding = vec![0; 16 - (payload.len() + 5) % 8];
    let length = word(1 + payload.len() + padding.len());
    stream
        .write_all(&[SERVER_ID.as_bytes(), b"\r\n", &length, &[padding.len() as u8], &payload, &padding].concat())
        .await?;
    stream.shutdown().await?;
    // Closing with input unread would reset the connection and lose the reason.
    tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
}
