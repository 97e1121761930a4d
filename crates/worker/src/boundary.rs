//! Where a tree exercises early, and where it should.

use treelab_engine::control::Control;
use treelab_engine::error::{refuse, unless_refused};
use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::lattice::Lattice;
use treelab_engine::lattice::boundary::{self, ExercisedRange};
use treelab_engine::valuation::price;
use treelab_engine::{Error, Exercise, Problem, Scheme, reference};
use treelab_session::parameters::Parameter;

/// The boundary needs every node, so it is drawn from a tree of at most this many steps.
const MOST_STEPS: usize = 2001;

/// Times and asset prices; `None` breaks the line.
type Line = Vec<Option<[f64; 2]>>;

#[derive(Debug, Clone)]
pub struct ExerciseRegion {
    pub option: DiscretizedOption,
    pub ranges: Vec<ExercisedRange>,
    /// The early-exercise premium on this tree.
    pub premium: f64,
}

impl ExerciseRegion {
    pub(super) fn new(problem: &Problem, scheme: &Scheme, steps: usize, control: &Control) -> Result<Self, Error> {
        if problem.is_european() {
            refuse!(
                Parameter::EXERCISE.name,
                "a european option has no exercise boundary; set exercise to american or bermudan"
            );
        }
        if problem.has_path_payoff() {
            refuse!(
                Parameter::PAYOFF.name,
                "whether {} is exercised depends on the path, so no line bounds it; the Tree view shows it",
                problem.payoff_name()
            );
        }
        let option = DiscretizedOption::for_view(problem, scheme, steps.min(MOST_STEPS))?;
        let value = |problem: &Problem| price(problem, &(*scheme).into(), option.tree.steps, control);
        let premium = value(problem)? - value(&problem.with(|terms| terms.exercise = Exercise::European)?)?;
        Ok(Self { ranges: boundary::exercised(&option, control)?, premium, option })
    }

    /// The exercised nodes whose neighbour is held: those below the held nodes, and then those above them.
    pub fn edges(&self) -> Line {
        let option = &self.option;
        let mut line = Line::new();
        // A typed payoff can have several edges in a layer, and each goes on from the one near it.
        let nearby = if option.problem.formula().is_some() { 6.0 * option.tree.step.stride() } else { f64::INFINITY };
        for upwards in [true, false] {
            let mut chains: Vec<Vec<(usize, f64)>> = Vec::new();
            for stretch in &self.ranges {
                let layer = stretch.layer;
                let node = if upwards { stretch.highest } else { stretch.lowest };
                let is_dead = |node: &usize| {
                    option.problem.knock_outs().any(|barrier| option.touching(layer, barrier).contains(node))
                };
                let neighbour = node.checked_add_signed(if upwards { 1 } else { -1 });
                if neighbour.is_none_or(|neighbour| neighbour > option.tree.top_node(layer) || is_dead(&neighbour)) {
                    continue;
                }
                let price = option.asset(layer, node);
                // One layer without an edge is only the other parity; more is a gap.
                let leads_here = |(last, its_price): &(usize, f64)| {
                    (last + 1..=last + 2).contains(&layer) && (price / its_price).ln().abs() <= nearby
                };
                match chains.iter_mut().rev().take(8).find(|chain| chain.last().is_some_and(leads_here)) {
                    Some(chain) => chain.push((layer, price)),
                    None => chains.push(vec![(layer, price)]),
                }
            }
            for chain in chains {
                line.extend((!line.is_empty()).then_some(None));
                line.extend(chain.into_iter().map(|(layer, price)| Some([option.tree.time(layer), price])));
            }
        }
        line
    }
}

#[derive(Debug, Clone)]
pub struct TrueBoundary {
    pub line: Line,
    /// The steps of the fine tree that stands in where no integral equation gives the boundary.
    pub steps: Option<usize>,
}

impl TrueBoundary {
    pub(super) fn new(problem: &Problem, control: &Control) -> Result<Self, Error> {
        if let Some(points) = reference::american_boundary(problem, control)? {
            return Ok(Self { line: points.into_iter().map(|point| Some(point.into())).collect(), steps: None });
        }
        let fine = unless_refused(ExerciseRegion::new(problem, &Scheme::named("crr"), MOST_STEPS, control))?;
        Ok(Self { line: fine.map(|fine| fine.edges()).unwrap_or_default(), steps: Some(MOST_STEPS) })
    }
}
