//! The stack of pop-ups, and the keys of questions, help and the correlation matrix.

use super::actions::MOST_SCROLL;
use super::{App, Key, List, Prompt, Purpose, Request};
use crate::engine::text::{exact, wrapped};
use crate::session::{Session, parameters};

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

/// What a yes does.
#[derive(Debug, Clone, PartialEq)]
pub enum Deed {
    Quit,
    SaveAndQuit,
    Lesson(&'static str, Box<Session>),
    Request(Request),
}

impl App {
    pub fn confirm(&mut self, question: &str, deed: Deed) {
        self.overlays.push(Overlay::Confirm { question: question.into(), deed });
    }

    pub(super) fn share(&mut self) {
        let parts = parameters::command_parts(self.experiment());
        self.clipboard = Some(parts.join(" "));
        self.overlays.push(Overlay::Share(parts));
    }

    /// Does something that replaces the session, asking first if that would lose work.
    pub(super) fn replace_session(&mut self, deed: Deed) {
        if self.is_dirty() {
            self.confirm(&format!("There are unsaved changes to {}. Leave it without saving them?", self.name), deed)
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
            Deed::SaveAndQuit => self.save(true),
            Deed::Lesson(name, session) => self.open(*session, name.into(), None),
            Deed::Request(request) => self.request(request),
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
                    (Key::Char('s' | 'S'), Deed::Quit) => Some(Deed::SaveAndQuit),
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
        let value = self.experiment().terms.pairs().correlation(a, b);
        let cell = match key {
            Key::Up | Key::Char('k') => [wrapped(a, -1, assets), b],
            Key::Down | Key::Char('j') => [wrapped(a, 1, assets), b],
            Key::Left | Key::Char('h') => [a, wrapped(b, -1, assets)],
            Key::Right | Key::Char('l') => [a, wrapped(b, 1, assets)],
            Key::Enter => return self.prompt(Purpose::Cell([a, b]), &exact(value)),
            Key::Char(sign @ ('+' | '=' | '-')) => {
                let moved = parameters::named("corr").nudged_number(value, if sign == '-' { -1 } else { 1 });
                return self.with_axes_held(true, |app| app.set_correlation([a, b], moved));
            }
            _ => return,
        };
        self.overlays.pop();
        self.overlays.push(Overlay::Matrix { cell });
    }
}
