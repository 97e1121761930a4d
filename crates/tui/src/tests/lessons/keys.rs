//! Every key that a lesson's note names has the effect that the note describes.

use super::{page_after, read, rounds_to};
use crate::app::App;
use crate::tests::{pane_text, points, screen};
use Effect::{ChangesSign, Holds, KeepsEqual, Lowers, Raises, Removes, Sets, Shows};
use regex::Regex;
use treelab_picture::{Point, Slide, Stroke};
use treelab_report::views::CHART;
use treelab_session::Pane::{self, Main, Nodes, Parameters, Readout};
use treelab_session::lessons::LESSONS;

struct Claim {
    lesson: &'static str,
    page: usize,
    keys: &'static str,
    effects: &'static [Effect],
}

/// What keys do to one pane. A pattern marks a number with `#`, as for [`read`].
#[derive(Debug, Clone, Copy)]
enum Effect {
    Shows(Pane, &'static str),
    Removes(Pane, &'static str),
    Raises(Pane, &'static str),
    Lowers(Pane, &'static str),
    ChangesSign(Pane, &'static str),
    /// The number was another, and becomes this figure.
    Sets(Pane, &'static str, &'static str),
    /// The two numbers agree both before and after.
    KeepsEqual(Pane, &'static str, &'static str),
    /// The function accepts the lab before and after.
    Holds(fn(&App, &App) -> bool),
}

impl Effect {
    fn is_seen(self, before: &App, after: &App) -> bool {
        match self {
            Shows(pane, text) => !pane_text(before, pane).contains(text) && pane_text(after, pane).contains(text),
            Removes(pane, text) => Shows(pane, text).is_seen(after, before),
            Raises(pane, pattern) => read(before, pane, pattern) < read(after, pane, pattern),
            Lowers(pane, pattern) => Raises(pane, pattern).is_seen(after, before),
            ChangesSign(pane, pattern) => read(before, pane, pattern) * read(after, pane, pattern) < 0.0,
            Sets(pane, pattern, figure) => {
                [before, after].map(|app| rounds_to(read(app, pane, pattern), figure)) == [false, true]
            }
            KeepsEqual(pane, one, other) => {
                [before, after].iter().all(|app| read(app, pane, one) == read(app, pane, other))
            }
            Holds(check) => check(before, after),
        }
    }
}

const CLAIMS: &[Claim] = &[
    Claim { lesson: "one-step", page: 1, keys: "]", effects: &[Holds(|_, after| after.session().current == 1)] },
    Claim {
        lesson: "one-step",
        page: 3,
        keys: "→",
        effects: &[
            Raises(Parameters, "strike #"),
            Lowers(Readout, "is worth #"),
            Lowers(Readout, "replicate it with #"),
        ],
    },
    Claim {
        lesson: "one-step",
        page: 5,
        keys: "→→→",
        effects: &[Raises(Parameters, "rate #"), Shows(Main, "allows arbitrage")],
    },
    Claim {
        lesson: "many-steps",
        page: 1,
        keys: "b",
        effects: &[Holds(|before, after| after.view().reveal + 1 == before.view().reveal)],
    },
    Claim { lesson: "many-steps", page: 1, keys: "bbb", effects: &[Removes(Main, "not yet known")] },
    Claim {
        lesson: "many-steps",
        page: 3,
        keys: "→",
        effects: &[Raises(Parameters, "strike #"), Lowers(Main, "P(pays) #")],
    },
    Claim {
        lesson: "many-steps",
        page: 4,
        keys: ">>>",
        effects: &[
            Raises(Main, "n = #"),
            Holds(|before, after| gap_to_lognormal(after) < 0.5 * gap_to_lognormal(before)),
        ],
    },
    Claim {
        lesson: "many-steps",
        page: 5,
        keys: "→",
        effects: &[Raises(Parameters, "vol #"), Raises(Main, "limit #")],
    },
    Claim { lesson: "wobble", page: 1, keys: ".", effects: &[ChangesSign(Readout, "measured #")] },
    Claim { lesson: "wobble", page: 2, keys: ".", effects: &[Sets(Main, "Δn #", "0.000")] },
    Claim { lesson: "wobble", page: 4, keys: "i", effects: &[Shows(Main, "even n"), Holds(dips_fall_in_between)] },
    Claim { lesson: "wobble", page: 5, keys: "→", effects: &[Raises(Parameters, "strike #"), Holds(teeth_move)] },
    Claim {
        lesson: "causes",
        page: 1,
        keys: ".",
        effects: &[Sets(Readout, "n = #", "51"), KeepsEqual(Readout, "sum #", "measured #")],
    },
    Claim {
        lesson: "causes",
        page: 3,
        keys: "→→",
        effects: &[ChangesSign(Readout, "strike #"), Raises(Readout, "strike #")],
    },
    Claim {
        lesson: "causes",
        page: 4,
        keys: "n",
        effects: &[
            Shows(Readout, "crr's error budget"),
            Holds(|before, after| size(before, "sum #") < 0.01 * size(after, "sum #")),
        ],
    },
    Claim {
        lesson: "prediction",
        page: 3,
        keys: "}",
        effects: &[Shows(Main, "n^1.5"), Holds(|before, after| amplitude(after, 0) > 10.0 * amplitude(before, 0))],
    },
    Claim {
        lesson: "prediction",
        page: 4,
        keys: "→",
        effects: &[
            Raises(Parameters, "strike #"),
            Holds(teeth_move),
            Holds(|before, after| is_predicted(before) && is_predicted(after)),
        ],
    },
    Claim {
        lesson: "prediction",
        page: 5,
        keys: "p",
        effects: &[
            Shows(Main, "after 2 of 3"),
            Holds(|before, after| amplitude(after, 0) < 0.5 * amplitude(before, 0)),
        ],
    },
    Claim {
        lesson: "prediction",
        page: 6,
        keys: ">",
        effects: &[Raises(Readout, "n = #"), KeepsEqual(Readout, "1/n _ #", "1/n _ _ #")],
    },
    Claim {
        lesson: "strike",
        page: 1,
        keys: "→",
        effects: &[
            Raises(Parameters, "strike #"),
            Holds(|before, after| keep_their_sides(before) && keep_their_sides(after)),
        ],
    },
    Claim {
        lesson: "strike",
        page: 2,
        keys: "x",
        effects: &[Holds(|before, after| size(after, "►joshi+extrapolate _ #") < 0.05 * size(before, "►joshi _ #"))],
    },
    Claim { lesson: "strike", page: 4, keys: "n", effects: &[Shows(Readout, "►leisen-reimer")] },
    Claim {
        lesson: "eleven-trees",
        page: 3,
        keys: "n",
        effects: &[Shows(Readout, "variance kept: log"), Removes(Readout, "arbitrage gap: none")],
    },
    Claim {
        lesson: "eleven-trees",
        page: 4,
        keys: ".",
        effects: &[Sets(Main, "n = #", "51"), Removes(Main, "within wilmott2"), Shows(Main, "within jky-abmc2")],
    },
    Claim {
        lesson: "early-exercise",
        page: 2,
        keys: "←",
        effects: &[Lowers(Readout, "is worth #"), Removes(Main, "exercised")],
    },
    Claim {
        lesson: "early-exercise",
        page: 3,
        keys: "←←←←",
        effects: &[Lowers(Parameters, "rate #"), Holds(|before, after| boundary_today(after) < boundary_today(before))],
    },
    Claim {
        lesson: "early-exercise",
        page: 5,
        keys: "←",
        effects: &[Shows(Parameters, "european"), Holds(|before, after| [before, after].map(slope) == [-1.0, -2.0])],
    },
    Claim { lesson: "barriers", page: 1, keys: ".", effects: &[Raises(Main, "acts at #")] },
    Claim {
        lesson: "barriers",
        page: 3,
        keys: ".",
        effects: &[
            Lowers(Nodes, "acts at #"),
            Holds(|before, after| size(after, "measured #") > 10.0 * size(before, "measured #")),
        ],
    },
    Claim {
        lesson: "barriers",
        page: 4,
        keys: "→",
        effects: &[
            Raises(Parameters, "down-out:#"),
            Holds(teeth_move),
            Holds(|_, after| amplitude(after, 1) < 0.1 * amplitude(after, 0)),
        ],
    },
    Claim {
        lesson: "trinomials",
        page: 1,
        keys: " ",
        effects: &[Shows(Main, "not yet known"), Holds(|_, after| after.is_playing)],
    },
    Claim {
        lesson: "trinomials",
        page: 3,
        keys: ".",
        effects: &[Sets(Main, "n = #", "7"), KeepsEqual(Main, "acts at #", "down-out #")],
    },
    Claim {
        lesson: "paths",
        page: 5,
        keys: "\r",
        effects: &[Holds(|_, after| screen(after, 120, 36).contains("type a formula"))],
    },
    Claim {
        lesson: "two-assets",
        page: 1,
        keys: ".",
        effects: &[Sets(Main, "n = #", "15"), Sets(Main, "P(pays) #", "0.162")],
    },
    Claim { lesson: "two-assets", page: 2, keys: ".", effects: &[Sets(Main, "n = #", "7")] },
    Claim { lesson: "oil-field", page: 2, keys: ".", effects: &[Sets(Readout, "►crr #", "25.15")] },
    Claim {
        lesson: "oil-field",
        page: 3,
        keys: "→→→→→",
        effects: &[
            Sets(Parameters, "vol #", "25"),
            Holds(|before, after| size(before, "►crr #") < 20.0 && size(after, "►crr #") > 20.0),
        ],
    },
    Claim {
        lesson: "oil-field",
        page: 4,
        keys: "←←",
        effects: &[
            Lowers(Parameters, "yield #"),
            Holds(|before, after| boundary_today(after) > boundary_today(before)),
        ],
    },
];

/// Returns the absolute value of a number in the lower pane.
fn size(app: &App, pattern: &str) -> f64 {
    read(app, Readout, pattern).abs()
}

fn gap_to_lognormal(app: &App) -> f64 {
    size(app, "times √n is #") / (app.view().cursor as f64).sqrt()
}

fn curve(app: &App, strip: usize, stroke: Stroke) -> Vec<Point> {
    points(&CHART.picture(app.source(), Slide::MEDIUM), strip, stroke)
}

fn amplitude(app: &App, strip: usize) -> f64 {
    curve(app, strip, Stroke::Solid).iter().map(|point| point[1].abs()).fold(0.0, f64::max)
}

/// Returns the step counts at which the first curve has a local minimum.
fn dips(app: &App) -> Vec<f64> {
    let curve = curve(app, 0, Stroke::Solid);
    curve.windows(3).filter(|run| run[1][1] < run[0][1].min(run[2][1])).map(|run| run[1][0]).collect()
}

fn dips_fall_in_between(before: &App, after: &App) -> bool {
    let [old, new] = [before, after].map(dips);
    let has_one_between = |pair: &[f64]| new.iter().filter(|dip| pair[0] < **dip && **dip < pair[1]).count() == 1;
    old.len() > 2 && old.windows(2).all(has_one_between)
}

/// Whether the sawtooth's largest drop or rise from one point to the next is at another step count.
fn teeth_move(before: &App, after: &App) -> bool {
    let [old, new] = [before, after].map(|app| {
        let curve = curve(app, 0, Stroke::Solid);
        let jump = |pair: &&[Point]| (pair[1][1] - pair[0][1]).abs();
        curve.windows(2).max_by(|a, b| jump(a).total_cmp(&jump(b))).unwrap()[0][0]
    });
    old != new
}

/// Whether the prediction misses the measured error by under a tenth of its size.
fn is_predicted(app: &App) -> bool {
    let [measured, predicted] = [Stroke::Solid, Stroke::Predicted].map(|stroke| curve(app, 0, stroke));
    let miss: f64 = measured.iter().zip(&predicted).map(|(a, b)| (a[1] - b[1]).abs()).sum();
    measured.len() == predicted.len() && miss < 0.1 * measured.iter().map(|point| point[1].abs()).sum::<f64>()
}

/// Whether the second scheme is too low at every step count, and the third too high.
fn keep_their_sides(app: &App) -> bool {
    let [low, high] = [1, 2].map(|strip| curve(app, strip, Stroke::Solid));
    !low.is_empty() && low.iter().all(|point| point[1] < 0.0) && high.iter().all(|point| point[1] > 0.0)
}

fn boundary_today(app: &App) -> f64 {
    curve(app, 0, Stroke::Predicted)[0][1]
}

/// Returns the slope between the ends of the curve on log-log axes, to the nearest whole number.
fn slope(app: &App) -> f64 {
    let curve = curve(app, 0, Stroke::Solid);
    let [first, last] = [curve[0], curve[curve.len() - 1]];
    ((last[1] - first[1]) / (last[0] - first[0])).round()
}

#[test]
fn each_key_does_what_its_note_says() {
    let mut faults = Vec::new();
    for Claim { lesson, page, keys, effects } in CLAIMS {
        let [before, after] = ["", keys].map(|keys| page_after(lesson, *page, keys));
        for (effect, number) in effects.iter().zip(1..).filter(|(effect, _)| !effect.is_seen(&before, &after)) {
            faults.push(format!("{lesson} {page}, effect {number}: {effect:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_key_that_a_note_names_has_a_claim() {
    let named_key = Regex::new(r"Press (\S+)").unwrap();
    for lesson in &LESSONS {
        for (page, number) in lesson.session().experiments.iter().zip(1..) {
            for (_, [key]) in named_key.captures_iter(&page.note).map(|found| found.extract()) {
                let key = key.replace("Space", " ").replace("Enter", "\r");
                let tries_it =
                    |claim: &Claim| (claim.lesson, claim.page) == (lesson.name, number) && claim.keys.starts_with(&key);
                assert!(CLAIMS.iter().any(tries_it), "{} {number}: {key:?}", lesson.name);
            }
        }
    }
}
