//! Charts and scatters for slides, with the same ticks as on the terminal.

use super::{Axis, Figure, Stroke};
use crate::engine::control::Control;
use crate::engine::{Problem, multi::Cloud};
use crate::session::{Axes, Experiment};
use crate::worker::Query;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::error::Error;

type Drawn<T> = Result<T, Box<dyn Error>>;

const SIZE: (u32, u32) = (1280, 720);
/// The plot's edges, in pixels.
const LEFT: i32 = 130;
const RIGHT: i32 = 1240;
const TOP: i32 = 130;
const BOTTOM: i32 = 610;
/// Okabe and Ito 2008.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const GREY: RGBColor = RGBColor(110, 110, 110);

struct Sheet<'a> {
    root: DrawingArea<SVGBackend<'a>, Shift>,
    x: &'a Axis,
    y: &'a Axis,
    legend: (i32, i32),
}

impl Sheet<'_> {
    fn at(&self, (x, y): (f64, f64)) -> (i32, i32) {
        let between =
            |from: i32, to: i32, share: f64| from + (f64::from(to - from) * share.clamp(0.0, 1.0)).round() as i32;
        (between(LEFT, RIGHT, self.x.share(x)), between(BOTTOM, TOP, self.y.share(y)))
    }

    fn text(&self, text: &str, at: (i32, i32), size: i32, anchor: HPos) -> Drawn<()> {
        let style = TextStyle::from(("sans-serif", size)).pos(Pos::new(anchor, VPos::Center));
        Ok(self.root.draw(&Text::new(text, at, style))?)
    }

    fn line(&self, points: impl IntoIterator<Item = (f64, f64)>, style: ShapeStyle) -> Drawn<()> {
        Ok(self
            .root
            .draw(&PathElement::new(points.into_iter().map(|point| self.at(point)).collect::<Vec<_>>(), style))?)
    }

    fn dot(&self, point: (f64, f64), radius: f64, colour: RGBColor) -> Drawn<()> {
        Ok(self.root.draw(&Circle::new(self.at(point), radius, colour.filled()))?)
    }

    fn key(&mut self, label: &str, colour: RGBColor) -> Drawn<()> {
        let width = 50 + 11 * label.chars().count() as i32;
        let (x, y) = if self.legend.0 + width > RIGHT { (LEFT, self.legend.1 + 24) } else { self.legend };
        self.root.draw(&Rectangle::new([(x, y - 7), (x + 16, y + 7)], colour.filled()))?;
        self.legend = (x + width, y);
        self.text(label, (x + 22, y), 24, HPos::Left)
    }
}

fn sheet(title: &str, x: &Axis, y: &Axis, draw: impl FnOnce(&mut Sheet) -> Drawn<()>) -> Drawn<String> {
    let mut svg = String::new();
    let mut sheet =
        Sheet { root: SVGBackend::with_string(&mut svg, SIZE).into_drawing_area(), x, y, legend: (LEFT, 78) };
    sheet.root.fill(&WHITE)?;
    sheet.text(title, (LEFT, 36), 36, HPos::Left)?;
    let grid = RGBColor(225, 225, 225).stroke_width(1);
    for (at, label) in x.ticks(10) {
        sheet.line([(at, y.min), (at, y.max)], grid)?;
        sheet.text(&label, (sheet.at((at, y.min)).0, BOTTOM + 22), 24, HPos::Center)?;
    }
    for (at, label) in y.ticks(8) {
        sheet.line([(x.min, at), (x.max, at)], grid)?;
        sheet.text(&label, (LEFT - 10, sheet.at((x.min, at)).1), 24, HPos::Right)?;
    }
    sheet.text(&x.label, (LEFT.midpoint(RIGHT), BOTTOM + 56), 26, HPos::Center)?;
    let upright = TextStyle::from(("sans-serif", 26))
        .transform(FontTransform::Rotate270)
        .pos(Pos::new(HPos::Center, VPos::Center));
    sheet.root.draw(&Text::new(y.label.as_str(), (24, TOP.midpoint(BOTTOM)), upright))?;
    sheet.line([(x.min, y.max), (x.min, y.min), (x.max, y.min)], BLACK.stroke_width(1))?;
    draw(&mut sheet)?;
    sheet.root.present()?;
    drop(sheet);
    Ok(svg)
}

pub fn chart(title: &str, figure: &Figure) -> Drawn<String> {
    sheet(if title.is_empty() { &figure.title } else { title }, &figure.x, &figure.y, |sheet| {
        let mut keyed = Vec::new();
        for series in &figure.series {
            let colour = if series.stroke == Stroke::Dotted { BLACK } else { COLOURS[series.colour % COLOURS.len()] };
            if !keyed.contains(&&series.label) {
                sheet.key(&series.label, colour)?;
                keyed.push(&series.label);
            }
            for run in series.points.split(Option::is_none) {
                let mut points = run.iter().flatten().copied();
                match series.stroke {
                    Stroke::Solid if run.len() > 1 => {
                        sheet.line(points, colour.mix(0.85).stroke_width(if run.len() > 300 { 1 } else { 2 }))?
                    }
                    _ => points.try_for_each(|point| sheet.dot(point, 2.0, colour))?,
                }
            }
        }
        if let Some((level, label)) = &figure.level {
            sheet.line([(figure.x.min, *level), (figure.x.max, *level)], GREY.stroke_width(1))?;
            sheet.key(label, GREY)?;
        }
        sheet.text(&figure.remarks.join("; "), (LEFT, BOTTOM + 90), 18, HPos::Left)
    })
}

/// Two assets' nodes in their plane, or one asset's against their probability.
pub fn nodes(experiment: &Experiment, problem: &Problem, control: &Control) -> Drawn<String> {
    let (scheme, steps, pair) = (experiment.selected().scheme, experiment.view.cursor, experiment.pair());
    Query::check_spreads(problem, &scheme)?;
    let (single, log) = (problem.is_single(), experiment.view.axes == Axes::Log);
    let mut nodes: Vec<([f64; 2], f64, f64)> = if single {
        let tree = Query::tree(problem, &scheme, steps)?;
        let weights = tree.up_moves(tree.steps, false).significant_weights();
        weights
            .iter()
            .map(|(node, weight)| ([tree.node(tree.steps, node), weight], weight, tree.payoff(tree.steps, node)))
            .collect()
    } else {
        Cloud::new(problem, &scheme, steps, pair, control)?
            .nodes
            .iter()
            .map(|node| (node.prices, node.probability, node.payoff))
            .collect()
    };
    let peak = nodes.iter().map(|node| node.1).fold(0.0, f64::max);
    nodes.retain(|node| node.1 > 1e-4 * peak);
    let axis = |at: usize| {
        let (label, log) =
            if single && at == 1 { ("probability".into(), false) } else { (format!("S{}", pair[at] + 1), log) };
        Axis::around(&label, log, nodes.iter().map(|node| if log { node.0[at].log10() } else { node.0[at] }), 0.03)
    };
    let (x, y) = (axis(0), axis(1));
    sheet(&format!("{scheme}: terminal nodes at n = {}", scheme.steps_used(steps)), &x, &y, |sheet| {
        sheet.key("pays", COLOURS[1])?;
        sheet.key("does not pay", COLOURS[0])?;
        if single || problem.terms().payoff.is_digital() {
            let [across, up] = [x.coordinate(problem.strike(pair[0])), y.coordinate(problem.strike(pair[1]))];
            sheet.key("strike", GREY)?;
            sheet.line([(across, y.min), (across, y.max)], GREY.stroke_width(2))?;
            sheet.line([(x.min, up), (x.max, up)].into_iter().filter(|_| !single), GREY.stroke_width(2))?;
        }
        let largest = (220.0_f64 / (nodes.len() as f64).sqrt()).clamp(1.0, 8.0);
        nodes.iter().try_for_each(|([a, b], probability, payoff)| {
            sheet.dot(
                (x.coordinate(*a), y.coordinate(*b)),
                1.5 + largest * (probability / peak).sqrt(),
                COLOURS[usize::from(*payoff > 0.0)],
            )
        })
    })
}
