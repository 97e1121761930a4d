//! The manual's tables are made from the code's. Run with `UPDATE_DOCS=1` to rewrite them.

use crate::app::{commands::COMMANDS, keys};
use crate::engine::scheme::REGISTRY;
use crate::session::parameters::PARAMETERS;

fn check(page: &str, headings: &[&str], rows: impl Iterator<Item = String>) {
    let head = format!("| {} |\n|{}\n", headings.join(" | "), "---|".repeat(headings.len()));
    let table: String = rows.map(|row| format!("| {row} |\n")).collect();
    let path = format!("{}/docs/{page}.md", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).unwrap();
    let (before, rest) = text.split_once(&head).unwrap();
    let old: String = rest.split_inclusive('\n').take_while(|line| line.starts_with('|')).collect();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, format!("{before}{head}{table}{}", &rest[old.len()..])).unwrap();
    } else {
        assert_eq!(old, table, "{page}.md is out of date");
    }
}

#[test]
fn the_manuals_tables_match_the_code() {
    let bindings = keys::sections().into_iter().flat_map(|(heading, bindings)| {
        bindings.into_iter().map(move |binding| format!("{heading} | `{}` | {}", binding.all_keys(), binding.help))
    });
    check("lab", &["Where", "Keys", "Action"], bindings);
    check("lab", &["Command", "Action"], COMMANDS.iter().map(|each| format!("`{}` | {}", each.usage(), each.help)));
    check(
        "files",
        &["Parameter", "Group", "Meaning"],
        PARAMETERS.iter().map(|each| format!("`{}` | {:?} | {}", each.name, each.group, each.help)),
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
