//! The lab's views. Each is declared once, as a [`ViewDefinition`] beside the code that builds its picture.

mod causes;
mod chart;
mod compare;
mod definition;
mod distribution;
mod mark;
mod nodes;
pub mod payoff;
mod ranges;
mod scatter;
mod source;
mod text_panes;
mod tree;

pub use chart::{CHART, overlays_by_default};
pub use definition::{Concealed, Content, Drawing, PaneLayout, ShowParameters, TextPane, ViewDefinition};
pub use distribution::DISTRIBUTION;
pub use nodes::{NODES, NODES_UNPRICED};
pub use ranges::AxisRanges;
pub use scatter::carried_probe;
pub use source::{Pinned, RetainedAxes, Source};
pub use tree::room_for_numbers;

use treelab_session::Tab;

pub fn definition(tab: Tab) -> &'static ViewDefinition {
    match tab {
        Tab::Converge => &chart::VIEW,
        Tab::Tree => &tree::VIEW,
        Tab::Distribution => &distribution::VIEW,
        Tab::Nodes => &nodes::VIEW,
        Tab::Compare => &compare::VIEW,
    }
}
