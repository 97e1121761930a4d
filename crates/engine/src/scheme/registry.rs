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
    /// Whether it needs an odd step count, to put the strike in the middle of the tree.
    pub odd_only: bool,
    /// The moves from a node of one asset.
    pub branches: usize,
    /// The order of convergence for a European call.
    pub order: f64,
    /// Whether its moves stretch with n, to keep a row of nodes on the first barrier or else the strike.
    pub stretches_to_barrier: bool,
    /// Whether it chooses its base drift to minimise the 1/n term of the error.
    pub optimises_drift: bool,
    /// Whether it is the scheme that is suggested when another has no valid step.
    pub is_fallback: bool,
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

/// How a scheme builds its step.
#[derive(Debug, Clone, Copy)]
pub enum Rule {
    /// u, d = exp(ah ± x) for this drift a, with the risk-neutral probability.
    Drift(fn(&Symbols) -> f64),
    /// A step that is given by its own formulas, with its expansion constants if they are known.
    Explicit {
        step: fn(&Symbols) -> Step,
        constants: Option<fn(&Symbols) -> Constants>,
    },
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

impl MultiTree {
    /// The scheme that this tree becomes on one asset.
    pub(super) fn on_one_asset(self) -> &'static Definition {
        match self {
            Self::Beg => &CRR_LOG,
            Self::RendlemanBartter | Self::Cholesky | Self::Orthogonal | Self::HullWhite => &RENDLEMAN_BARTTER,
        }
    }
}

impl Definition {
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

/// A first-order binomial scheme without arguments. Every row gives its own name, summary, source and rule.
const DEFAULTS: Definition = Definition {
    name: "",
    summary: "",
    source: "",
    also_known_as: "",
    arguments: Arguments::None,
    placement: Placement::Free,
    odd_only: false,
    branches: 2,
    order: 1.0,
    stretches_to_barrier: false,
    optimises_drift: false,
    is_fallback: false,
    rule: Rule::Drift(|_| 0.0),
};

const JKY: &str = "Jabbour, Kramin, Young 2001";

// The schemes that the code itself refers to have names here. `REGISTRY` gives them their place in the list.

pub(super) const CRR: Definition = Definition {
    name: "crr",
    summary: "the textbook tree: ud = 1, risk-neutral",
    source: "Cox, Ross, Rubinstein 1979",
    also_known_as: "Chance's and Huang's CRR",
    rule: Rule::Drift(|_| 0.0),
    ..DEFAULTS
};

pub(super) const CRR_LOG: Definition = Definition {
    name: "crr-log",
    summary: "crr's nodes, matching the log mean",
    source: "Cox, Ross, Rubinstein 1979",
    also_known_as: "QuantLib's CoxRossRubinstein; Müller's CRR",
    rule: Rule::Explicit { step: formulas::crr_log, constants: Some(constants::crr_log) },
    ..DEFAULTS
};

pub(super) const RENDLEMAN_BARTTER: Definition = Definition {
    name: "rendleman-bartter",
    summary: "p = 1/2, matching log mean and variance",
    source: "Rendleman, Bartter 1979",
    also_known_as: "QuantLib's JarrowRudd; Müller's RB",
    rule: Rule::Explicit { step: formulas::rendleman_bartter, constants: Some(constants::rendleman_bartter) },
    ..DEFAULTS
};

pub(super) const CHRISS: Definition = Definition {
    name: "chriss",
    summary: "p = 1/2, risk-neutral, exact log variance",
    source: "Chriss 1996",
    is_fallback: true,
    rule: Rule::Explicit { step: |v| formulas::general(v, 0.5), constants: Some(constants::chriss) },
    ..DEFAULTS
};

pub(super) const LEISEN_REIMER: Definition = Definition {
    name: "leisen-reimer",
    summary: "inverts the normal law; second order",
    source: "Leisen, Reimer 1996",
    also_known_as: "QuantLib's LeisenReimer",
    placement: Placement::Midway,
    odd_only: true,
    order: 2.0,
    rule: Rule::Explicit { step: formulas::leisen_reimer, constants: Some(constants::inverted) },
    ..DEFAULTS
};

pub(super) const CUSTOM: Definition = Definition {
    name: "custom",
    summary: "your own factors; no Black-Scholes limit",
    source: "classroom examples",
    arguments: Arguments::UpAndDown,
    rule: Rule::Explicit { step: formulas::custom, constants: None },
    ..DEFAULTS
};

pub(super) const ORTHOGONAL: Definition = Definition {
    name: "orthogonal",
    summary: "independent factors along the K main axes",
    source: "Korn, Müller 2009",
    arguments: Arguments::Factors,
    rule: Rule::Multi(MultiTree::Orthogonal),
    ..DEFAULTS
};

/// Every scheme, in the order in which they are listed to users.
pub static REGISTRY: &[Definition] = &[
    CRR,
    Definition {
        name: "jarrow-rudd",
        summary: "follows the log drift, risk-neutral",
        source: "Jarrow, Rudd 1983",
        also_known_as: "Chance's RBJRT",
        rule: Rule::Drift(|v| v.mu),
        ..DEFAULTS
    },
    Definition {
        name: "walsh",
        summary: "follows the forward",
        source: "Walsh 2003",
        rule: Rule::Drift(|v| v.b),
        ..DEFAULTS
    },
    Definition {
        name: "drift",
        summary: "drifts at L times the variance",
        source: "Chang, Palmer 2007",
        arguments: Arguments::Lambda,
        rule: Rule::Drift(|v| v.arguments[0] * v.sigma * v.sigma),
        ..DEFAULTS
    },
    Definition {
        name: "joshi",
        summary: "centred on the strike",
        source: "Joshi 2010",
        placement: Placement::Midway,
        odd_only: true,
        rule: Rule::Drift(|v| v.log_strike / v.t),
        ..DEFAULTS
    },
    Definition {
        name: "tian-flexible",
        summary: "tilted to put a node on the strike",
        source: "Tian 1999",
        also_known_as: "Müller's Tian",
        arguments: Arguments::BaseDrift,
        placement: Placement::OnNode,
        rule: Rule::Drift(|v| drift::placing_strike(v, v.arguments[0], 0.0)),
        ..DEFAULTS
    },
    Definition {
        name: "chang-palmer",
        summary: "tilted to put the strike between two nodes",
        source: "Chang, Palmer 2007",
        arguments: Arguments::BaseDrift,
        placement: Placement::Midway,
        rule: Rule::Drift(|v| drift::placing_strike(v, v.arguments[0], 0.5)),
        ..DEFAULTS
    },
    Definition {
        name: "optimal-drift",
        summary: "chang-palmer with the least 1/n error",
        source: "Müller 2009",
        placement: Placement::Midway,
        optimises_drift: true,
        rule: Rule::Drift(|v| drift::placing_strike(v, drift::optimal(v).base, 0.5)),
        ..DEFAULTS
    },
    CRR_LOG,
    RENDLEMAN_BARTTER,
    Definition {
        name: "general",
        summary: "risk-neutral for any probability P",
        source: "Chance 2008",
        also_known_as: "covers Avellaneda-Laurence",
        arguments: Arguments::Probability,
        order: 0.5,
        rule: Rule::Explicit { step: |v| formulas::general(v, v.arguments[0]), constants: None },
        ..DEFAULTS
    },
    CHRISS,
    Definition {
        name: "trigeorgis",
        summary: "ud = 1, exact log mean and variance",
        source: "Trigeorgis 1991",
        also_known_as: "QuantLib's Trigeorgis",
        rule: Rule::Explicit { step: formulas::trigeorgis, constants: Some(constants::trigeorgis) },
        ..DEFAULTS
    },
    Definition {
        name: "wilmott1",
        summary: "ud = 1, exact mean and variance",
        source: "Wilmott 1998",
        also_known_as: "Chance's Wil1",
        rule: Rule::Explicit { step: formulas::wilmott1, constants: Some(constants::wilmott1) },
        ..DEFAULTS
    },
    Definition {
        name: "wilmott2",
        summary: "p = 1/2, exact mean and variance",
        source: "Wilmott 1998",
        also_known_as: "Chance's Wil2",
        rule: Rule::Explicit { step: formulas::wilmott2, constants: Some(constants::wilmott2) },
        ..DEFAULTS
    },
    Definition {
        name: "jky-rb2",
        summary: "skewed, exact log mean and variance",
        source: JKY,
        rule: Rule::Explicit { step: formulas::jky_rb2, constants: Some(constants::jky_rb2) },
        ..DEFAULTS
    },
    Definition {
        name: "jky-abmc2",
        summary: "skewed, exact mean and variance",
        source: JKY,
        rule: Rule::Explicit { step: formulas::jky_abmc2, constants: Some(constants::jky_abmc2) },
        ..DEFAULTS
    },
    Definition {
        name: "jky-abmd1",
        summary: "simple interest, ud = 1",
        source: JKY,
        rule: Rule::Explicit { step: formulas::jky_abmd1, constants: Some(constants::jky_abmd1) },
        ..DEFAULTS
    },
    Definition {
        name: "jky-abmd2c",
        summary: "simple interest, centred on the forward",
        source: JKY,
        also_known_as: "ABMD2 as corrected by Chance",
        rule: Rule::Explicit { step: formulas::jky_abmd2c, constants: Some(constants::jky_abmd2c) },
        ..DEFAULTS
    },
    Definition {
        name: "jky-abmd3",
        summary: "simple interest, p = 1/2",
        source: JKY,
        rule: Rule::Explicit { step: formulas::jky_abmd3, constants: Some(constants::jky_abmd3) },
        ..DEFAULTS
    },
    Definition {
        name: "tian",
        summary: "matches three moments",
        source: "Tian 1993",
        also_known_as: "QuantLib's and Huang's Tian",
        rule: Rule::Explicit { step: formulas::tian, constants: Some(constants::tian) },
        ..DEFAULTS
    },
    LEISEN_REIMER,
    Definition {
        name: "leisen-reimer-series",
        summary: "leisen-reimer's series, cut after two terms",
        source: "Huang 2011",
        also_known_as: "Huang's table 3",
        placement: Placement::Midway,
        odd_only: true,
        order: 2.0,
        rule: Rule::Explicit { step: formulas::leisen_reimer_series, constants: Some(constants::inverted) },
        ..DEFAULTS
    },
    Definition {
        name: "joshi4",
        summary: "a finer inversion; fourth order",
        source: "Joshi 2010",
        also_known_as: "QuantLib's Joshi4",
        placement: Placement::Midway,
        odd_only: true,
        order: 4.0,
        rule: Rule::Explicit { step: formulas::joshi4, constants: Some(constants::inverted) },
        ..DEFAULTS
    },
    Definition {
        name: "additive-eqp",
        summary: "p = 1/2 with a biased variance; order 1/2",
        source: "QuantLib",
        also_known_as: "QuantLib's AdditiveEQPBinomialTree",
        order: 0.5,
        rule: Rule::Explicit { step: formulas::additive_eqp, constants: None },
        ..DEFAULTS
    },
    CUSTOM,
    Definition {
        name: "crr-trinomial",
        summary: "three branches: two crr steps in one",
        source: "Cox, Ross, Rubinstein 1979",
        also_known_as: "Strata's Cox-Ross-Rubinstein lattice",
        branches: 3,
        rule: Rule::Explicit { step: formulas::crr_trinomial, constants: None },
        ..DEFAULTS
    },
    Definition {
        name: "kamrad-ritchken",
        summary: "three branches, stretched by L (default 1.2247)",
        source: "Kamrad, Ritchken 1991",
        also_known_as: "Hull's trinomial tree with L = 1.7320508",
        arguments: Arguments::Stretch,
        branches: 3,
        rule: Rule::Explicit { step: |v| formulas::kamrad_ritchken(v, v.arguments[0]), constants: None },
        ..DEFAULTS
    },
    Definition {
        name: "ritchken",
        summary: "three branches, with a row on the barrier or strike",
        source: "Ritchken 1995",
        branches: 3,
        stretches_to_barrier: true,
        rule: Rule::Explicit { step: formulas::ritchken, constants: None },
        ..DEFAULTS
    },
    Definition {
        name: "beg",
        summary: "crr-log per asset, correlated by probabilities",
        source: "Boyle, Evnine, Gibbs 1989",
        also_known_as: "Müller's BEG",
        rule: Rule::Multi(MultiTree::Beg),
        ..DEFAULTS
    },
    Definition {
        name: "multi-rb",
        summary: "rendleman-bartter per asset, correlated likewise",
        source: "Müller 2009",
        also_known_as: "Müller's RB",
        rule: Rule::Multi(MultiTree::RendlemanBartter),
        ..DEFAULTS
    },
    Definition {
        name: "cholesky",
        summary: "independent factors from the Cholesky matrix",
        source: "Korn, Müller 2009",
        rule: Rule::Multi(MultiTree::Cholesky),
        ..DEFAULTS
    },
    ORTHOGONAL,
    Definition {
        name: "hull-white",
        summary: "two assets by their sum and difference",
        source: "Hull, White 1990",
        rule: Rule::Multi(MultiTree::HullWhite),
        ..DEFAULTS
    },
];
