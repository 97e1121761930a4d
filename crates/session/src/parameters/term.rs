//! Reading and setting the one number that a [`Term`] names.

use super::{Parameter, Unit, find, named};
use crate::{Experiment, Statement, Term, number_in, values};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::exact;

impl Term {
    /// `None` for a parameter that is not a numeric term.
    pub fn new(name: &str, item: Option<usize>) -> Option<Self> {
        find(name)
            .ok()
            .filter(|parameter| parameter.is_numeric_term())
            .map(|parameter| Self { name: parameter.name, item })
    }

    pub fn parameter(&self) -> &'static Parameter {
        named(self.name)
    }

    /// The parameter's items, and this term's place among them. One value for all assets becomes one for each.
    fn items(&self, experiment: &Experiment) -> Result<(Vec<String>, usize), Refusal> {
        let (name, terms) = (self.name, &experiment.terms);
        let mut items: Vec<String> =
            (self.parameter().get)(experiment).split_terminator(',').map(String::from).collect();
        match (name, items.len(), self.item) {
            ("weights", 0, _) => items = vec![exact(1.0 / terms.spot.len() as f64); terms.spot.len()],
            ("corr", 1, Some(_)) => items.resize(terms.pairs().count().max(1), items[0].clone()),
            (_, 1, Some(_)) if self.parameter().is_per_asset => items.resize(terms.spot.len(), items[0].clone()),
            _ => {}
        }
        match (items.len(), self.item) {
            (0, _) => Err(Refusal::new(format!("needs a {name} to vary"), "give one first").of_value("over", self)),
            (1, None) => Ok((items, 0)),
            (count, None) => {
                Err(Refusal::new(format!("could be any of {count}"), format!("write {name}@1 to {name}@{count}"))
                    .of_value("over", name))
            }
            (count, Some(at)) if at >= count => {
                Err(Refusal::new(format!("is past the last {name}"), format!("use 1 to {count}"))
                    .of_value("over", self))
            }
            (_, Some(at)) => Ok((items, at)),
        }
    }

    /// A time is in years.
    pub fn value(&self, terms: &Statement) -> Result<f64, Refusal> {
        if self.parameter().unit == Unit::Time {
            let why = Refusal::new("over maturity needs a maturity to vary", "give one first");
            return terms.maturity.map(|time| terms.years(time)).ok_or(why);
        }
        let (items, at) = self.items(&Experiment { terms: terms.clone(), ..Experiment::default() })?;
        values::number(&items[at][number_in(&items[at])])
    }

    /// The terms with this one changed. They are not checked.
    pub fn set(&self, terms: &Statement, value: f64) -> Result<Statement, Refusal> {
        let mut experiment = Experiment { terms: terms.clone(), ..Experiment::default() };
        let (mut items, at) = self.items(&experiment)?;
        let place = number_in(&items[at]);
        items[at].replace_range(place, &exact(value));
        self.parameter().set(&mut experiment, &items.join(","))?;
        Ok(experiment.terms)
    }
}
