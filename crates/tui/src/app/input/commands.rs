//! The `:` command line.

use crate::app::popups::prompt::{SET, set_prefix};
use crate::app::{App, ExportKind, Glyphs, Graphics, Item, ListKind, PendingAction, Request, Save};
use treelab_engine::refusal::Refusal;
use treelab_engine::scheme::REGISTRY;
use treelab_engine::text::{Word, canonical, guess};
use treelab_session::parameters::{self, Parameter};
use treelab_session::{lessons, values};

pub struct Command {
    pub name: &'static str,
    arguments: &'static str,
    pub help: &'static str,
    run: fn(&mut App, &str) -> Result<(), Refusal>,
    /// Lists the words that can follow the arguments that are typed so far.
    candidates: fn(&App, &[&str]) -> Vec<Item>,
}

impl Command {
    fn named(name: &str) -> Option<&'static Self> {
        COMMANDS.iter().find(|command| command.name == name)
    }

    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().into()
    }
}

pub static COMMANDS: &[Command] = &[
    Command {
        name: SET,
        arguments: "NAME VALUE",
        help: "set a parameter, named as its flag",
        run: set,
        candidates: set_candidates,
    },
    Command {
        name: "save",
        arguments: "[NAME or PATH]",
        help: "save the session",
        run: save,
        candidates: no_candidates,
    },
    Command {
        name: "open",
        arguments: "[NAME or PATH]",
        help: "open a session, or browse the saved ones",
        run: open,
        candidates: no_candidates,
    },
    Command {
        name: "export",
        arguments: "FILE",
        help: "write this view as a .svg or .png picture, or a .csv, .json or .tex table",
        run: |app, text| export(app, ExportKind::View, text),
        candidates: no_candidates,
    },
    Command {
        name: "handout",
        arguments: "FILE [--answers]",
        help: "write every page as one .html or .tex file, with the questions' answers or without",
        run: handout,
        candidates: no_candidates,
    },
    Command {
        name: "answers",
        arguments: "FILE",
        help: "teacher: write the class's answers as a .csv file",
        run: |app, text| export(app, ExportKind::Answers, text),
        candidates: no_candidates,
    },
    Command {
        name: "share",
        arguments: "",
        help: "show and copy the command that reopens this experiment",
        run: |app, _| {
            app.share();
            Ok(())
        },
        candidates: no_candidates,
    },
    Command {
        name: "lesson",
        arguments: "[NAME]",
        help: "open a lesson",
        run: lesson,
        candidates: |_, earlier| first_only(earlier, lesson_items()),
    },
    Command {
        name: "title",
        arguments: "TEXT",
        help: "retitle the session",
        run: |app, text| {
            app.document.retitle(text);
            Ok(())
        },
        candidates: no_candidates,
    },
    Command {
        name: "theme",
        arguments: "NAME",
        help: "switch the theme",
        run: |app, text| app.appearance.set_theme(text),
        candidates: |app, earlier| first_only(earlier, Item::bare(&app.appearance.themes)),
    },
    Command {
        name: "glyphs",
        arguments: "KIND",
        help: "draw with braille, blocks or ascii",
        run: glyphs,
        candidates: |_, earlier| first_only(earlier, Item::bare(Glyphs::ALL)),
    },
    Command {
        name: "graphics",
        arguments: "[KIND]",
        help: "draw in pixels: auto, kitty, sixel, iterm2 or off; alone, say which",
        run: graphics,
        candidates: |_, earlier| first_only(earlier, Item::bare(Graphics::ALL)),
    },
    Command {
        name: "mouse",
        arguments: "on or off",
        help: "use the mouse, or leave it to the terminal",
        run: mouse,
        candidates: no_candidates,
    },
    Command {
        name: "quit",
        arguments: "",
        help: "quit",
        run: |app, _| {
            app.ask_to_quit();
            Ok(())
        },
        candidates: no_candidates,
    },
];

fn no_candidates(_: &App, _: &[&str]) -> Vec<Item> {
    Vec::new()
}

/// Offers the items for a command's first argument only.
fn first_only(earlier: &[&str], items: Vec<Item>) -> Vec<Item> {
    if earlier.is_empty() { items } else { Vec::new() }
}

fn lesson_items() -> Vec<Item> {
    lessons::LESSONS.iter().map(|lesson| Item::new(lesson.name, lesson.title())).collect()
}

fn set_candidates(app: &App, earlier: &[&str]) -> Vec<Item> {
    match *earlier {
        [] => Parameter::all().map(|each| Item::new(each.name, each.help)).collect(),
        [name, ..] if name == Parameter::MODEL.name => {
            REGISTRY.iter().map(|each| Item::new(each.example(), each.summary)).collect()
        }
        [name] => Item::bare(parameters::find(name).map(|each| each.choices_for(app.experiment())).unwrap_or_default()),
        _ => Vec::new(),
    }
}

fn set(app: &mut App, text: &str) -> Result<(), Refusal> {
    let (name, value) = text.split_once([' ', '=']).unwrap_or((text, ""));
    app.set(parameters::find(name.trim_start_matches('-'))?, value.trim())
}

fn save(app: &mut App, text: &str) -> Result<(), Refusal> {
    let target = (!text.is_empty()).then(|| text.to_owned());
    app.request(Request::Save(Save { target, ..Save::default() }));
    Ok(())
}

fn open(app: &mut App, text: &str) -> Result<(), Refusal> {
    if text.is_empty() {
        app.open_list(ListKind::Sessions);
    } else {
        app.replace_session(PendingAction::Request(Request::Open(text.into())));
    }
    Ok(())
}

fn handout(app: &mut App, text: &str) -> Result<(), Refusal> {
    let path = text.strip_suffix("--answers").or(text.strip_prefix("--answers "));
    export(app, ExportKind::Handout { with_answers: path.is_some() }, path.unwrap_or(text).trim())
}

fn glyphs(app: &mut App, text: &str) -> Result<(), Refusal> {
    app.appearance.glyphs = Glyphs::from_word(text).map_err(|why| why.of("glyphs", text))?;
    Ok(())
}

fn mouse(app: &mut App, text: &str) -> Result<(), Refusal> {
    app.appearance.mouse = values::switch(text).map_err(|why| why.of("mouse", text))?;
    Ok(())
}

/// Sets the graphics protocol if one is named, and says which is in use.
fn graphics(app: &mut App, text: &str) -> Result<(), Refusal> {
    if !text.is_empty() {
        app.appearance.graphics = Graphics::from_word(text).map_err(|why| why.of("graphics", text))?;
    }
    app.show_graphics_status();
    Ok(())
}

fn export(app: &mut App, what: ExportKind, path: &str) -> Result<(), Refusal> {
    if path.is_empty() {
        let example = match what {
            ExportKind::View => ":export chart.svg",
            ExportKind::Answers => ":answers week3.csv",
            ExportKind::Handout { .. } => ":handout week3.html",
        };
        return Err(Refusal::new("the file is missing", format!("write it like {example}")));
    }
    app.request(Request::Export { what, path: path.into(), force: false });
    Ok(())
}

pub(in crate::app) fn lesson(app: &mut App, name: &str) -> Result<(), Refusal> {
    if name.is_empty() {
        app.open_list(ListKind::Lessons);
    } else {
        let (name, session) = lessons::open(name)?;
        app.replace_session(PendingAction::Lesson(name, Box::new(session)));
    }
    Ok(())
}

pub(in crate::app) fn run(app: &mut App, line: &str) -> Result<(), Refusal> {
    let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
    let word = match canonical(word).as_str() {
        "" => return Ok(()),
        "q" => "quit".into(),
        "w" => "save".into(),
        word => word.to_owned(),
    };
    let Some(command) = Command::named(&word) else {
        let way_out = match parameters::find(&word) {
            Ok(_) => format!("write :set {word} {rest}"),
            Err(_) => guess(&word, COMMANDS.iter().map(|command| command.name), "? lists them"),
        };
        return Err(Refusal::new(format!("\"{word}\" is not a command"), way_out));
    };
    (command.run)(app, rest.trim())
}

/// The line up to the word being typed, and that word.
fn last_word(line: &str) -> (&str, &str) {
    line.split_at(line.rfind([' ', ',']).map_or(0, |space| space + 1))
}

/// The words that could stand where the user is typing, each with its description.
pub fn candidates(app: &App, line: &str) -> Vec<Item> {
    let (before, typed) = last_word(line);
    let mut all = match before.split_whitespace().collect::<Vec<_>>()[..] {
        [] => COMMANDS.iter().map(|each| Item::new(each.name, each.help)).collect(),
        [name, ref earlier @ ..] => {
            Command::named(name).map_or_else(Vec::new, |command| (command.candidates)(app, earlier))
        }
    };
    all.retain(|item| item.name.starts_with(&typed.to_lowercase()));
    all
}

/// The line with its last word extended as far as all candidates agree.
pub(in crate::app) fn complete(app: &App, line: &str) -> String {
    let candidates = candidates(app, line);
    let Some(first) = candidates.first() else { return line.into() };
    let mut agreed = first.name.clone();
    while !candidates.iter().all(|item| item.name.starts_with(&agreed)) {
        agreed.pop();
    }
    // A model can be followed at once by a refinement or by another model.
    let is_finished = candidates.len() == 1 && !line.starts_with(set_prefix(Parameter::MODEL).trim_end());
    format!("{}{agreed}{}", last_word(line).0, if is_finished { " " } else { "" })
}
