//! The `:` command line.

use super::{App, Deed, Glyphs, Graphics, Item, ListKind, Output, Request, Save};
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
}

impl Command {
    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().into()
    }
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    help: &'static str,
    run: fn(&mut App, &str) -> Result<(), Refusal>,
) -> Command {
    Command { name, arguments, help, run }
}

pub static COMMANDS: &[Command] = &[
    command("set", "NAME VALUE", "set a parameter, named as its flag", |app, text| {
        let (name, value) = text.split_once([' ', '=']).unwrap_or((text, ""));
        app.set(parameters::find(name.trim_start_matches('-'))?, value.trim())
    }),
    command("save", "[NAME or PATH]", "save the session", |app, text| {
        let target = (!text.is_empty()).then(|| text.to_owned());
        app.request(Request::Save(Save { target, ..Save::default() }));
        Ok(())
    }),
    command("open", "[NAME or PATH]", "open a session, or browse the saved ones", |app, text| {
        if text.is_empty() {
            app.open_list(ListKind::Sessions)
        } else {
            app.replace_session(Deed::Request(Request::Open(text.into())))
        }
        Ok(())
    }),
    command(
        "export",
        "FILE",
        "write this view as a .svg or .png picture, or a .csv, .json or .tex table",
        |app, text| export(app, Output::View, text),
    ),
    command(
        "handout",
        "FILE [--answers]",
        "write every page as one .html or .tex file, with the questions' answers or without",
        |app, text| {
            let path = text.strip_suffix("--answers").or(text.strip_prefix("--answers "));
            export(app, Output::Handout { with_answers: path.is_some() }, path.unwrap_or(text).trim())
        },
    ),
    command("answers", "FILE", "teacher: write the class's answers as a .csv file", |app, text| {
        export(app, Output::Answers, text)
    }),
    command("share", "", "show and copy the command that reopens this experiment", |app, _| {
        app.share();
        Ok(())
    }),
    command("lesson", "[NAME]", "open a lesson", lesson),
    command("title", "TEXT", "retitle the session", |app, text| {
        app.work.retitle(text);
        Ok(())
    }),
    command("theme", "NAME", "switch the theme", |app, text| app.appearance.set_theme(text)),
    command("glyphs", "KIND", "draw with braille, blocks or ascii", |app, text| {
        app.appearance.glyphs = Glyphs::from_word(text).map_err(|why| why.of("glyphs", text))?;
        Ok(())
    }),
    command("graphics", "[KIND]", "draw in pixels: auto, kitty, sixel, iterm2 or off; alone, say which", graphics),
    command("mouse", "on or off", "use the mouse, or leave it to the terminal", |app, text| {
        app.appearance.mouse = values::switch(text).map_err(|why| why.of("mouse", text))?;
        Ok(())
    }),
    command("quit", "", "quit", |app, _| {
        app.ask_to_quit();
        Ok(())
    }),
];

/// With no text, only says how things stand.
fn graphics(app: &mut App, text: &str) -> Result<(), Refusal> {
    if !text.is_empty() {
        app.appearance.graphics = Graphics::from_word(text).map_err(|why| why.of("graphics", text))?;
    }
    app.inform(app.appearance.describe_graphics());
    Ok(())
}

fn export(app: &mut App, what: Output, path: &str) -> Result<(), Refusal> {
    if path.is_empty() {
        let example = match what {
            Output::View => ":export chart.svg",
            Output::Answers => ":answers week3.csv",
            Output::Handout { .. } => ":handout week3.html",
        };
        return Err(Refusal::new("the file is missing", format!("write it like {example}")));
    }
    app.request(Request::Export { what, path: path.into(), force: false });
    Ok(())
}

pub(super) fn lesson(app: &mut App, name: &str) -> Result<(), Refusal> {
    if name.is_empty() {
        app.open_list(ListKind::Lessons);
    } else {
        let (name, session) = lessons::open(name)?;
        app.replace_session(Deed::Lesson(name, Box::new(session)));
    }
    Ok(())
}

pub(super) fn run(app: &mut App, line: &str) -> Result<(), Refusal> {
    let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
    let word = match canonical(word).as_str() {
        "" => return Ok(()),
        "q" => "quit".into(),
        "w" => "save".into(),
        word => word.to_owned(),
    };
    let Some(command) = COMMANDS.iter().find(|command| command.name == word) else {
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
        ["set"] => Parameter::all().map(|each| Item::new(each.name, each.help)).collect(),
        ["set", "model", ..] => REGISTRY.iter().map(|each| Item::new(each.example(), each.summary)).collect(),
        ["set", name] => {
            Item::bare(parameters::find(name).map(|each| each.choices_for(app.experiment())).unwrap_or_default())
        }
        ["theme"] => Item::bare(&app.appearance.themes),
        ["glyphs"] => Item::bare(Glyphs::ALL),
        ["graphics"] => Item::bare(Graphics::ALL),
        ["lesson"] => lessons::LESSONS.iter().map(|lesson| Item::new(lesson.name, lesson.title())).collect(),
        _ => Vec::new(),
    };
    all.retain(|item| item.name.starts_with(&typed.to_lowercase()));
    all
}

/// The line with its last word extended as far as all candidates agree.
pub(super) fn complete(app: &App, line: &str) -> String {
    let candidates = candidates(app, line);
    let Some(first) = candidates.first() else { return line.into() };
    let mut agreed = first.name.clone();
    while !candidates.iter().all(|item| item.name.starts_with(&agreed)) {
        agreed.pop();
    }
    let is_finished = candidates.len() == 1 && !line.starts_with("set model");
    format!("{}{agreed}{}", last_word(line).0, if is_finished { " " } else { "" })
}
