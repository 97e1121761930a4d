//! A student's SSH client and terminal.

use russh::client::{self, Config, Handle, Msg};
use russh::keys::PublicKeyOrCertificate;
use russh::{Channel, ChannelMsg};
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Trusting;

impl client::Handler for Trusting {
    type Error = russh::Error;

    async fn check_server_key(&mut self, _: &PublicKeyOrCertificate) -> Result<bool, Self::Error> {
        Ok(true)
    }
}

pub async fn connect(port: u16) -> Result<Handle<Trusting>, russh::Error> {
    connect_as(port, Config::default()).await
}

pub async fn connect_as(port: u16, config: Config) -> Result<Handle<Trusting>, russh::Error> {
    let stream = TcpStream::connect(("127.0.0.1", port)).await?;
    stream.set_nodelay(true)?;
    // With so little buffer, a student who does not read soon stalls the connection.
    let config = Config { window_size: 32 << 10, channel_buffer_size: 2, ..config };
    client::connect_stream(Arc::new(config), stream, Trusting).await
}

pub async fn log_in(port: u16, name: &str, code: &str) -> Handle<Trusting> {
    let mut connection = connect(port).await.unwrap();
    assert!(connection.authenticate_password(name, code).await.unwrap().success());
    connection
}

/// A network between one client and the server that can fail without telling either.
pub struct Link {
    pub port: u16,
    up: watch::Sender<bool>,
}

impl Link {
    pub async fn to(server: u16) -> Self {
        let socket = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (up, mut state) = watch::channel(true);
        let port = socket.local_addr().unwrap().port();
        tokio::spawn(async move {
            let mut near = socket.accept().await.unwrap().0;
            let mut far = TcpStream::connect(("127.0.0.1", server)).await.unwrap();
            while state.wait_for(|up| *up).await.is_ok() {
                tokio::select! {
                    biased;
                    _ = state.changed() => {}
                    _ = tokio::io::copy_bidirectional(&mut near, &mut far) => break,
                }
            }
        });
        Self { port, up }
    }

    pub fn set_up(&self, up: bool) {
        self.up.send_replace(up);
    }
}

pub struct Student {
    pub connection: Handle<Trusting>,
    pub channel: Channel<Msg>,
    pub terminal: vt100::Parser,
    pub received: Vec<u8>,
}

impl Student {
    pub async fn sit(connection: Handle<Trusting>, term: &str, columns: u16, rows: u16) -> Self {
        let channel = connection.channel_open_session().await.unwrap();
        channel.request_pty(false, term, columns.into(), rows.into(), 0, 0, &[]).await.unwrap();
        channel.request_shell(false).await.unwrap();
        let terminal = vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0);
        Self { connection, channel, terminal, received: Vec::new() }
    }

    pub async fn join(port: u16, name: &str, code: &str) -> Self {
        let mut student = Self::sit(log_in(port, name, code).await, "xterm-256color", 120, 36).await;
        student.see("Parameters").await;
        student
    }

    pub fn text(&self) -> String {
        self.terminal.screen().contents()
    }

    pub fn return_code(&self) -> String {
        self.text().split_once('#').unwrap().1[..4].into()
    }

    /// The next message, after showing it if it is output.
    pub async fn read(&mut self) -> Option<ChannelMsg> {
        let message = tokio::time::timeout(PATIENCE, self.channel.wait()).await;
        let message = message.unwrap_or_else(|_| panic!("nothing more came after:\n{}", self.text()));
        if let Some(ChannelMsg::Data { data }) = &message {
            self.terminal.process(data);
            self.received.extend_from_slice(data);
        }
        message
    }

    pub async fn see(&mut self, text: &str) {
        while !self.text().contains(text) {
            assert!(self.read().await.is_some(), "no {text} in:\n{}", self.text());
        }
    }

    pub async fn press(&mut self, keys: &str, then_see: &str) {
        self.channel.data(keys.as_bytes()).await.unwrap();
        self.see(then_see).await;
    }

    /// Returns what is left on their terminal.
    pub async fn goes_home(mut self, message: &str, status: u32) -> String {
        self.see(message).await;
        let screen = self.terminal.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert!(matches!(self.read().await, Some(ChannelMsg::ExitStatus { exit_status }) if exit_status == status));
        self.text()
    }
}
