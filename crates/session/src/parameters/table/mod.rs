//! The table of parameters, with one file for each group.
//!
//! To add a parameter, add one entry to the file of its group. The entry declares both the constant, such as
//! `Parameter::STRIKE`, and its definition. The order of the entries is the order of the lab's rows.

mod declare;
mod method;
mod question;
mod terms;
mod text;
mod view;

use super::definition::Definition;
use super::id::{Group, Parameter};
use std::fmt;
use std::ops::Deref;
use treelab_engine::Error;

fn definitions(group: Group) -> &'static [Definition] {
    match group {
        Group::Text => text::DEFINITIONS,
        Group::Question => question::DEFINITIONS,
        Group::Terms => terms::DEFINITIONS,
        Group::Method => method::DEFINITIONS,
        Group::View => view::DEFINITIONS,
    }
}

impl Group {
    /// Returns the parameters of this group, in the order of the table.
    pub fn parameters(self) -> impl DoubleEndedIterator<Item = Parameter> + Clone {
        (0..definitions(self).len()).map(move |index| Parameter::new(self, index))
    }
}

impl Parameter {
    /// Returns every parameter, in the order of the table.
    pub fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        Group::ALL.into_iter().flat_map(Group::parameters)
    }

    /// Returns the parameter that an error of the engine asks the user to change, if the table has it.
    pub fn refused_in(error: &Error) -> Option<Self> {
        let Error::Refused { parameter, .. } = error else { return None };
        Self::all().find(|each| each.name == *parameter)
    }
}

impl Deref for Parameter {
    type Target = Definition;

    fn deref(&self) -> &Definition {
        &definitions(self.group)[self.index]
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
