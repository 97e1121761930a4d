//! Finds anything in the lab's tables by a few letters of its name or its description.

use super::glossary::{GLOSSARY, GlossaryEntry};
use super::prompt::set_prefix;
use crate::app::editing::schemes;
use crate::app::input::commands;
use crate::app::input::commands::{COMMANDS, Command};
use crate::app::input::keys::{Action, BINDINGS, Binding, Scope};
use crate::app::{App, Overlay, Prompt, Purpose};
use treelab_engine::refusal::Refusal;
use treelab_engine::scheme::Definition;
use treelab_engine::text::Word;
use treelab_report::views;
use treelab_session::parameters::{Group, Parameter};
use treelab_session::{Chart, Pane, Tab, lessons};

pub(in crate::app) struct Entry {
    pub name: String,
    pub about: String,
    destination: Destination,
}

enum Destination {
    Binding(&'static Binding),
    View(Tab),
    Chart(Chart),
    Parameter(Parameter),
    Command(&'static Command),
    Scheme(&'static Definition),
    Lesson(&'static str),
    Term(&'static GlossaryEntry),
}

fn entry(name: String, about: impl Into<String>, destination: Destination) -> Entry {
    Entry { name, about: about.into(), destination }
}

impl Entry {
    /// Returns how well the typed words match, the lowest being best, or `None` if one of them does not match.
    fn rank(&self, typed: &str) -> Option<usize> {
        let name = self.name.to_lowercase();
        let about = self.about.to_lowercase();
        let words = |text: &str| -> Vec<String> { text.split([' ', ',', ':']).map(String::from).collect() };
        let own = words(&name);
        let described = words(&about);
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

fn entries(app: &App) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (tab, key) in Tab::ALL.iter().zip(1..) {
        entries.push(entry(format!("{tab} view ({key})"), views::definition(*tab).about, Destination::View(*tab)));
    }
    for chart in Chart::ALL {
        entries.push(entry(format!("{chart} chart (c)"), chart.definition().about, Destination::Chart(*chart)));
    }
    // Keys of lists mean nothing outside them, and those of another view are reached by going there.
    let is_reachable = |binding: &&Binding| match binding.scope {
        Scope::Finding => false,
        _ if binding.action == Action::Show => false,
        Scope::View(_) | Scope::Main(_) | Scope::Parameters => true,
        scope => scope.applies_in_panes(app),
    };
    for binding in BINDINGS.iter().filter(is_reachable) {
        entries.push(entry(format!("key {}", binding.all_keys()), binding.help, Destination::Binding(binding)));
    }
    let is_settable = |each: &Parameter| each.group != Group::Question || Scope::Owner.applies_in_panes(app);
    for each in Parameter::all().filter(is_settable) {
        entries.push(entry(format!(":set {}", each.name), each.help, Destination::Parameter(each)));
    }
    entries.extend(COMMANDS.iter().map(|each| entry(format!(":{}", each.name), each.help, Destination::Command(each))));
    for each in schemes::matching(app.experiment().assets(), "") {
        let about = format!("{} ({})", each.summary, each.source);
        entries.push(entry(format!("scheme {} (m)", each.name), about, Destination::Scheme(each)));
    }
    for each in &lessons::LESSONS {
        entries.push(entry(format!("lesson {} (L)", each.name), each.title(), Destination::Lesson(each.name)));
    }
    entries.extend(
        GLOSSARY.iter().map(|each| entry(format!("term {}", each.term), each.meaning, Destination::Term(each))),
    );
    entries
}

/// Returns the entries that match, the best first.
pub(in crate::app) fn found(app: &App, typed: &str) -> Vec<Entry> {
    let ranked = |entry: Entry| Some((entry.rank(typed)?, entry));
    let mut found: Vec<(usize, Entry)> = entries(app).into_iter().filter_map(ranked).collect();
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().map(|(_, entry)| entry).collect()
}

pub(in crate::app) fn go_to(app: &mut App, entry: Entry) -> Result<(), Refusal> {
    match entry.destination {
        Destination::Binding(binding) => return try_out(app, binding),
        Destination::View(tab) => app.show(tab),
        Destination::Chart(chart) => {
            app.show(Tab::Converge);
            app.document.view_mut().chart = chart;
        }
        Destination::Parameter(parameter) => {
            if app.panes().contains(&Pane::Parameters) && app.rows.go_to(app.document.experiment(), parameter) {
                app.focus_on(Pane::Parameters);
                app.edit_row();
            } else {
                begin_command(app, &set_prefix(parameter));
            }
        }
        Destination::Command(command) => begin_command(app, &format!("{} ", command.name)),
        Destination::Scheme(definition) => schemes::toggle(app, definition)?,
        Destination::Lesson(name) => commands::lesson(app, name)?,
        Destination::Term(GlossaryEntry { term, meaning }) => app.show_message(format!("{term}: {meaning}")),
    }
    Ok(())
}

fn begin_command(app: &mut App, start: &str) {
    app.overlays.push(Overlay::Prompt(Prompt::continuing(Purpose::Command, start)));
}

/// Goes to where the binding works, and presses its forward key.
fn try_out(app: &mut App, binding: &Binding) -> Result<(), Refusal> {
    match binding.scope {
        Scope::View(tab) | Scope::Main(tab) if tab != app.view().tab => app.show(tab),
        Scope::Main(_) => app.focus_on(Pane::Main),
        Scope::Parameters => app.focus_on(Pane::Parameters),
        _ => {}
    }
    if binding.scope.applies_in_panes(app) {
        app.act(binding.pressed(usize::from(binding.keys.len() > 1)))?;
    } else {
        app.show_message("this needs several assets; A in the Parameters pane adds one");
    }
    Ok(())
}
