//! The Distribution view: the tree's terminal probabilities against the lognormal density.

use super::payoff::labelled_kinks;
use super::{AxisRanges, Content, Drawing, PaneLayout, Source, TextPane, ViewDefinition, mark};
use crate::rows::ExportTable;
use statrs::distribution::{Continuous, Normal};
use std::f64::consts::LN_10;
use treelab_engine::analysis::distribution::Distribution;
use treelab_engine::lattice::Lattice;
use treelab_engine::numeric::binomial::Weights;
use treelab_engine::text::{number, significant};
use treelab_picture::{
    Arrangement, Axis, ColourRole, Fill, Panel, Picture, Point, Shape, Snap, Stroke, StyledText, Swatch,
};
use treelab_session::{Experiment, Measure, Tab};
use treelab_worker::computations;

/// A bar lower than this share of the highest cannot be seen, and the axis need not hold it.
const UNSEEN: f64 = 0.004;
const DENSITY_POINTS: u32 = 300;

pub(super) static VIEW: ViewDefinition = ViewDefinition {
    title: "Distribution",
    short_title: "Dist",
    about: "the last layer's probabilities, beside the lognormal",
    main: Content::Picture(DISTRIBUTION),
    side: None,
    readout: Some(TextPane::BinomialSums),
    concealed: None,
    layout: PaneLayout::DEFAULT,
};

pub const DISTRIBUTION: Drawing = Drawing {
    queries: |source| vec![source.query(computation(source.experiment))],
    draw: |source, _, ranges| mark::added(picture(source, ranges), source.experiment, Tab::Distribution),
    table: ExportTable::NODES,
    plots_sweeps: false,
};

pub(super) fn computation(experiment: &Experiment) -> computations::Distribution {
    computations::Distribution {
        scheme: experiment.selected().scheme,
        steps: experiment.view.cursor,
        measure: experiment.view.measure,
    }
}

fn picture(source: Source, ranges: &mut AxisRanges) -> Picture {
    let experiment = source.experiment;
    let problem = source.problem;
    let scheme = source.experiment.selected().scheme;
    let measure = if experiment.view.measure == Measure::Share { "p̂" } else { "p" };
    let steps = scheme.steps_used(experiment.view.cursor);
    let title = format!("Distribution at maturity: {scheme}, n = {steps}, under {measure}");
    let mut picture = Picture::new(title, Arrangement::Rows);
    let Some(distribution) = source.awaited(computation(experiment), &mut picture) else {
        return picture;
    };
    let Distribution { option, weights, alive, log_mean, .. } = distribution;

    let across = |node: usize| (option.market.spot.ln() + option.tree.log_move(steps, node as f64)) / LN_10;
    let pitch = option.tree.step.spacing() / LN_10;
    let peak = weights.values.iter().copied().fold(0.0, f64::max);
    // The density in the bars' own unit: probability for each node's spacing.
    let law = Normal::new(log_mean / LN_10, option.market.deviation() / LN_10).ok().filter(|_| scheme.has_limit());
    // Without middle moves only every other node is reached.
    let stride = if option.tree.step.middle == Some(0.0) { 2.0 } else { 1.0 };
    let density = |at: f64| law.map(|law| law.pdf(at) * pitch * stride);
    let seen = weights.iter().filter(|(_, weight)| *weight > UNSEEN * peak);
    let edges = seen.flat_map(|(node, _)| [across(node) - 0.5 * pitch, across(node) + 0.5 * pitch]);
    let bell = law.into_iter().flat_map(|_| [-3.0, 3.0].map(|by| (log_mean + by * option.market.deviation()) / LN_10));
    let edges = edges.chain(bell);
    let key = format!("distribution {scheme} {steps}");
    let snap = Snap::Bars { pitch, middle: across(weights.first) };
    let x = ranges.held_or_fitted(key.clone(), Axis { snap, ..Axis::around_logs("price", edges, 0.0) }, 0.08);
    let highest = peak.max(density(log_mean / LN_10).unwrap_or(0.0));
    let y = ranges.held_or_fitted(format!("{key} height"), Axis::around("", [0.0, 1.14 * highest], 0.0), 0.12);
    let mut panel = Panel::new(x.clone(), y);

    let bars = |fill: Fill, weights: &Weights, wanted: &dyn Fn(usize) -> bool| {
        let bar =
            |(node, weight): (usize, f64)| [[across(node) - 0.5 * pitch, 0.0], [across(node) + 0.5 * pitch, weight]];
        Shape::Bars(
            fill,
            weights.iter().filter(|(node, weight)| *weight > 1e-5 * peak && wanted(*node)).map(bar).collect(),
        )
    };
    let (pays, pays_nothing) = match problem.formula() {
        _ if !problem.is_european() => ("in the money", "out of it"),
        Some(_) if weights.iter().any(|(node, _)| option.payoff(steps, node) < 0.0) => ("pays", "pays 0 or less"),
        _ => ("pays", "pays 0"),
    };
    if problem.has_barriers() {
        panel.add(ColourRole::Alarm, bars(Fill::Pale, weights, &|_| true));
    }
    if problem.has_path_payoff() {
        panel.add(ColourRole::Curve(3), bars(Fill::Solid, alive, &|_| true));
        picture.add_legend(ColourRole::Curve(3), Swatch::Area(Fill::Solid), "what it pays depends on the path there");
    }
    let kinds = [(ColourRole::Paying, true, pays), (ColourRole::Faint, false, pays_nothing)];
    for (role, paying, meaning) in kinds.into_iter().filter(|_| !problem.has_path_payoff()) {
        panel.add(role, bars(Fill::Solid, alive, &|node| option.pays(node) == paying));
        if alive.iter().any(|(node, weight)| weight > 0.0 && option.pays(node) == paying) {
            picture.add_legend(role, Swatch::Area(Fill::Solid), meaning);
        }
    }
    if problem.has_barriers() {
        picture.add_legend(ColourRole::Alarm, Swatch::Area(Fill::Pale), super::scatter::dead_paths_label(problem));
    }
    if law.is_some() {
        // Past the axis too, which may be widened.
        let along = (0..=DENSITY_POINTS).map(|at| x.at_share(2.0 * f64::from(at) / f64::from(DENSITY_POINTS) - 0.5));
        let points: Vec<Option<Point>> = along.map(|at| Some([at, density(at)?])).collect();
        panel.add(ColourRole::Accent, Shape::Line(Stroke::Solid, points));
        picture.add_legend(ColourRole::Accent, Swatch::Line(Stroke::Solid), "lognormal");
    }

    for mark in labelled_kinks(problem) {
        panel.add(ColourRole::Text, Shape::Vertical(mark.price.log10(), mark.label));
        let first = option.first_at_strike(steps);
        if problem.formula().is_none()
            && first <= option.tree.top_node(steps)
            && (0.0..=1.0).contains(&x.share(across(first)))
        {
            panel.add(
                ColourRole::Exercise,
                Shape::Flag(across(first), '▲', significant(option.tree.price(steps, first), 4)),
            );
            picture.add_legend(ColourRole::Exercise, Swatch::Sign('▲'), "first node from the strike up");
        }
    }
    for barrier in &problem.terms().barriers {
        panel.add(
            ColourRole::Alarm,
            Shape::Vertical(barrier.level.log10(), format!("{} {}", barrier.kind, number(barrier.level))),
        );
    }
    let chance = significant(distribution.paying_probability(), 4);
    panel.heading = vec![
        StyledText::new("probability", ColourRole::Muted),
        StyledText::new(format!("P({pays}) {chance}{}", super::scatter::rebate_aside(problem)), ColourRole::Paying)
            .bold(),
    ];
    panel.heading.truncate(if problem.has_path_payoff() { 1 } else { 2 });
    picture.panels.push(panel);
    picture
}
