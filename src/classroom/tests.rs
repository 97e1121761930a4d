//! Faults that a class must survive and that nobody can cause from outside it in the time of a test.

#[path = "../../tests/suite/classroom/student.rs"]
#[expect(dead_code, reason = "the tests of the real binary use the rest")]
mod student;

use crate::classroom::{AuthPolicy, Classroom, Options};
use crate::terminal::Class;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use student::{Link, PATIENCE, Student, connect};
use tokio::runtime::Runtime;
use treelab_session::Session;
use treelab_tui::app::ClassRequest;

const CODE: &str = "open-sesame";

/// The class, and word of each change to its roster.
fn open(keepalive_timeout: Duration) -> (Classroom, Receiver<()>) {
    let options = Options {
        listen: "127.0.0.1:0".parse().unwrap(),
        host: None,
        auth: AuthPolicy::FixedCode(CODE.into()),
        resumes: true,
        max_connections: 3,
        login_time: PATIENCE,
        keepalive_timeout,
        has_teacher: true,
    };
    let mut class = Classroom::open(options, Session::starter(), tempfile::tempdir().unwrap().path()).unwrap();
    let (sender, changes) = mpsc::channel();
    class.connect(Box::new(move || sender.send(()).unwrap_or(())));
    (class, changes)
}

#[test]
fn a_dead_connection_is_reaped_but_not_a_quiet_guest_or_a_slow_typist() {
    let (mut class, changes) = open(Duration::from_secs(3));
    let runtime = Runtime::new().unwrap();
    let port = class.address().port();
    let (quiet, mut slow, prompt, _dead) = runtime.block_on(async {
        let quiet = Student::join(port, "quiet", CODE).await;
        let prompt = Link::to(port).await;
        let wifi = Link::to(port).await;
        // `ssh` answers nothing while it waits for a password.
        let slow = connect(prompt.port).await.unwrap();
        prompt.set_up(false);
        let mut dead = Student::join(wifi.port, "ada", CODE).await;
        dead.press(":set strike 88.5\r", "exploring").await;
        wifi.set_up(false);
        (tokio::spawn(quiet.goes_home("The class has ended", 0)), slow, prompt, (dead, wifi))
    });
    while class.info().guests.len() > 1 {
        changes.recv_timeout(PATIENCE).unwrap();
    }
    assert_eq!(class.info().guests[0].name, "quiet");
    runtime.block_on(async {
        prompt.set_up(true);
        assert!(slow.authenticate_password("bob", CODE).await.unwrap().success());
        // The class has three places, so this needs the dead connection's.
        Student::join(port, "ada", CODE).await.see("88.5").await;
    });
    class.handle(ClassRequest::End).unwrap();
    drop(class);
    runtime.block_on(quiet).unwrap();
}

#[test]
fn one_guests_failure_restores_their_terminal_and_the_class_goes_on() {
    let (mut class, _) = open(PATIENCE);
    let runtime = Runtime::new().unwrap();
    let port = class.address().port();
    runtime.block_on(async {
        let follower = Student::join(port, "ada", CODE).await;
        let mut explorer = Student::join(port, "bob", CODE).await;
        explorer.press(":set strike 88.5\r", "exploring").await;
        // No lab turns past its last page, so the one that follows this panics.
        class.publish(Session { current: 99, ..Session::starter() }.into());
        follower.goes_home("The class goes on", 1).await;

        class.publish(Session::starter().into());
        explorer.press(":set strike 77.5\r", "77.5").await;
        assert_eq!(class.info().guests.len(), 1);
        Student::join(port, "ada", CODE).await.see("following").await;
    });
}
