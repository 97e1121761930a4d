//! How a command ends, and what it says on the way.

use treelab_engine::Error;
use treelab_engine::refusal::Refusal;
use treelab_report::export::ExportError;
use treelab_session::clean;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The input is wrong: exit status 2.
    #[error("{0}")]
    Refused(#[from] Refusal),
    #[error("{0}")]
    Failed(Refusal),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error.into())
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Refused(why) => Self::Refused(why),
            ExportError::Unwritable(..) => Self::Failed(Refusal::because(error)),
        }
    }
}

pub type Outcome = Result<(), Failure>;

/// A warning or a note, on standard error.
pub fn warn(text: &str) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "treelab: {}", clean(text));
}
