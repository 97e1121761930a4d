//! A tree's terminal law beside the lognormal one (Hsia 1983).

use crate::control::Control;
use crate::error::Result;
use crate::lattice::{DiscretizedOption, survival};
use crate::numeric::binomial::Weights;
use crate::numeric::normal::cdf;

#[derive(Debug, Clone)]
pub struct Distribution {
    pub option: DiscretizedOption,
    pub weights: Weights,
    /// The part of each weight that arrives with the option alive.
    pub alive: Weights,
    /// The mean of ln(S_T) in the model, under the same measure as the weights.
    pub log_mean: f64,
    /// B₁ and B₂, and their limits N(d₁) and N(d₂).
    pub sums: [f64; 2],
    pub limits: [f64; 2],
    /// √n times the largest gap between the two distribution functions (Berry 1941; Esseen 1942).
    pub berry_esseen: f64,
}

impl Distribution {
    /// Under p or, with `share`, under p̂.
    pub fn new(option: DiscretizedOption, share: bool, control: &Control) -> Result<Self> {
        option.check_recombines()?;
        option.check_payoff()?;
        let steps = option.tree.steps;
        let market = option.market;
        let weights = option.tree.step_under(share).walk(steps).significant_weights();
        let watched = option.problem.has_barriers();
        let alive =
            if watched { survival::alive(&option, option.tree.step_under(share), control)? } else { weights.clone() };
        let mean_move = market.log_drift() * market.maturity + if share { market.deviation().powi(2) } else { 0.0 };
        let (mut below, mut gap) = (0.0, 0f64);
        for (node, weight) in weights.iter() {
            let normal = cdf((option.tree.log_move(steps, node as f64) - mean_move) / market.deviation());
            gap = gap.max((below - normal).abs()).max((below + weight - normal).abs());
            below += weight;
        }
        Ok(Self {
            sums: [true, false]
                .map(|share| option.tree.step_under(share).walk(steps).tails(option.first_at_strike(steps)).1),
            limits: <[f64; 2]>::from(market.d1_d2()).map(cdf),
            log_mean: market.spot.ln() + mean_move,
            berry_esseen: gap * (steps as f64).sqrt(),
            weights,
            alive,
            option,
        })
    }

    /// The probability of ending alive with a payoff above 0.
    pub fn paying_probability(&self) -> f64 {
        self.alive.iter().filter(|(node, _)| self.option.pays(*node)).map(|(_, weight)| weight).sum()
    }
}
