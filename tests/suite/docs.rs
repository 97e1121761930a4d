//! The commands that the manual and the help show are run.

use crate::run::{treelab, treelab_in};
use std::path::Path;
use tempfile::TempDir;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn home_with_a_sheet() -> TempDir {
    let home = tempfile::tempdir().unwrap();
    for (from, name) in
        [("sheet.csv", "sheet.csv"), ("sheets/book.xlsx", "book.xlsx"), ("sheets/chain-side-by-side.csv", "chain.csv")]
    {
        std::fs::copy(root().join("tests/data").join(from), home.path().join(name)).unwrap();
    }
    home
}

/// Every line that starts with `$ treelab` is run, in the order of its page.
#[test]
fn the_commands_in_the_docs_run() {
    let pages = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in pages.chain([root().join("README.md")]).filter(|page| page.extension().is_some_and(|end| end == "md")) {
        let (home, text) = (home_with_a_sheet(), std::fs::read_to_string(&page).unwrap());
        for line in text.lines().filter_map(|line| line.strip_prefix("$ treelab ")) {
            let ran = treelab_in(home.path(), line);
            assert_eq!(ran.status, 0, "{}: {line}: {}", page.display(), ran.err);
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn every_command_has_examples_in_its_help_and_they_run() {
    let help = treelab("--help").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert_eq!(commands.len(), 15);
    for command in commands.into_iter().chain([""]) {
        let (home, help) = (home_with_a_sheet(), treelab(&format!("{command} --help")).out.replace("\\\n", ""));
        let examples: Vec<&str> =
            help.split_once("Examples:\n").unwrap().1.lines().take_while(|line| !line.is_empty()).collect();
        assert!(!examples.is_empty(), "{command}");
        for example in examples {
            let line = example.strip_prefix("  treelab").unwrap().split(" > ").next().unwrap();
            // A class would listen beyond loopback, so its flags are only parsed.
            let ran = treelab_in(home.path(), &format!("{line}{}", if command == "serve" { " --help" } else { "" }));
            assert!(ran.status == 0 || ran.err.contains("the lab needs a terminal"), "{line}: {}", ran.err);
        }
    }
}
