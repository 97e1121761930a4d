//! Finds anything in the lab's tables by a few letters of its name or its description.

use super::commands::{self, COMMANDS, Command};
use super::glossary::GLOSSARY;
use super::keys::{Action, BINDINGS, Binding, Scope};
use super::{App, ListKind, Purpose};
use crate::engine::refusal::Refusal;
use crate::engine::scheme::Definition;
use crate::engine::text::Word;
use crate::session::parameters::{Group, PARAMETERS, Parameter};
use crate::session::{Chart, Pane, Tab, lessons};

pub(super) struct Entry {
    pub name: String,
    pub about: String,
    goal: Goal,
}

enum Goal {
    Binding(&'static Binding),
    View(Tab),
    Chart(Chart),
    Parameter(&'static Parameter),
    Command(&'static Command),
    Scheme(&'static Definition),
    Lesson(&'static str),
    Term,
}

fn entry(name: String, about: impl Into<String>, goal: Goal) -> Entry {
    Entry { name, about: about.into(), goal }
}

impl Entry {
    /// How well the typed words match, lowest best; `None` if one of them does not.
    fn rank(&self, typed: &str) -> Option<usize> {
        let (name, about) = (self.name.to_lowercase(), self.about.to_lowercase());
        let words = |text: &str| -> Vec<String> { text.split([' ', ',', ':']).map(String::from).collect() };
        let (own, described) = (words(&name), words(&about));
        let of_word = |word: &str| {
            let mut letters = name.chars();
            let ways = [
                own.iter().any(|each| each == word),
                own.iter().any(|each| each.starts_with(word)),
                described.iter().any(|each| each.starts_with(word)),
                name.contains(word) || about.contains(word),
                word.len() > 2 && word.chars().all(|letter| letters.any(|own| own == letter)),
            ];
            ways.iter().position(|matches| *matches)
        };
        typed.split_whitespace().map(of_word).sum()
    }
}

impl App {
    fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        for (tab, key) in Tab::ALL.iter().zip(1..) {
            entries.push(entry(format!("{tab} view ({key})"), tab.about(), Goal::View(*tab)));
        }
        for chart in Chart::ALL {
            entries.push(entry(format!("{chart} chart (c)"), chart.about(), Goal::Chart(*chart)));
        }
        // Keys of lists mean nothing outside them, and those of another view are reached by going there.
        let is_reachable = |binding: &&Binding| match binding.scope {
            _ if matches!(binding.action, Action::Show | Action::Open(ListKind::Find)) => false,
            Scope::View(_) | Scope::Main(_) | Scope::Parameters => true,
            scope => scope.applies_in_panes(self),
        };
        for binding in BINDINGS.iter().filter(is_reachable) {
            entries.push(entry(format!("key {}", binding.all_keys()), binding.help, Goal::Binding(binding)));
        }
        let is_settable = |each: &&Parameter| each.group != Group::Question || Scope::Owner.applies_in_panes(self);
        for each in PARAMETERS.iter().filter(is_settable) {
            entries.push(entry(format!(":set {}", each.name), each.help, Goal::Parameter(each)));
        }
        entries.extend(COMMANDS.iter().map(|each| entry(format!(":{}", each.name), each.help, Goal::Command(each))));
        for each in self.schemes("") {
            let about = format!("{} ({})", each.summary, each.source);
            entries.push(entry(format!("scheme {} (m)", each.name), about, Goal::Scheme(each)));
        }
        for each in lessons::LESSONS {
            entries.push(entry(format!("lesson {} (L)", each.name), each.title(), Goal::Lesson(each.name)));
        }
        entries.extend(GLOSSARY.iter().map(|(term, meaning)| entry(format!("term {term}"), *meaning, Goal::Term)));
        entries
    }

    /// The best match first.
    pub(super) fn found(&self, typed: &str) -> Vec<Entry> {
        let ranked = |entry: Entry| Some((entry.rank(typed)?, entry));
        let mut found: Vec<(usize, Entry)> = self.entries().into_iter().filter_map(ranked).collect();
        found.sort_by_key(|(rank, _)| *rank);
        found.into_iter().map(|(_, entry)| entry).collect()
    }

    pub(super) fn go_to(&mut self, entry: Entry) -> Result<(), Refusal> {
        match entry.goal {
            Goal::Binding(binding) => self.try_out(binding),
            Goal::View(tab) => self.show(tab),
            Goal::Chart(chart) => {
                self.show(Tab::Converge);
                self.view_mut().chart = chart;
            }
            Goal::Parameter(parameter) => {
                if self.panes().contains(&Pane::Parameters) && self.go_to_row(parameter) {
                    self.focus_on(Pane::Parameters);
                    self.edit_row();
                } else {
                    self.begin_command(&format!("set {} ", parameter.name));
                }
            }
            Goal::Command(command) => self.begin_command(&format!("{} ", command.name)),
            Goal::Scheme(definition) => self.toggle_scheme(definition)?,
            Goal::Lesson(name) => commands::lesson(self, name)?,
            Goal::Term => self.inform(format!("{}: {}", entry.name.trim_start_matches("term "), entry.about)),
        }
        Ok(())
    }

    fn begin_command(&mut self, start: &str) {
        self.prompt(Purpose::Command, "");
        self.type_in(start);
    }

    /// Goes to where the binding works, and presses its forward key.
    fn try_out(&mut self, binding: &Binding) {
        match binding.scope {
            Scope::View(tab) | Scope::Main(tab) if tab != self.view().tab => self.show(tab),
            Scope::Main(_) => self.focus_on(Pane::Main),
            Scope::Parameters => self.focus_on(Pane::Parameters),
            _ => {}
        }
        if binding.scope.applies_in_panes(self) {
            self.act(binding.pressed(usize::from(binding.keys.len() > 1)));
        } else {
            self.inform("this needs several assets; A in the Parameters pane adds one");
        }
    }
}
