//! The typed identity of a parameter. It depends on nothing, so that an experiment can refer to its own parameters.

/// A section of the parameter table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Group {
    /// The title and the note.
    Text,
    /// The question that a page asks.
    Question,
    /// The market and the contract.
    Terms,
    /// The schemes, step counts and refinements that price the contract.
    Method,
    /// The state of the panes and charts.
    View,
}

impl Group {
    pub(super) const ALL: [Self; 5] = [Self::Text, Self::Question, Self::Terms, Self::Method, Self::View];
}

/// One parameter, such as `Parameter::STRIKE`. The constants are declared in the table, and can be used as patterns.
///
/// A parameter dereferences to its [`Definition`](super::Definition), displays as its name and sorts in table order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Parameter {
    pub group: Group,
    /// The position of the parameter within its group.
    pub(super) index: usize,
}

impl Parameter {
    pub(super) const fn new(group: Group, index: usize) -> Self {
        Self { group, index }
    }
}
