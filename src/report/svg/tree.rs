//! A small tree as a textbook draws it.

use super::sheet::{COLOURS, Drawn, GREY, sheet};
use crate::engine::lattice::diagram::{Diagram, Fate};
use crate::engine::text::{number, significant};
use crate::report::Axis;
use crate::session::Experiment;
use plotters::style::text_anchor::HPos;
use plotters::style::{Color, WHITE};

/// With more, the numbers no longer fit on a slide.
const MOST_STEPS: usize = 10;

pub fn tree(experiment: &Experiment, diagram: &Diagram) -> Drawn<String> {
    let (tree, scheme) = (&diagram.tree, experiment.selected().scheme);
    if tree.steps > MOST_STEPS {
        return Err(format!(
            "a tree of {} steps does not fit on a slide; move the cursor to {MOST_STEPS} or less",
            tree.steps
        )
        .into());
    }
    let steps = tree.steps as f64;
    let (x, y) = (Axis::around("", false, [-0.3, steps + 0.3], 0.0), Axis::around("", false, [-steps, steps], 0.02));
    let place = |layer: usize, node: usize| (layer as f64, 2.0 * node as f64 - layer as f64);
    let size = (220 / tree.steps as i32).min(30);
    let subject = format!("{scheme}, n = {}", tree.steps);
    sheet(experiment, &subject, [&x, &y], |sheet| {
        for (layer, node) in diagram.nodes().filter(|(layer, _)| *layer < tree.steps) {
            let fork = [place(layer + 1, node + 1), place(layer, node), place(layer + 1, node)];
            sheet.line(fork, GREY.mix(0.6).stroke_width(1))?;
        }
        // The branches stop short of the numbers.
        diagram.nodes().try_for_each(|(layer, node)| sheet.dot(place(layer, node), 1.6 * f64::from(size), WHITE))?;
        sheet.key("asset", GREY)?;
        for (layer, node) in diagram.nodes() {
            let (label, colour) = match diagram.fate(layer, node) {
                Fate::Held | Fate::Expired => ("option", COLOURS[0]),
                Fate::Exercised => ("exercised early", COLOURS[1]),
                Fate::KnockedIn => ("knocked in", COLOURS[2]),
                Fate::KnockedOut => ("knocked out", COLOURS[3]),
            };
            sheet.key(label, colour)?;
            let (across, down) = sheet.at(place(layer, node));
            for (value, offset, colour) in
                [(tree.asset(layer, node), -1, GREY), (diagram.values[layer][node], 1, colour)]
            {
                let text = if (1.0..1e6).contains(&value) { format!("{value:.2}") } else { significant(value, 3) };
                sheet.coloured_text(&text, (across, down + offset * (2 * size / 5 + 1)), size, HPos::Center, colour)?;
            }
        }
        let [up, down, p] = [tree.step.ln_up.exp(), tree.step.ln_down.exp(), tree.step.p].map(number);
        sheet.footnote(&format!("{subject}: u = {up}, d = {down}, p = {p}"))
    })
}
