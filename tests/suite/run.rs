use serde_json::Value;
use std::path::Path;
use std::process::Command;

pub const TERMS: &str = "--spot 100 --strike 95 --rate 6% --vol 20% --maturity 1";

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// Runs treelab in `home`, which also holds its sessions.
pub fn treelab_in(home: &Path, line: &str) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_treelab"));
    let output =
        command.args(shlex::split(line).unwrap()).current_dir(home).env("TREELAB_HOME", home).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn treelab(line: &str) -> Ran {
    treelab_in(tempfile::tempdir().unwrap().path(), line)
}

impl Ran {
    pub fn json(&self) -> Value {
        assert_eq!(self.status, 0, "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }
}
