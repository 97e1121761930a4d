//! A European basket on independent factors, without visiting its nodes.
//!
//! Along a factor that moves every term of the basket the same way, the paying nodes are a tail, whose sum is a table's
//! entry for each asset. Along a second factor that tail seldom changes, so whole runs of it are summed from tables too.

use super::band::{first_above, radius};
use super::grid::Grid;
use super::size::Job;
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
/// From this much work on, were every node visited, it is shared between the cores. A guest's limit is lower.
const SHARED_WORK: f64 = 1e9;

/// One factor's nodes within the band. The strike counts as one more asset, which does not move.
struct Factor {
    probabilities: Vec<f64>,
    /// By asset and node: what the factor multiplies the price by. They run on for a chunk.
    ratios: Vec<Vec<f64>>,
    /// By node and asset: the sum of probability times ratio over the nodes before it.
    sums: Vec<Vec<f64>>,
}

impl Factor {
    /// `moves` has what one more node adds to each asset's logarithm.
    fn new(probabilities: &[f64], moves: &[f64]) -> Self {
        let middle = 0.5 * (probabilities.len() - 1) as f64;
        let along =
            |size: &f64| (0..probabilities.len() + CHUNK).map(|at| (size * (at as f64 - middle)).exp()).collect();
        let ratios: Vec<Vec<f64>> = moves.iter().chain(&[0.0]).map(along).collect();
        let mut sums = vec![vec![0.0; ratios.len()]];
        for (node, probability) in probabilities.iter().enumerate() {
            sums.push(sums[node].iter().zip(&ratios).map(|(sum, ratios)| sum + probability * ratios[node]).collect());
        }
        Self { probabilities: probabilities.to_vec(), ratios, sums }
    }

    /// The nodes within this distance of the middle.
    fn within(&self, radius: f64) -> Range<usize> {
        let (all, middle) = (0..self.probabilities.len(), 0.5 * (self.probabilities.len() - 1) as f64);
        first_above(middle - radius, &all)..first_above(middle + radius, &all)
    }
}

struct Basket {
    /// Its nodes are in the order in which the payoff falls, so the paying ones come first.
    main: Factor,
    second: Factor,
    others: Vec<Factor>,
}

/// `None` for any other payoff, or if no factor moves all terms the same way.
pub fn price(grid: &Grid, job: &Job, control: &Control) -> Result<Option<f64>> {
    let (problem, steps, axes) = (grid.problem, grid.steps, grid.factors.axes());
    let (Shape::Vanilla { figure: Aggregate::WeightedSum, sign }, 2..) = (problem.shape(), axes) else {
        return Ok(None);
    };
    let moves = |axis: usize| grid.lines.iter().filter_map(|line| line.ups().nth(axis)).collect::<Vec<f64>>();
    // What a node more on this factor does to each term of the payoff.
    let pulls = |axis: usize| {
        let each = moves(axis).into_iter().zip(problem.weights()).zip(problem.assets());
        each.map(|((size, weight), asset)| sign * weight * asset.spot * size).collect::<Vec<f64>>()
    };
    let pull = |axis: usize| pulls(axis).iter().sum::<f64>();
    let mut order: Vec<usize> = (0..axes).collect();
    order.sort_by(|a, b| pull(*a).abs().total_cmp(&pull(*b).abs()));
    let is_monotone = |axis: &usize| pull(*axis) != 0.0 && pulls(*axis).iter().all(|own| own * pull(*axis) >= 0.0);
    let Some(main) = order.iter().rposition(is_monotone).map(|at| order.remove(at)) else { return Ok(None) };

    let (reach, middle) = (radius(job.deviations, steps) + 1e-6, 0.5 * steps as f64);
    let weights = Binomial { trials: steps, p: 0.5, q: 0.5 }.weights();
    let first = (middle - reach).ceil() as usize;
    let probabilities: Vec<f64> = (first..=steps - first).map(|ups| weights.get(ups)).collect();
    let falling: Vec<f64> = moves(main).iter().map(|size| -pull(main).signum() * size).collect();
    let factor = |axis: &usize| Factor::new(&probabilities, &moves(*axis));
    let basket = Basket {
        main: Factor::new(&probabilities, &falling),
        second: factor(&order[0]),
        others: order[1..].iter().map(factor).collect(),
    };

    let at_middle = grid.lines.iter().zip(problem.weights()).map(|(line, weight)| weight * line.in_middle(steps).exp());
    let terms: Vec<f64> = at_middle.chain([-problem.strike(0)]).map(|term| sign * term).collect();
    let total = match basket.others.first() {
        Some(outermost) if job.work(steps) > SHARED_WORK => {
            let (nodes, done) = (outermost.within(reach), AtomicUsize::new(0));
            let part = |node: usize| {
                control.report(|| done.fetch_add(1, Ordering::Relaxed) as f64 / nodes.len() as f64)?;
                Sum::new(&basket, &terms, control).over(0, node..node + 1, reach)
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
    /// How many of the main factor's nodes pay.
    paying: usize,
}

impl<'a> Sum<'a> {
    fn new(basket: &'a Basket, terms: &[f64], control: &'a Control) -> Self {
        Self { basket, control, terms: vec![terms.to_vec(); basket.others.len() + 1], paying: 0 }
    }

    /// Over a ball in the factors from this one on.
    fn within(&mut self, depth: usize, radius: f64) -> Result<f64> {
        match self.basket.others.get(depth) {
            Some(factor) => self.over(depth, factor.within(radius), radius),
            None => {
                self.control.check()?;
                let nodes = self.basket.second.within(radius);
                Ok(vectorised(
                    #[inline(always)]
                    || self.plane(nodes),
                ))
            }
        }
    }

    fn over(&mut self, depth: usize, nodes: Range<usize>, radius: f64) -> Result<f64> {
        let (factor, mut total) = (&self.basket.others[depth], 0.0);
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

    /// Over these nodes of the second factor, and all of the main one.
    #[inline(always)]
    fn plane(&mut self, nodes: Range<usize>) -> f64 {
        let (Basket { main, second, .. }, terms) = (self.basket, &self.terms[self.terms.len() - 1]);
        // For a chunk of the second factor's nodes, as bits: whether this node of the main one pays.
        let pays = |start: usize, node: usize| {
            let mut payoffs = [0.0; CHUNK];
            for ((term, along_main), along_second) in terms.iter().zip(&main.ratios).zip(&second.ratios) {
                let size = term * along_main[node];
                payoffs
                    .iter_mut()
                    .zip(&along_second[start..start + CHUNK])
                    .for_each(|(sum, ratio)| *sum += size * ratio);
            }
            (0..CHUNK).fold(0u32, |bits, at| bits | u32::from(payoffs[at] > 0.0) << at)
        };
        let run = |from: usize, to: usize, paying: usize| {
            let along_second = second.sums[to].iter().zip(&second.sums[from]).map(|(to, from)| to - from);
            terms
                .iter()
                .zip(along_second)
                .zip(&main.sums[paying])
                .map(|((term, second), main)| term * second * main)
                .sum::<f64>()
        };
        let (mut total, mut from, mut next, mut paying) = (0.0, nodes.start, nodes.start, self.paying);
        let mut at_start = paying;
        while next < nodes.end {
            let fewer = if paying == 0 { 0 } else { !pays(next, paying - 1) };
            let more = if paying == main.probabilities.len() { 0 } else { pays(next, paying) };
            let unchanged = ((fewer | more).trailing_zeros() as usize).min(CHUNK);
            next += unchanged;
            if unchanged < CHUNK && next < nodes.end {
                total += if from < next { run(from, next, paying) } else { 0.0 };
                from = next;
                match (fewer >> unchanged & 1, more >> unchanged & 1) {
                    (1, 0) => paying -= 1,
                    (0, _) => paying += 1,
                    // The payoff is 0 here to the last digit.
                    _ => next += 1,
                }
                at_start = if from == nodes.start { paying } else { at_start };
            }
        }
        self.paying = at_start;
        total + run(from, nodes.end, paying)
    }
}
