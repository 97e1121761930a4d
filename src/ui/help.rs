//! The help pop-up: the keys and commands from their tables, and what the screen's terms mean.

use super::paint::{Painter, Span};
use crate::app::keys::{self, Scope};
use crate::app::{App, commands};
use crate::session::Pane;

const TERM_WIDTH: usize = 16;

pub const GLOSSARY: [(&str, &str); 12] = [
    ("n", "a tree's steps; every pane shows the n at the cursor ▲"),
    ("steps 20:200", "the chart has a tree for each n from 20 to 200"),
    ("error", "the tree's price less the limit, which is the true price"),
    ("odd, even", "a scheme's two lines, where it wobbles between odd and even n"),
    ("own scale", "this strip is magnified, since the others' scale would flatten it"),
    ("acts at", "where the tree really stops paths: the first nodes past a barrier"),
    ("Δn", "the strike among the last nodes: 0 midway, ±1 on a node"),
    ("budget", "the error's causes, worked out without the tree's price; sum adds them"),
    ("rest", "the measured error less that sum: what no formula here explains"),
    ("at this n", "what a measured coefficient should be, with the later terms in it"),
    ("order", "the error falls like 1/n^order; the theory's is in brackets"),
    ("pattern", "scallops bend and a sawtooth jumps as nodes pass the strike"),
];

pub fn lines(app: &App, painter: &Painter, width: u16) -> Vec<Span> {
    let owned = |(term, text): (&str, &'static str)| (term.to_owned(), text);
    let bindings = |(heading, bindings): (String, Vec<&keys::Binding>)| {
        (heading, bindings.iter().map(|binding| (binding.all_keys(), binding.help)).collect())
    };
    // The keys of the pane in focus and of the class come first.
    let at_hand = |binding: &&keys::Binding| match binding.scope {
        Scope::Everywhere => false,
        Scope::View(_) if app.focus != Pane::Main => false,
        scope => scope.applies_in_panes(app),
    };
    let (first, rest): (Vec<_>, _) = keys::sections().into_iter().partition(|(_, own)| own.iter().any(at_hand));
    let mut sections: Vec<(String, Vec<(String, &str)>)> = first.into_iter().map(bindings).collect();
    sections.push(("Reading the screen".into(), GLOSSARY.map(owned).into()));
    sections.extend(rest.into_iter().map(bindings));
    sections.push(("Commands".into(), commands::COMMANDS.iter().map(|each| (each.usage(), each.help)).collect()));

    let mut lines = Vec::new();
    for (heading, entries) in sections {
        lines.push((heading, painter.look.accent));
        for (term, text) in entries {
            let mut lead = format!(" {term}");
            if painter.width(&term) > TERM_WIDTH {
                lines.push((std::mem::take(&mut lead), painter.look.text));
            }
            for part in painter.wrapped(text, width.saturating_sub(TERM_WIDTH as u16 + 3)) {
                let gap = " ".repeat(TERM_WIDTH + 3 - painter.width(&lead));
                lines.push((format!("{}{gap}{part}", std::mem::take(&mut lead)), painter.look.text));
            }
        }
    }
    lines
}
