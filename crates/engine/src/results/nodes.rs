//! A tree's nodes: those at maturity, or all of them.

use crate::contract::{Problem, Statistic};
use crate::control::Control;
use crate::error::{Result, refuse, unless_refused};
use crate::lattice::diagram::Diagram;
use crate::lattice::{DiscretizedOption, Lattice, NodeStatus, survival};
use crate::multi;
use crate::scheme::Scheme;
use serde::Serialize;

/// The most prices that are listed, over all nodes and assets.
const MOST_PRICES: usize = 5_000_000;

/// A tree's nodes at maturity.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TerminalNodes {
    /// On one asset, from the lowest price up.
    pub nodes: Vec<TerminalNode>,
    /// False where nodes of negligible probability were left out.
    pub is_complete: bool,
}

/// One node at maturity.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TerminalNode {
    /// The price of each asset.
    pub prices: Vec<f64>,
    /// The probability of ending here, ignoring barriers and early exercise.
    pub probability: f64,
    /// The payoff, ignoring barriers; `None` where it depends on the path.
    pub payoff: Option<f64>,
    /// With barriers, the probability of ending here with the option alive, unless following the paths is too much work.
    pub alive: Option<f64>,
}

/// One node of a tree on one asset. For a payoff of the path, one state of a node.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TreeNode {
    /// The steps from today.
    pub layer: usize,
    /// The node's index in its layer, from the lowest. On a binomial tree it is the number of up moves.
    pub ups: usize,
    /// The years from today.
    pub time: f64,
    /// The price of the asset.
    pub asset: f64,
    /// The value of the option.
    pub option: f64,
    /// The probability of reaching it; `None` once a dividend has dropped the asset between nodes.
    pub probability: Option<f64>,
    /// What happens to the option here.
    #[serde(rename = "fate")]
    pub status: NodeStatus,
    /// The highest price so far, if the payoff depends on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    /// The lowest price so far, if the payoff depends on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    /// The mean of the prices so far, if the payoff depends on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
}

impl TerminalNodes {
    pub(crate) fn new(problem: &Problem, scheme: &Scheme, steps: usize, control: &Control) -> Result<Self> {
        scheme.check_has_nodes(problem)?;
        let mut nodes = Vec::new();
        let mut prices = 0;
        let mut add = |node: multi::TerminalNode| {
            prices += node.prices.len();
            if prices <= MOST_PRICES {
                let payoff = (!problem.has_path_payoff()).then_some(node.payoff);
                nodes.push(TerminalNode {
                    prices: node.prices.to_vec(),
                    probability: node.probability,
                    payoff,
                    alive: node.alive,
                });
            }
        };
        let is_complete = if problem.is_single_asset() {
            on_one_asset(&DiscretizedOption::new(problem, scheme, steps)?, control, &mut add)?
        } else {
            multi::terminal_nodes(problem, scheme, steps, control, &mut add)?
        };
        if prices > MOST_PRICES {
            refuse!("steps", "steps {steps} gives more than {MOST_PRICES} node prices to list; use fewer steps");
        }
        Ok(Self { nodes, is_complete })
    }
}

/// Visits the terminal nodes, and returns whether that was all of them.
fn on_one_asset(
    option: &DiscretizedOption,
    control: &Control,
    mut visit: impl FnMut(multi::TerminalNode),
) -> Result<bool> {
    let tree = &option.tree;
    option.check_recombines()?;
    option.check_payoff()?;
    let survivors =
        if option.problem.has_barriers() { unless_refused(survival::alive(option, tree.step, control))? } else { None };
    let weights = tree.step.walk(tree.steps).weights();
    for (node, probability) in weights.iter() {
        let alive = survivors.as_ref().map(|survivors| survivors.get(node));
        let payoff = option.payoff(tree.steps, node);
        visit(multi::TerminalNode { prices: &[tree.price(tree.steps, node)], probability, payoff, alive });
    }
    Ok(weights.values.len() > tree.top_node(tree.steps))
}

impl TreeNode {
    /// Every node, from the root on.
    pub(crate) fn all(problem: &Problem, scheme: &Scheme, steps: usize, control: &Control) -> Result<Vec<Self>> {
        let diagram = Diagram::new(DiscretizedOption::for_view(problem, scheme, steps)?, control)?;
        let mut nodes = Vec::new();
        let probabilities: Vec<_> = (0..diagram.values.len()).map(|layer| diagram.probabilities(layer)).collect();
        for (layer, ups) in diagram.nodes() {
            let node = Self {
                layer,
                ups,
                time: diagram.option.tree.time(layer),
                asset: diagram.option.asset(layer, ups),
                option: diagram.values[layer][ups],
                probability: probabilities[layer].as_ref().map(|weights| weights.get(ups)),
                status: diagram.status(layer, ups),
                max: None,
                min: None,
                mean: None,
            };
            if !problem.has_path_payoff() {
                nodes.push(node);
                continue;
            }
            for state in diagram.states(layer, ups) {
                let known = |statistic| problem.statistics().contains(&statistic).then(|| state.history.get(statistic));
                nodes.push(Self {
                    option: state.value,
                    probability: Some(state.probability),
                    status: state.status,
                    max: known(Statistic::Highest),
                    min: known(Statistic::Lowest),
                    mean: known(Statistic::Mean),
                    ..node
                });
            }
        }
        Ok(nodes)
    }
}
