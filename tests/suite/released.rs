//! What release 0.1.0 stored still opens, and what it printed is still printed.

use crate::pty::Lab;
use crate::run::treelab_in;
use serde_json::Value;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/0.1.0").join(name)
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), &target).unwrap();
            // Git does not keep the host key's mode.
            fs::set_permissions(target, fs::Permissions::from_mode(0o600)).unwrap();
        }
    }
}

fn old_home() -> TempDir {
    let home = tempfile::tempdir().unwrap();
    copy(&fixture("home"), home.path());
    fs::copy(fixture("../sheet.csv"), home.path().join("sheet.csv")).unwrap();
    home
}

/// Every old field is there with the same kind of value, and no tree's price has moved.
fn check_kept(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(fields), _) => {
            for (name, value) in fields {
                check_kept(
                    value,
                    new.get(name).unwrap_or_else(|| panic!("no {name} in {place}")),
                    &format!("{place}.{name}"),
                );
            }
        }
        (Value::Array(rows), Value::Array(now)) if rows.iter().all(Value::is_object) => {
            for (index, row) in rows.iter().enumerate() {
                let namesake = now.iter().find(|other| row.get("name").is_some_and(|name| *name == other["name"]));
                check_kept(row, namesake.unwrap_or(&now[index]), place);
            }
        }
        (Value::Number(old), Value::Number(new)) if place.ends_with(".price") || place.ends_with(".number") => {
            assert!((old.as_f64().unwrap() - new.as_f64().unwrap()).abs() < 1e-10, "{place}: {old} is now {new}");
        }
        _ => assert!(
            old.is_null() || std::mem::discriminant(old) == std::mem::discriminant(new),
            "{place}: {old} is now {new}"
        ),
    }
}

#[test]
fn every_released_field_is_printed_and_columns_keep_their_order() {
    let home = old_home();
    for line in fs::read_to_string(fixture("commands.txt")).unwrap().lines() {
        let (name, command) = line.split_once(' ').unwrap();
        let old = |format: &str| fs::read_to_string(fixture(&format!("printed/{name}.{format}"))).unwrap();
        let new = |format: &str| treelab_in(home.path(), &format!("{command} --format {format}"));
        check_kept(&serde_json::from_str(&old("json")).unwrap(), &new("json").json(), name);
        let [old, new] = [old("csv"), new("csv").out].map(|csv| format!("{},", csv.lines().next().unwrap()));
        assert!(new.starts_with(&old), "{name}: {old} is now {new}");
    }
}

#[test]
fn its_sessions_are_saved_again_unchanged() {
    for name in ["american", "lesson"] {
        let home = old_home();
        let mut lab = Lab::start(home.path(), &[]);
        lab.see("Recover it?");
        lab.press("\x1b", "");
        lab.until("the lab", |screen| !screen.contents().contains("Recover it?"));
        lab.press(&format!(":open {name}\r:save again\r"), "saved ");
        let [old, new] =
            [name, "again"].map(|name| fs::read_to_string(home.path().join(format!("data/sessions/{name}.toml"))));
        assert_eq!(old.unwrap().parse::<toml::Table>(), new.unwrap().parse());
    }
}

#[test]
fn its_autosave_theme_preferences_and_host_key_are_used() {
    let home = old_home();
    let mut lab = Lab::start_with(home.path(), &["serve", "--listen", "127.0.0.1:0"], &[("COLORTERM", "truecolor")]);
    lab.see("SHA256:O2tY+5f2ccLph3oraqEQuinDDIzasnHyvQxjuOz0K5c");
    lab.press("y", "97.25");
    let screen = lab.terminal.text.screen();
    assert_eq!(screen.cell(0, 0).unwrap().fgcolor(), vt100::Color::Rgb(0xff, 0xb0, 0));
    assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
}
