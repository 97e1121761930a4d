//! How an experiment is being looked at. It is saved with the experiment, and it is what a class follows.

use crate::TermRange;
use crate::parameters::Parameter;
use crate::values::{self, Parsed, clean};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{exact, words};
use treelab_engine::valuation::Quantity;

words! {
    pub enum Tab { Converge = "converge", Tree = "tree", Distribution = "distribution", Nodes = "nodes", Compare = "compare" }
}
words! {
    pub enum Chart {
        Price = "price", Error = "error", Log = "log", Scaled = "scaled", Residual = "residual",
        Moments = "moments", Boundary = "boundary", Budget = "budget", Cost = "cost",
    }
}
words! {
    /// Whether each curve has a strip of its own.
    pub enum Stacking { Auto = "auto", Strips = "strips", Overlay = "overlay" }
}
words! {
    pub enum Parity { All = "all", Odd = "odd", Even = "even" }
}
words! {
    pub enum Measure { Money = "p", Share = "p-hat" }
}
words! {
    pub enum Axes { Linear = "linear", Log = "log" }
}
words! {
    pub enum Readout { Budget = "budget", Coefficients = "coefficients", Audit = "audit" }
}
words! {
    /// `Main` is the view's own pane: the chart, the tree, and so on.
    pub enum Pane { Parameters = "parameters", Main = "main", Nodes = "nodes", Readout = "readout" }
}
words! {
    /// The columns by which the league table sorts.
    pub enum Column {
        Error = "error", Order = "order", Pattern = "pattern", Arbitrage = "arbitrage", Variance = "variance",
        Settles = "settles", Within = "within", Model = "model",
    }
}

impl Tab {
    pub fn about(self) -> &'static str {
        match self {
            Self::Converge => "prices and errors against the steps",
            Self::Tree => "every node's asset and option value, with the arithmetic",
            Self::Distribution => "the last layer's probabilities, beside the lognormal",
            Self::Nodes => "where the nodes lie against strikes and barriers",
            Self::Compare => "a league table of schemes",
        }
    }

    /// The pane that has the focus when the view opens.
    pub fn first_pane(self) -> Pane {
        if self == Self::Converge { Pane::Parameters } else { Pane::Main }
    }
}

impl Chart {
    pub fn about(self) -> &'static str {
        match self {
            Self::Price => "each tree's price, around the limit",
            Self::Error => "the price less the limit",
            Self::Log => "the error's size on log-log axes, where the order is a slope",
            Self::Scaled => "the error times a power of n",
            Self::Residual => "the error less the predicted terms",
            Self::Moments => "how far a step's moments are from the model's",
            Self::Boundary => "where early exercise begins, over time",
            Self::Budget => "the error split into its causes",
            Self::Cost => "the error against the work done, and the cheapest method",
        }
    }

    pub fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::Moments)
    }

    /// Whether the chart can have a term on its horizontal axis in place of the steps.
    pub fn takes_a_term(self) -> bool {
        !matches!(self, Self::Moments | Self::Boundary | Self::Cost)
    }
}

impl Parity {
    pub fn admits(self, steps: usize) -> bool {
        self == Self::All || (self == Self::Odd) == (steps % 2 == 1)
    }
}

/// A label at one place along the picture's lower axis.
#[derive(Debug, Clone, PartialEq)]
pub struct Mark {
    pub at: f64,
    pub text: String,
}

impl Mark {
    const LONGEST: usize = 60;

    pub fn parse(text: &str) -> Parsed<Self> {
        let (at, label) =
            text.split_once(':').ok_or(Refusal::new("is not PLACE:TEXT", "write it like 140:a row on the barrier"))?;
        if label.chars().count() > Self::LONGEST {
            return Err(Refusal::new("has too long a text", format!("keep it within {} characters", Self::LONGEST)));
        }
        Ok(Self { at: values::number(at)?, text: clean(label).trim().into() })
    }
}

impl std::fmt::Display for Mark {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", exact(self.at), self.text)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct View {
    pub tab: Tab,
    pub maximised: Option<Pane>,
    /// The panes that the page hides.
    pub hidden: Vec<Pane>,
    /// The only rows that the Parameters pane shows. An empty list shows the usual rows.
    pub rows: Vec<Parameter>,
    /// The row that has the focus when the page opens.
    pub row: Option<Parameter>,
    pub mark: Option<Mark>,
    /// The step count that every pane describes.
    pub cursor: usize,
    /// The index of the model that the tree, the nodes and the audit show, and of the one drawn beside it.
    pub selected: usize,
    pub versus: Option<usize>,
    pub chart: Chart,
    pub layout: Stacking,
    /// The range of a term that the chart has on its horizontal axis in place of the steps.
    pub over: Option<TermRange>,
    pub quantity: Quantity,
    /// The k of the scaled chart's nᵏ.
    pub power: f64,
    /// How many terms of the prediction are drawn.
    pub prediction: usize,
    pub envelope: bool,
    pub parity: Parity,
    pub zoom: Option<[usize; 2]>,
    pub readout: Readout,
    /// The selected layer and node of the tree.
    pub node: [usize; 2],
    /// While backward induction plays, the earliest layer whose values are shown.
    pub reveal: usize,
    pub measure: Measure,
    pub axes: Axes,
    pub pair: [usize; 2],
    /// The scatter's magnification, and its probe as shares of the whole width and height.
    pub magnify: f64,
    pub probe: [f64; 2],
    pub sort: Column,
    pub within: f64,
    pub compare_all: bool,
}

impl View {
    /// Returns the readout to show. A Greek has no error budget, so its coefficients are shown instead.
    pub fn shown_readout(&self) -> Readout {
        if self.readout == Readout::Budget && self.quantity != Quantity::Price {
            Readout::Coefficients
        } else {
            self.readout
        }
    }
}

impl Default for View {
    fn default() -> Self {
        Self {
            tab: Tab::Converge,
            maximised: None,
            hidden: Vec::new(),
            rows: Vec::new(),
            row: None,
            mark: None,
            cursor: 101,
            selected: 0,
            versus: None,
            chart: Chart::Error,
            layout: Stacking::Auto,
            over: None,
            quantity: Quantity::Price,
            power: 1.0,
            prediction: 0,
            envelope: false,
            parity: Parity::All,
            zoom: None,
            readout: Readout::Budget,
            node: [0, 0],
            reveal: 0,
            measure: Measure::Money,
            axes: Axes::Log,
            pair: [0, 1],
            magnify: 1.0,
            probe: [0.5, 0.5],
            sort: Column::Error,
            within: 0.01,
            compare_all: false,
        }
    }
}
