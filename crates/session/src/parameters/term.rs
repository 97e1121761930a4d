//! Typed access to the one number that a [`Term`] names.

use super::definition::{Numeric, Unit};
use super::id::Parameter;
use crate::{StatedTerms, Term};
use treelab_engine::refusal::Refusal;

impl Term {
    /// Returns `None` if the parameter is not a numeric term.
    pub fn new(parameter: Parameter, item: Option<usize>) -> Option<Self> {
        parameter.numeric.map(|_| Self { parameter, item })
    }

    fn numeric(&self) -> Numeric {
        self.parameter.numeric.expect("a term is only made from a numeric parameter")
    }

    /// Returns all the numbers of the parameter, and the index of this term among them.
    /// A value that all assets share is repeated for each, so that one of them can vary alone.
    fn items(&self, terms: &StatedTerms) -> Result<(Vec<f64>, usize), Refusal> {
        let name = self.parameter.name;
        let assets = terms.spot.len();
        let mut items = (self.numeric().get)(terms);
        match (self.parameter, items.len(), self.item) {
            (Parameter::WEIGHTS, 0, _) => items = vec![1.0 / assets as f64; assets],
            // A range supplies the maturity where the terms count periods and so have none.
            (Parameter::MATURITY, 0, _) => items = vec![0.0],
            (Parameter::CORR, 1, Some(_)) => items.resize(terms.pairs().count().max(1), items[0]),
            (parameter, 1, Some(_)) if parameter.is_per_asset => items.resize(assets, items[0]),
            _ => {}
        }
        let over = Parameter::OVER.name;
        match (items.len(), self.item) {
            (0, _) => Err(Refusal::new(format!("needs a {name} to vary"), "give one first").of_value(over, self)),
            (1, None) => Ok((items, 0)),
            (count, None) => {
                Err(Refusal::new(format!("could be any of {count}"), format!("write {name}@1 to {name}@{count}"))
                    .of_value(over, name))
            }
            (count, Some(at)) if at >= count => {
                Err(Refusal::new(format!("is past the last {name}"), format!("use 1 to {count}")).of_value(over, self))
            }
            (_, Some(at)) => Ok((items, at)),
        }
    }

    /// Returns the term's number. A maturity is in years, and a proportional dividend is in percent.
    pub fn value(&self, terms: &StatedTerms) -> Result<f64, Refusal> {
        if self.parameter.unit == Unit::Time {
            let why = Refusal::new("over maturity needs a maturity to vary", "give one first");
            return (self.numeric().get)(terms).first().copied().ok_or(why);
        }
        let (items, at) = self.items(terms)?;
        // Adding zero turns -0 into 0.
        Ok(items[at] + 0.0)
    }

    /// Returns the terms with this one changed to `value`, in the units of [`Self::value`]. The result is not checked.
    pub fn set(&self, terms: &StatedTerms, value: f64) -> Result<StatedTerms, Refusal> {
        let (mut items, at) = self.items(terms)?;
        items[at] = value + 0.0;
        let mut changed = terms.clone();
        (self.numeric().set)(&mut changed, &items);
        Ok(changed)
    }

    /// Returns the terms with this one moved by `by` nudges, or `None` if it does not name one stated number.
    /// A maturity gives `None` too, because it is nudged in the unit in which it was stated.
    pub fn nudged(&self, terms: &StatedTerms, by: isize) -> Option<StatedTerms> {
        if self.parameter.unit == Unit::Time || (self.numeric().get)(terms).is_empty() {
            return None;
        }
        self.set(terms, self.parameter.nudged_number(self.value(terms).ok()?, by)).ok()
    }
}
