//! The SSH server behind `treelab serve`. It shares the teacher's state, and draws each guest with the lab's own code.

mod address;
mod connection;
mod door;
mod guest;
mod host_key;
mod listener;
mod pulse;
mod room;
mod throttle;

pub use door::Door;

use crate::app::{ClassInfo, ClassRequest, Stage};
use crate::session::Session;
use crate::terminal::Class;
use listener::Listener;
use room::Room;
use russh::keys::HashAlg;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::task::JoinHandle;

pub struct Options {
    pub listen: SocketAddr,
    /// The name by which guests reach this machine, if it is not the address listened on.
    pub host: Option<String>,
    pub door: Door,
    pub max_connections: usize,
    pub login_time: Duration,
    /// How long a guest may leave the server unanswered before they count as gone.
    pub patience: Duration,
    pub has_teacher: bool,
}

/// A running class. Dropping it sends everyone home.
pub struct Classroom {
    runtime: Runtime,
    listening: JoinHandle<()>,
    room: Arc<Room>,
    address: SocketAddr,
    ssh_line: String,
    join_code: Option<String>,
    fingerprint: String,
}

impl Classroom {
    pub fn open(options: Options, session: Session, state_dir: &Path) -> Result<Self, String> {
        let key = host_key::load_or_create(state_dir)?;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .thread_name("class")
            .enable_all()
            .build()
            .map_err(|why| format!("cannot start the server: {why}"))?;
        let cannot_listen =
            |why| format!("cannot listen on {}: {why}; choose another address or port with --listen", options.listen);
        let socket = runtime.block_on(TcpListener::bind(options.listen)).map_err(cannot_listen)?;
        let address = socket.local_addr().map_err(cannot_listen)?;

        let room = Arc::new(Room::new(session.into(), options.has_teacher));
        let ssh_line = address::ssh_line(address, options.host.as_deref());
        let join_code = options.door.code().map(String::from);
        let fingerprint = key.fingerprint(HashAlg::Sha256).to_string();
        let listening = runtime.spawn(Listener::new(options, key, room.clone()).run(socket));
        Ok(Self { runtime, listening, room, address, ssh_line, join_code, fingerprint })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Class for Classroom {
    fn connect(&mut self, wake: Box<dyn Fn() + Send + Sync>) {
        self.room.tell_of_changes(wake);
    }

    fn publish(&mut self, stage: Stage) {
        self.room.publish(stage);
    }

    fn info(&self) -> ClassInfo {
        ClassInfo {
            ssh_line: self.ssh_line.clone(),
            join_code: self.join_code.clone(),
            fingerprint: self.fingerprint.clone(),
            local_port: self.address.ip().is_loopback().then_some(self.address.port()),
            locked: self.room.is_locked(),
            guests: self.room.roster(),
        }
    }

    fn handle(&mut self, request: ClassRequest) {
        match request {
            ClassRequest::CallBack => self.room.call_back(),
            ClassRequest::Remove(id) => self.room.remove(id),
            ClassRequest::Lock(locked) => self.room.set_locked(locked),
        }
    }
}

impl Drop for Classroom {
    fn drop(&mut self) {
        self.room.close();
        // The listener returns once the farewells are out, or have had their time.
        let _ = self.runtime.block_on(&mut self.listening);
    }
}
