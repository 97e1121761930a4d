//! `treelab handout`: a session or a lesson as one document.

use super::flags::{self, option, switch};
use super::outcome::{Outcome, warn};
use super::progress;
use clap::{Arg, ArgMatches};
use std::path::Path;
use treelab_engine::control::Limits;
use treelab_engine::refusal::Refusal;
use treelab_session::{Store, lessons};
use treelab_tui::handout::Handout;

pub fn arguments() -> Vec<Arg> {
    vec![
        Arg::new("SESSION").required(true).help("a session's name or path, or else a lesson's name or number"),
        option("output", "FILE", "the .html or .tex file to write").required(true),
        switch("answers", "add each question's answer, and the results that would give it away"),
    ]
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let [wanted, output] = ["SESSION", "output"].map(|name| flags::text(matches, name).unwrap_or_default());
    let store = Store::locate();
    let (name, session) = match (store.open(&wanted), lessons::open(&wanted)) {
        (Ok((session, origin)), _) => (origin.name(), session),
        (Err(why), _) if store.resolve(&wanted).exists() || wanted.contains(['.', '/']) => return Err(why.into()),
        (_, Ok((name, lesson))) => (name.into(), lesson),
        (_, Err(why)) => return Err(Refusal::because(format!("no session is saved as {wanted}, and {why}")).into()),
    };
    let handout = Handout { session, name, with_answers: flags::is_set(matches, "answers") };
    progress::with_bar(Limits::DEFAULT, |control| handout.write(Path::new(&output), control))?;
    warn(&format!("wrote {output}"));
    Ok(())
}
