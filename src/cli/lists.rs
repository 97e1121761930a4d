//! The commands that list things.

use super::outcome::{Outcome, warn};
use super::output;
use clap::ArgMatches;
use serde_json::json;
use treelab_engine::scheme::REGISTRY;
use treelab_picture::Themes;
use treelab_report::Table;
use treelab_session::Store;

pub fn models(matches: &ArgMatches) -> Outcome {
    let rows = REGISTRY.iter().map(|each| {
        json!([
            each.name,
            each.usage(),
            if each.is_multi() { "several" } else { "one" },
            each.odd_only,
            each.summary,
            each.source,
            each.also_known_as
        ])
    });
    let mut table = Table::new(&["name", "usage", "assets", "odd_only", "summary", "source", "also_known_as"], rows);
    if output::format(matches) == "table" {
        table = Table::new(
            &["model", "assets", "summary", "source"],
            table.rows.iter().map(|row| json!([row[1], row[2], row[4], row[5]])),
        );
    }
    output::table(matches, &table)
}

pub fn sessions(matches: &ArgMatches) -> Outcome {
    let rows = Store::locate()
        .list()
        .into_iter()
        .map(|each| json!([each.name, each.title, each.modified, each.path.to_string_lossy()]));
    output::table(matches, &Table::new(&["name", "title", "modified", "path"], rows))
}

pub fn themes(matches: &ArgMatches) -> Outcome {
    let themes = Themes::load(Store::locate().config_dir());
    themes.faults.iter().for_each(|fault| warn(fault));
    output::table(matches, &Table::new(&["name"], themes.names().into_iter().map(Into::into)))
}
