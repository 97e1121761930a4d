//! The schemes: how each chooses its factors and its probability.

mod constants;
mod default;
mod drift;
mod formulas;
mod registry;
mod step;
mod validity;

pub use constants::Constants;
pub use default::FarStrike;
pub use drift::OptimalDrift;
pub use registry::{Arguments, Definition, MultiTree, Placement, REGISTRY, Rule};
pub use step::{Branch, Step, Symbols};
pub use validity::valid_from;

use super::Error;
use super::contract::{Lognormal, Problem};
use super::error::refuse;
use super::text::{canonical, exact, guess};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

/// Where a user of the library finds the names of the schemes.
pub const LISTING: &str = "`schemes()` lists them all";
/// Standard deviations beyond which a normal tail is below the smallest number.
const OUT_OF_REACH: f64 = 38.0;
/// No argument of a scheme is larger. It is far beyond any use, and far from overflow.
const MAX_ARGUMENT: f64 = 1e6;

/// A way to build a tree, such as `"crr"` or `"general:0.25"`. Parse it from its name.
#[derive(Clone, Copy)]
pub struct Scheme {
    definition: &'static Definition,
    /// 0 where an argument is left out.
    arguments: [f64; 2],
}

#[doc(hidden)]
impl Scheme {
    /// A scheme that the code itself names.
    pub fn named(name: &str) -> Self {
        name.parse().expect("the name is in the registry")
    }

    /// The factors are checked by [`Scheme::check_factors`].
    pub fn custom(up: f64, down: f64) -> Self {
        Self { arguments: [up, down], definition: &registry::CUSTOM }
    }

    /// The up and down factors of a custom tree.
    pub fn factors(&self) -> Option<[f64; 2]> {
        (!self.has_limit()).then_some(self.arguments)
    }

    pub fn check_factors(&self) -> Result<(), Error> {
        match self.factors() {
            Some([up, down]) if down >= up => {
                refuse!("up", "up {} is not above down {}; raise it, or exchange the two", exact(up), exact(down))
            }
            _ => Ok(()),
        }
    }

    /// The index of the top node of a layer of one asset.
    pub fn top_node(&self, layer: usize) -> usize {
        (self.definition.branches - 1) * layer
    }

    /// Whether it stretches with n, to keep a row on the first barrier or else the strike.
    pub fn stretches(&self) -> bool {
        self.definition.stretches_to_barrier
    }

    /// Whether every barrier of the problem acts at its stated level, at every count.
    pub fn fits_barriers(&self, problem: &Problem) -> bool {
        problem.barriers().is_empty() || (self.stretches() && problem.barriers().len() == 1 && !problem.has_dividends())
    }

    /// Every scheme that converges for this many assets, with example arguments where it needs some.
    pub fn all_for(assets: usize) -> Vec<Self> {
        let fitting = REGISTRY.iter().filter(|definition| definition.is_multi() == (assets > 1));
        let schemes = fitting.map(|definition| Self::named(&definition.example()));
        schemes.filter(|scheme| scheme.has_limit() && scheme.check_assets(assets).is_ok()).collect()
    }

    pub fn definition(&self) -> &'static Definition {
        self.definition
    }

    /// An odd-only scheme raises an even count by one.
    pub fn steps_used(&self, steps: usize) -> usize {
        if self.definition.odd_only && steps.is_multiple_of(2) { steps + 1 } else { steps }
    }

    /// What to tell a user whose count was raised.
    pub fn raised_note(&self, steps: usize) -> Option<String> {
        let used = self.steps_used(steps);
        (used != steps).then(|| format!("{self} needs an odd count, so {steps} steps became {used}"))
    }

    /// Whether the scheme takes its moves from the volatility, and so has a Black-Scholes limit.
    pub fn has_limit(&self) -> bool {
        self.definition.arguments != Arguments::UpAndDown
    }

    /// Whether this tree on several assets moves each of them up or down by its own fixed step.
    pub fn keeps_assets_apart(&self) -> bool {
        matches!(self.definition().rule, Rule::Multi(MultiTree::Beg | MultiTree::RendlemanBartter))
    }

    /// The `k` of `orthogonal:k`.
    pub fn kept_factors(&self) -> Option<usize> {
        (self.definition.arguments == Arguments::Factors && self.arguments[0] > 0.0)
            .then_some(self.arguments[0] as usize)
    }

    pub fn check_assets(&self, assets: usize) -> Result<(), Error> {
        match self.definition.rule {
            Rule::Multi(MultiTree::HullWhite) if assets != 2 => {
                refuse!("model", "model {self} is for two assets, not {assets}; use orthogonal or cholesky")
            }
            Rule::Multi(_) if self.kept_factors().is_some_and(|kept| kept > assets) => {
                refuse!("model", "model {self} keeps more factors than the {assets} there are; use orthogonal")
            }
            Rule::Drift(_) | Rule::Explicit { .. } if assets > 1 => {
                refuse!(
                    "model",
                    "model {self} is for one asset, not {assets}; use orthogonal, cholesky, beg or multi-rb"
                )
            }
            _ => Ok(()),
        }
    }

    /// The registry row whose formulas give this scheme's step on one asset.
    pub fn on_one_asset(&self) -> &'static Definition {
        match self.definition.rule {
            Rule::Multi(tree) => tree.on_one_asset(),
            _ if self.definition.arguments == Arguments::Probability && self.arguments[0] == 0.5 => &registry::CHRISS,
            _ => self.definition,
        }
    }

    pub fn symbols(&self, problem: &Problem, steps: usize) -> Symbols {
        Symbols::new(problem, &problem.lognormal(), steps, self.arguments)
    }

    /// The step as its formulas give it, valid or not.
    pub fn raw_step(&self, problem: &Problem, steps: usize) -> Step {
        let v = self.symbols(problem, steps);
        let step = self.step_from(&v);
        let is_placed = self.on_one_asset().placement != Placement::Free;
        if is_placed
            && (problem.terms().strike == [0.0] || (!step.is_valid() && v.d1.abs().min(v.d2.abs()) > OUT_OF_REACH))
        {
            // No node will be near this strike, so the forward is placed in its stead.
            let market = problem.lognormal();
            let market = Lognormal { strike: market.spot * (market.carry * market.maturity).exp(), ..market };
            return self.step_from(&Symbols::new(problem, &market, steps, self.arguments));
        }
        step
    }

    fn step_from(&self, v: &Symbols) -> Step {
        match self.on_one_asset().rule {
            Rule::Drift(drift) => {
                let centre = drift(v) * v.h;
                Step::risk_neutral(centre + v.x, centre - v.x, v.bh())
            }
            Rule::Explicit { step, .. } => step(v),
            Rule::Multi(_) => unreachable!("every tree on several assets has a one-asset form"),
        }
    }

    /// The constants of the error expansion, where they are known.
    pub fn constants(&self, v: &Symbols) -> Option<Constants> {
        match self.on_one_asset().rule {
            Rule::Drift(drift) => Some(constants::drift_family(v, drift(v))),
            Rule::Explicit { constants, .. } => constants.map(|constants| constants(v)),
            Rule::Multi(_) => None,
        }
    }

    /// The base drift that `optimal-drift` chooses; `None` for any other scheme.
    pub fn optimal_drift(&self, problem: &Problem) -> Option<OptimalDrift> {
        let applies = self.definition.optimises_drift && !problem.is_deterministic();
        applies.then(|| drift::optimal(&self.symbols(problem, 1)))
    }
}

impl FromStr for Scheme {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text, LISTING)
    }
}

#[doc(hidden)]
impl Scheme {
    /// `listing` tells someone who gave an unknown name where the names are listed.
    pub fn parse(text: &str, listing: &str) -> Result<Self, Error> {
        let mut parts = text.split(':');
        let name = canonical(parts.next().unwrap_or_default());
        let Some(definition) = REGISTRY.iter().find(|definition| definition.name == name) else {
            let way_out = guess(&name, REGISTRY.iter().map(|each| each.name), listing);
            refuse!("model", "model {text} is not known; {way_out}");
        };
        // What is not a number becomes NaN, which no rule below accepts.
        let given: Vec<f64> = parts.map(|part| part.trim().parse().unwrap_or(f64::NAN)).collect();
        let fits = match (definition.arguments, &given[..]) {
            (Arguments::None | Arguments::BaseDrift | Arguments::Factors | Arguments::Stretch, []) => true,
            (Arguments::Stretch, [stretch]) => (1.0..=100.0).contains(stretch),
            (Arguments::Lambda | Arguments::BaseDrift, [drift]) => drift.abs() <= MAX_ARGUMENT,
            (Arguments::Probability, &[p]) => p > 0.0 && p < 1.0,
            (Arguments::UpAndDown, &[up, down]) => 1e-6 <= down && down < up && up <= MAX_ARGUMENT,
            (Arguments::Factors, &[kept]) => (1.0..=MAX_ARGUMENT).contains(&kept) && kept.fract() == 0.0,
            _ => false,
        };
        if !fits {
            let (needs, example) = match definition.arguments {
                Arguments::None => ("takes no numbers", name),
                Arguments::Lambda | Arguments::BaseDrift => ("takes one number, its drift", name + ":0.05"),
                Arguments::Probability => ("needs a probability strictly between 0 and 1", definition.example()),
                Arguments::UpAndDown => ("needs factors with 0 < d < u, or it allows arbitrage", definition.example()),
                Arguments::Stretch => ("takes one stretch, from 1 to 100", name + ":1.5"),
                Arguments::Factors => ("takes a whole number of factors, 1 or more", name + ":2"),
            };
            refuse!("model", "model {text} {needs}; write it like {example}");
        }
        // Adding zero turns −0 into 0, so that equal schemes have equal hashes.
        let argument = |i: usize| given.get(i).map_or(0.0, |value| value + 0.0);
        Ok(Self { definition, arguments: [argument(0), argument(1)] })
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = match self.definition.arguments {
            Arguments::UpAndDown => 2,
            Arguments::Lambda | Arguments::Probability => 1,
            _ => usize::from(self.arguments[0] != 0.0),
        };
        f.write_str(self.definition.name)?;
        self.arguments[..shown].iter().try_for_each(|argument| write!(f, ":{}", exact(*argument)))
    }
}

impl fmt::Debug for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Scheme({self})")
    }
}

impl PartialEq for Scheme {
    fn eq(&self, other: &Self) -> bool {
        self.definition.name == other.definition.name && self.arguments == other.arguments
    }
}

impl Eq for Scheme {}

impl Hash for Scheme {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.definition.name, self.arguments.map(f64::to_bits)).hash(state);
    }
}
