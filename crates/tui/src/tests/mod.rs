//! Tests that press keys in a lab and read its screen, and the helpers that they share.

mod budget;
mod fuzz;
mod handout;
mod interaction;
mod lessons;
mod manual;
mod palette;
mod pictures;
mod pixels;
mod questions;
mod screens;
mod views;

use crate::app::{App, Appearance, Input, Key};
use crate::ui::{RasterWorker, Screen, Window, transcript};
use treelab_engine::control::Control;
use treelab_picture::{Picture, Point, Shape, Stroke, Themes};
use treelab_session::{Pane, Session};
use treelab_worker::Answers;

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

/// Joins the words of a text with single spaces, and drops the frames' vertical lines.
fn words(text: &str) -> String {
    text.split([' ', '\n', '│', '║']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Returns the words of one pane and its title, with room for everything.
fn pane_text(app: &App, pane: Pane) -> String {
    let pane = transcript(app, pane, 150);
    words(&format!("{}\n{}", pane.title, pane.lines.join("\n")))
}

/// The points of one strip's lines of this stroke, from left to right.
fn points(picture: &Picture, strip: usize, stroke: Stroke) -> Vec<Point> {
    let lines = picture.panels[strip].marks.iter().filter_map(|(_, shape)| match shape {
        Shape::Line(own, line) if *own == stroke => Some(line.iter().flatten().copied()),
        _ => None,
    });
    let mut points: Vec<Point> = lines.flatten().collect();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    points
}
