//! What can be asked of the engine. Each ask's type says what answers it.

use super::{Along, Sought};
use std::sync::Arc;
use treelab_engine::analysis::{audit, budget, distribution, order};
use treelab_engine::lattice::diagram;
use treelab_engine::valuation::{Method, Quantity, Reference};
use treelab_engine::{Scheme, multi};
use treelab_session::Measure;

pub trait Asks: Into<Ask> {
    type Answer;

    /// `None` for the answer to another kind of ask.
    fn read(answer: &Answer) -> Option<&Self::Answer>;
}

/// Declares each ask as a struct, and as a variant of the enums in which the worker keeps asks and answers.
macro_rules! asks {
    ($($name:ident { $($field:ident: $kind:ty),* } -> $answer:ty;)+) => {
        #[derive(Debug, Clone, PartialEq, Eq, Hash)]
        pub enum Ask { $($name($name)),+ }

        #[derive(Debug)]
        pub enum Answer { $($name($answer)),+ }

        $(
            #[derive(Debug, Clone, PartialEq, Eq, Hash)]
            pub struct $name { $(pub $field: $kind),* }

            impl From<$name> for Ask {
                fn from(ask: $name) -> Self {
                    Self::$name(ask)
                }
            }

            impl Asks for $name {
                type Answer = $answer;

                fn read(answer: &Answer) -> Option<&$answer> {
                    if let Answer::$name(own) = answer { Some(own) } else { None }
                }
            }
        )+
    };
}

asks! {
    Limit { quantity: Quantity } -> Option<Reference>;
    Sweep { sought: Sought, along: Along } -> Arc<super::Sweep>;
    StepSequence { method: Method, quantity: Quantity } -> order::StepSequence;
    Budget { method: Method, steps: usize } -> Option<budget::Budget>;
    Point { method: Method, quantity: Quantity, steps: usize } -> super::Point;
    Audit { scheme: Scheme, steps: usize } -> Option<audit::Audit>;
    Factors { scheme: Scheme, steps: usize } -> multi::Readout;
    Diagram { scheme: Scheme, steps: usize } -> diagram::Diagram;
    Distribution { scheme: Scheme, steps: usize, measure: Measure } -> distribution::Distribution;
    Cloud { scheme: Scheme, steps: usize, pair: [usize; 2] } -> multi::Cloud;
    PayingProbability {} -> Option<f64>;
    Boundary { scheme: Scheme, steps: usize } -> super::Exercised;
    TrueBoundary {} -> super::TrueBoundary;
    Settling { methods: Vec<Method> } -> Vec<Option<usize>>;
}
