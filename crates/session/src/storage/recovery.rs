//! Autosaves of unsaved work. Each lab writes its own file and holds a lock beside it for as long as it runs,
//! so a file whose lock is free was left by a lab that is gone.

use crate::storage::file;
use crate::{Session, SessionSummary, Store, write_atomically};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

pub struct Autosave {
    path: PathBuf,
    lock: Option<File>,
}

fn folder(store: &Store) -> PathBuf {
    store.state_dir().join("recovery")
}

fn lock(path: &Path) -> io::Result<File> {
    let file = File::create(path.with_extension("lock"))?;
    file.try_lock()?;
    Ok(file)
}

impl Autosave {
    pub fn new(store: &Store) -> Self {
        let name = format!("{}-{}.toml", jiff::Timestamp::now().as_nanosecond(), std::process::id());
        Self { path: folder(store).join(name), lock: None }
    }

    /// Takes over the newest file left by a lab that is gone, so that no other lab offers it too.
    pub fn adopt(store: &Store) -> Option<(Self, SessionSummary, Session)> {
        let mut paths: Vec<PathBuf> = fs::read_dir(folder(store)).ok()?.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        paths.into_iter().rev().filter(|path| path.extension().is_some_and(|end| end == "toml")).find_map(|path| {
            let lock = lock(&path).ok()?;
            let (session, _) = Store::load(&path).ok()?;
            Some((Self { path: path.clone(), lock: Some(lock) }, Store::describe(path), session))
        })
    }

    pub fn write(&mut self, session: &Session) -> io::Result<()> {
        if self.lock.is_none() {
            self.path.parent().map(fs::create_dir_all).transpose()?;
            self.lock = Some(lock(&self.path)?);
        }
        write_atomically(&self.path, file::write(session).as_bytes())
    }

    /// Removes the file once its work is saved or abandoned. If that fails, the work is only offered for recovery
    /// again.
    pub fn discard(&mut self) {
        if self.lock.take().is_some() {
            let _ = fs::remove_file(&self.path);
            let _ = fs::remove_file(self.path.with_extension("lock"));
        }
    }
}
