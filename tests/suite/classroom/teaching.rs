//! A teacher in a pseudo-terminal, and their students.

use super::student::{Student, log_in};
use crate::pty::Lab;
use regex::Regex;
use russh::Disconnect;
use tempfile::TempDir;

struct Class {
    teacher: Lab,
    port: u16,
    code: String,
    _home: TempDir,
}

impl Class {
    fn open() -> Self {
        let home = tempfile::tempdir().unwrap();
        let mut teacher = Lab::start(home.path(), &["serve", "--listen", "127.0.0.1:0"]);
        ["SHA256:", "--listen"].into_iter().for_each(|text| teacher.see(text));
        let text = teacher.text();
        let line = Regex::new(r"ssh -p (\d+) NAME@127.0.0.1.*code (\S+)").unwrap().captures(&text).unwrap();
        Self { teacher, port: line[1].parse().unwrap(), code: line[2].into(), _home: home }
    }

    async fn join(&self, name: &str) -> Student {
        Student::join(self.port, name, &self.code).await
    }

    async fn sit(&self, name: &str, term: &str, columns: u16, rows: u16) -> Student {
        Student::sit(log_in(self.port, name, &self.code).await, term, columns, rows).await
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn guests_follow_on_their_own_terminals_until_the_teacher_quits() {
    let mut class = Class::open();
    let (mut ada, mut bob) = (class.join("ada").await, class.sit("bob", "vt100", 80, 24).await);
    ada.see("13.954663").await;
    class.teacher.press(":set strike 97.25\r", "97.25");
    for student in [&mut ada, &mut bob] {
        student.see("97.25").await;
        student.see("following").await;
    }
    assert!(bob.text().is_ascii() && !ada.text().is_ascii());
    class.teacher.press("]", "Two assets");
    bob.see("Two assets").await;

    class.teacher.press("qy", "");
    ada.goes_home("The class has ended", 0).await;
    bob.goes_home("The class has ended", 0).await;
    class.teacher.ends_restored();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_guest_explores_in_private_and_comes_back() {
    let mut class = Class::open();
    let (mut ada, mut bob) = (class.join("ada").await, class.join("bob").await);
    ada.press(":set strike 88.5\r", "exploring").await;
    class.teacher.press(":set spot 101.75\r", "101.75");
    bob.see("101.75").await;
    ada.press(":share\r", "--strike 88.5").await;
    assert!(!ada.text().contains("101.75") && !bob.text().contains("88.5"));
    ada.press("\x1bf", "following").await;
    ada.see("101.75").await;

    ada.press(":set strike 77.5\r", "exploring").await;
    class.teacher.press("R", "exploring");
    class.teacher.press("c", "");
    ada.see("following").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_teacher_shows_removes_and_locks() {
    let mut class = Class::open();
    let (mut ada, mut bob) = (class.join("a\x07da").await, class.join("bob").await);
    ada.press(":set strike 88.5\r", "exploring").await;
    bob.press(":set strike 66.5\r", "exploring").await;
    class.teacher.press("R", "exploring");
    class.teacher.press("\r", "88.5");
    bob.see("88.5").await;
    bob.see("following").await;

    class.teacher.press("Rl", "locked");
    class.teacher.press("dy", "1 in class");
    ada.goes_home("removed", 1).await;
    class.sit("a\x07da", "xterm", 80, 24).await.goes_home("locked", 1).await;

    bob.connection.disconnect(Disconnect::ConnectionLost, "", "").await.unwrap();
    class.teacher.see("0 in class");
    class.join("bob").await.see("following").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_dropped_guest_gets_their_copy_back_and_a_namesake_does_not() {
    let mut class = Class::open();
    let mut ada = class.join("ada").await;
    ada.press(":set strike 88.5\r", "exploring").await;
    let mut namesake = class.join("ada").await;
    namesake.see("following").await;
    class.teacher.see("2 in class");
    namesake.press("q", "").await;
    namesake.goes_home("left the class", 0).await;

    ada.connection.disconnect(Disconnect::ConnectionLost, "", "").await.unwrap();
    class.teacher.see("0 in class");
    let mut ada = class.join("ada").await;
    ada.see("exploring").await;
    ada.see("88.5").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stalled_guest_delays_nobody_and_catches_up() {
    let mut class = Class::open();
    let (mut stalled, mut ada) = (class.join("stalled").await, class.join("ada").await);
    for _ in 0..15 {
        for (key, title) in [("]", "Two assets"), ("[", "One asset")] {
            class.teacher.press(key, title);
            ada.see(title).await;
        }
    }
    class.teacher.press(":set strike 97.25\r", "97.25");
    stalled.see("97.25").await;
}
