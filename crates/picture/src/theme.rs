//! Themes: TOML files that name a colour for each role, and may inherit the rest.

use super::ColourRole;
use ratatui::style::Color;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;
use toml::Spanned;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{canonical, guess};
use treelab_session::{clean, line_at, read_text};
use treelab_themes::BUILT_IN;

const ROLES: [&str; 8] = ["background", "text", "muted", "border", "accent", "error", "paying", "exercise"];
const DEEPEST_INHERITANCE: usize = 8;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Theme {
    /// The colours, in the order of [`ROLES`].
    roles: [Color; ROLES.len()],
    /// The curves' colours. A theme that has been read has at least one.
    pub curves: Vec<Color>,
}

impl Theme {
    pub fn background(&self) -> Color {
        self.roles[0]
    }

    pub fn colour(&self, role: ColourRole) -> Color {
        let [_, text, muted, border, accent, error, paying, exercise] = self.roles;
        match role {
            ColourRole::Text => text,
            ColourRole::Muted => muted,
            ColourRole::Faint => border,
            ColourRole::Accent => accent,
            ColourRole::Alarm => error,
            ColourRole::Paying => paying,
            ColourRole::Exercise => exercise,
            ColourRole::Curve(index) => self.curves[index % self.curves.len()],
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a colour in quotes, a list of them, or a palette")]
enum Entry {
    One(String),
    List(Vec<String>),
    Palette(BTreeMap<String, String>),
}

#[derive(Debug, Clone)]
pub struct Themes {
    themes: Vec<(String, Theme)>,
    /// What was wrong with the user's files, each with its file, line and key.
    pub faults: Vec<String>,
}

struct ThemeFile {
    name: String,
    file: String,
    text: String,
}

impl Themes {
    pub fn built_in() -> Self {
        Self::from_sources(Vec::new(), Vec::new())
    }

    /// The built-in themes, and those in the `themes` folder of the configuration directory.
    pub fn load(config_dir: &Path) -> Self {
        let entries = std::fs::read_dir(config_dir.join("themes")).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|end| end == "toml"))
            .collect();
        paths.sort();
        let mut sources = Vec::new();
        let mut faults = Vec::new();
        for path in paths {
            let name = clean(&path.file_stem().unwrap_or_default().to_string_lossy());
            match read_text(&path) {
                Ok(text) => sources.push(ThemeFile { name: canonical(&name), file: path.display().to_string(), text }),
                Err(why) => faults.push(why.into()),
            }
        }
        Self::from_sources(sources, faults)
    }

    fn from_sources(own: Vec<ThemeFile>, mut faults: Vec<String>) -> Self {
        let built_in = BUILT_IN.iter().map(|(name, text)| ThemeFile {
            name: (*name).into(),
            file: (*name).into(),
            text: (*text).into(),
        });
        let sources: Vec<ThemeFile> = built_in.chain(own).collect();
        let mut themes: Vec<(String, Theme)> = Vec::new();
        for (at, ThemeFile { name, .. }) in sources.iter().enumerate() {
            match (resolve(&sources, at, 0), themes.iter().position(|(other, _)| other == name)) {
                (Ok(theme), Some(replaced)) => themes[replaced].1 = theme,
                (Ok(theme), None) => themes.push((name.clone(), theme)),
                (Err(why), _) => faults.push(clean(&why.to_string())),
            }
        }
        Self { themes, faults }
    }

    pub fn built_in_names() -> Vec<String> {
        BUILT_IN.iter().map(|(name, _)| (*name).into()).collect()
    }

    pub fn names(&self) -> Vec<String> {
        self.themes.iter().map(|(name, _)| name.clone()).collect()
    }

    pub fn get(&self, name: &str) -> &Theme {
        &self.themes.iter().find(|(other, _)| other == name).unwrap_or(&self.themes[0]).1
    }
}

fn resolve(sources: &[ThemeFile], index: usize, depth: usize) -> Result<Theme, Refusal> {
    let ThemeFile { file, text, .. } = &sources[index];
    let fault = |at: usize, why: Refusal| why.at(format!("line {}", line_at(text, at))).at(format!("theme {file}"));
    let entries: BTreeMap<Spanned<String>, Entry> = toml::from_str(text).map_err(|error| {
        let at = error.span().map_or(0, |span| span.start);
        let line = text.get(..at).unwrap_or_default().rsplit('\n').next().unwrap_or_default();
        fault(at, Refusal::because(format!("{} {}", line.trim(), error.message())))
    })?;
    let named = |name: &str| entries.iter().find(|(key, _)| canonical(key.get_ref()) == name);
    let mut theme = match named("inherits") {
        Some((key, Entry::One(parent))) => {
            let found = (0..sources.len())
                .find(|at| *at != index && sources[*at].name == canonical(parent))
                .filter(|_| depth < DEEPEST_INHERITANCE);
            let found = found.ok_or_else(|| {
                fault(
                    key.span().start,
                    Refusal::new("is unknown or circular", "name another theme").of("inherits", parent),
                )
            })?;
            resolve(sources, found, depth + 1)?
        }
        _ if index == 0 => Theme::default(),
        _ => resolve(sources, 0, depth + 1)?,
    };
    for (key, entry) in &entries {
        let name = canonical(key.get_ref());
        let at = key.span().start;
        let colour = |word: &String| {
            let own = match named("palette") {
                Some((_, Entry::Palette(palette))) => {
                    palette.iter().find(|(name, _)| canonical(name) == canonical(word))
                }
                _ => None,
            };
            let parsed = match canonical(own.map_or(word, |(_, colour)| colour)).as_str() {
                "default" => Ok(Color::Reset),
                other => other.parse(),
            };
            parsed.map_err(|_| {
                fault(
                    at,
                    Refusal::new("is not a colour", "use a name such as red, #rrggbb, or a palette entry")
                        .of(&name, word),
                )
            })
        };
        match (name.as_str(), ROLES.iter().position(|role| *role == name), entry) {
            (_, Some(role), Entry::One(word)) => theme.roles[role] = colour(word)?,
            ("curves", _, Entry::List(words)) if !words.is_empty() => {
                theme.curves = words.iter().map(colour).collect::<Result<_, _>>()?
            }
            ("inherits", _, Entry::One(_)) | ("palette", _, Entry::Palette(_)) => {}
            _ => {
                let keys: Vec<&str> = ROLES.into_iter().chain(["curves", "inherits", "palette"]).collect();
                let why = if keys.contains(&name.as_str()) {
                    "has the wrong kind of value".into()
                } else {
                    format!(
                        "is not a key; {}",
                        guess(&name, keys.clone(), &format!("the keys are {}", keys.join(", ")))
                    )
                };
                return Err(fault(at, Refusal::because(format!("{name} {why}"))));
            }
        }
    }
    Ok(theme)
}
