//! Where sessions live, and how they are read and written without ever destroying one.

use crate::storage::disk::{read_text, shown, with_home, write_atomically};
use crate::storage::file;
use crate::{Session, clean};
use std::fs;
use std::path::{Path, PathBuf};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::guess;

#[derive(Debug, Clone)]
pub struct Store {
    data: PathBuf,
    config: PathBuf,
    state: PathBuf,
}

/// The file that a session was loaded from, with its contents at that time.
#[derive(Debug, Clone, PartialEq)]
pub struct Origin {
    pub path: PathBuf,
    text: String,
}

impl Origin {
    pub fn name(&self) -> String {
        name_of(&self.path)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct SessionSummary {
    pub name: String,
    pub title: String,
    pub modified: String,
    pub path: PathBuf,
}

#[derive(Debug, thiserror::Error)]
pub enum SaveError {
    /// Saving would replace something that the user has not seen. The caller should ask before it saves with `force`.
    #[error("{0}")]
    Conflict(String),
    #[error("{0}")]
    Failed(Refusal),
}

fn name_of(path: &Path) -> String {
    clean(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// Whether [`Store::copy`] keeps the original file, or removes it and so renames the session.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Original {
    Keep,
    Remove,
}

impl Store {
    /// Uses the user's standard directories, or folders under `TREELAB_HOME` if that is set.
    pub fn locate() -> Self {
        match (std::env::var_os("TREELAB_HOME"), directories::ProjectDirs::from("", "", "treelab")) {
            (None, Some(dirs)) => Self {
                data: dirs.data_dir().into(),
                config: dirs.config_dir().into(),
                state: dirs.state_dir().unwrap_or(dirs.data_local_dir()).into(),
            },
            (home, _) => Self::under(&home.map_or(".treelab".into(), PathBuf::from)),
        }
    }

    pub fn under(home: &Path) -> Self {
        Self { data: home.join("data"), config: home.join("config"), state: home.join("state") }
    }

    pub fn config_dir(&self) -> &Path {
        &self.config
    }

    pub fn state_dir(&self) -> &Path {
        &self.state
    }

    pub fn sessions_dir(&self) -> PathBuf {
        self.data.join("sessions")
    }

    /// Text with a slash or a `.toml` ending is a path; anything else is a name in the sessions folder.
    pub fn resolve(&self, name_or_path: &str) -> PathBuf {
        if name_or_path.contains(std::path::is_separator) || name_or_path.to_lowercase().ends_with(".toml") {
            with_home(name_or_path)
        } else {
            self.sessions_dir().join(format!("{name_or_path}.toml"))
        }
    }

    pub fn open(&self, name_or_path: &str) -> Result<(Session, Origin), Refusal> {
        let named = self.resolve(name_or_path);
        let path = if !named.exists() && Path::new(name_or_path).is_file() { name_or_path.into() } else { named };
        if !path.exists() {
            let saved = self.list();
            let way_out = guess(
                name_or_path,
                saved.iter().map(|each| each.name.as_str()),
                "`treelab sessions` lists the saved ones",
            );
            return Err(Refusal::new(format!("there is no session {}", clean(name_or_path)), way_out));
        }
        let is_sheet = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("csv"));
        let sheet = || Refusal::new(format!("{} is not a session", shown(&path)), "`treelab batch` prices a CSV file");
        Self::load(&path).map_err(|why| if is_sheet { sheet() } else { why })
    }

    pub fn load(path: &Path) -> Result<(Session, Origin), Refusal> {
        let text = read_text(path)?;
        let session = file::parse(&text).map_err(|why| why.at(shown(path)))?;
        Ok((session, Origin { path: fs::canonicalize(path).unwrap_or_else(|_| path.into()), text }))
    }

    /// Saves the session. Without `force`, it replaces only the file that the session came from, and only if that is
    /// unchanged.
    pub fn save(
        &self,
        session: &Session,
        path: &Path,
        origin: Option<&Origin>,
        force: bool,
    ) -> Result<Origin, SaveError> {
        let name = shown(path);
        if let (Ok(existing), false) = (fs::canonicalize(path), force) {
            match origin.filter(|origin| origin.path == existing) {
                None => return Err(SaveError::Conflict(format!("{name} already exists and is another session"))),
                Some(origin) if read_text(path).ok().as_ref() != Some(&origin.text) => {
                    return Err(SaveError::Conflict(format!("{name} changed on disk since it was opened")));
                }
                Some(_) => {}
            }
        }
        let text = file::write(session);
        let folder = if path.starts_with(&self.data) { fs::create_dir_all(self.sessions_dir()) } else { Ok(()) };
        let written = folder.and_then(|()| write_atomically(path, text.as_bytes()));
        written.map_err(|error| {
            SaveError::Failed(Refusal::new(
                format!("cannot save {name}: {error}"),
                "nothing was changed, try another path",
            ))
        })?;
        Ok(Origin { path: fs::canonicalize(path).unwrap_or_else(|_| path.into()), text })
    }

    /// Lists the saved sessions, newest first.
    pub fn list(&self) -> Vec<SessionSummary> {
        let paths = fs::read_dir(self.sessions_dir()).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut listed: Vec<SessionSummary> =
            paths.filter(|path| path.extension().is_some_and(|end| end == "toml")).map(Self::describe).collect();
        listed.sort_by(|a, b| b.modified.cmp(&a.modified).then(a.name.cmp(&b.name)));
        listed
    }

    pub(crate) fn describe(path: PathBuf) -> SessionSummary {
        let title = match Self::load(&path) {
            Ok((session, _)) if session.title.is_empty() => session.experiments[0].title.clone(),
            Ok((session, _)) => session.title,
            Err(_) => "(cannot be read)".into(),
        };
        let time = fs::metadata(&path)
            .and_then(|data| data.modified())
            .ok()
            .and_then(|time| jiff::ZonedDateTime::try_from(time).ok());
        let modified = time.map(|time| time.strftime("%Y-%m-%d %H:%M").to_string()).unwrap_or_default();
        SessionSummary { name: name_of(&path), title, modified, path }
    }

    /// Copies or renames a saved session. An existing file is never replaced.
    pub fn copy(&self, from: &Path, name: &str, original: Original) -> Result<PathBuf, Refusal> {
        let to = self.resolve(name);
        if to.exists() {
            return Err(Refusal::new(format!("{} already exists", shown(&to)), "choose another name"));
        }
        let done = if original == Original::Remove {
            fs::rename(from, &to)
        } else {
            fs::read(from).and_then(|bytes| write_atomically(&to, &bytes))
        };
        done.and_then(|()| fs::canonicalize(&to))
            .map_err(|error| Refusal::because(format!("cannot write {}: {error}", shown(&to))))
    }
}
