//! Reading text files in the encodings that editors save, and writing files atomically.

use crate::clean;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use treelab_engine::refusal::Refusal;

const LARGEST_FILE: u64 = 10 << 20;

pub(crate) fn shown(path: &Path) -> String {
    clean(&path.to_string_lossy())
}

/// Expands a leading `~/` in a path that did not pass through a shell.
pub fn with_home(path: &str) -> PathBuf {
    let rest = path.strip_prefix("~/").zip(directories::BaseDirs::new());
    rest.map_or(path.into(), |(rest, dirs)| dirs.home_dir().join(rest))
}

/// Returns the line, counted from 1, that holds the byte at `at`.
pub fn line_at(text: &str, at: usize) -> usize {
    text.bytes().take(at).filter(|byte| *byte == b'\n').count() + 1
}

/// Detects UTF-16 without a byte-order mark by the zero byte in its first character.
pub fn unmarked_utf16(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match start {
        [0, _, ..] => Some(encoding_rs::UTF_16BE),
        [_, 0, ..] => Some(encoding_rs::UTF_16LE),
        _ => None,
    }
}

/// Reads a text file in UTF-8 or UTF-16, with or without a byte-order mark. The error names the file.
pub fn read_text(path: &Path) -> Result<String, Refusal> {
    let name = shown(path);
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Refusal::because(format!("cannot read {name}: {error}")))? as u64 > LARGEST_FILE {
        return Err(Refusal::new(
            format!("{name} is larger than 10 MiB, the limit"),
            "check that it is the right file",
        ));
    }
    let (text, _, faulty) = unmarked_utf16(&bytes).unwrap_or(encoding_rs::UTF_8).decode(&bytes);
    if faulty {
        let line = line_at(&text, text.find('\u{fffd}').unwrap_or(0));
        return Err(Refusal::new(format!("{name}: line {line} is neither UTF-8 nor UTF-16"), "save the file as UTF-8"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Writes beside the file and renames over it, so that a failure or a kill leaves the old file whole.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // If the path is a symbolic link, its target is replaced and the link stays.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only or not an ordinary file"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    // On Windows only the standard library's rename replaces a file that another program has open.
    let mut draft = draft.into_temp_path();
    fs::rename(&draft, path)?;
    draft.disable_cleanup(true);
    Ok(())
}
