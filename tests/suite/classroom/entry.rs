//! Who gets into a headless class, and what they are refused once inside.

use super::student::{PATIENCE, Student, connect, connect_as, log_in};
use crate::run::treelab;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::{PrivateKey, PrivateKeyWithHashAlg};
use russh::{Channel, ChannelMsg, Preferred, SshId, client, kex};
use rustix::process::{Pid, Signal, kill_process};
use std::io::{BufRead, BufReader, Read};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::task::JoinSet;

const CODE: &str = "open-sesame";

struct Server {
    child: Child,
    port: u16,
    home: TempDir,
}

impl Server {
    fn start(flags: &[&str]) -> Self {
        let home = tempfile::tempdir().unwrap();
        let mut child = Command::new(env!("CARGO_BIN_EXE_treelab"))
            .args(["serve", "--headless", "--listen", "127.0.0.1:0"])
            .args(flags)
            .current_dir(home.path())
            .env("TREELAB_HOME", home.path())
            .env("TREELAB_JOIN_CODE", CODE)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let listening = BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        Self { child, port: listening.rsplit(':').next().unwrap().parse().unwrap(), home }
    }

    async fn join(&self, name: &str) -> Student {
        Student::join(self.port, name, CODE).await
    }

    /// All that the server sends, before it hangs up, to a client that says nothing.
    fn last_words(&self) -> String {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        let mut bytes = Vec::new();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.read_to_end(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn key(seed: u8) -> PrivateKeyWithHashAlg {
    PrivateKeyWithHashAlg::new(Arc::new(PrivateKey::from(Ed25519Keypair::from_seed(&[seed; 32]))), None)
}

async fn is_refused(channel: &mut Channel<client::Msg>) -> bool {
    matches!(tokio::time::timeout(PATIENCE, channel.wait()).await.unwrap(), Some(ChannelMsg::Failure))
}

#[tokio::test]
async fn only_the_code_gets_in_and_a_mistake_can_be_corrected() {
    let server = Server::start(&[]);
    let mut connection = connect(server.port).await.unwrap();
    assert!(!connection.authenticate_none("ada").await.unwrap().success());
    assert!(!connection.authenticate_publickey("ada", key(1)).await.unwrap().success());
    assert!(!connection.authenticate_password("ada", "open-sesam").await.unwrap().success());
    assert!(connection.authenticate_password("ada", CODE).await.unwrap().success());
}

#[tokio::test]
async fn a_client_with_only_the_nist_curves_gets_in() {
    let server = Server::start(&[]);
    for curve in [kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384, kex::ECDH_SHA2_NISTP521] {
        let preferred = Preferred { kex: vec![curve].into(), ..Preferred::DEFAULT };
        let mut connection = connect_as(server.port, client::Config { preferred, ..Default::default() }).await.unwrap();
        assert!(connection.authenticate_password("ada", CODE).await.unwrap().success());
    }
}

#[tokio::test]
async fn paramiko_is_not_left_waiting_after_a_mistake() {
    let server = Server::start(&[]);
    let config = client::Config { client_id: SshId::Standard("SSH-2.0-paramiko_4.0.0".into()), ..Default::default() };
    let mut connection = connect_as(server.port, config).await.unwrap();
    assert!(!connection.authenticate_password("ada", "open-sesam").await.unwrap().success());
    assert!(tokio::time::timeout(PATIENCE, connection).await.is_ok());
}

#[tokio::test]
async fn a_student_who_copied_the_line_is_asked_for_a_name() {
    let server = Server::start(&[]);
    let mut student = Student::sit(log_in(server.port, "NAME", CODE).await, "xterm", 80, 24).await;
    student.see("Your name").await;
    student.press("\rAdx\x7fa", ": Ada").await;
    student.press("\r", "Parameters").await;
}

#[tokio::test]
async fn many_wrong_guesses_slow_an_address_down_and_do_not_shut_it_out() {
    let server = Server::start(&[]);
    let start = Instant::now();
    let mut guesses = JoinSet::new();
    for _ in 0..34 {
        let mut connection = connect(server.port).await.unwrap();
        guesses.spawn(async move { connection.authenticate_password("eve", "guess").await.unwrap().success() });
    }
    assert_eq!(guesses.join_all().await, [false; 34]);
    server.join("ada").await;
    // Thirty are free, and each of the others costs a second. Only a wait can be asserted, never a speed.
    assert!(start.elapsed() >= Duration::from_secs(4));
}

#[tokio::test]
async fn a_flood_of_input_is_dropped_and_troubles_nobody() {
    let server = Server::start(&[]);
    let mut eve = server.join("eve").await;
    let mut ada = server.join("ada").await;
    let paste = format!("\x1b[200~{}", "q".repeat(4 << 20));
    let mut keys = eve.channel.make_writer();
    tokio::select! {
        sent = keys.write_all(paste.as_bytes()) => sent.unwrap(),
        () = eve.see("left the class") => panic!("the paste was read as keys"),
    }
    ada.press(":set strike 88.5\r", "88.5").await;
    eve.channel.window_change(80, 24, 0, 0).await.unwrap();
    eve.see("3 Dist 4").await;
}

#[tokio::test]
async fn with_a_key_file_only_its_keys_get_in() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, key(1).public_key().to_openssh().unwrap()).unwrap();
    let server = Server::start(&["--authorized-keys", file.path().to_str().unwrap()]);
    let mut connection = connect(server.port).await.unwrap();
    assert!(!connection.authenticate_password("ada", CODE).await.unwrap().success());
    assert!(!connection.authenticate_publickey("ada", key(2)).await.unwrap().success());
    assert!(connection.authenticate_publickey("ada", key(1)).await.unwrap().success());
    Student::sit(connection, "xterm", 80, 24).await.see("Parameters").await;
}

#[tokio::test]
async fn commands_subsystems_and_shells_without_a_terminal_are_refused() {
    let server = Server::start(&[]);
    for (request, reason) in [("exec", "nothing else"), ("sftp", "nothing else"), ("shell", "needs a terminal")] {
        let connection = log_in(server.port, "ada", CODE).await;
        let mut channel = connection.channel_open_session().await.unwrap();
        match request {
            "exec" => channel.exec(true, "true").await.unwrap(),
            "sftp" => channel.request_subsystem(true, "sftp").await.unwrap(),
            _ => channel.request_shell(true).await.unwrap(),
        }
        // OpenSSH shows the reason only if the request itself succeeds.
        assert!(matches!(channel.wait().await, Some(ChannelMsg::Success)));
        let Some(ChannelMsg::ExtendedData { data, .. }) = channel.wait().await else {
            panic!("no reason for {request}")
        };
        assert!(String::from_utf8_lossy(&data).contains(reason), "{request}");
        assert!(matches!(channel.wait().await, Some(ChannelMsg::ExitStatus { exit_status: 1 })));
    }
}

#[tokio::test]
async fn forwarding_and_further_channels_are_refused() {
    let server = Server::start(&[]);
    let connection = log_in(server.port, "ada", CODE).await;
    let socket = server.home.path().join("socket").display().to_string();
    assert!(connection.channel_open_direct_tcpip("127.0.0.1", server.port.into(), "127.0.0.1", 1).await.is_err());
    assert!(connection.channel_open_direct_streamlocal(&socket).await.is_err());
    assert!(connection.tcpip_forward("127.0.0.1", 0).await.is_err());
    assert!(connection.streamlocal_forward(&socket).await.is_err());

    let mut channel = connection.channel_open_session().await.unwrap();
    assert!(connection.channel_open_session().await.is_err());
    channel.agent_forward(true).await.unwrap();
    assert!(is_refused(&mut channel).await);
    channel.request_x11(true, false, "MIT-MAGIC-COOKIE-1", "00", 0).await.unwrap();
    assert!(is_refused(&mut channel).await);
    channel.set_env(true, "TREELAB_HOME", "elsewhere").await.unwrap();
    assert!(is_refused(&mut channel).await);
}

#[tokio::test]
async fn a_guest_has_no_files_and_no_large_jobs() {
    let server = Server::start(&[]);
    let exports = [":export taken.svg\r", ":handout taken.html\r", ":answers taken.csv\r", "/saved sessions\r"];
    for (number, command) in [":save taken.toml\r", ":open starter\r", "o"].into_iter().chain(exports).enumerate() {
        server.join(&format!("ada{number}")).await.press(command, "a guest has no files").await;
    }
    let names: Vec<_> = server.home.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(names, ["state"]);
    for (keys, refusal) in [
        (":set exercise american\r:set steps 20003\r", "use 1 to 20000"),
        (":set steps 1000003\r", "use 1 to 1000000"),
        (":set steps 1:1001\r", "at most 1000"),
        ("]:set exercise american\r:set steps 2000\r", "past the limit"),
    ] {
        server.join(&refusal.replace("use 1 to", "")).await.press(keys, refusal).await;
    }
}

#[tokio::test]
async fn visitors_have_their_own_labs_and_a_signal_sends_them_home() {
    let mut server = Server::start(&[]);
    let mut ada = server.join("ada").await;
    ada.press(":set strike 88.5\r", "88.5").await;
    let mut bob = server.join("bob").await;
    bob.see("13.954663").await;
    kill_process(Pid::from_child(&server.child), Signal::TERM).unwrap();
    ada.goes_home("The class has ended", 0).await;
    bob.goes_home("The class has ended", 0).await;
    assert!(tokio::task::spawn_blocking(move || server.child.wait().unwrap().success()).await.unwrap());
}

#[tokio::test]
async fn any_window_size_is_survived() {
    let server = Server::start(&[]);
    let mut ada = server.join("ada").await;
    for side in [u32::MAX, 1, 0] {
        ada.channel.window_change(side, side, 0, 0).await.unwrap();
        assert!(matches!(ada.read().await, Some(ChannelMsg::Data { .. })));
    }
    ada.press(":set strike 88.5\r", "88.5").await;

    let mut bob = Student::sit(log_in(server.port, "bob", CODE).await, "xterm", 500, 200).await;
    bob.see("q quit").await;
    let text = bob.text();
    assert_eq!((text.lines().map(|line| line.chars().count()).max(), text.lines().count()), (Some(320), 100));
}

#[tokio::test]
async fn a_full_class_says_so() {
    let server = Server::start(&["--max-connections", "1"]);
    let mut ada = server.join("ada").await;
    assert!(server.last_words().contains("The class is full"));
    assert!(connect(server.port).await.is_err());
    ada.press("?", "Help").await;
}

#[test]
fn one_address_cannot_fill_the_class_without_logging_in() {
    let server = Server::start(&["--max-connections", "40"]);
    let _waiting: Vec<_> = (0..32).map(|_| TcpStream::connect(("127.0.0.1", server.port)).unwrap()).collect();
    assert!(server.last_words().contains("from your address"));
}

#[test]
fn a_login_that_never_comes_gives_up_its_place() {
    let server = Server::start(&["--login-timeout", "1"]);
    assert_eq!(server.last_words(), "SSH-2.0-treelab\r\n");
}

#[test]
fn a_class_that_cannot_open_says_why() {
    let server = Server::start(&[]);
    let taken = format!("serve --headless --listen 127.0.0.1:{}", server.port);
    for (line, status, remedy) in [
        (taken.as_str(), 1, "--listen"),
        ("serve --listen 127.0.0.1:0", 2, "--headless"),
        ("serve --headless --listen 127.0.0.1:0 --authorized-keys absent", 2, "absent"),
    ] {
        let ran = treelab(line);
        assert!(ran.status == status && ran.err.contains(remedy), "{line}: {}", ran.err);
    }
}
