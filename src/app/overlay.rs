//! Pop-ups: prompts, questions, help and the correlation matrix.

use super::actions::MOST_SCROLL;
use super::rows::nudged;
use super::{App, Key, List, Request, Row, commands};
use crate::engine::text::{exact, wrapped};
use crate::session::{Session, clean, parameters, values};
use std::path::PathBuf;
use tui_input::InputRequest;

const LONGEST_ENTRY: usize = 4000;

#[derive(Debug, Clone)]
pub enum Overlay {
    Prompt(Prompt),
    List(List),
    Confirm {
        question: String,
        deed: Deed,
    },
    Matrix {
        cell: [usize; 2],
    },
    Help {
        scroll: usize,
    },
    /// A command, in the parts between which a line may break.
    Share(Vec<String>),
}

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
    Copy { from: PathBuf, rename: bool },
}

/// What a yes does.
#[derive(Debug, Clone, PartialEq)]
pub enum Deed {
    Quit,
    Lesson(&'static str, Box<Session>),
    Request(Request),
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
        let fresh = !matches!(purpose, Purpose::Command | Purpose::Row(Row::Value("note", _))) && !text.is_empty();
        self.overlays.push(Overlay::Prompt(Prompt { purpose, input: clean(text).into(), fresh, error: None }));
    }

    pub fn confirm(&mut self, question: &str, deed: Deed) {
        self.overlays.push(Overlay::Confirm { question: question.into(), deed });
    }

    pub(super) fn share(&mut self) {
        self.clipboard = Some(parameters::command_line(self.experiment()));
        self.overlays.push(Overlay::Share(parameters::command_parts(self.experiment())));
    }

    /// Does something that replaces the session, asking first if that would lose work.
    pub(super) fn replace_session(&mut self, deed: Deed) {
        if self.is_dirty() {
            self.confirm("There are unsaved changes. Open the other without saving?", deed)
        } else {
            self.perform(deed)
        }
    }

    fn perform(&mut self, deed: Deed) {
        match deed {
            Deed::Quit => {
                self.request(Request::Abandon);
                self.has_quit = true;
            }
            Deed::Lesson(name, session) => self.open(*session, name.into(), None),
            Deed::Request(request) => self.request(request),
        }
    }

    /// Pasted text only ever goes into a field.
    pub(super) fn paste(&mut self, text: &str) {
        let text = clean(text.trim_end());
        match self.overlays.last_mut() {
            Some(Overlay::Prompt(prompt)) => {
                text.chars().take(LONGEST_ENTRY + 1).for_each(|c| prompt.edit(InputRequest::InsertChar(c)))
            }
            Some(Overlay::List(list)) => text.chars().take(LONGEST_ENTRY).for_each(|c| list.narrow(c)),
            _ => self.inform("nothing to paste into; Enter or : opens a field"),
        }
    }

    pub(super) fn press_in_overlay(&mut self, key: Key) {
        match (self.overlays.last_mut(), key) {
            (None, _) => {}
            (Some(Overlay::Prompt(_)), key) if key != Key::Esc => self.press_in_prompt(key),
            (Some(Overlay::List(_)), key) if key != Key::Esc => self.press_in_list(key),
            (Some(Overlay::Matrix { cell }), key) if key != Key::Esc => {
                let cell = *cell;
                self.press_in_matrix(cell, key);
            }
            (Some(Overlay::Help { scroll }), Key::Down | Key::Char('j')) => *scroll = (*scroll + 1).min(MOST_SCROLL),
            (Some(Overlay::Help { scroll }), Key::PageDown | Key::Char(' ')) => {
                *scroll = (*scroll + 15).min(MOST_SCROLL)
            }
            (Some(Overlay::Help { scroll }), Key::Up | Key::Char('k')) => *scroll = scroll.saturating_sub(1),
            (Some(Overlay::Help { scroll }), Key::PageUp) => *scroll = scroll.saturating_sub(15),
            (Some(Overlay::Confirm { deed, .. }), key) => {
                let deed = match (key, &*deed) {
                    (Key::Char('y' | 'Y'), deed) => Some(deed.clone()),
                    (Key::Char('s' | 'S'), Deed::Quit) => {
                        Some(Deed::Request(Request::Save { target: None, force: false, then_quit: true }))
                    }
                    (Key::Char('n' | 'N'), Deed::Request(Request::Recover(_))) => {
                        Some(Deed::Request(Request::Recover(false)))
                    }
                    (Key::Char('n' | 'N') | Key::Esc, _) => None,
                    _ => return,
                };
                self.overlays.pop();
                deed.into_iter().for_each(|deed| self.perform(deed));
            }
            _ => drop(self.overlays.pop()),
        }
    }

    fn press_in_matrix(&mut self, [a, b]: [usize; 2], key: Key) {
        let assets = self.experiment().assets();
        let [a, b] = [a.min(assets - 1), b.min(assets - 1)];
        let value = self.experiment().terms.correlation_of(a, b);
        let cell = match key {
            Key::Up | Key::Char('k') => [wrapped(a, -1, assets), b],
            Key::Down | Key::Char('j') => [wrapped(a, 1, assets), b],
            Key::Left | Key::Char('h') => [a, wrapped(b, -1, assets)],
            Key::Right | Key::Char('l') => [a, wrapped(b, 1, assets)],
            Key::Enter => return self.prompt(Purpose::Cell([a, b]), &exact(value)),
            Key::Char(sign @ ('+' | '=' | '-')) => {
                let result = self.set_correlation([a, b], nudged("corr", value, if sign == '-' { -1 } else { 1 }));
                return self.report(result);
            }
            _ => return,
        };
        self.overlays.pop();
        self.overlays.push(Overlay::Matrix { cell });
    }

    fn press_in_prompt(&mut self, key: Key) {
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
            Purpose::Copy { .. } if text.is_empty() => Err("the name is empty; type one, or press Esc".into()),
            Purpose::Copy { from, rename } => {
                self.request(Request::Copy { from: from.clone(), name: text.into(), rename: *rename });
                Ok(())
            }
        }
    }
}
