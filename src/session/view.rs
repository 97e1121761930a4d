//! How an experiment is being looked at. It is saved with the experiment, and it is what a class follows.

use super::Over;
use crate::engine::text::words;
use crate::engine::valuation::Quantity;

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
    /// The pane that has the focus when the view opens.
    pub fn first_pane(self) -> Pane {
        if self == Self::Converge { Pane::Parameters } else { Pane::Main }
    }
}

impl Chart {
    pub fn is_log(self) -> bool {
        matches!(self, Self::Log | Self::Moments)
    }

    /// Whether a term can stand on its lower axis.
    pub fn takes_a_term(self) -> bool {
        !matches!(self, Self::Moments | Self::Boundary | Self::Cost)
    }
}

impl Parity {
    pub fn admits(self, steps: usize) -> bool {
        self == Self::All || (self == Self::Odd) == (steps % 2 == 1)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct View {
    pub tab: Tab,
    pub maximised: Option<Pane>,
    /// The step count that every pane describes.
    pub cursor: usize,
    /// The index of the model that the tree, the nodes and the audit show, and of the one drawn beside it.
    pub selected: usize,
    pub versus: Option<usize>,
    pub chart: Chart,
    pub layout: Stacking,
    /// What the chart has on its lower axis in place of the steps.
    pub over: Option<Over>,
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
    /// A Greek has no budget.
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
