//! A teacher in a pseudo-terminal, and their students.

use super::student::{Link, Student, log_in};
use crate::graphics::emulator::Emulator;
use crate::pty::Lab;
use regex::Regex;
use russh::Disconnect;
use rustix::process::Signal;
use std::os::unix::fs::PermissionsExt;
use tempfile::TempDir;

struct Class {
    teacher: Lab,
    port: u16,
    code: String,
    home: TempDir,
}

impl Class {
    fn open() -> Self {
        Self::open_in(tempfile::tempdir().unwrap(), 0, &[])
    }

    fn open_in(home: TempDir, port: u16, flags: &[&str]) -> Self {
        let mut teacher =
            Lab::start(home.path(), &[&["serve", "--listen", &format!("127.0.0.1:{port}")], flags].concat());
        ["SHA256:", "--listen"].into_iter().for_each(|text| teacher.see(text));
        let text = teacher.text();
        let line = Regex::new(r"ssh -p (\d+) NAME@127.0.0.1.*code (\S+)").unwrap().captures(&text).unwrap();
        Self { teacher, port: line[1].parse().unwrap(), code: line[2].into(), home }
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
    let mut ada = class.join("ada").await;
    let mut bob = class.sit("bob", "vt100", 80, 24).await;
    ada.see("13.954663").await;
    class.teacher.press(":set strike 97.25\r", "97.25");
    for student in [&mut ada, &mut bob] {
        student.see("97.25").await;
        student.see("following").await;
    }
    assert!(bob.text().is_ascii() && !ada.text().is_ascii());
    let coloured = |student: &Student| {
        Regex::new(r"\x1b\[[0-9;]*[39][1-8]m").unwrap().is_match(&String::from_utf8_lossy(&student.received))
    };
    assert!(coloured(&ada) && !coloured(&bob));
    assert!(ada.text().contains("Nodes: crr") && !bob.text().contains("Nodes: crr"));
    class.teacher.press("]", "Two assets");
    bob.see("Two assets").await;
    class.teacher.press("[..", "n = 102");
    bob.see("n = 102").await;
    class.teacher.press("3", "The two binomial sums");
    bob.see("The two binomial sums").await;

    ada.press(":set strike 88.5\r", "exploring").await;
    class.teacher.press("\x1a", "would freeze the class");
    class.teacher.press("q", "ends the class, with 2 in it");
    class.teacher.press("y", "");
    assert!(ada.goes_home("The class has ended", 0).await.contains("--strike 88.5"));
    assert!(!bob.goes_home("The class has ended", 0).await.contains("--strike"));
    class.teacher.ends_restored();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_guest_explores_in_private_and_comes_back() {
    let mut class = Class::open();
    let mut ada = class.join("ada").await;
    let mut bob = class.join("bob").await;
    ada.press(":set strike 88.5\r", "exploring").await;
    class.teacher.press(":set spot 101.75\r", "101.75");
    bob.see("101.75").await;
    ada.press(":share\r", "--strike 88.5").await;
    assert!(!ada.text().contains("101.75") && !bob.text().contains("88.5"));
    ada.press("\x1bf", "following").await;
    ada.see("101.75").await;

    ada.press(":set strike 77.5\r", "exploring").await;
    class.teacher.press("R", "ada  exploring  strike 77.5");
    class.teacher.press("c", "ada  following");
    ada.see("called everyone back").await;
    ada.press("u", "77.5").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_teacher_shows_removes_and_locks() {
    let mut class = Class::open();
    let mut ada = class.join("a\x07da").await;
    let mut bob = class.join("bob").await;
    ada.press(":set strike 88.5\r", "exploring").await;
    bob.press(":set strike 66.5\r", "exploring").await;
    class.teacher.press("R", "2 exploring");
    class.teacher.press("\r", "From ada");
    bob.see("88.5").await;
    bob.see("following").await;

    class.teacher.press("Rl", "locked");
    class.teacher.see("ada  following");
    class.teacher.press("\r", "nothing else to show");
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
    class.teacher.press("R", "ada (2)  following");
    class.teacher.press("h\x1b", "");
    class.teacher.until("room for the panes", |screen| !screen.contents().contains("SHA256"));
    class.teacher.press("R", "2 in class");
    namesake.press("q", "").await;
    namesake.goes_home("left the class", 0).await;

    ada.connection.disconnect(Disconnect::ConnectionLost, "", "").await.unwrap();
    class.teacher.see("0 in class");
    let mut stranger = class.sit("ada", "xterm", 120, 36).await;
    stranger.press("0000\r", "Nobody of that name").await;
    stranger.press("\r", "following").await;
    let mut back = class.sit("ada", "xterm", 120, 36).await;
    back.see("Return code").await;
    back.press(&format!("{}\r", ada.return_code()), "88.5").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_stalled_guest_delays_nobody_and_catches_up() {
    let mut class = Class::open();
    let mut stalled = class.join("stalled").await;
    let mut ada = class.join("ada").await;
    for _ in 0..30 {
        for (key, title) in [("]", "Two assets"), ("[", "One asset")] {
            class.teacher.press(key, title);
            ada.see(title).await;
        }
    }
    class.teacher.press(":set strike 97.25\r", "97.25");
    stalled.see("97.25").await;
    assert!(2 * stalled.received.len() < ada.received.len(), "the stalled guest was sent the frames that they missed");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_guest_whose_network_failed_unnoticed_takes_their_place_back() {
    let mut class = Class::open();
    let wifi = Link::to(class.port).await;
    let mut ada = Student::join(wifi.port, "ada", &class.code).await;
    ada.press(":set strike 88.5\r", "exploring").await;
    class.teacher.press("Rl", "locked");
    wifi.set_up(false);
    let mut namesake = class.sit("ada", "xterm", 120, 36).await;
    namesake.press("\r", "").await;
    namesake.goes_home("locked", 1).await;
    class.sit("ada", "xterm", 120, 36).await.press(&format!("{}\r", ada.return_code()), "88.5").await;
    wifi.set_up(true);
    ada.goes_home("another connection", 1).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_guests_text_reaches_the_class_without_control_characters() {
    let mut class = Class::open();
    let (mut eve, mut bob) = (class.join("e\x1b]0;name\x07ve").await, class.join("bob").await);
    eve.press(":set note \x1b[200~a\x1b]0;note\x07\u{9b}\u{202e}b\x1b[201~\u{9b}c\r", "exploring").await;
    class.teacher.press("R", "e]0;nameve  exploring");
    class.teacher.press("\r", "a]0;notebc");
    bob.see("a]0;notebc").await;
    bob.see("From e]0;nameve").await;
    let sent = String::from_utf8_lossy(&bob.received);
    // The one string that the lab itself sends asks for the background.
    assert!(
        sent.matches("\x1b]").count() == sent.matches("\x1b]11;?").count()
            && !sent.contains(['\x07', '\u{9b}', '\u{202e}'])
    );
    class.teacher.press(":save shown\r", "saved");
    let saved = std::fs::read_to_string(class.home.path().join("data/sessions/shown.toml")).unwrap();
    assert!(saved.contains("note = \"a]0;notebc\""), "{saved}");
}

#[tokio::test(flavor = "multi_thread")]
async fn followers_get_the_teachers_results_while_explorers_fill_their_own_queue() {
    let mut class = Class::open();
    let mut explorers = Vec::new();
    for number in 0..5 {
        // Minutes of work each.
        let job = format!(":set strike 9{number}\r:set exercise bermudan:999\r:set model crr,tian,walsh,chriss\r");
        let mut explorer = class.join(&format!("explorer{number}")).await;
        explorer.press(&format!("{job}:set steps 19001:19999\r"), "19001:19999").await;
        explorer.see("computing").await;
        explorers.push(explorer);
    }
    // A turn comes to a newcomer long before those are done.
    class
        .join("light")
        .await
        .press(":set spot 95\r:set strike 100\r:set rate 10%\r:set vol 25%\r", "limit 11.65735")
        .await;
    explorers[0].press("?", "Help").await;
    assert!(explorers[0].text().contains("computing"), "the explorers' work is too light to hold anyone up");

    let mut ada = class.join("ada").await;
    let put = ":set spot 95\r:set strike 100\r:set rate 10%\r:set vol 25%\r:set payoff put\r:set exercise american\r";
    class.teacher.press(&format!("{put}:set steps 30001\r"), "8.7713");
    // No guest may price a tree of this size, so what she sees is the teacher's result.
    ada.see("n = 30001").await;
    ada.see("8.7713").await;
    ada.press(":set strike 101\r", "use 1 to 20000").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_follower_sees_the_row_that_the_teacher_is_on_and_can_use_the_mouse() {
    let mut class = Class::open();
    let mut bob = class.sit("bob", "xterm", 80, 24).await;
    bob.see("Convergence").await;
    class.teacher.press("\t\t", "");
    bob.see("Nodes: crr").await;
    bob.press(":mouse on\r\x1b[<0;32;1M", "exploring").await;
    bob.see("Tree: crr").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_guest_starts_in_cells_and_gets_pixels_for_their_own_terminal() {
    let mut class = Class::open();
    let mut ada = class.join("ada").await;
    let mut bob = class.join("bob").await;
    let replayed = |student: &Student| {
        let mut terminal = Emulator::new(120, 36, [12, 25]);
        terminal.process(&student.received);
        terminal
    };
    ada.see("own scale").await;
    assert_eq!(replayed(&ada).asked, ["]11;?"]);
    ada.channel.window_change(120, 36, 1440, 900).await.unwrap();
    ada.press(":graphics auto\r", "unless the terminal confirms").await;
    ada.press("\x1b[?62;4c", "this terminal has sixel").await;
    class.teacher.press("3", "The two binomial sums");
    while !replayed(&ada).drawn.iter().any(|picture| picture.cells[2] == 83) {
        ada.read().await;
    }
    assert!(replayed(&ada).drawn.iter().all(|picture| picture.width == 12 * picture.cells[2]));
    assert!(ada.text().contains("following"));
    bob.see("lognormal").await;
    assert!(replayed(&bob).drawn.is_empty() && class.teacher.terminal.drawn.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_class_answers_and_sees_its_spread() {
    let mut class = Class::open();
    let mut ada = class.join("ada").await;
    let mut bob = class.join("=bob").await;
    bob.press(":set spot 101\r", "exploring").await;
    class.teacher.press(":set answer error-sign\r:set question Low or high?\r", "0 answered, 2 in class");
    for student in [&mut ada, &mut bob] {
        student.see("Low or high?").await;
        student.press("ya", "You answered a) too low").await;
        assert!(!student.text().contains("limit"));
    }
    ada.connection.disconnect(Disconnect::ConnectionLost, "", "").await.unwrap();
    class.teacher.see("2 answered, 1 in class");
    let mut ada = class.join("ada").await;
    ada.see("You answered a) too low").await;
    ada.press("yb", "You answered b) too high").await;

    class.teacher.press("r", "closed: 2 answered");
    bob.see("Question, closed").await;
    bob.press("y", "the question is closed").await;
    class.teacher.press("r", "1 right");
    ada.see("Right. The answer is b) too high.").await;
    ada.see("1 right").await;
    bob.see("You said a) too low").await;
    assert!(!ada.text().contains("bob"));

    let path = class.home.path().join("answers.csv");
    class.teacher.press("q", "answers are not kept");
    class.teacher.press(&format!("n:answers {}\r", path.display()), "exported the answers");
    let csv = std::fs::read_to_string(path).unwrap();
    assert!(csv.lines().count() == 3 && csv.contains(",'=bob,a) too low,b) too high,false"), "{csv}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_new_code_keeps_out_whoever_has_the_old_one_and_disturbs_nobody() {
    let mut class = Class::open();
    let mut ada = class.join("ada").await;
    let old = class.code.clone();
    class.teacher.press("Rn\x1b", "");
    class
        .teacher
        .until("another code", |screen| !screen.contents().contains(&old) && screen.contents().contains("SHA256"));
    let mut removed = super::student::connect(class.port).await.unwrap();
    assert!(!removed.authenticate_password("eve", &old).await.unwrap().success());
    ada.press(":set strike 88.5\r", "88.5").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_class_that_was_cut_off_keeps_its_code_and_one_that_ended_does_not() {
    let Class { teacher, port, code, home } = Class::open();
    let ada = Student::join(port, "ada", &code).await;
    let kept = home.path().join(format!("state/join-code-127.0.0.1_{port}"));
    assert_eq!(kept.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    teacher.signal(Signal::HUP);
    ada.goes_home("was cut off", 0).await;
    teacher.ends_restored();

    let mut again = Class::open_in(home, port, &[]);
    again.teacher.see("kept from a class that was cut off");
    assert_eq!(again.code, code);
    again.teacher.signal(Signal::HUP);
    again.teacher.ends_restored();

    let mut fresh = Class::open_in(again.home, port, &["--new-code"]);
    assert_ne!(fresh.code, code);
    fresh.teacher.press("q", "");
    fresh.teacher.ends_restored();
    assert!(!kept.exists());
}
