//! The SSH server behind `treelab serve`. It shares the teacher's state, and draws each guest with the lab's own code.

mod auth;
mod class;
mod guest;
mod options;
mod ssh;
#[cfg(test)]
mod tests;

pub use auth::policy::AuthPolicy;
pub use options::Options;

use crate::terminal::Class;
use auth::stored_code::StoredCode;
use auth::{host_key, stored_code};
use class::room::{Ending, Room};
use russh::keys::HashAlg;
use ssh::address;
use ssh::listener::Listener;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use treelab_engine::refusal::Refusal;
use treelab_session::Session;
use treelab_tui::app::{Broadcast, ClassInfo, ClassRequest};

/// A running class. Dropping it sends everyone home.
pub struct Classroom {
    runtime: Runtime,
    listening: JoinHandle<()>,
    room: Arc<Room>,
    address: SocketAddr,
    ssh_line: String,
    auth: watch::Sender<AuthPolicy>,
    stored_code: StoredCode,
    is_resumed: bool,
    ending: Ending,
    fingerprint: String,
}

impl Classroom {
    pub fn open(mut options: Options, session: Session, state_dir: &Path) -> Result<Self, Refusal> {
        let key = host_key::load_or_create(state_dir)?;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .thread_name("class")
            .enable_all()
            .build()
            .map_err(|why| Refusal::because(format!("cannot start the server: {why}")))?;
        let cannot_listen = |why| {
            Refusal::new(
                format!("cannot listen on {}: {why}", options.listen),
                "choose another address or port with --listen",
            )
        };
        let socket = runtime.block_on(TcpListener::bind(options.listen)).map_err(cannot_listen)?;
        let address = socket.local_addr().map_err(cannot_listen)?;

        let room = Arc::new(Room::new(session.into(), options.has_teacher));
        let ssh_line = address::ssh_line(address, options.host.as_deref());
        let stored_code = StoredCode::at(state_dir, address);
        let may_resume = options.resumes && matches!(options.auth, AuthPolicy::RandomCode(_));
        let resumed = stored_code.read(SystemTime::now()).and_then(AuthPolicy::from_stored).filter(|_| may_resume);
        let is_resumed = resumed.is_some();
        options.auth = resumed.unwrap_or(options.auth);
        stored_code.keep(&options.auth);
        runtime.spawn(keep_renewing(stored_code.clone()));

        let auth = watch::Sender::new(options.auth.clone());
        let fingerprint = key.fingerprint(HashAlg::Sha256).to_string();
        let listening = runtime.spawn(Listener::new(&options, auth.subscribe(), key, room.clone()).run(socket));
        let ending = Ending::CutOff;
        Ok(Self { runtime, listening, room, address, ssh_line, auth, stored_code, is_resumed, ending, fingerprint })
    }

    fn change_code(&mut self) -> Result<(), Refusal> {
        if self.auth.borrow().code().is_none() {
            return Err(Refusal::new("this class is entered by key and has no code", "l locks it"));
        }
        let auth = AuthPolicy::random_code()?;
        self.stored_code.keep(&auth);
        self.auth.send_replace(auth);
        self.is_resumed = false;
        Ok(())
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

async fn keep_renewing(code: StoredCode) {
    loop {
        tokio::time::sleep(stored_code::RENEWED_EVERY).await;
        code.renew();
    }
}

impl Class for Classroom {
    fn connect(&mut self, wake: Box<dyn Fn() + Send + Sync>) {
        self.room.tell_of_changes(wake);
    }

    fn publish(&mut self, broadcast: Broadcast) {
        self.room.publish(broadcast);
    }

    fn info(&self) -> ClassInfo {
        let ballots = self.room.ballot_box().ballots();
        let roster = self.room.roster();
        ClassInfo {
            ssh_line: self.ssh_line.clone(),
            join_code: self.auth.borrow().code().map(String::from),
            fingerprint: self.fingerprint.clone(),
            local_port: self.address.ip().is_loopback().then_some(self.address.port()),
            locked: roster.is_locked,
            guests: roster.guests(),
            ballots,
            is_resumed: self.is_resumed,
        }
    }

    fn handle(&mut self, request: ClassRequest) -> Result<(), Refusal> {
        match request {
            ClassRequest::CallBack => self.room.call_back(),
            ClassRequest::Remove(id) => self.room.remove(id),
            ClassRequest::Lock | ClassRequest::Unlock => self.room.roster().is_locked = request == ClassRequest::Lock,
            ClassRequest::NewCode => self.change_code()?,
            ClassRequest::End => {
                self.stored_code.forget();
                self.ending = Ending::Over;
            }
        }
        Ok(())
    }
}

impl Drop for Classroom {
    fn drop(&mut self) {
        self.room.close(self.ending);
        // The listener returns once the farewells are out, or have had their time.
        let _ = self.runtime.block_on(&mut self.listening);
    }
}
