use super::single::needs_no_tree;
use super::{Method, Refinement};
use crate::contract::Problem;
use crate::lattice::{Tree, path};
use crate::multi;
use crate::scheme::Placement;
use crate::text::{percent, significant};

/// What a user should know about this method on this problem.
pub fn notes(problem: &Problem, method: &Method) -> Vec<String> {
    let mut notes = Vec::new();
    let is_centred = problem.is_european() && method.centres_strike(problem, 1000);
    if method.has(Refinement::Extrapolate) && !method.converges_smoothly(problem) && !is_centred {
        notes.push("extrapolation is not justified: convergence is not smooth".into());
    }
    let is_free = method.scheme.definition().placement == Placement::Free;
    if method.has(Refinement::Smooth) && is_free && problem.terms().payoff.is_digital() && problem.is_terminal_sum() {
        // One step's blur damps the nodes' pattern by exp(−π²/2).
        notes.push("smoothing leaves 1/139 of a digital's 1/√n wobble, which leads again at large n".into());
    }
    if method.has(Refinement::Smooth) && problem.has_barriers() && problem.last_dividend() > 0.0 {
        notes.push("smoothing does not see a dividend at maturity drop the asset onto a barrier; leave it out".into());
    }
    if method.has(Refinement::DermanKani) && problem.barriers().is_empty() {
        notes.push("derman-kani changes nothing without a barrier".into());
    }
    let correctable = problem.is_single_asset() && !needs_no_tree(problem, method) && method.scheme.has_limit();
    if correctable && !method.has(Refinement::DermanKani) && !method.scheme.fits_barriers(problem) {
        let remedy = if problem.has_path_payoff() { "ritchken puts a row on it" } else { "derman-kani corrects that" };
        notes.push(format!("a barrier between two rows of nodes biases the price; {remedy}"));
    }
    if let Some(tree) = Tree::of_asset(problem, &method.scheme, 1000, 0).filter(|_| problem.has_path_payoff())
        && path::way(&tree) == Ok(path::Way::Interpolated)
    {
        let (most, statistic) = (path::exact_steps(&tree), problem.statistics()[0]);
        let exact =
            if statistic.side().is_some() && !problem.has_dividends() { "; crr is exact at any count" } else { "" };
        notes.push(format!("beyond {most} steps the {} is interpolated on a grid{exact}", statistic.noun()));
    }
    if !method.scheme.has_limit() {
        notes.push("custom factors ignore the vol and have no Black-Scholes limit".into());
    }
    if let Some(drift) = method.scheme.optimal_drift(problem) {
        let effect = if drift.cancels { "cancels" } else { "only minimises" };
        notes.push(format!("as n grows, drift {} {effect} the European 1/n term", significant(drift.base, 4)));
    }
    if method.scheme.kept_factors().is_some_and(|kept| kept < problem.assets().len())
        && let Ok(readout) = multi::Readout::new(problem, &method.scheme, 1)
    {
        let kept = percent(readout.variance_kept);
        notes.push(format!(
            "{} keeps {kept} of the variance: a quick guess that does not converge to the true price",
            method.scheme
        ));
    }
    notes
}
