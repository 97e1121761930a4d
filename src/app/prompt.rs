//! The field in which values, names, notes and commands are typed.

use super::{App, Key, Overlay, Request, Row, commands};
use crate::session::{clean, clean_lines, values};
use std::path::PathBuf;
use tui_input::InputRequest;

const LONGEST_ENTRY: usize = 4000;

#[derive(Debug, Clone)]
pub struct Prompt {
    pub purpose: Purpose,
    pub input: tui_input::Input,
    /// The old value is selected, so that typing replaces it.
    pub fresh: bool,
    pub error: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Purpose {
    Command,
    Row(Row),
    Cell([usize; 2]),
    NewModel,
    SaveAs { then_quit: bool },
    Copy { from: PathBuf, rename: bool },
}

impl Purpose {
    /// A note is edited in place, and is the only entry with line breaks.
    pub fn is_note(&self) -> bool {
        matches!(self, Self::Row(Row::Value("note", _)))
    }

    fn cleaned(&self, text: &str) -> String {
        if self.is_note() { clean_lines(text) } else { clean(text) }
    }
}

impl Prompt {
    fn edit(&mut self, request: InputRequest) {
        let replaces = matches!(
            request,
            InputRequest::InsertChar(_) | InputRequest::DeletePrevChar | InputRequest::DeleteNextChar
        );
        if std::mem::take(&mut self.fresh) && replaces {
            self.input.reset();
        }
        self.error = None;
        if matches!(request, InputRequest::InsertChar(_)) && self.input.value().len() >= LONGEST_ENTRY {
            self.error = Some(format!("an entry holds at most {LONGEST_ENTRY} bytes; the rest was left out"));
        } else {
            self.input.handle(request);
        }
    }
}

impl App {
    pub(super) fn prompt(&mut self, purpose: Purpose, text: &str) {
        let (fresh, input) = (!purpose.is_note() && !text.is_empty(), purpose.cleaned(text).into());
        self.overlays.push(Overlay::Prompt(Prompt { purpose, input, fresh, error: None }));
    }

    /// Pasted text only ever goes into a field.
    pub(super) fn paste(&mut self, text: &str) {
        // Terminals send a pasted line break as a carriage return.
        let text = text.trim_end().replace("\r\n", "\n").replace('\r', "\n");
        match self.overlays.last_mut() {
            Some(Overlay::Prompt(prompt)) => prompt
                .purpose
                .cleaned(&text)
                .chars()
                .take(LONGEST_ENTRY + 1)
                .for_each(|c| prompt.edit(InputRequest::InsertChar(c))),
            Some(Overlay::List(list)) => clean(&text).chars().take(LONGEST_ENTRY).for_each(|c| list.narrow(c)),
            _ => self.inform("nothing to paste into; Enter or : opens a field"),
        }
    }

    pub(super) fn press_in_prompt(&mut self, key: Key) {
        let Some(Overlay::Prompt(mut prompt)) = self.overlays.pop() else { return };
        match key {
            Key::Enter => match self.submit(&prompt.purpose, prompt.input.value().trim()) {
                Ok(()) => return,
                Err(why) => prompt.error = Some(why),
            },
            Key::Tab if prompt.purpose == Purpose::Command => {
                prompt.input = commands::complete(self, prompt.input.value()).into()
            }
            Key::Char(c) => clean(&c.to_string()).chars().for_each(|c| prompt.edit(InputRequest::InsertChar(c))),
            Key::Ctrl('n') if prompt.purpose.is_note() => prompt.edit(InputRequest::InsertChar('\n')),
            Key::Backspace | Key::Ctrl('h') => prompt.edit(InputRequest::DeletePrevChar),
            Key::Delete => prompt.edit(InputRequest::DeleteNextChar),
            Key::Left => prompt.edit(InputRequest::GoToPrevChar),
            Key::Right => prompt.edit(InputRequest::GoToNextChar),
            Key::Home | Key::Ctrl('a') => prompt.edit(InputRequest::GoToStart),
            Key::End | Key::Ctrl('e') => prompt.edit(InputRequest::GoToEnd),
            Key::Ctrl('w') => prompt.edit(InputRequest::DeletePrevWord),
            Key::Ctrl('u') => prompt.edit(InputRequest::DeleteLine),
            _ => {}
        }
        self.overlays.push(Overlay::Prompt(prompt));
    }

    fn submit(&mut self, purpose: &Purpose, text: &str) -> Result<(), String> {
        match purpose {
            Purpose::Command => commands::run(self, text),
            Purpose::Row(row) => self.set_row(*row, text),
            Purpose::Cell(cell) => {
                self.set_correlation(*cell, values::rate(text).map_err(|why| format!("corr \"{text}\" {why}"))?)
            }
            Purpose::NewModel => {
                let mut models = self.experiment().chosen();
                models.push(text.parse().map_err(|error: crate::engine::Error| error.to_string())?);
                self.set_models(&models, models.len() - 1)
            }
            Purpose::Copy { .. } | Purpose::SaveAs { .. } if text.is_empty() => {
                Err("the name is empty; type one, or press Esc".into())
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
