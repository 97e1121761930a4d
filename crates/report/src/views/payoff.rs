//! A payoff against the price, and the prices at which it bends or jumps.

use treelab_engine::Problem;
use treelab_engine::contract::History;
use treelab_engine::contract::formula::Variable;
use treelab_engine::text::{number, significant};
use treelab_picture::{Arrangement, Axis, ColourRole, Panel, Picture, Point, Shape, Stroke, StyledText};

const POINTS: u32 = 240;
/// The standard deviations either way that are drawn, and within which a kink widens that.
const SHOWN: f64 = 2.0;
const NEAR: f64 = 5.0;
/// More marks than this would hide a picture.
const MOST_MARKS: usize = 8;

/// A price at which the payoff turns, and its name.
pub struct LabelledKink {
    pub price: f64,
    pub label: String,
}

/// The strike, or a typed payoff's kinks and jumps nearest the spot, in rising order.
pub fn labelled_kinks(problem: &Problem) -> Vec<LabelledKink> {
    let mut kinks = problem.kinks();
    let distance = |price: f64| (price / problem.terms().spot[0]).ln().abs();
    kinks.sort_by(|a, b| distance(a.price).total_cmp(&distance(b.price)));
    kinks.truncate(MOST_MARKS);
    kinks.sort_by(|a, b| a.price.total_cmp(&b.price));
    let label = |price: f64, jumps: bool| match problem.formula() {
        Some(_) => format!("{} {}", if jumps { "jump" } else { "kink" }, significant(price, 5)),
        None => format!("strike {}", number(problem.stated_strike(0))),
    };
    kinks.into_iter().map(|kink| LabelledKink { price: kink.price, label: label(kink.price, kink.jumps) }).collect()
}

/// The small plot that follows a formula as it is typed.
pub fn picture(problem: &Problem) -> Picture {
    let mut picture = Picture::new("What it pays".into(), Arrangement::Rows);
    picture.panels.push(panel(problem));
    picture
}

/// Plots the payoff against its first statistic or else its first asset, with every other price at its spot.
pub(super) fn panel(problem: &Problem) -> Panel {
    let variables = problem.formula().map_or(&[][..], |formula| formula.variables());
    let statistic = problem.statistics().first().copied();
    let named = variables.iter().find_map(|variable| if let Variable::Asset(at) = variable { Some(*at) } else { None });
    let index = named.filter(|_| statistic.is_none()).unwrap_or(0);
    let terms = problem.terms();
    let spot = terms.spot[index];
    let deviation = (problem.assets()[index].vol * terms.maturity.sqrt()).clamp(0.05, 0.5);
    let marks: Vec<LabelledKink> =
        labelled_kinks(problem).into_iter().filter(|mark| (mark.price / spot).ln().abs() < NEAR * deviation).collect();
    // An extreme lies on one side of the price.
    let side = statistic.and_then(|statistic| statistic.side());
    let ends = [-1.0, 1.0].map(|way| if side == Some(-way) { spot } else { spot * (way * SHOWN * deviation).exp() });
    let around = marks.iter().flat_map(|mark| [-0.5, 0.5].map(|by| mark.price * (by * deviation).exp()));
    let name = match statistic {
        Some(statistic) => statistic.to_string(),
        None if problem.is_single_asset() => "S".into(),
        None => Variable::Asset(index).to_string(),
    };
    let x = Axis::around(&name, ends.into_iter().chain(around), 0.0);

    let point = |price: f64| {
        let mut prices = terms.spot.clone();
        if statistic.is_none() {
            prices[index] = price;
        }
        let paid = problem
            .evaluated(&prices, History::starting(price))
            .map_or_else(|| problem.payoff(&prices), |found| found.value);
        (paid.abs() < 1e100).then_some([price, paid])
    };
    let mut line: Vec<Option<Point>> = Vec::new();
    let mut kinks = problem.kinks().into_iter().filter(|kink| kink.price > x.min).peekable();
    for price in (0..=POINTS).map(|at| x.at_share(f64::from(at) / f64::from(POINTS))) {
        while let Some(kink) = kinks.next_if(|kink| kink.price <= price) {
            let [below, above] = kink.sides().map(point);
            line.extend([below].into_iter().chain(kink.jumps.then_some(None)).chain([above]));
        }
        line.push(point(price * (1.0 + 1e-9)));
    }
    let y = Axis::around("", line.iter().flatten().map(|point| point[1]).chain([0.0]), 0.12);
    let mut panel = Panel::new(x, y);
    let is_alone = variables.iter().filter(|variable| **variable != Variable::Strike).count() <= 1;
    panel.heading.push(
        StyledText::new(if is_alone { "payoff" } else { "payoff, other prices at the spot" }, ColourRole::Paying)
            .bold(),
    );
    panel.add(ColourRole::Faint, Shape::Horizontal(0.0, String::new()));
    for mark in marks {
        panel.add(ColourRole::Accent, Shape::Vertical(mark.price, mark.label));
    }
    panel.add(ColourRole::Paying, Shape::Line(Stroke::Solid, line));
    panel
}
