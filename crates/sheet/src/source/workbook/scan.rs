//! What the scans of a workbook's formats have in common.

use crate::source::rewindable::RewindableInput;
use std::collections::HashSet;
use std::io::BufReader;
use treelab_engine::refusal::Refusal;

/// The rows and columns of the cells that are shown as percentages, for each sheet in order.
pub type Percentages = Vec<HashSet<(u32, u32)>>;
pub type Bytes = BufReader<RewindableInput>;

pub fn broken(error: impl std::fmt::Display) -> Refusal {
    Refusal::new(
        format!("the workbook cannot be read ({error})"),
        "save it again as .xlsx without a password, or save the sheet as CSV",
    )
}

/// Whether a number format multiplies by 100, as it does for a % that is not quoted.
pub fn is_percentage(format: &str) -> bool {
    format.replace("\\%", "").split('"').step_by(2).any(|unquoted| unquoted.contains('%'))
}
