//! What a user should know about a method on a problem.

use super::single::needs_no_tree;
use super::{Method, Refinement};
use crate::contract::{Problem, Statistic};
use crate::lattice::{DiscretizedOption, path};
use crate::multi;
use crate::scheme::{FarStrike, OptimalDrift, Placement, Scheme};
use crate::text::{percent, significant};
use std::fmt;

#[derive(Debug, Clone, Copy)]
pub enum MethodNote {
    UnjustifiedExtrapolation,
    SmoothedDigitalOscillates,
    SmoothingMissesDividend,
    InterpolationWithoutBarrier,
    BarrierBetweenRows,
    FarStrike { scheme: Scheme, far: FarStrike },
    InterpolatedStatistic { statistic: Statistic, exact_steps: usize, is_exact_on_crr: bool },
    CustomFactors,
    OptimalDrift(OptimalDrift),
    DroppedFactors { scheme: Scheme, variance_kept: f64 },
}

impl fmt::Display for MethodNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::UnjustifiedExtrapolation => f.write_str("extrapolation is not justified: convergence is not smooth"),
            // One step's variance damps the pattern of the nodes by exp(−π²/2).
            Self::SmoothedDigitalOscillates => {
                f.write_str("smoothing leaves 1/139 of a digital's 1/√n wobble, which leads again at large n")
            }
            Self::SmoothingMissesDividend => {
                f.write_str("smoothing does not see a dividend at maturity drop the asset onto a barrier; leave it out")
            }
            Self::InterpolationWithoutBarrier => f.write_str("derman-kani changes nothing without a barrier"),
            Self::BarrierBetweenRows => f.write_str("a barrier between two rows of nodes biases the price"),
            Self::FarStrike { scheme, far } => f.write_str(&far.explanation(scheme)),
            Self::InterpolatedStatistic { statistic, exact_steps, is_exact_on_crr } => {
                let remedy = if is_exact_on_crr { "; crr is exact at any count" } else { "" };
                write!(f, "beyond {exact_steps} steps the {} is interpolated on a grid{remedy}", statistic.noun())
            }
            Self::CustomFactors => f.write_str("custom factors ignore the vol and have no Black-Scholes limit"),
            Self::OptimalDrift(drift) => {
                let effect = if drift.cancels { "cancels" } else { "only minimises" };
                write!(f, "as n grows, drift {} {effect} the European 1/n term", significant(drift.base, 4))
            }
            Self::DroppedFactors { scheme, variance_kept } => {
                let kept = percent(variance_kept);
                write!(
                    f,
                    "{scheme} keeps {kept} of the variance: a quick guess that does not converge to the true price"
                )
            }
        }
    }
}

pub fn notes(problem: &Problem, method: &Method) -> Vec<MethodNote> {
    let scheme = method.scheme;
    let mut notes = Vec::new();
    if method.has(Refinement::Extrapolate) && !method.converges_smoothly(problem) {
        let is_centred = problem.is_european() && method.centres_strike(problem, 1000);
        notes.extend((!is_centred).then_some(MethodNote::UnjustifiedExtrapolation));
    }
    let is_free = scheme.definition().placement == Placement::Free;
    if method.has(Refinement::Smooth) && is_free && problem.terms().payoff.is_digital() && problem.is_terminal_sum() {
        notes.push(MethodNote::SmoothedDigitalOscillates);
    }
    if method.has(Refinement::Smooth) && problem.has_barriers() && problem.last_dividend() > 0.0 {
        notes.push(MethodNote::SmoothingMissesDividend);
    }
    if method.has(Refinement::DermanKani) && problem.barriers().is_empty() {
        notes.push(MethodNote::InterpolationWithoutBarrier);
    }
    let is_correctable = problem.is_single_asset() && !needs_no_tree(problem, method) && scheme.has_limit();
    if is_correctable && !method.has(Refinement::DermanKani) && !scheme.fits_barriers(problem) {
        notes.push(MethodNote::BarrierBetweenRows);
    }
    notes.extend(scheme.far_strike(problem).map(|far| MethodNote::FarStrike { scheme, far }));
    if problem.has_path_payoff()
        && let Some(option) = DiscretizedOption::of_asset(problem, &scheme, 1000, 0)
        && path::is_interpolated(&option)
    {
        let statistic = problem.statistics()[0];
        let is_exact_on_crr = statistic.side().is_some() && !problem.has_dividends();
        notes.push(MethodNote::InterpolatedStatistic {
            statistic,
            exact_steps: path::exact_steps(&option),
            is_exact_on_crr,
        });
    }
    if !scheme.has_limit() {
        notes.push(MethodNote::CustomFactors);
    }
    notes.extend(scheme.optimal_drift(problem).map(MethodNote::OptimalDrift));
    if scheme.kept_factors().is_some_and(|kept| kept < problem.assets().len())
        && let Ok(readout) = multi::Readout::new(problem, &scheme, 1)
    {
        notes.push(MethodNote::DroppedFactors { scheme, variance_kept: readout.variance_kept });
    }
    notes
}
