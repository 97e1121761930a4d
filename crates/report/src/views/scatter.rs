//! Terminal nodes in the plane of two assets.

use super::{AxisRanges, Source};
use std::f64::consts::LN_10;
use treelab_engine::contract::Shape as Payout;
use treelab_engine::multi::{Cloud as Nodes, CloudNode};
use treelab_engine::text::{number, significant};
use treelab_engine::{Problem, Scheme};
use treelab_picture::{
    Arrangement, Axis, Cloud, ColourRole, Dot, Fill, Marker, Panel, Pick, Picture, Point, Shape, Snap, Stroke,
    StyledText, Swatch,
};
use treelab_session::Axes;
use treelab_worker::{Query, computations};

/// The probe ranges over this many standard deviations either way, and at least the second many are shown.
const WHOLE: f64 = 3.3;
const SHOWN: f64 = 2.5;
const FAR: f64 = f64::INFINITY;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// The selected tree alone, to stand beside the chart.
    Brief,
    /// Two trees side by side, with the probe.
    Full,
}

/// Returns the schemes to draw, each with its index among the models.
fn schemes(source: Source, detail: Detail) -> Vec<(usize, Scheme)> {
    let experiment = source.experiment;
    let methods = source.experiment.methods();
    let mut indices = vec![experiment.selected_index()];
    indices.extend(Some(experiment.versus()).filter(|versus| detail == Detail::Full && *versus != indices[0]));
    indices.into_iter().map(|at| (at, methods[at].scheme)).collect()
}

fn computation(source: Source, scheme: Scheme) -> computations::Cloud {
    computations::Cloud { scheme, steps: source.experiment.view.cursor, pair: source.experiment.pair() }
}

pub(super) fn queries(source: Source, detail: Detail) -> Vec<Query> {
    let clouds = schemes(source, detail).into_iter().map(|(_, scheme)| source.query(computation(source, scheme)));
    clouds.chain([source.query(computations::PayingProbability)]).collect()
}

/// Says what has become of the paths that do not arrive alive.
pub(super) fn dead_paths_label(problem: &Problem) -> &'static str {
    match (problem.is_knocked_out() || problem.knock_outs().next().is_some(), problem.knock_ins().next().is_some()) {
        (true, true) => "knocked out, or never in",
        (true, false) => "knocked out",
        (false, _) => "never knocked in",
    }
}

pub(super) fn rebate_aside(problem: &Problem) -> &'static str {
    if problem.has_barriers() && problem.terms().rebate > 0.0 { ", rebate aside" } else { "" }
}

/// The axis on which an asset's log price reaches this many standard deviations either way.
fn axis(problem: &Problem, asset: usize, axes: Axes, deviations: f64) -> Axis {
    let market = problem.assets()[asset];
    let maturity = problem.terms().maturity;
    let log = axes == Axes::Log;
    let price = |by: f64| market.spot * (market.log_drift() * maturity + by * market.vol * maturity.sqrt()).exp();
    let ends = [-deviations, deviations].map(|by| if log { price(by).log10() } else { price(by) });
    Axis { log, ..Axis::around(&format!("S{}→", asset + 1), ends, 0.0) }
}

/// The probe that keeps its prices when the axes become the view's, having been `before`.
pub fn carried_probe(source: Source, before: Axes) -> [f64; 2] {
    let view = &source.experiment.view;
    let pair = source.experiment.pair();
    [0, 1].map(|side| {
        let [old, new] = [before, view.axes].map(|axes| axis(source.problem, pair[side], axes, WHOLE));
        let share = new.share(new.coordinate(old.value(old.at_share(view.probe[side]))));
        if share.is_nan() { 0.5 } else { share.clamp(0.0, 1.0) }
    })
}

pub(super) fn picture(source: Source, detail: Detail, ranges: &mut AxisRanges) -> Picture {
    let schemes = schemes(source, detail);
    let cursor = source.experiment.view.cursor;
    let names: Vec<String> = schemes.iter().map(|(_, scheme)| scheme.to_string()).collect();
    let magnify = source.experiment.view.magnify;
    let zoom = if detail == Detail::Full && magnify > 1.0 {
        format!(", magnified ×{}", number(magnify))
    } else {
        String::new()
    };
    let mut picture = Picture::new(format!("Nodes: {}, n = {cursor}{zoom}", names.join(" and ")), Arrangement::Columns);
    let plane = Plane::new(source, detail, ranges);
    for (index, scheme) in schemes {
        let Some(nodes) = source.awaited(computation(source, scheme), &mut picture) else { continue };
        let mut panel = Panel::new(plane.shown[0].clone(), plane.shown[1].clone());
        panel.heading.push(StyledText::new(format!("S{}↑", plane.pair[1] + 1), ColourRole::Muted));
        panel.heading.extend(
            (detail == Detail::Full).then(|| StyledText::new(scheme.to_string(), ColourRole::Curve(index)).bold()),
        );
        panel.heading.push(chance(source, nodes));
        plane.regions(&mut panel, &mut picture);
        if detail == Detail::Full {
            plane.probe(&mut panel, nodes, ColourRole::Curve(index));
        }
        panel.add(ColourRole::Text, Shape::Cloud(plane.cloud(nodes)));
        picture.panels.push(panel);
    }
    if !picture.panels.is_empty() {
        let weight = if source.problem.has_barriers() { "chance alive" } else { "likelier" };
        picture.add_legend(
            ColourRole::Text,
            Swatch::Dot(Marker::Speck { spacing: 9.0 }),
            format!("stronger: {weight}"),
        );
    }
    picture
}

/// Draws the scatter without the probability of paying, which is nearly a digital's price.
pub(super) fn unpriced(source: Source, ranges: &mut AxisRanges) -> Picture {
    let mut picture = picture(source, Detail::Full, ranges);
    for panel in &mut picture.panels {
        panel.heading.retain(|words| words.role != ColourRole::Paying);
        panel.footer.clear();
    }
    picture
}

/// Early exercise is not in these probabilities, so there they are not those of being paid.
fn chance(source: Source, nodes: &Nodes) -> StyledText {
    let event = if source.problem.is_european() { "pays" } else { "in the money" };
    let truth = match source.answer(computations::PayingProbability) {
        Some(Ok(Some(truth))) => format!(", true {}", significant(*truth, 3)),
        _ => String::new(),
    };
    StyledText::new(
        format!("P({event}) {}{truth}{}", significant(nodes.paying_probability, 3), rebate_aside(source.problem)),
        ColourRole::Paying,
    )
}

/// The two axes, which are the same for every tree.
struct Plane<'a> {
    source: Source<'a>,
    pair: [usize; 2],
    /// The probe's range. It does not depend on n, so that nodes are seen to move as n does.
    whole: [Axis; 2],
    shown: [Axis; 2],
}

impl<'a> Plane<'a> {
    fn new(source: Source<'a>, detail: Detail, ranges: &mut AxisRanges) -> Self {
        let problem = source.problem;
        let view = &source.experiment.view;
        let pair = source.experiment.pair();
        let maturity = problem.terms().maturity;
        let log = view.axes == Axes::Log;
        let axis = |asset: usize, deviations: f64| axis(problem, asset, view.axes, deviations);
        let whole = pair.map(|asset| axis(asset, WHOLE));
        let shown = [0, 1].map(|side| {
            let whole = &whole[side];
            let asset = pair[side];
            let margin = 0.06 * whole.span();
            let levels = levels(problem, asset).into_iter().map(|(_, level, _)| whole.coordinate(level));
            let near: Vec<f64> = levels.filter(|at| (-0.1..=1.1).contains(&whole.share(*at))).collect();
            let probe = whole.at_share(view.probe[side]);
            let ends = if detail == Detail::Full && view.magnify > 1.0 {
                let width = 1.0 / view.magnify;
                let start = (view.probe[side] - 0.5 * width).clamp(0.0, 1.0 - width);
                vec![whole.at_share(start), whole.at_share(start + width)]
            } else {
                let kept = near
                    .iter()
                    .copied()
                    .chain((detail == Detail::Full).then_some(probe))
                    .flat_map(|at| [at - margin, at + margin]);
                axis(asset, SHOWN).ends().into_iter().chain(kept).collect()
            };
            let pitch = 2.0 * problem.assets()[asset].vol * (maturity / view.cursor as f64).sqrt() / LN_10;
            let key = format!("scatter {asset} {log} {detail:?} {} {} {:?}", view.cursor, view.magnify, view.probe);
            let snap = Snap::Lattice { pitch: Some(pitch).filter(|_| log), edge: near.first().copied() };
            ranges.held_or_fitted(key, Axis { snap, log, ..Axis::around(&whole.label, ends, 0.0) }, 0.15)
        });
        Self { source, pair, whole, shown }
    }

    fn at(&self, prices: [f64; 2]) -> Point {
        [0, 1].map(|side| self.whole[side].coordinate(prices[side]))
    }

    /// The paying and the dead parts of the plane, with the strikes and barriers that bound them.
    fn regions(&self, panel: &mut Panel, picture: &mut Picture) {
        let problem = self.source.problem;
        let pair = self.pair;
        let side_of = |asset: usize| pair.iter().position(|shown| *shown == asset);
        // The box in which no knock-out is touched, by its lower and upper corners.
        let mut living = [[-FAR; 2], [FAR; 2]];
        for (barrier, side) in problem.knock_outs().filter_map(|barrier| Some((barrier, side_of(barrier.asset)?))) {
            let at = self.whole[side].coordinate(barrier.level);
            let end = usize::from(barrier.is_up());
            living[end][side] = if barrier.is_up() { living[end][side].min(at) } else { living[end][side].max(at) };
        }
        let [[left, bottom], [right, top]] = living;
        let dead = [
            [[-FAR, -FAR], [left, FAR]],
            [[right, -FAR], [FAR, FAR]],
            [[left, -FAR], [right, bottom]],
            [[left, top], [right, FAR]],
        ];
        if living != [[-FAR; 2], [FAR; 2]] {
            panel.add(ColourRole::Alarm, Shape::Area(Fill::Tint, dead.into()));
            picture.add_legend(ColourRole::Alarm, Swatch::Area(Fill::Tint), "knocked out");
        }

        let pays = match (problem.is_european(), problem.has_barriers()) {
            (false, _) => "in the money",
            (true, true) => "pays if alive",
            (true, false) => "pays",
        };
        if problem.assets().len() > 2 || problem.is_knocked_out() {
            picture.add_legend(
                ColourRole::Paying,
                Swatch::Dot(Marker::Speck { spacing: 9.0 }),
                format!("mostly {pays}"),
            );
        } else {
            panel.add(ColourRole::Paying, self.paying_region(living));
            picture.add_legend(ColourRole::Paying, Swatch::Area(Fill::Tint), pays);
        }
        for (side, asset) in pair.into_iter().enumerate() {
            for (role, level, name) in levels(problem, asset) {
                let at = self.whole[side].coordinate(level);
                let label = format!("{name} {}", number(level));
                panel.add(role, if side == 0 { Shape::Vertical(at, label) } else { Shape::Horizontal(at, label) });
            }
        }
        if problem.terms().payoff.is_vanilla() && problem.assets().len() == 2 {
            picture.add_legend(
                ColourRole::Text,
                Swatch::Text(treelab_picture::Emphasis::Plain),
                format!("its edge: strike {}", number(problem.stated_strike(0))),
            );
        }
    }

    fn paying_region(&self, mut living: [Point; 2]) -> Shape {
        let problem = self.source.problem.clone();
        let pair = self.pair;
        let axes = self.whole.clone();
        match problem.shape() {
            Payout::Cash => {}
            Payout::Digital { sign } => {
                let strikes = self.at(pair.map(|asset| problem.strike(asset)));
                let end = usize::from(sign < 0.0);
                living[end] = [0, 1].map(|side| strikes[side].max(living[0][side]).min(living[1][side]));
            }
            Payout::Vanilla { .. } | Payout::Formula => {
                return Shape::Region(Box::new(move |point| {
                    let mut prices = problem.terms().spot.clone();
                    (0..2).for_each(|side| prices[pair[side]] = axes[side].value(point[side]));
                    let is_living = (0..2).all(|side| (living[0][side]..living[1][side]).contains(&point[side]));
                    is_living && problem.payoff(&prices) > 0.0
                }));
            }
        }
        Shape::Area(Fill::Tint, vec![living])
    }

    fn cloud(&self, nodes: &Nodes) -> Cloud {
        let dots = |paying: bool| {
            let own = nodes.nodes.iter().filter(|node| (node.paying > 0.5) == paying);
            own.map(|node| Dot { at: self.at(node.prices), weight: node.probability }).collect()
        };
        // On a linear axis a step's length depends on the price, and is taken in the lower part of what is shown.
        let length = |side: usize, step: f64| match &self.shown[side] {
            axis if axis.log => step / LN_10,
            axis => step * axis.at_share(0.3).abs(),
        };
        let moves = nodes.moves.iter().map(|step| [0, 1].map(|side| length(side, step[side]))).collect();
        Cloud { paying: dots(true), others: dots(false), moves, merged: nodes.merged }
    }

    /// The node nearest the probe, with its row and column of the lattice, and its numbers.
    fn probe(&self, panel: &mut Panel, nodes: &Nodes, role: ColourRole) {
        let whole = self.whole.clone();
        let probe = self.source.experiment.view.probe;
        let distance = |node: &CloudNode| {
            let at = self.at(node.prices);
            (whole[0].share(at[0]) - probe[0]).powi(2) + (whole[1].share(at[1]) - probe[1]).powi(2)
        };
        let nearest = nodes.nodes.iter().map(|node| (distance(node), node)).min_by(|a, b| a.0.total_cmp(&b.0));
        panel.on_click(move |point| Some(Pick::Probe([0, 1].map(|side| whole[side].share(point[side])))));
        let Some((_, node)) = nearest else { return };
        let reach = 4.0 * (self.source.experiment.view.cursor as f64).sqrt();
        for step in nodes.moves.iter().filter(|_| nodes.moves.len() <= 2) {
            let along = |part: i32| {
                let moves = reach * f64::from(part) / 32.0;
                Some(self.at([0, 1].map(|side| node.prices[side] * (moves * step[side]).exp())))
            };
            panel.add(role, Shape::Line(Stroke::Thin, (-32..=32).map(along).collect()));
        }
        panel.add(role, Shape::Dots(Marker::Ring, vec![self.at(node.prices)]));
        let [a, b] = node.prices.map(|price| significant(price, 4));
        let place = format!("{}{a}, {b}", if nodes.merged { "cell " } else { "" });
        let mean = if self.source.problem.assets().len() > 2 || nodes.merged { "mean " } else { "" };
        let worth = format!("p {} {mean}payoff {}", significant(node.probability, 3), significant(node.payoff, 4));
        panel.footer = vec![StyledText::new(place, role).bold(), StyledText::new(worth, ColourRole::Text)];
    }
}

/// The strike and barriers on one asset's axis, with their names.
fn levels(problem: &Problem, asset: usize) -> Vec<(ColourRole, f64, String)> {
    let strike =
        problem.terms().payoff.is_digital().then(|| (ColourRole::Paying, problem.strike(asset), "strike".into()));
    let barriers = problem.terms().barriers.iter().filter(|barrier| barrier.asset == asset);
    strike
        .into_iter()
        .chain(barriers.map(|barrier| (ColourRole::Alarm, barrier.level, barrier.kind.to_string())))
        .collect()
}
