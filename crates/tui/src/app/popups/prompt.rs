//! The field in which values, names, notes and commands are typed.

use crate::app::{AfterSave, Key, Row};
use ratatui::style::Style;
use ratatui_textarea::{CursorMove, TextArea, WrapMode};
use std::path::PathBuf;
use treelab_session::parameters::Parameter;
use treelab_session::{Original, clean, clean_lines};

const LONGEST_ENTRY: usize = 4000;
/// The name of the command that sets a parameter.
pub(in crate::app) const SET: &str = "set";

/// Returns the start of the command line that sets this parameter, up to its value.
pub(in crate::app) fn set_prefix(parameter: Parameter) -> String {
    format!("{SET} {} ", parameter.name)
}

#[derive(Debug, Clone)]
pub struct Prompt {
    pub purpose: Purpose,
    pub field: Box<TextArea<'static>>,
    pub error: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Purpose {
    Command,
    Row(Row),
    Cell([usize; 2]),
    NewModel,
    Answer,
    SaveAs(AfterSave),
    Copy { from: PathBuf, original: Original },
}

impl Purpose {
    /// A note or an explanation is edited in place, and no other entry has line breaks.
    pub fn is_note(&self) -> bool {
        matches!(self, Self::Row(Row::Value(Parameter::NOTE | Parameter::EXPLANATION, None)))
    }

    fn cleaned(&self, text: &str) -> String {
        if self.is_note() { clean_lines(text) } else { clean(text) }
    }
}

impl Prompt {
    /// Opens with an old value that typing replaces. A note is edited in place instead.
    pub(in crate::app) fn replacing(purpose: Purpose, text: &str) -> Self {
        let mut prompt = Self::continuing(purpose, text);
        if !prompt.purpose.is_note() && !text.is_empty() {
            prompt.field.select_all();
        }
        prompt
    }

    pub(in crate::app) fn continuing(purpose: Purpose, text: &str) -> Self {
        let mut field = TextArea::from(purpose.cleaned(text).split('\n'));
        field.set_wrap_mode(WrapMode::WordOrGlyph);
        field.set_cursor_line_style(Style::new());
        field.set_selection_style(Style::new().reversed());
        field.move_cursor(CursorMove::Bottom);
        field.move_cursor(CursorMove::End);
        Self { purpose, field: Box::new(field), error: None }
    }

    pub fn text(&self) -> String {
        self.field.lines().join("\n")
    }

    /// The payoff that is being typed, if one is.
    pub fn payoff(&self) -> Option<String> {
        match &self.purpose {
            Purpose::Row(row) if *row == Row::of(Parameter::PAYOFF) => Some(self.text()),
            Purpose::Command => self.text().strip_prefix(&set_prefix(Parameter::PAYOFF)).map(String::from),
            _ => None,
        }
    }

    pub(in crate::app) fn insert(&mut self, text: &str) {
        let text = self.purpose.cleaned(text);
        let kept = if self.field.is_selecting() { 0 } else { self.text().len() };
        let fitting = text.floor_char_boundary(LONGEST_ENTRY.saturating_sub(kept));
        self.field.insert_str(&text[..fitting]);
        self.error = (fitting < text.len())
            .then(|| format!("an entry holds at most {LONGEST_ENTRY} bytes; the rest was left out"));
    }

    fn go(&mut self, to: CursorMove) {
        self.field.cancel_selection();
        self.field.move_cursor(to);
    }

    pub(in crate::app) fn edit(&mut self, key: Key) {
        self.error = None;
        match key {
            Key::Char(c) => self.insert(&c.to_string()),
            Key::Ctrl('n') if self.purpose.is_note() => self.insert("\n"),
            Key::Backspace | Key::Ctrl('h') => _ = self.field.delete_char(),
            Key::Delete => _ = self.field.delete_next_char(),
            Key::Ctrl('w') => _ = self.field.delete_word(),
            Key::Ctrl('u') => _ = self.field.clear(),
            Key::Ctrl('r') => _ = self.field.undo(),
            Key::Left => self.go(CursorMove::Back),
            Key::Right => self.go(CursorMove::Forward),
            Key::Up => self.go(CursorMove::Up),
            Key::Down => self.go(CursorMove::Down),
            Key::ShiftLeft => self.go(CursorMove::WordBack),
            Key::ShiftRight => self.go(CursorMove::WordForward),
            Key::Home | Key::Ctrl('a') => self.go(CursorMove::Head),
            Key::End | Key::Ctrl('e') => self.go(CursorMove::End),
            _ => {}
        }
    }
}
