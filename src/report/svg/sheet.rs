//! One slide: its title, terms, legend and axes.

use crate::engine::text::{number, percent};
use crate::report::Axis;
use crate::session::{Experiment, parameters};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::error::Error;

pub type Drawn<T> = Result<T, Box<dyn Error>>;

const SIZE: (u32, u32) = (1280, 720);
/// The plot's edges, in pixels.
const LEFT: i32 = 130;
const RIGHT: i32 = 1240;
const TOP: i32 = 150;
const BOTTOM: i32 = 610;
/// Okabe and Ito 2008.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
pub const GREY: RGBColor = RGBColor(110, 110, 110);

pub struct Sheet<'a> {
    root: DrawingArea<SVGBackend<'a>, Shift>,
    x: &'a Axis,
    y: &'a Axis,
    legend: (i32, i32),
    keyed: Vec<String>,
}

impl Sheet<'_> {
    pub fn at(&self, (x, y): (f64, f64)) -> (i32, i32) {
        let between =
            |from: i32, to: i32, share: f64| from + (f64::from(to - from) * share.clamp(0.0, 1.0)).round() as i32;
        (between(LEFT, RIGHT, self.x.share(x)), between(BOTTOM, TOP, self.y.share(y)))
    }

    fn text(&self, text: &str, at: (i32, i32), size: i32, anchor: HPos) -> Drawn<()> {
        self.coloured_text(text, at, size, anchor, BLACK)
    }

    pub fn coloured_text(&self, text: &str, at: (i32, i32), size: i32, anchor: HPos, colour: RGBColor) -> Drawn<()> {
        let style = TextStyle::from(("sans-serif", size)).color(&colour).pos(Pos::new(anchor, VPos::Center));
        Ok(self.root.draw(&Text::new(text, at, style))?)
    }

    pub fn footnote(&self, text: &str) -> Drawn<()> {
        self.text(text, (LEFT, BOTTOM + 90), 22, HPos::Left)
    }

    /// Fills the box between two corners.
    pub fn shade(&self, corners: [(f64, f64); 2], colour: RGBAColor) -> Drawn<()> {
        Ok(self.root.draw(&Rectangle::new(corners.map(|corner| self.at(corner)), colour.filled()))?)
    }

    pub fn line(&self, points: impl IntoIterator<Item = (f64, f64)>, style: ShapeStyle) -> Drawn<()> {
        Ok(self
            .root
            .draw(&PathElement::new(points.into_iter().map(|point| self.at(point)).collect::<Vec<_>>(), style))?)
    }

    pub fn dot(&self, point: (f64, f64), radius: f64, colour: RGBColor) -> Drawn<()> {
        Ok(self.root.draw(&Circle::new(self.at(point), radius, colour.filled()))?)
    }

    /// Adds the label to the legend, unless it is there already.
    pub fn key(&mut self, label: &str, colour: RGBColor) -> Drawn<()> {
        if self.keyed.iter().any(|each| each == label) {
            return Ok(());
        }
        self.keyed.push(label.into());
        let width = 50 + 11 * label.chars().count() as i32;
        let (x, y) = if self.legend.0 + width > RIGHT { (LEFT, self.legend.1 + 24) } else { self.legend };
        self.root.draw(&Rectangle::new([(x, y - 7), (x + 16, y + 7)], colour.filled()))?;
        self.legend = (x + width, y);
        self.text(label, (x + 22, y), 24, HPos::Left)
    }

    pub fn axes(&self) -> Drawn<()> {
        let (x, y, grid) = (self.x, self.y, RGBColor(225, 225, 225).stroke_width(1));
        for (at, label) in x.ticks(10) {
            self.line([(at, y.min), (at, y.max)], grid)?;
            self.text(&label, (self.at((at, y.min)).0, BOTTOM + 22), 24, HPos::Center)?;
        }
        for (at, label) in y.ticks(8) {
            self.line([(x.min, at), (x.max, at)], grid)?;
            self.text(&label, (LEFT - 10, self.at((x.min, at)).1), 24, HPos::Right)?;
        }
        let name = |axis: &Axis| format!("{}{}", axis.label, if axis.log { " (log scale)" } else { "" });
        self.text(&name(x), (LEFT.midpoint(RIGHT), BOTTOM + 56), 26, HPos::Center)?;
        let upright = TextStyle::from(("sans-serif", 26))
            .transform(FontTransform::Rotate270)
            .pos(Pos::new(HPos::Center, VPos::Center));
        self.root.draw(&Text::new(name(y), (24, TOP.midpoint(BOTTOM)), upright))?;
        self.line([(x.min, y.max), (x.min, y.min), (x.max, y.min)], BLACK.stroke_width(1))
    }
}

/// The contract and the market, in a line.
fn terms(experiment: &Experiment) -> String {
    let terms = &experiment.terms;
    let each =
        |values: &[f64], show: fn(f64) -> String| values.iter().map(|value| show(*value)).collect::<Vec<_>>().join("/");
    let required = parameters::required(experiment);
    let parts = [
        (true, format!("{} {}", terms.exercise, terms.payoff)),
        (true, format!("spot {}", each(&terms.spot, number))),
        (required.contains(&"strike"), format!("strike {}", each(&terms.strike, number))),
        (true, format!("rate {}", percent(terms.rate))),
        (required.contains(&"vol"), format!("vol {}", each(&terms.vol, percent))),
        (
            terms.dividend_yield.iter().any(|each| *each != 0.0),
            format!("yield {}", each(&terms.dividend_yield, percent)),
        ),
        (required.contains(&"corr"), format!("corr {}", each(&terms.correlation, number))),
        (true, format!("maturity {}", number(terms.maturity))),
    ];
    let parts = parts.into_iter().filter_map(|(matters, part)| matters.then_some(part));
    let barriers = terms.barriers.iter().map(ToString::to_string);
    let dividends = terms.dividends.iter().map(|dividend| format!("dividend {dividend}"));
    parts.chain(barriers).chain(dividends).collect::<Vec<_>>().join(", ")
}

/// `subject` is the title of an experiment that has none.
pub fn sheet(
    experiment: &Experiment,
    subject: &str,
    [x, y]: [&Axis; 2],
    draw: impl FnOnce(&mut Sheet) -> Drawn<()>,
) -> Drawn<String> {
    let mut svg = String::new();
    let mut sheet = Sheet {
        root: SVGBackend::with_string(&mut svg, SIZE).into_drawing_area(),
        x,
        y,
        legend: (LEFT, 104),
        keyed: Vec::new(),
    };
    sheet.root.fill(&WHITE)?;
    // A long line is set smaller, so that it stays on the slide.
    let fitting = |text: &str, size: i32| size.min(2 * (RIGHT - LEFT) / text.chars().count().max(1) as i32).max(10);
    let (title, terms) = (if experiment.title.is_empty() { subject } else { &experiment.title }, terms(experiment));
    sheet.text(title, (LEFT, 32), fitting(title, 36), HPos::Left)?;
    sheet.coloured_text(&terms, (LEFT, 70), fitting(&terms, 24), HPos::Left, GREY)?;
    draw(&mut sheet)?;
    sheet.root.present()?;
    drop(sheet);
    Ok(svg)
}
