//! The data model: a session, its experiments, and the parts of an experiment other than its terms.

pub mod assets;
pub mod experiment;
pub mod moves;
pub mod question;
pub mod steps;
pub mod view;
