//! The commands that list things.

use super::outcome::{Outcome, warn};
use super::output;
use clap::ArgMatches;
use serde_json::json;
use treelab_picture::Themes;
use treelab_report::Table;
use treelab_session::Store;

pub fn models(matches: &ArgMatches) -> Outcome {
    let schemes = treelab_engine::schemes();
    let table = if output::format(matches) == "table" {
        let rows = schemes.iter().map(|each| json!([each.usage, each.assets, each.summary, each.source]));
        Table::new(&["model", "assets", "summary", "source"], rows)
    } else {
        Table::of(&schemes)
    };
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
