//! The field in which values, names, notes and commands are typed.

use super::{App, Key, Overlay, Request, Row, commands};
use crate::engine::refusal::Refusal;
use crate::session::{clean, clean_lines, values};
use ratatui::style::Style;
use ratatui_textarea::{CursorMove, TextArea, WrapMode};
use std::path::PathBuf;

const LONGEST_ENTRY: usize = 4000;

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
    SaveAs { then_quit: bool },
    Copy { from: PathBuf, rename: bool },
}

impl Purpose {
    /// A note or an explanation is edited in place, and no other entry has line breaks.
    pub fn is_note(&self) -> bool {
        ["note", "explanation"].iter().any(|name| *self == Self::Row(Row::named(name)))
    }

    fn cleaned(&self, text: &str) -> String {
        if self.is_note() { clean_lines(text) } else { clean(text) }
    }
}

impl Prompt {
    fn new(purpose: Purpose, text: &str) -> Self {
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
            Purpose::Row(row) if *row == Row::named("payoff") => Some(self.text()),
            Purpose::Command => self.text().strip_prefix("set payoff ").map(String::from),
            _ => None,
        }
    }

    fn insert(&mut self, text: &str) {
        let (text, kept) = (self.purpose.cleaned(text), if self.field.is_selecting() { 0 } else { self.text().len() });
        let fitting = text.floor_char_boundary(LONGEST_ENTRY.saturating_sub(kept));
        self.field.insert_str(&text[..fitting]);
        self.error = (fitting < text.len())
            .then(|| format!("an entry holds at most {LONGEST_ENTRY} bytes; the rest was left out"));
    }

    fn go(&mut self, to: CursorMove) {
        self.field.cancel_selection();
        self.field.move_cursor(to);
    }

    fn edit(&mut self, key: Key) {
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

impl App {
    pub(super) fn prompt(&mut self, purpose: Purpose, text: &str) {
        let mut prompt = Prompt::new(purpose, text);
        // The old value is selected, so that typing replaces it.
        if !prompt.purpose.is_note() && !text.is_empty() {
            prompt.field.select_all();
        }
        self.overlays.push(Overlay::Prompt(prompt));
    }

    /// Adds to the field in front, if there is one.
    pub(super) fn type_in(&mut self, text: &str) {
        if let Some(Overlay::Prompt(prompt)) = self.overlays.last_mut() {
            prompt.insert(text);
        }
    }

    /// Pasted text only ever goes into a field.
    pub(super) fn paste(&mut self, text: &str) {
        // Terminals send a pasted line break as a carriage return.
        let text = text.trim_end().replace("\r\n", "\n").replace('\r', "\n");
        match self.overlays.last_mut() {
            Some(Overlay::Prompt(prompt)) => prompt.insert(&text),
            Some(Overlay::List(list)) => clean(&text).chars().take(LONGEST_ENTRY).for_each(|c| list.narrow(c)),
            _ => self.inform("nothing to paste into; Enter or : opens a field"),
        }
    }

    pub(super) fn press_in_prompt(&mut self, key: Key) {
        let Some(Overlay::Prompt(mut prompt)) = self.overlays.pop() else { return };
        match key {
            Key::Enter => match self.submit(&prompt.purpose, prompt.text().trim()) {
                Ok(()) => return,
                Err(why) => prompt.error = Some(why.into()),
            },
            Key::Tab if prompt.purpose == Purpose::Command => {
                prompt = Prompt::new(Purpose::Command, &commands::complete(self, &prompt.text()))
            }
            key => prompt.edit(key),
        }
        self.overlays.push(Overlay::Prompt(prompt));
    }

    fn submit(&mut self, purpose: &Purpose, text: &str) -> Result<(), Refusal> {
        match purpose {
            Purpose::Command => commands::run(self, text),
            Purpose::Answer => self.answer_with_number(text),
            Purpose::Row(row) => self.set_row(*row, text),
            Purpose::Cell(cell) => self.set_correlation(*cell, values::rate(text).map_err(|why| why.of("corr", text))?),
            Purpose::NewModel => {
                let mut models = self.experiment().chosen();
                models.push(text.parse()?);
                self.set_models(&models, models.len() - 1)
            }
            Purpose::Copy { .. } | Purpose::SaveAs { .. } if text.is_empty() => {
                Err(Refusal::new("the name is empty", "type one, or press Esc"))
            }
            Purpose::SaveAs { then_quit } => {
                self.request(Request::Save { target: Some(text.into()), force: false, then_quit: *then_quit });
                Ok(())
            }
            Purpose::Copy { from, rename } => {
                self.request(Request::Copy { from: from.clone(), name: text.into(), rename: *rename });
                Ok(())
            }
        }
    }
}
