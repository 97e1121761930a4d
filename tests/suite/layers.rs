//! A folder imports only from those above it in docs/architecture.md, and no files import each other in a circle.

use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> String {
    let each = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    each.map(|path| if path.is_dir() { sources(&path) } else { std::fs::read_to_string(path).unwrap() }).collect()
}

/// The `src` folder of the application and of each library.
fn crates() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let libraries = root.join("crates").read_dir().unwrap().map(|entry| entry.unwrap().path());
    libraries.chain([root.into()]).map(|package| package.join("src")).collect()
}

fn check(parent: &str, order: &[&str]) {
    for (at, folder) in order.iter().enumerate().take(order.len() - 1) {
        let text = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(parent).join(folder));
        let later = Regex::new(&format!(r"crate::(\{{[^;]*)?\b({})\b", order[at + 1..].join("|"))).unwrap();
        assert_eq!(later.find(&text).map(|found| found.as_str()), None, "in {folder}");
    }
}

/// Cargo keeps the order between crates, and this test keeps it within them.
#[test]
fn imports_go_one_way() {
    check("src", &["terminal", "classroom", "cli"]);
    check("crates/tui/src", &["app", "ui", "handout"]);
    let engine = ["numeric", "contract", "scheme", "lattice", "multi", "reference", "valuation", "analysis"];
    check("crates/engine/src", &engine);
}

/// Each module's code by its path, without comments and tests.
fn modules(folder: &Path, path: &str, found: &mut BTreeMap<String, String>) {
    for file in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let own = if ["mod", "lib"].contains(&name) { path.to_owned() } else { format!("{path}::{name}") };
        if file.is_dir() && name != "tests" {
            modules(&file, &own, found);
        } else if file.extension().is_some_and(|ending| ending == "rs") && name != "tests" {
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("\nmod tests {").next().unwrap().lines();
            found.insert(own, code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"));
        }
    }
}

/// `a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`.
fn spelled_out(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else { return tree.split(',').map(|path| path.trim().to_owned()).collect() };
    let open = tree[..close].rfind('{').unwrap();
    let start = tree[..open].rfind(['{', ',']).map_or(0, |before| before + 1);
    let items = tree[open + 1..close].split(',').map(str::trim).filter(|item| !item.is_empty());
    let paths: Vec<String> = items.map(|item| format!("{}{item}", tree[start..open].trim())).collect();
    spelled_out(&format!("{}{}{}", &tree[..start], paths.join(","), &tree[close + 1..]))
}

/// A path as it is written in `module`, from the crate's root.
fn absolute(module: &str, path: &str) -> String {
    match path.strip_prefix("super::") {
        Some(rest) => absolute(module.rsplit_once("::").unwrap().0, rest),
        None if path.starts_with("crate::") => path.into(),
        None => format!("{module}::{path}"),
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for source in crates() {
        assert_eq!(modules_in_circles(&source), Vec::<String>::new(), "in {}", source.display());
    }
}

fn modules_in_circles(source: &Path) -> Vec<String> {
    let mut code = BTreeMap::new();
    modules(source, "crate", &mut code);
    let (uses, paths) =
        (Regex::new(r"(?m)^(pub\S* )?use ([^;]+);").unwrap(), Regex::new(r"\b[a-z_]+(::\w+)+").unwrap());
    let (mut named, mut exported) = (BTreeMap::new(), BTreeMap::new());
    for (module, text) in &code {
        let body = uses.replace_all(text, "").replace("pub(in crate::", "");
        let mut own: Vec<String> = paths.find_iter(&body).map(|path| absolute(module, path.as_str())).collect();
        for line in uses.captures_iter(text) {
            let targets = spelled_out(&line[2]).into_iter().map(|path| absolute(module, &path));
            match line.get(1) {
                Some(_) => {
                    exported.extend(targets.map(|to| (format!("{module}::{}", to.rsplit("::").next().unwrap()), to)))
                }
                None => own.extend(targets),
            }
        }
        named.insert(module.as_str(), own);
    }
    let home = |mut path: String| loop {
        match (code.get_key_value(&path), exported.get(&path)) {
            (Some((module, _)), _) => return module.as_str(),
            (_, Some(target)) if *target != path => path.clone_from(target),
            _ => path.truncate(path.rfind("::").unwrap()),
        }
    };
    let mut imports: BTreeMap<&str, BTreeSet<&str>> = named
        .into_iter()
        .map(|(module, paths)| (module, paths.into_iter().map(home).filter(|other| *other != module).collect()))
        .collect();
    assert!(imports.values().filter(|own| !own.is_empty()).count() > code.len() / 4, "the imports were not read");
    // Whatever imports nothing that is left, or is imported by nothing, is in no circle.
    while let Some(free) = imports.iter().find_map(|(module, own)| {
        let is_imported = imports.values().any(|others| others.contains(module));
        (!is_imported || !own.iter().any(|other| imports.contains_key(other))).then_some(*module)
    }) {
        imports.remove(free);
    }
    imports.into_keys().map(String::from).collect()
}

/// rustfmt leaves a line alone when it cannot break it, as in a macro or a long string.
#[test]
fn no_line_of_source_is_longer_than_160_columns() {
    fn long_lines(folder: &Path, found: &mut Vec<String>) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                long_lines(&path, found);
            } else if path.extension().is_some_and(|ending| ending == "rs") {
                let text = std::fs::read_to_string(&path).unwrap();
                let long = text.lines().zip(1..).filter(|(line, _)| line.chars().count() > 160);
                found.extend(long.map(|(_, number)| format!("{}:{number}", path.display())));
            }
        }
    }
    let mut found = Vec::new();
    for folder in ["src", "crates", "tests", "benches"] {
        long_lines(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &mut found);
    }
    assert_eq!(found, Vec::<String>::new());
}
