//! The lab itself, driven through a pseudo-terminal.

use crate::graphics::emulator::Emulator;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Lab {
    child: Box<dyn Child + Send + Sync>,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    pub terminal: Emulator,
    master: Box<dyn MasterPty + Send>,
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { rows, cols, pixel_width: 9 * cols, pixel_height: 19 * rows }
}

impl Lab {
    pub fn start(home: &Path, arguments: &[&str]) -> Self {
        Self::start_with(home, arguments, &[])
    }

    pub fn start_with(home: &Path, arguments: &[&str], variables: &[(&str, &str)]) -> Self {
        let pty = native_pty_system().openpty(size(120, 36)).unwrap();
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_treelab"));
        command.args(arguments);
        command.env_clear();
        command.env("TREELAB_HOME", home);
        command.env("TERM", "xterm-256color");
        command.env("LC_ALL", "C.UTF-8");
        variables.iter().for_each(|(name, value)| command.env(name, value));
        let child = pty.slave.spawn_command(command).unwrap();
        let mut reader = pty.master.try_clone_reader().unwrap();
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            let mut bytes = [0; 8192];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        let mut lab = Self {
            child,
            keys: pty.master.take_writer().unwrap(),
            output,
            terminal: Emulator::new(120, 36, [9, 19]),
            master: pty.master,
        };
        lab.see("Parameters");
        lab
    }

    pub fn watch(&mut self, what: &str, holds: impl Fn(&Emulator) -> bool) {
        while !holds(&self.terminal) {
            let bytes = self.output.recv_timeout(PATIENCE);
            let bytes = bytes.unwrap_or_else(|_| panic!("no {what} in:\n{}", self.text()));
            self.terminal.process(&bytes);
        }
    }

    pub fn until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) {
        self.watch(what, |terminal| holds(terminal.text.screen()));
    }

    pub fn see(&mut self, text: &str) {
        self.until(text, |screen| screen.contents().contains(text));
    }

    pub fn press(&mut self, keys: &str, then_see: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self.see(then_see);
    }

    pub fn text(&self) -> String {
        self.terminal.text.screen().contents()
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.child.process_id().unwrap() as i32).unwrap()
    }

    pub fn resize(&mut self, columns: u16, rows: u16) {
        self.terminal.text.screen_mut().set_size(rows.try_into().unwrap(), columns.try_into().unwrap());
        self.master.resize(size(columns, rows)).unwrap();
    }

    pub fn wait_until_stopped(&self) {
        assert!(waitpid(Some(self.pid()), WaitOptions::UNTRACED).unwrap().unwrap().1.stopped());
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    pub fn ends_restored(mut self) {
        self.until("restored terminal", |screen| !screen.alternate_screen());
        let screen = self.terminal.text.screen();
        assert!(self.terminal.stored.is_empty() && self.terminal.covered().is_empty());
        assert!(!screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(self.child.wait().unwrap().success());
    }
}

#[test]
fn start_edit_save_quit_and_reopen() {
    let home = tempfile::tempdir().unwrap();
    let mut lab = Lab::start(home.path(), &[]);
    ["Convergence", "Coefficients", "Nodes", "13.954663"].into_iter().for_each(|text| lab.see(text));
    lab.press("\r-5\r", "not positive");
    lab.press("\x15110\r", "starter*");
    lab.press("cq", "unsaved changes");
    lab.press("n:save\r", "saved ");
    lab.press("q", "");
    lab.ends_restored();

    let mut lab = Lab::start(home.path(), &[]);
    lab.see("110");
    lab.see("|error| against steps");
    lab.press("q", "");
    lab.ends_restored();
}

#[test]
fn a_signal_keeps_the_work_and_the_next_start_offers_it() {
    for signal in [Signal::TERM, Signal::HUP] {
        let home = tempfile::tempdir().unwrap();
        let mut lab = Lab::start(home.path(), &[]);
        lab.press(":set strike 97.25\r", "starter*");
        lab.signal(signal);
        lab.ends_restored();

        let mut lab = Lab::start(home.path(), &[]);
        lab.see("Recover it?");
        lab.press("y", "97.25");
        lab.press("qy", "");
        lab.ends_restored();
        assert_eq!(std::fs::read_dir(home.path().join("state/recovery")).unwrap().count(), 0);
    }
}

#[test]
fn a_paste_is_not_keys_and_a_broken_theme_does_not_stop_the_lab() {
    let home = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(home.path().join("config/themes")).unwrap();
    std::fs::write(home.path().join("config/themes/mine.toml"), "inherits = 'dark'\nacent = 'red'\n").unwrap();
    let mut lab = Lab::start(home.path(), &[]);
    lab.see("line 2: acent");
    lab.press("\x1b[200~q\x1b[201~", "nothing to paste into");
    lab.press(":theme light\r?", "Help");
    lab.press("qq", "");
    lab.ends_restored();
    assert!(std::fs::read_to_string(home.path().join("config/preferences.toml")).unwrap().contains("light"));
}

#[test]
fn a_first_save_asks_for_a_name_and_leaves_the_starter_alone() {
    let home = tempfile::tempdir().unwrap();
    let mut lab = Lab::start(home.path(), &[]);
    lab.press(":set strike 97.25\rq", "unsaved changes");
    lab.press("s", "Save as");
    lab.press("mine\r", "");
    lab.ends_restored();
    Lab::start(home.path(), &[]).see("13.954663");
    Lab::start(home.path(), &["mine"]).see("97.25");
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_the_lab_is_continued() {
    let home = tempfile::tempdir().unwrap();
    let mut lab = Lab::start(home.path(), &[]);
    lab.press("\x1a", "");
    lab.until("restored terminal", |screen| !screen.alternate_screen());
    lab.wait_until_stopped();
    lab.signal(Signal::CONT);
    lab.see("Convergence");
    lab.press("q", "");
    lab.ends_restored();
}

#[test]
fn the_wheel_nudges_a_row_and_a_click_picks_a_view() {
    let home = tempfile::tempdir().unwrap();
    let mut lab = Lab::start(home.path(), &[]);
    lab.press("\x1b[<64;5;6M", "21%");
    lab.press("\x1b[<0;24;1M", "Tree: crr");
}

#[test]
fn a_lab_whose_terminal_vanishes_keeps_the_work_and_ends() {
    let home = tempfile::tempdir().unwrap();
    let pty = native_pty_system().openpty(PtySize { rows: 36, cols: 120, ..PtySize::default() }).unwrap();
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_treelab"));
    command.env("TREELAB_HOME", home.path());
    // Then no hang-up signal comes, and the lab must notice by itself.
    command.set_controlling_tty(false);
    let mut child = pty.slave.spawn_command(command).unwrap();
    let mut screen = pty.master.try_clone_reader().unwrap();
    let mut keys = pty.master.take_writer().unwrap();
    let mut shown = Vec::new();
    for (text, then_press) in [("Parameters", ":set strike 97.25\r"), ("starter*", "")] {
        while !String::from_utf8_lossy(&shown).contains(text) {
            let mut bytes = [0; 8192];
            let count = screen.read(&mut bytes).unwrap();
            shown.extend(&bytes[..count]);
        }
        keys.write_all(then_press.as_bytes()).unwrap();
    }
    drop((keys, screen, pty));
    child.wait().unwrap();
    Lab::start(home.path(), &[]).see("Recover it?");
}

#[test]
fn each_view_exports_what_it_shows() {
    let home = tempfile::tempdir().unwrap();
    let mut lab = Lab::start(home.path(), &["lessons", "oil-field"]);
    lab.press("r", "The answer is");
    for (view, file, subject, holds) in [
        ("2", "tree.svg", "tree", "24.49"),
        ("2", "tree.csv", "tree", "0,0,0,56,24.49"),
        ("1", "chart.svg", "sweep", "european call, spot 56, strike 50"),
        ("3", "bars.svg", "nodes", "P(pays)"),
        ("4", "nodes.svg", "nodes", "midway to strike"),
        ("5", "league.tex", "league", "crr & 4 & $-0.19"),
    ] {
        let path = home.path().join(file);
        lab.press(
            &format!("{view}:export {}\r", path.display()),
            &format!("exported the {subject} to {}", path.display()),
        );
        let text = std::fs::read_to_string(path).unwrap();
        assert!(text.contains(holds), "{text}");
    }
}

#[test]
fn a_failed_autosave_warns_until_it_is_retried_with_success() {
    let home = tempfile::tempdir().unwrap();
    let obstacle = home.path().join("state");
    std::fs::write(&obstacle, "").unwrap();
    let mut lab = Lab::start(home.path(), &[]);
    lab.press(":set strike 97.25\r", "cannot autosave");
    lab.press(".", "n = 101");
    assert!(lab.text().contains("cannot autosave"));
    std::fs::remove_file(obstacle).unwrap();
    lab.until("no warning", |screen| !screen.contents().contains("cannot autosave"));
    lab.signal(Signal::KILL);
    lab.child.wait().unwrap();
    Lab::start(home.path(), &[]).press("y", "97.25");
}

#[test]
fn the_lab_writes_a_handout() {
    let home = tempfile::tempdir().unwrap();
    let mut lab = Lab::start(home.path(), &["lessons", "one-step"]);
    let path = home.path().join("a.html");
    lab.press(&format!(":handout {} --answers\r", path.display()), "exported the handout");
    assert!(std::fs::read_to_string(path).unwrap().contains("The answer is 0.666667"));
}
