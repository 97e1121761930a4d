//! The help pop-up: the keys and commands from their tables, and what the screen's terms mean.

use super::paint::{Painter, Span};
use crate::app::glossary::GLOSSARY;
use crate::app::keys::{self, Scope};
use crate::app::{App, commands};
use treelab_session::Pane;

const TERM_WIDTH: usize = 16;

pub fn lines(app: &App, painter: &Painter, width: u16) -> Vec<Span> {
    let bindings = |(heading, bindings): (String, Vec<&keys::Binding>)| {
        (heading, bindings.iter().map(|binding| (binding.all_keys(), binding.help)).collect())
    };
    // The keys of the pane in focus and of the class come first, and the one that finds the rest.
    let at_hand = |binding: &&keys::Binding| match binding.scope {
        Scope::Everywhere | Scope::Owner => false,
        Scope::View(_) if app.focus != Pane::Main => false,
        scope => scope.applies_in_panes(app),
    };
    let (first, rest): (Vec<_>, _) = keys::sections().into_iter().partition(|(_, own)| own.iter().any(at_hand));
    let mut sections: Vec<(String, Vec<(String, &str)>)> = first.into_iter().map(bindings).collect();
    sections.extend(rest.into_iter().map(bindings));
    sections
        .push(("Reading the screen".into(), GLOSSARY.iter().map(|each| (each.term.into(), each.meaning)).collect()));
    sections.push(("Commands".into(), commands::COMMANDS.iter().map(|each| (each.usage(), each.help)).collect()));

    let mut lines = Vec::new();
    for (heading, entries) in sections {
        lines.push((heading, painter.styles.accent));
        for (term, text) in entries {
            let mut lead = format!(" {term}");
            if painter.width(&term) > TERM_WIDTH {
                lines.push((std::mem::take(&mut lead), painter.styles.text));
            }
            for part in painter.wrapped(text, width.saturating_sub(TERM_WIDTH as u16 + 3)) {
                let gap = " ".repeat(TERM_WIDTH + 3 - painter.width(&lead));
                lines.push((format!("{}{gap}{part}", std::mem::take(&mut lead)), painter.styles.text));
            }
        }
    }
    lines
}
