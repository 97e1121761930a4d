//! One SSH connection: a login, then one terminal channel with the lab on it.
//!
//! Forwarding of ports, sockets and agents has no handler here, and russh refuses what has none.

use super::state::{ConnectionPhase, ServerState};
use crate::classroom::class::roster::Identity;
use crate::classroom::guest::lab;
use crate::classroom::guest::lab::Terminal;
use russh::server::{Auth, ChannelOpenHandle, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey};
use russh::{Channel, ChannelId, ChannelOpenFailure, Error, Pty};
use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;
use tokio::sync::{Notify, mpsc, watch};
use treelab_tui::app::Appearance;
use treelab_tui::ui::Window;

/// Bytes typed and not yet handled. More are dropped.
const PENDING_INPUT: usize = 64 << 10;
const LARGEST_WINDOW: (u32, u32) = (320, 100);
const USUAL_WINDOW: Window = Window { columns: 80, rows: 24, pixels: [0; 2] };
const VARIABLES: [&str; 6] = ["TERM", "COLORTERM", "NO_COLOR", "LANG", "LC_ALL", "LC_CTYPE"];
const LONGEST_VARIABLE: usize = 64;
const ONLY_THE_LAB: &str = "This server offers the treelab lab and nothing else. Run ssh without a command.";

pub struct Connection {
    server: Arc<ServerState>,
    identity: Identity,
    phase: watch::Sender<ConnectionPhase>,
    /// This is notified of each failed attempt to log in.
    refused: Arc<Notify>,
    channel: Option<ChannelId>,
    variables: HashMap<&'static str, String>,
    /// This is `None` until the client asks for a terminal.
    window: Option<watch::Sender<Window>>,
    /// Dropping this tells the lab that its guest has gone.
    typed: Option<mpsc::Sender<u8>>,
}

impl Connection {
    pub fn new(
        server: Arc<ServerState>,
        address: IpAddr,
        phase: watch::Sender<ConnectionPhase>,
        refused: Arc<Notify>,
    ) -> Self {
        let identity = Identity::new("", address);
        Self { server, identity, phase, refused, channel: None, variables: HashMap::new(), window: None, typed: None }
    }

    fn verdict(&mut self, user: &str, admitted: bool) -> Auth {
        if admitted {
            self.identity = Identity::new(user, self.identity.address);
            return Auth::Accept;
        }
        self.refused.notify_one();
        // Naming the method again lets a student who mistyped have another go.
        Auth::Reject { proceed_with_methods: Some(self.server.auth.borrow().methods()), partial_success: false }
    }

    fn is_setting_up(&self, channel: ChannelId) -> bool {
        self.channel == Some(channel) && *self.phase.borrow() == ConnectionPhase::LoggingIn
    }

    fn set_variable(&mut self, name: &str, value: &str) -> bool {
        let known = VARIABLES.into_iter().find(|known| *known == name && value.len() <= LONGEST_VARIABLE);
        self.variables.extend(known.map(|name| (name, value.into())));
        known.is_some()
    }

    /// Answers a request to start something with the reason and status 1, unless the lab is already running. OpenSSH would
    /// not show the reason if the request itself failed.
    fn refuse(&mut self, channel: ChannelId, why: &str, session: &mut Session) -> Result<(), Error> {
        if !self.is_setting_up(channel) {
            return session.channel_failure(channel);
        }
        const STANDARD_ERROR: u32 = 1;
        self.phase.send_replace(ConnectionPhase::Leaving);
        session.channel_success(channel)?;
        session.extended_data(channel, STANDARD_ERROR, format!("{why}\r\n").into_bytes())?;
        session.exit_status_request(channel, 1)?;
        session.eof(channel)?;
        session.close(channel)
    }
}

/// A client that does not know its size sends zero. A larger window than the cap is used in part.
fn window_size(columns: u32, rows: u32, [width, height]: [u32; 2]) -> Window {
    if columns == 0 || rows == 0 {
        return USUAL_WINDOW;
    }
    let used = [columns.min(LARGEST_WINDOW.0), rows.min(LARGEST_WINDOW.1)];
    let part = |pixels: u32, used: u32, all: u32| (u64::from(pixels) * u64::from(used) / u64::from(all)) as u32;
    Window {
        columns: used[0] as u16,
        rows: used[1] as u16,
        pixels: [part(width, used[0], columns), part(height, used[1], rows)],
    }
}

impl Handler for Connection {
    type Error = Error;

    async fn authentication_banner(&mut self) -> Result<Option<String>, Error> {
        let ServerState { auth, login_time, .. } = &*self.server;
        let seconds = login_time.as_secs();
        Ok(auth
            .borrow()
            .code()
            .map(|_| format!("treelab: the password is the class's join code. Type it within {seconds} seconds.\r\n")))
    }

    async fn auth_password(&mut self, user: &str, password: &str) -> Result<Auth, Error> {
        let ServerState { auth, throttle, .. } = &*self.server;
        let admitted = throttle.check(self.identity.address, || auth.borrow().admits_code(password)).await;
        Ok(self.verdict(user, admitted))
    }

    /// An offer proves nothing. Declining it only spares the client a signature that could not help.
    async fn auth_publickey_offered(&mut self, _: &str, offer: PublicKeyOffer<'_>) -> Result<Auth, Error> {
        if self.server.auth.borrow().admits_key(offer.public_key) {
            return Ok(Auth::Accept);
        }
        self.refused.notify_one();
        Ok(Auth::reject())
    }

    async fn auth_publickey(&mut self, user: &str, key: VerifiedPublicKey<'_>) -> Result<Auth, Error> {
        let admitted = self.server.auth.borrow().admits_key(key.public_key);
        Ok(self.verdict(user, admitted))
    }

    /// The `Channel` is dropped, because one that is kept and not read stalls the connection.
    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Error> {
        if self.channel.is_some() {
            reply.reject(ChannelOpenFailure::ResourceShortage).await;
        } else {
            self.channel = Some(channel.id());
            reply.accept().await;
        }
        Ok(())
    }

    async fn pty_request(
        &mut self,
        channel: ChannelId,
        term: &str,
        columns: u32,
        rows: u32,
        width: u32,
        height: u32,
        _: &[(Pty, u32)],
        session: &mut Session,
    ) -> Result<(), Error> {
        if !self.is_setting_up(channel) {
            return session.channel_failure(channel);
        }
        self.set_variable("TERM", term);
        self.window = Some(watch::Sender::new(window_size(columns, rows, [width, height])));
        session.channel_success(channel)
    }

    async fn env_request(
        &mut self,
        channel: ChannelId,
        name: &str,
        value: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        if self.set_variable(name, value) { session.channel_success(channel) } else { session.channel_failure(channel) }
    }

    async fn shell_request(&mut self, channel: ChannelId, session: &mut Session) -> Result<(), Error> {
        let Some(window) = self.window.as_ref().filter(|_| self.is_setting_up(channel)) else {
            return self.refuse(
                channel,
                "The lab needs a terminal. Run ssh from one, without -T, or add -tt.",
                session,
            );
        };
        let (sender, typed) = mpsc::channel(PENDING_INPUT);
        let appearance = Appearance::detect(|name| self.variables.get(name).cloned());
        let terminal = Terminal { typed, window: window.subscribe(), appearance };
        self.typed = Some(sender);
        self.phase.send_replace(ConnectionPhase::InLab);
        let room = self.server.room.clone();
        let identity = self.identity.clone();
        tokio::spawn(lab::serve(room, identity, terminal, session.handle(), channel, self.phase.clone()));
        session.channel_success(channel)
    }

    async fn exec_request(&mut self, channel: ChannelId, _: &[u8], session: &mut Session) -> Result<(), Error> {
        self.refuse(channel, ONLY_THE_LAB, session)
    }

    async fn subsystem_request(&mut self, channel: ChannelId, _: &str, session: &mut Session) -> Result<(), Error> {
        self.refuse(channel, ONLY_THE_LAB, session)
    }

    async fn x11_request(
        &mut self,
        channel: ChannelId,
        _: bool,
        _: &str,
        _: &str,
        _: u32,
        session: &mut Session,
    ) -> Result<(), Error> {
        session.channel_failure(channel)
    }

    async fn window_change_request(
        &mut self,
        _: ChannelId,
        columns: u32,
        rows: u32,
        width: u32,
        height: u32,
        _: &mut Session,
    ) -> Result<(), Error> {
        if let Some(window) = &self.window {
            window.send_replace(window_size(columns, rows, [width, height]));
        }
        Ok(())
    }

    async fn data(&mut self, _: ChannelId, bytes: &[u8], _: &mut Session) -> Result<(), Error> {
        if let Some(typed) = &self.typed {
            let _ = bytes.iter().try_for_each(|byte| typed.try_send(*byte));
        }
        Ok(())
    }

    async fn channel_close(&mut self, channel: ChannelId, _: &mut Session) -> Result<(), Error> {
        if self.channel == Some(channel) {
            self.typed = None;
            self.phase.send_replace(ConnectionPhase::Leaving);
        }
        Ok(())
    }
}
