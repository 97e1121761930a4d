//! The parameter table, and typed access to numeric terms.

use std::collections::HashSet;
use treelab_session::parameters::{self, Parameter};
use treelab_session::{Experiment, Term};

fn with_three_assets(parameter: Parameter, text: &str) -> Experiment {
    let mut experiment = Experiment::default();
    Parameter::SPOT.set(&mut experiment, "100,90,80").unwrap();
    parameter.set(&mut experiment, text).unwrap();
    experiment
}

/// Returns the term's value in `text`, and the parameter's text after the term is set to `value`.
fn varied(parameter: Parameter, text: &str, item: Option<usize>, value: f64) -> (f64, String) {
    let mut experiment = with_three_assets(parameter, text);
    let term = Term::new(parameter, item).unwrap();
    let before = term.value(&experiment.terms).unwrap();
    experiment.terms = term.set(&experiment.terms, value).unwrap();
    (before, parameter.get(&experiment))
}

#[test]
fn each_name_finds_its_own_parameter() {
    let mut names = HashSet::new();
    for parameter in Parameter::all() {
        assert!(names.insert(parameter.name), "{parameter} is declared twice");
        assert_eq!(parameters::find(parameter.name), Ok(parameter));
    }
    assert!(Parameter::all().is_sorted());
}

#[test]
fn a_term_changes_one_number_in_the_unit_of_its_range() {
    assert_eq!(varied(Parameter::VOL, "20%", Some(1), 0.3), (0.2, "0.2,0.3,0.2".into()));
    assert_eq!(varied(Parameter::CORR, "0.5", Some(2), 0.1), (0.5, "0.5,0.5,0.1".into()));
    assert_eq!(varied(Parameter::CORR, "0.5", None, 0.1), (0.5, "0.1".into()));
    assert_eq!(varied(Parameter::WEIGHTS, "none", Some(0), 0.5).0, 1.0 / 3.0);
    assert_eq!(varied(Parameter::MATURITY, "6m", None, 0.75), (0.5, "0.75".into()));
    assert_eq!(varied(Parameter::BARRIER, "up-out:120@2", None, 130.0), (120.0, "up-out:130@2".into()));
    assert_eq!(varied(Parameter::DIVIDEND, "3m:1.5,6m:3%", Some(1), 7.0), (3.0, "3m:1.5,6m:7%".into()));
}

#[test]
fn only_one_stated_number_can_be_nudged() {
    let nudged = |parameter: Parameter, text: &str, item| {
        let mut experiment = with_three_assets(parameter, text);
        experiment.terms = Term::new(parameter, item)?.nudged(&experiment.terms, 1)?;
        Some(parameter.get(&experiment))
    };
    assert_eq!(nudged(Parameter::VOL, "0.2,0.3,0.4", Some(1)).as_deref(), Some("0.2,0.31,0.4"));
    assert_eq!(nudged(Parameter::DIVIDEND, "6m:3%", None).as_deref(), Some("6m:3.01%"));
    assert_eq!(nudged(Parameter::CORR, "0.1,0.2,0.3", None), None);
    assert_eq!(nudged(Parameter::WEIGHTS, "none", None), None);
}
