//! Terminal nodes: two assets' in their plane, or one asset's against their probability.

use super::sheet::{COLOURS, Drawn, GREY, Sheet, sheet};
use crate::engine::Problem;
use crate::engine::contract::Shape;
use crate::engine::control::Control;
use crate::engine::multi::{Cloud, CloudNode};
use crate::engine::reference::paying_probability;
use crate::engine::text::{number, significant};
use crate::report::Axis;
use crate::session::{Axes, Experiment};
use crate::worker::Query;
use plotters::style::Color;

/// The nodes, and the probability that the option pays. One asset's second coordinate is the probability.
fn terminal_nodes(experiment: &Experiment, problem: &Problem, control: &Control) -> Drawn<(Vec<CloudNode>, f64)> {
    let (scheme, steps) = (experiment.selected().scheme, experiment.view.cursor);
    Query::check_spreads(problem, &scheme)?;
    if !problem.is_single() {
        let cloud = Cloud::new(problem, &scheme, steps, experiment.pair(), control)?;
        return Ok((cloud.nodes, cloud.paying_probability));
    }
    let tree = Query::tree(problem, &scheme, steps)?;
    let weights = tree.up_moves(tree.steps, false).significant_weights();
    let node = |(node, probability)| CloudNode {
        prices: [tree.node(tree.steps, node), probability],
        probability,
        payoff: tree.payoff(tree.steps, node),
    };
    let nodes: Vec<CloudNode> = weights.iter().map(node).collect();
    let paying = nodes.iter().filter(|node| node.payoff > 0.0).map(|node| node.probability).sum();
    Ok((nodes, paying))
}

pub fn nodes(experiment: &Experiment, problem: &Problem, control: &Control) -> Drawn<String> {
    let (mut nodes, paying) = terminal_nodes(experiment, problem, control)?;
    let peak = nodes.iter().map(|node| node.probability).fold(0.0, f64::max);
    nodes.retain(|node| node.probability > 1e-4 * peak);
    let axis = |at: usize| {
        let (label, log) = match at {
            1 if problem.is_single() => ("probability".into(), false),
            _ => (format!("S{}", experiment.pair()[at] + 1), experiment.view.axes == Axes::Log),
        };
        Axis::around(
            &label,
            log,
            nodes.iter().map(|node| if log { node.prices[at].log10() } else { node.prices[at] }),
            0.03,
        )
    };
    let (x, y, scheme) = (axis(0), axis(1), experiment.selected().scheme);
    let subject = format!("{scheme}: terminal nodes at n = {}", scheme.steps_used(experiment.view.cursor));
    sheet(experiment, &subject, [&x, &y], |sheet| {
        sheet.axes()?;
        sheet.key("pays", COLOURS[1])?;
        sheet.key("does not pay", COLOURS[0])?;
        strikes(sheet, problem, experiment.pair(), [&x, &y])?;
        let largest = (220.0_f64 / (nodes.len() as f64).sqrt()).clamp(1.0, 8.0);
        for CloudNode { prices: [a, b], probability, payoff } in &nodes {
            let radius = 2.0 + largest * (probability / peak).sqrt();
            sheet.dot((x.coordinate(*a), y.coordinate(*b)), radius, COLOURS[usize::from(*payoff > 0.0)])?;
        }
        let truth = scheme.has_limit().then(|| paying_probability(problem)).flatten();
        let truth = truth.map(|truth| format!(", true {}", significant(truth, 4))).unwrap_or_default();
        sheet.footnote(&format!("{subject}; a larger dot is likelier; P(pays) {}{truth}", significant(paying, 4)))
    })
}

fn strikes(sheet: &mut Sheet, problem: &Problem, pair: [usize; 2], [x, y]: [&Axis; 2]) -> Drawn<()> {
    let [first, second] = pair.map(|asset| problem.strike(asset));
    let (across, up, pen) = (x.coordinate(first), y.coordinate(second), GREY.stroke_width(2));
    match problem.shape() {
        Shape::Cash => return Ok(()),
        _ if problem.is_single() => sheet.key(&format!("strike {}", number(first)), GREY)?,
        Shape::Vanilla { .. } => return Ok(()),
        Shape::Digital { sign } => {
            let corner = if sign > 0.0 { (x.max, y.max) } else { (x.min, y.min) };
            sheet.shade([(across, up), corner], COLOURS[1].mix(0.12))?;
            sheet.key(&format!("strikes {} and {}", number(first), number(second)), GREY)?;
            sheet.line([(x.min, up), (x.max, up)], pen)?;
        }
    }
    sheet.line([(across, y.min), (across, y.max)], pen)
}
