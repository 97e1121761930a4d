use super::{compute_answers, lab, press, screen};
use crate::app::App;
use regex::Regex;
use treelab_engine::{Payoff, Problem, Terms, reference};
use treelab_report::CorrectAnswer;
use treelab_session::lessons::{self, LESSONS};

/// On that page, counted from 1, with its results computed.
fn page(name: &str, number: usize) -> App {
    let mut app = lab(lessons::open(name).unwrap().1);
    press(&mut app, &"]".repeat(number - 1));
    compute_answers(&mut app);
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
    app.reveal_results();
    press(app, &format!(":set note\r{keys}"));
    compute_answers(app);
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

/// Figures that are arithmetic on those of the page, or are the story's own.
fn derived(lesson: &str) -> Vec<f64> {
    match lesson {
        "one-step" => vec![120.0 - 90.0, 100.0 * 1.05, 120.0 * 2.0 / 3.0, 100.0 * 2.0 / 3.0],
        "eleven-trees" => vec![2008.0],
        "paths" => vec![
            reference(&Problem::new(Terms::new(Payoff::Call, 100.0, 100.0, 0.05, 0.25, 1.0)).unwrap())
                .unwrap()
                .unwrap()
                .value,
        ],
        "oil-field" => vec![20.0],
        _ => Vec::new(),
    }
}

#[test]
fn every_page_is_whole_at_80_by_24_and_its_figures_are_the_engines() {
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

        let shown = evidence(&mut app, "H");
        let on_screen: Vec<f64> = numbers(&shown).into_iter().map(|figure| figure.parse().unwrap()).collect();
        let known: Vec<f64> = on_screen.into_iter().chain(derived(name)).collect();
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

/// What a key does to the screen. A figure is the first number after its label.
#[derive(Debug)]
enum Effect {
    Shows(&'static str),
    Removes(&'static str),
    /// Something moves, and this stays true.
    Keeps(&'static str),
    Raises(&'static str),
    Lowers(&'static str),
}
use Effect::{Keeps, Lowers, Raises, Removes, Shows};

const CLAIMS: &[(&str, usize, &str, Effect)] = &[
    ("one-step", 1, "]", Shows("2/6")),
    ("one-step", 3, "→", Lowers("the option is worth")),
    ("one-step", 5, "→→→", Shows("allows arbitrage")),
    ("many-steps", 1, "bbb", Removes("not yet known")),
    ("many-steps", 3, "→", Lowers("P(pays)")),
    ("many-steps", 4, ">>>", Raises("n =")),
    ("many-steps", 5, "→", Raises("limit")),
    ("wobble", 1, ".", Shows("measured +")),
    ("wobble", 2, ".", Shows("Δn 0")),
    ("wobble", 4, "i", Shows("even n")),
    ("wobble", 5, "→", Keeps("digital-call")),
    ("causes", 1, ".", Keeps("rest 0.0000")),
    ("causes", 3, "→→", Shows("strike +")),
    ("causes", 4, "n", Shows("crr's error budget")),
    ("prediction", 3, "}", Shows("n^1.5")),
    ("prediction", 4, "→", Keeps("predicted")),
    ("prediction", 5, "p", Shows("after 2 of 3")),
    ("prediction", 6, ">", Raises("Coefficients at n =")),
    ("strike", 1, "→nn", Shows("measured +")),
    ("strike", 1, "→n", Shows("measured -0.13")),
    ("strike", 2, "x", Shows("joshi+extrapolate")),
    ("strike", 4, "n", Shows("►leisen-reimer")),
    ("eleven-trees", 3, "n", Shows("variance kept: log")),
    ("eleven-trees", 3, "n", Removes("arbitrage gap: none")),
    ("eleven-trees", 4, ".", Shows("n = 51")),
    ("early-exercise", 2, "←", Lowers("the option is worth")),
    ("early-exercise", 2, "←", Removes("exercised")),
    ("early-exercise", 3, "←←←←", Lowers("premium")),
    ("early-exercise", 5, "←a", Shows("in theory 2")),
    ("barriers", 1, ".", Raises("acts at")),
    ("barriers", 3, ".", Lowers("acts at")),
    ("barriers", 3, ".", Raises("measured")),
    ("barriers", 4, "→", Keeps("own scale")),
    ("trinomials", 1, " ", Shows("not yet known")),
    ("trinomials", 3, ".1", Keeps("90")),
    ("paths", 5, "\r", Shows("type a formula")),
    ("two-assets", 1, ".", Shows("n = 15")),
    ("two-assets", 2, ".", Shows("n = 7")),
    ("oil-field", 2, ".", Shows("crr 25.15")),
    ("oil-field", 3, "→→→→→", Shows("20.21")),
    ("oil-field", 4, "←←", Lowers("premium")),
];

#[test]
fn every_key_that_a_note_names_does_what_it_says() {
    let mut faults = Vec::new();
    for (name, number, keys, effect) in CLAIMS {
        // Hidden panes are brought out only afterwards, so that the keys act on the page as it is.
        let [before, after] = ["", keys].map(|keys| words(&evidence(&mut page(name, *number), &format!("{keys}H"))));
        let figure = |label: &str| {
            let pattern = Regex::new(&format!(r"{} \+?(-?[\d.]+)", regex::escape(label))).unwrap();
            [&before, &after].map(|text| pattern.captures(text).map_or(f64::NAN, |found| found[1].parse().unwrap()))
        };
        let holds = match effect {
            Shows(text) => !before.contains(text) && after.contains(text),
            Removes(text) => before.contains(text) && !after.contains(text),
            Keeps(text) => before != after && before.contains(text) && after.contains(text),
            Raises(label) => figure(label)[0] < figure(label)[1],
            Lowers(label) => figure(label)[0] > figure(label)[1],
        };
        if !holds {
            faults.push(format!("{name} {number} {effect:?}: {}", after.replace(|c: char| !c.is_ascii(), "")));
        }
    }
    let named_key = Regex::new(r"Press (\S+)").unwrap();
    for lesson in &LESSONS {
        for (page, number) in lesson.session().experiments.iter().zip(1..) {
            for (_, [key]) in named_key.captures_iter(&page.note).map(|found| found.extract()) {
                let key = key.replace("Space", " ").replace("Enter", "\r");
                let is_tried = |claim: &(&str, usize, &str, Effect)| {
                    (claim.0, claim.1) == (lesson.name, number) && claim.2.starts_with(&key)
                };
                if !CLAIMS.iter().any(is_tried) {
                    faults.push(format!("{} {number}: {key} is not tried", lesson.name));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
