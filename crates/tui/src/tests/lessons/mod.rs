//! The lessons say only what the lab shows: their pages fit, their figures are right, and their keys work.

mod figures;
mod keys;

use super::{compute_answers, lab, pane_text, press, screen, words};
use crate::app::App;
use regex::Regex;
use treelab_report::CorrectAnswer;
use treelab_session::Pane;
use treelab_session::lessons::{self, LESSONS};

/// Opens a lesson at a page, counted from 1, and computes its results.
fn page(name: &str, number: usize) -> App {
    let mut app = lab(lessons::open(name).unwrap().1);
    press(&mut app, &"]".repeat(number - 1));
    compute_answers(&mut app);
    app
}

fn pages() -> impl Iterator<Item = (&'static str, usize)> {
    LESSONS.iter().flat_map(|lesson| (1..=lesson.session().experiments.len()).map(|number| (lesson.name, number)))
}

/// Reveals a page and presses the keys. Hidden rows are brought out only afterwards, so that the keys act on the page as it is.
fn page_after(name: &str, number: usize, keys: &str) -> App {
    let mut app = page(name, number);
    app.reveal_results();
    press(&mut app, &format!("{keys}H"));
    compute_answers(&mut app);
    app
}

/// Reads a number from a pane, or NaN if the pattern is not there. In the pattern, `#` is that number and `_` is any other.
fn read(app: &App, pane: Pane, pattern: &str) -> f64 {
    let number = r"[-+]?\d+(?:\.\d+)?(?:e-?\d+)?";
    let regex = regex::escape(pattern).replace('_', number).replace(r"\#", &format!("({number})"));
    let text = pane_text(app, pane);
    Regex::new(&regex).unwrap().captures(&text).map_or(f64::NAN, |found| found[1].parse().unwrap())
}

/// Whether the value is the figure, once it is rounded to as many decimals.
fn rounds_to(value: f64, figure: &str) -> bool {
    let decimals = figure.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    format!("{value:.decimals$}") == figure
}

#[test]
fn the_course_builds_in_order_and_keeps_its_released_numbers() {
    for (at, lesson) in LESSONS.iter().enumerate() {
        let session = lesson.session();
        assert!(lesson.builds_on.iter().all(|name| lessons::names().take(at).any(|earlier| earlier == *name)));
        assert!(session.experiments.iter().any(|page| page.question.is_asked()), "{}", lesson.name);
        assert!(session.experiments.last().unwrap().note.contains("Read more: ") && session.title == lesson.title());
    }
    assert_eq!(
        ["4", "5", "10", "11"].map(|number| lessons::open(number).unwrap().0),
        ["prediction", "eleven-trees", "oil-field", "causes"]
    );
}

#[test]
fn every_page_is_whole_at_80_by_24_and_its_question_has_an_answer() {
    let mut faults = Vec::new();
    for (name, number) in pages() {
        let mut app = page(name, number);
        let note = app.experiment().note.clone();
        let question = app.experiment().question.clone();
        for (keys, texts) in [("", [&note, &question.text]), ("r", [&note, &question.explanation])] {
            press(&mut app, keys);
            let shown = screen(&app, 80, 24);
            if texts.iter().any(|text| !words(&shown).contains(&words(text))) || shown.contains("computing") {
                faults.push(shown);
            }
        }
        assert!(
            app.asked().is_none_or(|asked| matches!(asked.poll.correct_answer, CorrectAnswer::Known(_))),
            "{name} {number}"
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
