//! The manual's tables and its screen are made by the code. Run with `UPDATE_DOCS=1` to rewrite them.

use super::{compute_answers, lab, screen};
use crate::app::{commands::COMMANDS, glossary::GLOSSARY, keys};
use treelab_engine::scheme::REGISTRY;
use treelab_session::Session;
use treelab_session::parameters::Parameter;

/// Checks the lines that follow `head` on the page, for as long as they `belong`.
fn check_part(page: &str, head: &str, belong: fn(&str) -> bool, wanted: &str) {
    let path = format!("{}/../../docs/{page}.md", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).unwrap();
    let (before, rest) = text.split_once(head).unwrap();
    let old: String = rest.split_inclusive('\n').take_while(|line| belong(line)).collect();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, format!("{before}{head}{wanted}{}", &rest[old.len()..])).unwrap();
    } else {
        assert_eq!(old, wanted, "{page}.md is out of date");
    }
}

fn check(page: &str, headings: &[&str], rows: impl Iterator<Item = String>) {
    let head = format!("| {} |\n|{}\n", headings.join(" | "), "---|".repeat(headings.len()));
    check_part(page, &head, |line| line.starts_with('|'), &rows.map(|row| format!("| {row} |\n")).collect::<String>());
}

#[test]
fn the_manuals_tables_match_the_code() {
    let mut starter = lab(Session::starter());
    compute_answers(&mut starter);
    check_part("lab", "```text\n", |line| !line.starts_with("```"), &screen(&starter, 80, 24));
    let terms = GLOSSARY.iter().map(|each| format!("{} | {}", each.term.replace('|', "\\|"), each.meaning));
    check("lab", &["On screen", "Meaning"], terms);
    let bindings = keys::sections().into_iter().flat_map(|(heading, bindings)| {
        bindings.into_iter().map(move |binding| format!("{heading} | `{}` | {}", binding.all_keys(), binding.help))
    });
    check("lab", &["Where", "Keys", "Action"], bindings);
    check("lab", &["Command", "Action"], COMMANDS.iter().map(|each| format!("`{}` | {}", each.usage(), each.help)));
    check(
        "files",
        &["Parameter", "Group", "Meaning"],
        Parameter::all().map(|each| format!("`{}` | {:?} | {}", each.name, each.group, each.help.replace('|', "\\|"))),
    );
    let schemes = REGISTRY.iter().map(|each| {
        format!(
            "`{}` | {}{} | {} | {}",
            each.usage(),
            each.summary,
            if each.odd_only { "; odd n" } else { "" },
            each.source,
            each.also_known_as
        )
    });
    check("schemes", &["Scheme", "What it is", "Source", "Also known as"], schemes);
}
