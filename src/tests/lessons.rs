use super::{lab, press, screen, settle};
use crate::app::App;
use crate::report::Truth;
use crate::session::lessons::{self, LESSONS};
use regex::Regex;

/// On that page, counted from 1, with its results computed.
fn page(name: &str, number: usize) -> App {
    let mut app = lab(lessons::open(name).unwrap().1);
    press(&mut app, &"]".repeat(number - 1));
    settle(&mut app);
    app
}

fn pages() -> impl Iterator<Item = (&'static str, usize)> {
    LESSONS.iter().flat_map(|lesson| (1..=lesson.session().experiments.len()).map(|number| (lesson.name, number)))
}

fn words(text: &str) -> String {
    text.split([' ', '\n', '│', '║']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// What the panes show with room for everything, and without the page's own prose.
fn evidence(app: &mut App, keys: &str) -> String {
    app.unveil();
    press(app, keys);
    app.session.experiment_mut().note.clear();
    settle(app);
    screen(app, 170, 44)
}

fn numbers(text: &str) -> Vec<&str> {
    Regex::new(r"\d+(\.\d+)?").unwrap().find_iter(text).map(|found| found.as_str()).collect()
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

/// Figures that are arithmetic on those of the page, or come from another page.
const DERIVED: &[(&str, &str, f64)] =
    &[("one-step", "30", 120.0 - 90.0), ("one-step", "105", 100.0 * 1.05), ("oil-field", "20", 20.0)];

#[test]
fn every_page_is_whole_at_80_by_24_and_its_figures_are_the_engines() {
    let mut faults = Vec::new();
    for (name, number) in pages() {
        let mut app = page(name, number);
        let (note, question) = (app.experiment().note.clone(), app.experiment().question.clone());
        for (keys, texts) in [("", [&note, &question.text]), ("r", [&note, &question.explanation])] {
            press(&mut app, keys);
            let shown = screen(&app, 80, 24);
            if texts.iter().any(|text| !words(&shown).contains(&words(text))) || shown.contains("computing") {
                faults.push(shown);
            }
        }
        assert!(app.asked().is_none_or(|asked| matches!(asked.poll.truth, Truth::Known(_))), "{name} {number}");

        let shown = evidence(&mut app, "H");
        let on_screen: Vec<f64> = numbers(&shown).into_iter().map(|figure| figure.parse().unwrap()).collect();
        let derived = DERIVED.iter().filter(|(lesson, ..)| *lesson == name).map(|(.., value)| *value);
        let known: Vec<f64> = on_screen.into_iter().chain(derived).collect();
        let prose = format!("{} {}", note.split("Read more").next().unwrap(), question.explanation);
        for figure in numbers(&prose) {
            let decimals = figure.split_once('.').map_or(0, |(_, decimals)| decimals.len());
            if !known.iter().any(|value| format!("{value:.decimals$}") == figure) {
                faults.push(format!("{name} {number}: no {figure}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
