//! Every figure in a lesson's prose is the one that the lab shows in a particular place.

use super::{page_after, pages, read, rounds_to};
use regex::Regex;
use std::collections::BTreeSet;
use treelab_session::Pane::{self, Main, Nodes, Parameters, Readout};
use treelab_session::lessons;

struct Page {
    lesson: &'static str,
    number: usize,
    figures: &'static [Figure],
}

struct Figure {
    /// The figure as the prose has it.
    text: &'static str,
    /// The keys to press before it is read.
    keys: &'static str,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    /// The pane shows the figure at the `#` of the pattern.
    Shown(Pane, &'static str),
    /// The prose works the figure out from others.
    Worked(f64),
    /// The figure is part of the story or a definition, and the lab does not compute it.
    Given,
}

const fn shown(text: &'static str, pane: Pane, pattern: &'static str) -> Figure {
    Figure { text, keys: "", origin: Origin::Shown(pane, pattern) }
}

const fn worked(text: &'static str, value: f64) -> Figure {
    Figure { text, keys: "", origin: Origin::Worked(value) }
}

const fn given(text: &'static str) -> Figure {
    Figure { text, keys: "", origin: Origin::Given }
}

impl Figure {
    const fn after(self, keys: &'static str) -> Self {
        Self { keys, ..self }
    }
}

const PAGES: &[Page] = &[
    Page {
        lesson: "one-step",
        number: 1,
        figures: &[
            shown("100", Parameters, "spot #"),
            shown("100", Parameters, "strike #"),
            shown("120", Readout, "asset #").after(":set node 1:1\r"),
            shown("90", Readout, "asset #").after(":set node 1:0\r"),
            shown("20", Readout, "pays #").after(":set node 1:1\r"),
            shown("0", Readout, "pays #").after(":set node 1:0\r"),
        ],
    },
    Page {
        lesson: "one-step",
        number: 2,
        figures: &[shown("20", Readout, "pays #").after(":set node 1:1\r"), worked("30", 120.0 - 90.0)],
    },
    Page {
        lesson: "one-step",
        number: 3,
        figures: &[
            shown("0.66667", Readout, "replicate it with #"),
            shown("60", Readout, "shares and -#"),
            worked("80", 120.0 * 2.0 / 3.0),
            worked("66.67", 100.0 * 2.0 / 3.0),
            shown("6.67", Readout, "is worth #"),
        ],
    },
    Page {
        lesson: "one-step",
        number: 4,
        figures: &[
            shown("120", Readout, "asset #").after(":set node 1:1\r"),
            shown("90", Readout, "asset #").after(":set node 1:0\r"),
            worked("105", 100.0 * 1.05),
            shown("0.5", Readout, "(u − d) = #"),
        ],
    },
    Page {
        lesson: "one-step",
        number: 5,
        figures: &[shown("19", Parameters, "rate #"), shown("1", Readout, "(u − d) = #")],
    },
    Page { lesson: "many-steps", number: 1, figures: &[shown("3", Parameters, "rate #")] },
    Page {
        lesson: "many-steps",
        number: 2,
        figures: &[
            shown("0.65", Readout, "hold = (#"),
            shown("21", Readout, "hold = (_ × #"),
            shown("0.35", Readout, "hold = (_ × _ + #"),
            shown("0", Readout, "hold = (_ × _ + _ × #"),
            shown("1.03", Readout, ") / #"),
            shown("13.25", Readout, "is worth #"),
        ],
    },
    Page { lesson: "many-steps", number: 3, figures: &[given("1")] },
    Page { lesson: "many-steps", number: 4, figures: &[shown("20", Parameters, "vol #")] },
    Page { lesson: "many-steps", number: 5, figures: &[shown("13.94612", Main, "limit #")] },
    Page { lesson: "wobble", number: 2, figures: &[shown("1", Main, "Δn #"), shown("0", Main, "Δn #").after(".")] },
    Page { lesson: "wobble", number: 3, figures: &[shown("95", Parameters, "strike #"), shown("50", Nodes, "n = #")] },
    Page { lesson: "causes", number: 3, figures: &[shown("50", Main, "at n = #")] },
    Page { lesson: "prediction", number: 1, figures: &[shown("1", Readout, "measured order #").after("a")] },
    Page { lesson: "prediction", number: 3, figures: &[shown("1", Readout, "measured order #").after("a")] },
    Page {
        lesson: "prediction",
        number: 6,
        figures: &[
            shown("0.8957", Readout, "1/n #"),
            shown("0.8542", Readout, "1/n _ #"),
            shown("0.8542", Readout, "1/n _ _ #"),
        ],
    },
    Page {
        lesson: "strike",
        number: 4,
        figures: &[
            shown("1", Readout, "in theory #").after("a"),
            shown("2", Readout, "in theory #").after("na"),
            shown("4", Readout, "in theory #").after("nna"),
        ],
    },
    Page { lesson: "eleven-trees", number: 1, figures: &[shown("13.94612", Main, "limit #")] },
    Page { lesson: "eleven-trees", number: 2, figures: &[shown("0.25", Readout, "d _ p #").after("naa")] },
    Page { lesson: "eleven-trees", number: 4, figures: &[shown("50", Main, "at n = #"), shown("1", Main, "crr _ #")] },
    Page {
        lesson: "early-exercise",
        number: 1,
        figures: &[
            shown("1.051", Readout, "a = e^(_% × _) = #"),
            shown("20.39", Readout, "the payoff #"),
            shown("15.52", Readout, "/ e^(_% × _) = #"),
        ],
    },
    Page { lesson: "early-exercise", number: 4, figures: &[shown("8", Parameters, "dividend _:#")] },
    Page {
        lesson: "barriers",
        number: 1,
        figures: &[shown("90", Main, "down-out #"), shown("88.25", Main, "acts at #")],
    },
    Page { lesson: "barriers", number: 3, figures: &[shown("90", Nodes, "down-out #"), shown("140", Nodes, "n = #")] },
    Page {
        lesson: "paths",
        number: 4,
        figures: &[shown("12.34", Main, "limit #").after(":set payoff call\r"), shown("6.85", Main, "limit #")],
    },
    Page {
        lesson: "paths",
        number: 5,
        figures: &[
            shown("95", Main, "kink #"),
            shown("110", Parameters, "-max(S-#"),
            shown("0", Parameters, "max(S-_,#"),
        ],
    },
    Page { lesson: "two-assets", number: 4, figures: &[shown("0.0125", Main, "negative probability -#")] },
    Page {
        lesson: "oil-field",
        number: 1,
        figures: &[
            shown("4", Parameters, "maturity #"),
            shown("50", Parameters, "strike #"),
            shown("56", Parameters, "spot #"),
            given("20"),
            shown("24.49", Readout, "is worth #"),
        ],
    },
    Page { lesson: "oil-field", number: 2, figures: &[shown("24.68", Main, "limit #"), given("20")] },
    Page { lesson: "oil-field", number: 3, figures: &[shown("20", Parameters, "vol #")] },
    Page { lesson: "oil-field", number: 4, figures: &[shown("5", Parameters, "yield #")] },
];

#[test]
fn each_figure_is_the_one_in_its_place() {
    let mut faults = Vec::new();
    for Page { lesson, number, figures } in PAGES {
        let as_opened = page_after(lesson, *number, "");
        for Figure { text, keys, origin } in *figures {
            let value = match *origin {
                Origin::Shown(pane, pattern) if keys.is_empty() => read(&as_opened, pane, pattern),
                Origin::Shown(pane, pattern) => read(&page_after(lesson, *number, keys), pane, pattern),
                Origin::Worked(value) => value,
                Origin::Given => continue,
            };
            if !rounds_to(value, text) {
                faults.push(format!("{lesson} {number} says {text}, and the lab has {value}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_table_lists_every_figure_of_the_prose_and_no_other() {
    // Formulas, the names of schemes and the years of sources have digits that are not figures.
    let notation = Regex::new(r"1/√?n|n/2|\(1 − p\)|joshi4|\(\d{4}\)").unwrap();
    let figure = Regex::new(r"\d+(\.\d+)?").unwrap();
    for (lesson, number) in pages() {
        let page = lessons::open(lesson).unwrap().1.experiments.swap_remove(number - 1);
        let prose = format!("{} {}", page.note.split("Read more").next().unwrap(), page.question.explanation);
        let prose = notation.replace_all(&prose, "");
        let quoted: BTreeSet<&str> = figure.find_iter(&prose).map(|found| found.as_str()).collect();
        let own = PAGES.iter().filter(|page| (page.lesson, page.number) == (lesson, number));
        let listed: BTreeSet<&str> = own.flat_map(|page| page.figures).map(|figure| figure.text).collect();
        assert_eq!(quoted, listed, "{lesson} {number}");
    }
}
