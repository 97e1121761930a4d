//! The commands that open the lab.

use super::flags::{self, option, switch};
use super::outcome::{Failure, Outcome};
use super::output;
use crate::terminal::{self, Class, Launch};
use clap::{Arg, ArgMatches};
use serde_json::json;
use std::io::IsTerminal;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_report::Table;
use treelab_session::parameters::{Given, Group, Parameter};
use treelab_session::{Experiment, Origin, Session, Store, Tab, lessons};
use treelab_tui::app::Graphics;

const STARTER: &str = "starter";

pub fn appearance() -> [Arg; 5] {
    [
        option("theme", "NAME", "a theme from `treelab themes`; the choice is remembered"),
        option("color", "DEPTH", "truecolor, 256, 16 or none (default: what the terminal says)"),
        option("glyphs", "KIND", "braille, blocks or ascii (default: what the terminal says)"),
        option(
            "graphics",
            "KIND",
            "pictures in pixels: auto (default), kitty, sixel, iterm2 or off; the choice is remembered",
        ),
        switch("no-mouse", "leave the mouse to the terminal"),
    ]
}

pub fn arguments() -> Vec<Arg> {
    let session = Arg::new("SESSION").help("a session's name or path (default: the starter session)");
    let parameters =
        flags::in_groups(&[Group::Terms, Group::Method]).into_iter().chain(flags::in_groups(&[Group::Text]));
    let view = flags::in_groups(&[Group::Question, Group::View]).into_iter().map(|flag| flag.hide(true));
    [session]
        .into_iter()
        .chain(parameters)
        .chain(appearance().map(|flag| flag.help_heading("Screen")))
        .chain(view)
        .collect()
}

/// `None` for auto, which leaves the choice to the terminal.
fn word<T: Word>(matches: &ArgMatches, name: &str) -> Result<Option<T>, Refusal> {
    match flags::text(matches, name).as_deref() {
        Some("auto") => Ok(None),
        Some("never") if name == "color" => Ok(T::from_word("none").ok()),
        _ => flags::word(matches, name),
    }
}

fn launch_of(matches: &ArgMatches, session: Session, name: String, origin: Option<Origin>) -> Result<Launch, Failure> {
    let theme = flags::text(matches, "theme");
    let mouse = flags::is_set(matches, "no-mouse").then_some(false);
    // Here auto is a choice of its own, which replaces a remembered one.
    let graphics = flags::is_set(matches, "graphics").then(|| word(matches, "graphics")).transpose()?;
    let graphics = graphics.map(|named| named.unwrap_or(Graphics::Auto));
    Ok(Launch {
        graphics,
        session,
        origin,
        name,
        theme,
        color: word(matches, "color")?,
        glyphs: word(matches, "glyphs")?,
        mouse,
    })
}

/// The named session, the experiment that the flags fully describe, or the starter session; flags override.
pub fn launch(matches: &ArgMatches) -> Result<Launch, Failure> {
    let store = Store::locate();
    let mut own = Experiment::default();
    let mut given = Given::default();
    flags::apply(matches, &mut own, &mut given)?;
    let named = flags::text(matches, "SESSION");
    if named.is_none() && (given.has_moves() || given.complete(&mut own).is_empty()) {
        flags::complete(&mut own, &given, "")?;
        // A tree of given moves is an exercise to check, with nothing to converge to.
        if given.has_moves() && !given.has(Parameter::SHOW) {
            own.view.tab = Tab::Tree;
        }
        return launch_of(matches, own.into(), "untitled".into(), None);
    }
    let opened = named.or_else(|| store.resolve(STARTER).exists().then(|| STARTER.into()));
    let opened = opened.map(|name| store.open(&name));
    let (mut session, origin) =
        opened.transpose()?.map_or_else(|| (Session::starter(), None), |(session, origin)| (session, Some(origin)));
    flags::apply(matches, session.experiment_mut(), &mut given)?;
    session.experiment().problem()?;
    launch_of(matches, session, origin.as_ref().map_or(STARTER.into(), Origin::name), origin)
}

pub fn open(launch: Launch, class: Option<Box<dyn Class>>) -> Outcome {
    if !(std::io::stdin().is_terminal() && std::io::stdout().is_terminal()) {
        let commands = "use treelab price, sweep, explain, nodes or models; treelab --help lists them all";
        return Err(Refusal::new("the lab needs a terminal, and this is not one", commands).into());
    }
    Ok(terminal::run(launch, class)?)
}

pub fn run(matches: &ArgMatches) -> Outcome {
    open(launch(matches)?, None)
}

pub fn lessons(matches: &ArgMatches) -> Outcome {
    let Some(name) = flags::text(matches, "NAME") else {
        if flags::is_set(matches, "save") {
            return Err(
                Refusal::because("--save needs the lesson to copy, as in treelab lessons wobble --save mine").into()
            );
        }
        let row = |lesson: &lessons::Lesson| {
            let pages = lesson.session().experiments.len();
            json!([lesson.number(), lesson.name, lesson.title(), pages, lesson.minutes, lesson.builds_on.join(", ")])
        };
        let columns = ["number", "name", "title", "steps", "minutes", "builds_on"];
        return output::table(matches, &Table::new(&columns, lessons::LESSONS.iter().map(row)));
    };
    let (name, session) = lessons::open(&name)?;
    if flags::is_set(matches, "save") {
        flags::save(matches, &session)
    } else {
        open(launch_of(matches, session, name.into(), None)?, None)
    }
}
