//! How an experiment is being looked at. It is saved with the experiment, and it is what a class follows.

use crate::TermRange;
use crate::parameters::Parameter;
use crate::values::{self, Parsed, clean};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, exact, words};
use treelab_engine::valuation::Quantity;

/// Joins words as "a, b or c" at compile time.
macro_rules! or_list {
    ($one:literal, $last:literal) => { concat!($one, " or ", $last) };
    ($one:literal, $($rest:literal),+) => { concat!($one, ", ", or_list!($($rest),+)) };
}

/// Declares an enum as `words!` does, and lists its words in the constant `LIST` for a parameter's help.
macro_rules! listed_words {
    ($(#[$meta:meta])* pub enum $name:ident { $($variant:ident = $word:literal),+ $(,)? }) => {
        words! { $(#[$meta])* pub enum $name { $($variant = $word),+ } }

        impl $name {
            pub(crate) const LIST: &str = or_list!($($word),+);
        }
    };
}

listed_words! {
    /// The lab's views, in the order of their number keys. `treelab_report::views::definition` says what each holds.
    pub enum Tab {
        Converge = "converge",
        Tree = "tree",
        Distribution = "distribution",
        Nodes = "nodes",
        Compare = "compare",
    }
}
listed_words! {
    /// The charts of the Converge view, in the order in which a key cycles through them.
    pub enum Chart {
        Price = "price",
        Error = "error",
        Log = "log",
        Scaled = "scaled",
        Residual = "residual",
        Moments = "moments",
        Boundary = "boundary",
        Budget = "budget",
        Cost = "cost",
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

/// What is known of a chart without drawing it.
#[derive(Debug, Clone, Copy)]
pub struct ChartDefinition {
    /// The chart's name in the help for the key that cycles through the charts.
    pub label: &'static str,
    /// The chart's description in the palette.
    pub about: &'static str,
    /// Whether both axes are logarithmic.
    pub is_log: bool,
    /// Whether the chart can have a term on its horizontal axis in place of the steps.
    pub takes_a_term: bool,
    /// Whether the price chart stands in for this one when no reference value is known.
    pub needs_reference: bool,
    /// Whether the chart covers a range of step counts or of a term. Otherwise it shows only the tree at the cursor.
    pub plots_sweeps: bool,
}

impl Chart {
    pub fn definition(self) -> ChartDefinition {
        let usual = ChartDefinition {
            label: self.word(),
            about: "",
            is_log: false,
            takes_a_term: true,
            needs_reference: true,
            plots_sweeps: true,
        };
        match self {
            Self::Price => ChartDefinition { about: "each tree's price, around the limit", ..usual },
            Self::Error => ChartDefinition { about: "the price less the limit", ..usual },
            Self::Log => ChartDefinition {
                label: "log-log",
                about: "the error's size on log-log axes, where the order is a slope",
                is_log: true,
                ..usual
            },
            Self::Scaled => ChartDefinition { about: "the error times a power of n", ..usual },
            Self::Residual => ChartDefinition { about: "the error less the predicted terms", ..usual },
            Self::Moments => ChartDefinition {
                about: "how far a step's moments are from the model's",
                is_log: true,
                takes_a_term: false,
                needs_reference: false,
                ..usual
            },
            Self::Boundary => ChartDefinition {
                about: "where early exercise begins, over time",
                takes_a_term: false,
                needs_reference: false,
                plots_sweeps: false,
                ..usual
            },
            Self::Budget => {
                ChartDefinition { about: "the error split into its causes", needs_reference: false, ..usual }
            }
            Self::Cost => ChartDefinition {
                about: "the error against the work done, and the cheapest method",
                takes_a_term: false,
                ..usual
            },
        }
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
