//! Properties that every contract must have, on terms drawn from the whole parameter table.
//!
//! Values are drawn by each parameter's unit and choices, so a new parameter joins without being listed. The pools are small, so
//! that dates, strikes, barriers and spots often coincide. `TREELAB_CASES` and `TREELAB_SEED` ask for a longer or another run.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use treelab_engine::contract::bounds::Bounds;
use treelab_engine::control::{Control, Limits};
use treelab_engine::text::Word;
use treelab_engine::valuation::Method;
use treelab_engine::{Barrier, BarrierKind, Exercise, Greeks, Payoff, Pricer, Problem, Reference, Terms};
use treelab_session::parameters::{self, Group, Kind, Parameter, Relevance, Unit};
use treelab_session::{Experiment, adapt_to_assets};

const PRICES: &[&str] = &["100", "100", "100", "100", "90", "90", "110", "110", "80", "125", "99.9", "2", "1000"];
const RATES: &[&str] = &["5%", "5%", "25%", "25%", "25%", "10%", "40%", "0", "-2%", "1e-3", "1e-6"];
const FRACTIONS: &[&str] = &["0.5", "-0.3", "0", "0.9"];
const TIMES: &[&str] = &["1", "1", "1", "0.5", "6m", "0.25", "2d", "2", "5"];
const DATES: &[&str] = &["2030-01-01"];
const PAYMENTS: &[&str] = &["2", "6", "3%"];
/// Words that no parameter lists among its choices. Each parameter takes those that it can read.
const OTHER_WORDS: &[&str] = &[
    "american",
    "bermudan:2",
    "call",
    "put",
    "put",
    "digital-put",
    "abs(S-K)",
    "S<K",
    "(S>=K)*S",
    "max(S,K)^2/100",
    "Savg>K",
    "Smax>=K",
    "Smin<K",
    "max(Smax-K,0)",
];

struct Draw(TestRng);

impl Draw {
    fn below(&mut self, end: usize) -> usize {
        self.0.next_u32() as usize % end
    }

    fn pick<T: ToString>(&mut self, pool: &[T]) -> String {
        pool[self.below(pool.len())].to_string()
    }

    /// Text that may or may not suit the parameter.
    fn text(&mut self, parameter: Parameter) -> String {
        let choices = parameter.choices();
        match (parameter.kind, parameter.unit) {
            _ if !choices.is_empty() && self.below(2) == 0 => self.pick(&choices),
            (Kind::List, Unit::Money) => {
                let item = |draw: &mut Self| match draw.below(2) {
                    0 => format!("{}:{}", draw.pick(BarrierKind::ALL), draw.pick(PRICES)),
                    _ => format!("{}:{}", draw.pick(&[TIMES, &["0"]].concat()), draw.pick(PAYMENTS)),
                };
                (0..1 + self.below(2)).map(|_| item(self)).collect::<Vec<_>>().join(",")
            }
            (_, Unit::Money) if parameter.is_per_asset && self.below(16) == 0 => format!("100,{}", self.pick(PRICES)),
            (_, Unit::Money) => self.pick(PRICES),
            (_, Unit::Rate) => self.pick(RATES),
            (_, Unit::Fraction) => self.pick(FRACTIONS),
            (_, Unit::Time) => self.pick(TIMES),
            (_, Unit::Date) => self.pick(DATES),
            _ => self.pick(OTHER_WORDS),
        }
    }

    /// A valid experiment, and the parameters that were set.
    fn experiment(&mut self) -> (Experiment, Vec<Parameter>) {
        let mut experiment = Experiment::default();
        let mut set = Vec::new();
        for parameter in Group::Terms.parameters() {
            let chances_in_ten = match parameter.relevance(&experiment) {
                Relevance::Required => 10,
                Relevance::Shown if parameter.kind == Kind::Word => 8,
                Relevance::Shown => 4,
                Relevance::OnRequest | Relevance::Never => 1,
            };
            let tries = if self.below(10) < chances_in_ten { 20 } else { 0 };
            for _ in 0..tries {
                let mut changed = experiment.clone();
                let is_read = parameter.set(&mut changed, &self.text(parameter)).is_ok();
                adapt_to_assets(&mut changed, &experiment.terms);
                if is_read && changed.problem().is_ok() {
                    experiment = changed;
                    set.push(parameter);
                    break;
                }
            }
        }
        (experiment, set)
    }
}

type Check = Result<(), String>;

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Check {
    if holds { Ok(()) } else { Err(fault()) }
}

/// The limit on work keeps the grids of two assets coarse. They then state a larger uncertainty.
fn pricer() -> Pricer<'static> {
    Pricer::under(&Control { limits: Limits { work: 4e7, ..Limits::DEFAULT }, ..Control::default() })
}

/// A risk-neutral scheme that is valid at any count.
fn sound_method(problem: &Problem) -> Method {
    if problem.is_single_asset() { "chriss" } else { "orthogonal" }.parse().unwrap()
}

fn tree_price(problem: &Problem, steps: usize) -> Option<f64> {
    Pricer::new().method(sound_method(problem)).steps(steps).price(problem).ok()
}

fn within_bounds(problem: &Problem, what: &str, value: f64, uncertainty: f64) -> Check {
    let Bounds { lower, upper } = Bounds::of(problem);
    let allowance = uncertainty + 1e-9 * problem.scale();
    let holds = value >= lower.value - allowance && value <= upper.value + allowance;
    ensure(holds, || format!("the {what} {value} is outside {lower:?} to {upper:?}"))
}

/// The error must be small, or else shrink as the steps grow, at odd and at even counts.
fn trees_approach(problem: &Problem, reference: &Reference) -> Check {
    let counts: &[usize] = match problem.assets().len() {
        1 if problem.has_path_payoff() => &[18, 72, 288],
        1 => &[100, 800, 6400, 51_200],
        _ => &[16, 64, 256],
    };
    // No tree resolves a jump at the spot while a step's drift is larger than its random move.
    let finest = (problem.terms().maturity / counts[counts.len() - 1] as f64).sqrt();
    let is_unresolved = problem.assets().iter().any(|asset| asset.carry.abs() * finest > 0.1 * asset.vol);
    let spot = problem.terms().spot[0];
    if is_unresolved && problem.has_jump() && problem.stated_strike(0) == spot {
        return Ok(());
    }
    let small = 1e-3 * problem.scale() + 2.0 * reference.uncertainty;
    let mut errors = Vec::new();
    for steps in counts {
        let [Some(even), Some(odd)] = [*steps, steps + 1].map(|steps| tree_price(problem, steps)) else {
            return Ok(());
        };
        let error = (even - reference.value).abs().max((odd - reference.value).abs());
        if error <= small {
            return Ok(());
        }
        errors.push(error);
    }
    // An error of order ½ falls to a quarter or less over these counts.
    let largest = errors.iter().copied().fold(0.0, f64::max);
    let share = if counts.len() > 3 { 0.25 } else { 0.6 };
    ensure(errors[errors.len() - 1] <= share * largest + small, || {
        format!("the errors {errors:?} do not approach {reference:?}")
    })
}

/// Checks that two contracts, with these signs, add up to `expected`: on one tree, and as references.
fn identity(name: &str, parts: &[(f64, Problem)], expected: f64) -> Check {
    let scale = parts.iter().map(|(_, problem)| problem.scale()).fold(0.0, f64::max);
    let on_tree: Option<f64> = parts.iter().map(|(sign, problem)| Some(sign * tree_price(problem, 15)?)).sum();
    ensure(on_tree.is_none_or(|sum| (sum - expected).abs() <= 1e-9 * scale), || {
        format!("{name}: {on_tree:?} for {expected}")
    })?;
    let reference = |(sign, problem): &(f64, Problem)| Some((*sign, pricer().reference(problem).ok()??));
    let Some(references) = parts.iter().map(reference).collect::<Option<Vec<_>>>() else { return Ok(()) };
    let sum: f64 = references.iter().map(|(sign, reference)| sign * reference.value).sum();
    let uncertainty: f64 = references.iter().map(|(_, reference)| reference.uncertainty).sum();
    ensure((sum - expected).abs() <= 2.0 * uncertainty + 1e-9 * scale, || {
        format!("{name}: {references:?} for {expected}")
    })
}

/// A dividend that drops the asset is interpolated on the tree, which keeps these identities only approximately.
fn parities(problem: &Problem) -> Check {
    if !problem.is_european() || problem.dividends().has_drops() || problem.is_knocked_out() {
        return Ok(());
    }
    let with = |change: &dyn Fn(&mut Terms)| problem.with(change).unwrap();
    let paying = |payoff: Payoff| with(&|terms| terms.payoff = payoff);
    let market = problem.lognormal();
    match (problem.terms().payoff, problem.barriers()) {
        (Payoff::Call | Payoff::Put, []) => {
            let forward = market.prepaid_forward() - market.strike * market.discount();
            identity("put-call parity", &[(1.0, paying(Payoff::Call)), (-1.0, paying(Payoff::Put))], forward)
        }
        (Payoff::DigitalCall | Payoff::DigitalPut, []) if problem.is_single_asset() => {
            let cash = problem.terms().cash * market.discount();
            identity("digital parity", &[(1.0, paying(Payoff::DigitalCall)), (1.0, paying(Payoff::DigitalPut))], cash)
        }
        (_, [barrier]) => {
            let kinds = if barrier.is_up() {
                [BarrierKind::UpIn, BarrierKind::UpOut]
            } else {
                [BarrierKind::DownIn, BarrierKind::DownOut]
            };
            let under = |kinds: &[BarrierKind]| {
                with(&|terms| {
                    terms.rebate = 0.0;
                    terms.barriers =
                        kinds.iter().map(|kind| Barrier::new(*kind, barrier.level, barrier.asset)).collect();
                })
            };
            identity("in + out", &[(1.0, under(&kinds[..1])), (1.0, under(&kinds[1..])), (-1.0, under(&[]))], 0.0)
        }
        _ => Ok(()),
    }
}

/// `slack` is the error that is allowed, as a share of each Greek's natural size.
fn greek_signs(problem: &Problem, what: &str, greeks: &Greeks, slack: f64) -> Check {
    let terms = problem.terms();
    let sign = if terms.payoff == Payoff::Call { 1.0 } else { -1.0 };
    let size = slack * problem.scale();
    let spot = terms.spot[0];
    let only_decays = terms.exercise == Exercise::American && !problem.has_dividends();
    let holds = greeks.delta.is_none_or(|delta| sign * delta >= -size / spot)
        && greeks.gamma.is_none_or(|gamma| gamma >= -size / (spot * spot * problem.lognormal().deviation().min(1.0)))
        && greeks.theta.is_none_or(|theta| !only_decays || theta <= size / terms.maturity);
    ensure(holds, || format!("the {what} have a wrong sign: {greeks:?}"))
}

fn check(problem: &Problem, steps: usize) -> Check {
    let reference = pricer().reference(problem).map_err(|error| format!("the reference was refused: {error}"))?;
    if let Some(reference) = &reference {
        within_bounds(problem, "reference", reference.value, reference.uncertainty)?;
        trees_approach(problem, reference)?;
    }
    // Trees on several assets do not grow at exactly the forward's rate, but no bound on them depends on that.
    tree_price(problem, steps).map_or(Ok(()), |price| within_bounds(problem, "tree's price", price, 0.0))?;
    parities(problem)?;
    if matches!(problem.terms().payoff, Payoff::Call | Payoff::Put) && !problem.has_barriers() {
        let greeks = Pricer::new().steps(steps).greeks(problem).map_err(|error| error.to_string())?;
        greek_signs(problem, "tree's Greeks", &greeks, 1e-6)?;
        if !problem.has_dividends() {
            greek_signs(problem, "true Greeks", &pricer().reference_greeks(problem).unwrap(), 1e-4)?;
        }
    }
    Ok(())
}

#[test]
fn bounds_parities_signs_and_limits_hold_where_features_meet() {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let cases = setting("TREELAB_CASES", 400);
    let seed = setting("TREELAB_SEED", 1979);
    let next = AtomicU64::new(0);
    let faults = Mutex::new(Vec::new());
    let drawn = Mutex::new(BTreeSet::new());
    let run = || {
        for case in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|case| *case < cases) {
            let bytes = [seed, case, 0, 0].map(u64::to_le_bytes);
            let mut draw = Draw(TestRng::from_seed(RngAlgorithm::ChaCha, bytes.as_flattened()));
            let (experiment, set) = draw.experiment();
            drawn.lock().unwrap().extend(set.iter().map(|parameter| parameter.name));
            let steps = 20 + draw.below(60);
            if let Err(fault) = check(&experiment.problem().unwrap(), steps) {
                let command = parameters::command_parts(&experiment).join(" ");
                eprintln!("FAULT {command} --steps {steps}: {fault}");
                faults.lock().unwrap().push(case);
            }
        }
    };
    std::thread::scope(|scope| {
        (0..std::thread::available_parallelism().map_or(1, usize::from)).for_each(|_| drop(scope.spawn(run)));
    });
    assert_eq!(faults.into_inner().unwrap(), [0u64; 0], "these cases failed");
    let all: BTreeSet<&str> = Group::Terms.parameters().map(|parameter| parameter.name).collect();
    assert_eq!(drawn.into_inner().unwrap(), all, "a parameter was never drawn; give its unit a pool");
}
