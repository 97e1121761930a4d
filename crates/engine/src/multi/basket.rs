//! A European basket on independent factors, summed without visiting its nodes.
//!
//! The payoff is the positive part of Σᵢ cᵢ·Πₖ ratioᵢₖ(jₖ), where the strike is one more term i, and a node's
//! probability is Πₖ p(jₖ). Along a main factor that moves every term the same way, the nodes in the money are a
//! prefix, so their sum is one prefix sum for each term. Along a second factor that prefix seldom changes, so whole
//! runs of nodes are differences of prefix sums too. The other factors are enumerated.
//!
//! All factors share one band, which is symmetric about its middle. A node's index counts from the band's first node.

use super::band::{first_above, radius};
use super::grid::Grid;
use super::workload::Workload;
use crate::contract::{Aggregate, Shape};
use crate::control::Control;
use crate::error::Result;
use crate::numeric::binomial::Binomial;
use crate::numeric::rows::vectorised;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The nodes of the second factor that are tested together.
const CHUNK: usize = 8;
/// Above this much work, counted as if every node were visited, the sum runs in parallel. A guest's limit on work is
/// lower.
const PARALLEL_WORK: f64 = 1e9;

/// One factor's nodes within the band. The strike counts as one more asset, which does not move.
struct Factor {
    probabilities: Vec<f64>,
    /// By asset and node: the factor by which the price differs from that at the middle. Each list is padded by one
    /// chunk.
    ratios: Vec<Vec<f64>>,
    /// By node and asset: the prefix sum of probability times ratio, over the nodes before that node.
    prefix_sums: Vec<Vec<f64>>,
}

impl Factor {
    /// `moves` has what one more node adds to each asset's logarithm.
    fn new(probabilities: &[f64], moves: &[f64]) -> Self {
        debug_assert!(!probabilities.is_empty());
        let middle = 0.5 * (probabilities.len() - 1) as f64;
        let along = |size: &f64| (0..probabilities.len() + CHUNK).map(|i| (size * (i as f64 - middle)).exp()).collect();
        let ratios: Vec<Vec<f64>> = moves.iter().chain(&[0.0]).map(along).collect();
        let mut prefix_sums = vec![vec![0.0; ratios.len()]];
        for (node, probability) in probabilities.iter().enumerate() {
            prefix_sums.push(
                prefix_sums[node].iter().zip(&ratios).map(|(sum, ratios)| sum + probability * ratios[node]).collect(),
            );
        }
        Self { probabilities: probabilities.to_vec(), ratios, prefix_sums }
    }

    /// The nodes within this distance of the middle.
    fn within(&self, radius: f64) -> Range<usize> {
        let all = 0..self.probabilities.len();
        let middle = 0.5 * (self.probabilities.len() - 1) as f64;
        first_above(middle - radius, &all)..first_above(middle + radius, &all)
    }
}

struct Basket {
    /// The payoff falls along this factor's nodes, so those in the money come first.
    main: Factor,
    second: Factor,
    others: Vec<Factor>,
}

/// `None` for any other payoff, or if no factor moves all terms the same way.
pub fn price(grid: &Grid, workload: &Workload, control: &Control) -> Result<Option<f64>> {
    let problem = grid.problem;
    let steps = grid.steps;
    let axes = grid.factors.axes();
    let Shape::Vanilla { aggregate: Aggregate::WeightedSum, sign } = problem.shape() else {
        return Ok(None);
    };
    let 2.. = axes else {
        return Ok(None);
    };
    let moves =
        |axis: usize| grid.log_prices.iter().filter_map(|log_price| log_price.ups().nth(axis)).collect::<Vec<f64>>();
    // The first-order effect of one up move of this factor on each term of the payoff.
    let sensitivities = |axis: usize| {
        let each = moves(axis).into_iter().zip(problem.weights()).zip(problem.assets());
        each.map(|((size, weight), asset)| sign * weight * asset.spot * size).collect::<Vec<f64>>()
    };
    let sensitivity = |axis: usize| sensitivities(axis).iter().sum::<f64>();
    let mut order: Vec<usize> = (0..axes).collect();
    order.sort_by(|a, b| sensitivity(*a).abs().total_cmp(&sensitivity(*b).abs()));
    let is_monotone = |axis: &usize| {
        sensitivity(*axis) != 0.0 && sensitivities(*axis).iter().all(|term| term * sensitivity(*axis) >= 0.0)
    };
    let Some(main) = order.iter().rposition(is_monotone).map(|i| order.remove(i)) else { return Ok(None) };

    let reach = radius(workload.deviations, steps) + 1e-6;
    let middle = 0.5 * steps as f64;
    let weights = Binomial { trials: steps, p: 0.5, q: 0.5 }.weights();
    let first = (middle - reach).ceil() as usize;
    debug_assert!(2 * first <= steps);
    let probabilities: Vec<f64> = (first..=steps - first).map(|ups| weights.get(ups)).collect();
    let falling: Vec<f64> = moves(main).iter().map(|size| -sensitivity(main).signum() * size).collect();
    let factor = |axis: &usize| Factor::new(&probabilities, &moves(*axis));
    let basket = Basket {
        main: Factor::new(&probabilities, &falling),
        second: factor(&order[0]),
        others: order[1..].iter().map(factor).collect(),
    };

    let at_middle = grid
        .log_prices
        .iter()
        .zip(problem.weights())
        .map(|(log_price, weight)| weight * log_price.in_middle(steps).exp());
    let terms: Vec<f64> = at_middle.chain([-problem.strike(0)]).map(|term| sign * term).collect();
    let total = match basket.others.first() {
        Some(outermost) if workload.work(steps) > PARALLEL_WORK => {
            let nodes = outermost.within(reach);
            let done = AtomicUsize::new(0);
            let part = |node: usize| {
                control.report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / nodes.len() as f64)?;
                Sum::new(&basket, &terms, control).sum_over(0, node..node + 1, reach)
            };
            // Added in order, so that the digits do not depend on the cores.
            nodes.clone().into_par_iter().with_max_len(1).map(part).collect::<Result<Vec<f64>>>()?.iter().sum()
        }
        _ => Sum::new(&basket, &terms, control).within(0, reach)?,
    };
    Ok(Some(total.max(0.0) * grid.discount(steps)))
}

struct Sum<'a> {
    basket: &'a Basket,
    control: &'a Control<'a>,
    /// The payoff's terms with none of the other factors moved, then with one, and so on.
    terms: Vec<Vec<f64>>,
    /// How many of the main factor's nodes were in the money at the start of the last sum. It is the first guess for
    /// the next.
    in_the_money: usize,
}

impl<'a> Sum<'a> {
    fn new(basket: &'a Basket, terms: &[f64], control: &'a Control) -> Self {
        debug_assert!(
            basket.others.iter().chain([&basket.main, &basket.second]).all(|factor| factor.ratios.len() == terms.len())
        );
        Self { basket, control, terms: vec![terms.to_vec(); basket.others.len() + 1], in_the_money: 0 }
    }

    /// The sum over a ball of this radius in the other factors from `depth` on.
    fn within(&mut self, depth: usize, radius: f64) -> Result<f64> {
        match self.basket.others.get(depth) {
            Some(factor) => self.sum_over(depth, factor.within(radius), radius),
            None => {
                self.control.check()?;
                let nodes = self.basket.second.within(radius);
                Ok(vectorised(
                    #[inline(always)]
                    || self.sum_two_factors(nodes),
                ))
            }
        }
    }

    /// The same sum, restricted to these nodes of the factor at `depth`.
    fn sum_over(&mut self, depth: usize, nodes: Range<usize>, radius: f64) -> Result<f64> {
        debug_assert!(nodes.end <= self.basket.others[depth].probabilities.len());
        let factor = &self.basket.others[depth];
        let mut total = 0.0;
        for node in nodes {
            let (before, after) = self.terms.split_at_mut(depth + 1);
            for ((term, unmoved), ratios) in after[0].iter_mut().zip(&before[depth]).zip(&factor.ratios) {
                *term = unmoved * ratios[node];
            }
            let offset = node as f64 - 0.5 * (factor.probabilities.len() - 1) as f64;
            total += factor.probabilities[node]
                * self.within(depth + 1, (radius * radius - offset * offset).max(0.0).sqrt())?;
        }
        Ok(total)
    }

    /// The sum over these nodes of the second factor and all nodes of the main one.
    #[inline(always)]
    fn sum_two_factors(&mut self, nodes: Range<usize>) -> f64 {
        debug_assert!(nodes.start <= nodes.end && nodes.end <= self.basket.second.probabilities.len());
        debug_assert!(self.in_the_money <= self.basket.main.probabilities.len());
        let Basket { main, second, .. } = self.basket;
        let terms = &self.terms[self.terms.len() - 1];
        // One bit for each node in a chunk of the second factor: whether it is in the money at this node of the main
        // factor.
        let in_the_money_mask = |start: usize, node: usize| {
            let mut payoffs = [0.0; CHUNK];
            for ((term, along_main), along_second) in terms.iter().zip(&main.ratios).zip(&second.ratios) {
                let size = term * along_main[node];
                payoffs
                    .iter_mut()
                    .zip(&along_second[start..start + CHUNK])
                    .for_each(|(sum, ratio)| *sum += size * ratio);
            }
            (0..CHUNK).fold(0u32, |bits, i| bits | u32::from(payoffs[i] > 0.0) << i)
        };
        let run = |from: usize, to: usize, in_the_money: usize| {
            let along_second = second.prefix_sums[to].iter().zip(&second.prefix_sums[from]).map(|(to, from)| to - from);
            terms
                .iter()
                .zip(along_second)
                .zip(&main.prefix_sums[in_the_money])
                .map(|((term, second), main)| term * second * main)
                .sum::<f64>()
        };
        let mut total = 0.0;
        let mut from = nodes.start;
        let mut next = nodes.start;
        let mut in_the_money = self.in_the_money;
        let mut at_start = in_the_money;
        while next < nodes.end {
            let fewer = if in_the_money == 0 { 0 } else { !in_the_money_mask(next, in_the_money - 1) };
            let more = if in_the_money == main.probabilities.len() { 0 } else { in_the_money_mask(next, in_the_money) };
            let unchanged = ((fewer | more).trailing_zeros() as usize).min(CHUNK);
            next += unchanged;
            if unchanged < CHUNK && next < nodes.end {
                total += if from < next { run(from, next, in_the_money) } else { 0.0 };
                from = next;
                match (fewer >> unchanged & 1, more >> unchanged & 1) {
                    (1, 0) => in_the_money -= 1,
                    (0, _) => in_the_money += 1,
                    // The payoff is 0 here to the last digit.
                    _ => next += 1,
                }
                at_start = if from == nodes.start { in_the_money } else { at_start };
            }
        }
        self.in_the_money = at_start;
        total + run(from, nodes.end, in_the_money)
    }
}
