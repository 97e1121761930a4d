//! Editing the parameters and the schemes of an experiment.

pub(super) mod apply;
pub(super) mod rows;
pub(super) mod schemes;
pub(super) mod setters;
