//! Every scheme, once. Commands, the lab's list, help and the docs are all made from this table.

use super::{Constants, Step, Symbols, constants, drift, formulas};

#[derive(Debug)]
pub struct Definition {
    pub name: &'static str,
    pub summary: &'static str,
    pub source: &'static str,
    /// What QuantLib and the papers call it.
    pub also_known_as: &'static str,
    pub arguments: Arguments,
    pub placement: Placement,
    pub odd_only: bool,
    /// The moves from a node of one asset.
    pub branches: usize,
    /// The order of convergence for a European call.
    pub order: f64,
    pub rule: Rule,
}

/// The numbers that may follow a scheme's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arguments {
    None,
    Lambda,
    BaseDrift,
    Probability,
    UpAndDown,
    Factors,
    Stretch,
}

/// Where the strike lies among the terminal nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    Free,
    OnNode,
    Midway,
}

#[derive(Debug, Clone, Copy)]
pub enum Rule {
    /// u, d = exp(ah ± x) for this drift a, with the risk-neutral probability.
    Drift(fn(&Symbols) -> f64),
    /// A step of its own, with its expansion constants if they are known.
    Own(fn(&Symbols) -> Step, Option<fn(&Symbols) -> Constants>),
    Multi(MultiTree),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MultiTree {
    Beg,
    RendlemanBartter,
    Cholesky,
    Orthogonal,
    HullWhite,
}

impl Arguments {
    /// How the arguments are written in help, and in a working example.
    pub fn usage_and_example(self) -> (&'static str, &'static str) {
        match self {
            Self::None => ("", ""),
            Self::Lambda => (":L", ":1"),
            Self::BaseDrift => ("[:A0]", ""),
            Self::Probability => (":P", ":0.25"),
            Self::UpAndDown => (":U:D", ":1.1:0.9"),
            Self::Factors => ("[:K]", ""),
            Self::Stretch => ("[:L]", ""),
        }
    }
}

const fn scheme(name: &'static str, source: &'static str, summary: &'static str, rule: Rule) -> Definition {
    let (arguments, placement) = (Arguments::None, Placement::Free);
    Definition {
        name,
        summary,
        source,
        also_known_as: "",
        arguments,
        placement,
        odd_only: false,
        branches: 2,
        order: 1.0,
        rule,
    }
}

const fn own(step: fn(&Symbols) -> Step, constants: fn(&Symbols) -> Constants) -> Rule {
    Rule::Own(step, Some(constants))
}

impl Definition {
    const fn known_as(self, also_known_as: &'static str) -> Self {
        Self { also_known_as, ..self }
    }

    const fn taking(self, arguments: Arguments) -> Self {
        Self { arguments, ..self }
    }

    const fn placing(self, placement: Placement) -> Self {
        Self { placement, ..self }
    }

    /// The strike in the middle of the tree, which takes an odd step count.
    const fn centred(self) -> Self {
        Self { placement: Placement::Midway, odd_only: true, ..self }
    }

    const fn trinomial(self) -> Self {
        Self { branches: 3, ..self }
    }

    const fn of_order(self, order: f64) -> Self {
        Self { order, ..self }
    }

    pub fn usage(&self) -> String {
        format!("{}{}", self.name, self.arguments.usage_and_example().0)
    }

    pub fn example(&self) -> String {
        format!("{}{}", self.name, self.arguments.usage_and_example().1)
    }

    pub fn is_multi(&self) -> bool {
        matches!(self.rule, Rule::Multi(_))
    }
}

const JKY: &str = "Jabbour, Kramin, Young 2001";

#[rustfmt::skip]
pub static REGISTRY: &[Definition] = &[
    scheme("crr", "Cox, Ross, Rubinstein 1979", "the textbook tree: ud = 1, risk-neutral", Rule::Drift(|_| 0.0))
        .known_as("Chance's and Huang's CRR"),
    scheme("jarrow-rudd", "Jarrow, Rudd 1983", "follows the log drift, risk-neutral", Rule::Drift(|v| v.mu))
        .known_as("Chance's RBJRT"),
    scheme("walsh", "Walsh 2003", "follows the forward", Rule::Drift(|v| v.b)),
    scheme("drift", "Chang, Palmer 2007", "drifts at L times the variance", Rule::Drift(|v| v.arguments[0] * v.sigma * v.sigma))
        .taking(Arguments::Lambda),
    scheme("joshi", "Joshi 2010", "centred on the strike", Rule::Drift(|v| v.log_strike / v.t)).centred(),
    scheme("tian-flexible", "Tian 1999", "tilted to put a node on the strike", Rule::Drift(|v| drift::placing_strike(v, v.arguments[0], 0.0)))
        .taking(Arguments::BaseDrift).placing(Placement::OnNode).known_as("Müller's Tian"),
    scheme("chang-palmer", "Chang, Palmer 2007", "tilted to put the strike between two nodes", Rule::Drift(|v| drift::placing_strike(v, v.arguments[0], 0.5)))
        .taking(Arguments::BaseDrift).placing(Placement::Midway),
    scheme("optimal-drift", "Müller 2009", "chang-palmer with the least 1/n error", Rule::Drift(|v| drift::placing_strike(v, drift::optimal(v).base, 0.5)))
        .placing(Placement::Midway),
    scheme("crr-log", "Cox, Ross, Rubinstein 1979", "crr's nodes, matching the log mean", own(formulas::crr_log, constants::crr_log))
        .known_as("QuantLib's CoxRossRubinstein; Müller's CRR"),
    scheme("rendleman-bartter", "Rendleman, Bartter 1979", "p = 1/2, matching log mean and variance", own(formulas::rendleman_bartter, constants::rendleman_bartter))
        .known_as("QuantLib's JarrowRudd; Müller's RB"),
    scheme("general", "Chance 2008", "risk-neutral for any probability P", Rule::Own(|v| formulas::general(v, v.arguments[0]), None))
        .taking(Arguments::Probability).of_order(0.5).known_as("covers Avellaneda-Laurence"),
    scheme("chriss", "Chriss 1996", "p = 1/2, risk-neutral, exact log variance", own(|v| formulas::general(v, 0.5), constants::chriss)),
    scheme("trigeorgis", "Trigeorgis 1991", "ud = 1, exact log mean and variance", own(formulas::trigeorgis, constants::trigeorgis))
        .known_as("QuantLib's Trigeorgis"),
    scheme("wilmott1", "Wilmott 1998", "ud = 1, exact mean and variance", own(formulas::wilmott1, constants::wilmott1))
        .known_as("Chance's Wil1"),
    scheme("wilmott2", "Wilmott 1998", "p = 1/2, exact mean and variance", own(formulas::wilmott2, constants::wilmott2))
        .known_as("Chance's Wil2"),
    scheme("jky-rb2", JKY, "skewed, exact log mean and variance", own(formulas::jky_rb2, constants::jky_rb2)),
    scheme("jky-abmc2", JKY, "skewed, exact mean and variance", own(formulas::jky_abmc2, constants::jky_abmc2)),
    scheme("jky-abmd1", JKY, "simple interest, ud = 1", own(formulas::jky_abmd1, constants::jky_abmd1)),
    scheme("jky-abmd2c", JKY, "simple interest, centred on the forward", own(formulas::jky_abmd2c, constants::jky_abmd2c))
        .known_as("ABMD2 as corrected by Chance"),
    scheme("jky-abmd3", JKY, "simple interest, p = 1/2", own(formulas::jky_abmd3, constants::jky_abmd3)),
    scheme("tian", "Tian 1993", "matches three moments", own(formulas::tian, constants::tian))
        .known_as("QuantLib's and Huang's Tian"),
    scheme("leisen-reimer", "Leisen, Reimer 1996", "inverts the normal law; second order", own(formulas::leisen_reimer, constants::inverted))
        .centred().of_order(2.0).known_as("QuantLib's LeisenReimer"),
    scheme("leisen-reimer-series", "Huang 2011", "leisen-reimer's series, cut after two terms", own(formulas::leisen_reimer_series, constants::inverted))
        .centred().of_order(2.0).known_as("Huang's table 3"),
    scheme("joshi4", "Joshi 2010", "a finer inversion; fourth order", own(formulas::joshi4, constants::inverted))
        .centred().of_order(4.0).known_as("QuantLib's Joshi4"),
    scheme("additive-eqp", "QuantLib", "p = 1/2 with a biased variance; order 1/2", Rule::Own(formulas::additive_eqp, None))
        .of_order(0.5).known_as("QuantLib's AdditiveEQPBinomialTree"),
    scheme("custom", "classroom examples", "your own factors; no Black-Scholes limit", Rule::Own(formulas::custom, None))
        .taking(Arguments::UpAndDown),
    scheme("crr-trinomial", "Cox, Ross, Rubinstein 1979", "three branches: two crr steps in one", Rule::Own(formulas::crr_trinomial, None))
        .trinomial().known_as("Strata's Cox-Ross-Rubinstein lattice"),
    scheme("kamrad-ritchken", "Kamrad, Ritchken 1991", "three branches, stretched by L (default 1.2247)", Rule::Own(|v| formulas::kamrad_ritchken(v, v.arguments[0]), None))
        .trinomial().taking(Arguments::Stretch).known_as("Hull's trinomial tree with L = 1.7320508"),
    scheme("ritchken", "Ritchken 1995", "three branches, with a row on the barrier or strike", Rule::Own(formulas::ritchken, None))
        .trinomial(),
    scheme("beg", "Boyle, Evnine, Gibbs 1989", "crr-log per asset, correlated by probabilities", Rule::Multi(MultiTree::Beg))
        .known_as("Müller's BEG"),
    scheme("multi-rb", "Müller 2009", "rendleman-bartter per asset, correlated likewise", Rule::Multi(MultiTree::RendlemanBartter))
        .known_as("Müller's RB"),
    scheme("cholesky", "Korn, Müller 2009", "independent factors from the Cholesky matrix", Rule::Multi(MultiTree::Cholesky)),
    scheme("orthogonal", "Korn, Müller 2009", "independent factors along the K main axes", Rule::Multi(MultiTree::Orthogonal))
        .taking(Arguments::Factors),
    scheme("hull-white", "Hull, White 1990", "two assets by their sum and difference", Rule::Multi(MultiTree::HullWhite)),
];
