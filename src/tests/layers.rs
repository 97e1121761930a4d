//! A folder imports only from those above it in docs/architecture.md.

use regex::Regex;
use std::path::Path;

fn sources(folder: &Path) -> String {
    let each = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    each.map(|path| if path.is_dir() { sources(&path) } else { std::fs::read_to_string(path).unwrap() }).collect()
}

fn check(parent: &str, order: &[&str], import: &str) {
    for (at, folder) in order.iter().enumerate().take(order.len() - 1) {
        let text = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(parent).join(folder));
        let later = Regex::new(&format!(r"{import}(\{{[^;]*)?\b({})\b", order[at + 1..].join("|"))).unwrap();
        assert_eq!(later.find(&text).map(|found| found.as_str()), None, "in {folder}");
    }
}

#[test]
fn imports_go_one_way() {
    check(
        "src",
        &[
            "engine",
            "session",
            "sheet",
            "worker",
            "picture",
            "report",
            "app",
            "ui",
            "handout",
            "terminal",
            "classroom",
            "cli",
        ],
        "crate::",
    );
    let engine = ["numeric", "contract", "scheme", "lattice", "multi", "reference", "valuation", "analysis"];
    check("src/engine", &engine, "engine::");
}
