//! Tests that reach inside the crate.

mod budget;
mod handout;
mod lessons;
mod manual;
mod palette;
mod pictures;
mod pixels;
mod questions;
mod screens;
mod worker;

use crate::app::{App, Appearance, Input, Key};
use crate::ui::{RasterWorker, Screen, Window};
use proptest::test_runner::{Config, RngSeed};
use treelab_engine::control::Control;
use treelab_picture::Themes;
use treelab_session::Session;
use treelab_worker::Answers;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..Config::default() }
}

fn lab(session: Session) -> App {
    App::owner(session, "test".into(), None, Appearance::detect(|_| None))
}

fn press(app: &mut App, keys: &str) {
    let key = |c| match c {
        '\r' => Key::Enter,
        '\t' => Key::Tab,
        '\x1b' => Key::Esc,
        '←' => Key::Left,
        '→' => Key::Right,
        '↓' => Key::Down,
        c => Key::Char(c),
    };
    keys.chars().for_each(|c| app.update(Input::Key(key(c))));
}

fn compute_answers(app: &mut App) {
    app.receive(Answers::computed(app.queries(), &Control::default()).into());
}

fn blank_screen() -> Screen {
    Screen::new(Themes::built_in(), RasterWorker::start(0, 0).client(|| {}))
}

fn window(columns: u16, rows: u16) -> Window {
    Window { columns, rows, pixels: [0; 2] }
}

/// A terminal that has been sent one frame.
fn terminal(app: &App, width: u16, height: u16) -> vt100::Parser {
    let mut terminal = vt100::Parser::new(height.try_into().unwrap(), width.try_into().unwrap(), 0);
    terminal.process(&blank_screen().frame(app, window(width, height)));
    terminal
}

/// What it shows.
fn screen(app: &App, width: u16, height: u16) -> String {
    terminal(app, width, height).screen().rows(0, width).map(|row| row.trim_end().to_owned() + "\n").collect()
}
