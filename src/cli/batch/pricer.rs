//! One case of a sheet, priced.

use crate::cli::{flags, price};
use clap::ArgMatches;
use serde_json::Value;
use treelab_engine::control::Control;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_engine::valuation::{self, PriceCheck, Quantity};
use treelab_engine::{Error, Greeks, Problem};
use treelab_session::Experiment;
use treelab_session::parameters::{Given, Parameter};
use treelab_sheet::{Case, Options, ParsedCase, Side, Survey};

pub struct CasePricer<'a> {
    survey: &'a Survey,
    options: &'a Options,
    with_reference: bool,
    with_greeks: bool,
}

#[derive(Default)]
pub struct Priced {
    /// There is one number for each of [`CasePricer::names`], or none.
    pub numbers: Vec<Value>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub implied_vol: Option<f64>,
    pub reference_greeks: Greeks,
    /// This is `None` where the sheet has no price to compare with.
    pub is_far_from_market: Option<bool>,
}

/// Two prices are far apart if one is more than this many times the other.
const FAR_RATIO: f64 = 1.5;
/// Prices below this are within a tick or two of 0, so their ratio says nothing.
const SMALLEST_COMPARED: f64 = 0.05;

fn is_far(price: f64, market: f64) -> Option<bool> {
    let higher = price.max(market);
    (higher >= SMALLEST_COMPARED).then(|| higher > FAR_RATIO * price.min(market))
}

pub fn greek_cells(greeks: &Greeks) -> [Value; 5] {
    [greeks.delta, greeks.gamma, greeks.theta, greeks.vega, greeks.rho].map(Value::from)
}

pub fn check_single(experiment: &Experiment, given: &Given) -> Result<(), Refusal> {
    let lists = [
        (Parameter::STEPS, given.has(Parameter::STEPS) && experiment.steps.len() > 1),
        (Parameter::MODEL, experiment.models.len() > 1),
    ];
    let Some((parameter, _)) = lists.into_iter().find(|(_, is_list)| *is_list) else { return Ok(()) };
    let value = parameter.get(experiment);
    Err(Refusal::new("is a list, and a row gives one price", "use one row for each, or sweep")
        .of_value(parameter.name, value))
}

impl<'a> CasePricer<'a> {
    pub fn new(matches: &ArgMatches, survey: &'a Survey, options: &'a Options) -> Self {
        let with_reference = !flags::is_set(matches, "no-reference");
        Self { survey, options, with_reference, with_greeks: flags::is_set(matches, "greeks") }
    }

    pub fn solves_vol(&self) -> bool {
        self.options.wants_quotes
    }

    /// The names of the true Greeks' columns, if there are any.
    pub fn reference_greek_names(&self) -> &'static [&'static str] {
        const NAMES: &[&str] =
            &["reference_delta", "reference_gamma", "reference_theta", "reference_vega", "reference_rho"];
        if self.with_greeks && self.with_reference { NAMES } else { &[] }
    }

    /// Returns the names of the numbers that are added to each row.
    pub fn names(&self) -> Vec<&'static str> {
        let greeks = Quantity::words().into_iter().skip(1).filter(|_| self.with_greeks);
        ["steps_used", "price", "reference", "reference_kind", "error"].into_iter().chain(greeks).collect()
    }

    pub fn price(&self, case: &Case, side: Option<Side>) -> Result<Priced, Refusal> {
        let ParsedCase { mut experiment, mut given, notes, warnings, quoted } =
            case.read(side, self.survey, self.options)?;
        let mut priced = Priced { warnings, ..Priced::default() };
        if self.solves_vol() {
            if quoted.is_none() {
                return Ok(Priced { notes: vec!["there is no quote".into()], ..priced });
            }
            given.add(Parameter::VOL);
        }
        check_single(&experiment, &given)?;
        if given.has(Parameter::STEPS) {
            experiment.view.cursor = experiment.steps.first();
        }
        let problem =
            flags::complete(&mut experiment, &given, ", or a column of that name; --column NAME=HEADING names one")?;
        priced.notes = problem.notes().to_vec();
        let market_price = quoted.filter(|_| !self.solves_vol());
        self.fill(&mut priced, &experiment, problem, &given, quoted.filter(|_| self.solves_vol()))?;
        // The price is the second of the numbers.
        priced.is_far_from_market = market_price.and_then(|market| is_far(priced.numbers.get(1)?.as_f64()?, market));
        priced.notes.extend(notes);
        Ok(priced)
    }

    fn fill(
        &self,
        priced: &mut Priced,
        experiment: &Experiment,
        mut problem: Problem,
        given: &Given,
        quoted: Option<f64>,
    ) -> Result<(), Error> {
        let control = Control::default();
        let method = experiment.selected();
        let pricer = experiment.pricer(&control);
        let steps = method.scheme.steps_used(experiment.view.cursor);
        priced.notes.extend(experiment.default_note(&problem));
        if let Some(target) = quoted {
            let mut found = price::solve_vol(experiment, &problem, given.has(Parameter::STEPS), target, &control)?;
            priced.implied_vol = Some(found.vol);
            priced.notes.append(&mut found.notes);
            problem = problem.with(|terms| terms.vol = vec![found.vol])?;
        }
        let price = pricer.price(&problem)?;
        let is_wanted = self.with_reference && method.scheme.has_limit();
        let reference = is_wanted.then(|| pricer.reference(&problem).ok()).flatten().flatten();
        priced.notes.extend(valuation::notes(&problem, &method).iter().map(ToString::to_string));
        priced
            .notes
            .extend(PriceCheck::new(&problem, reference).warnings(&method, steps, price).map(|own| own.to_string()));
        priced.numbers = vec![
            steps.into(),
            price.into(),
            reference.map(|reference| reference.value).into(),
            reference.map(|reference| reference.kind.word()).into(),
            reference.map(|reference| price - reference.value).into(),
        ];
        if self.with_greeks {
            let (greeks, reference_greeks) = pricer.greeks_with_reference(&problem, is_wanted)?;
            priced.numbers.extend(greek_cells(&greeks));
            priced.notes.extend(greeks.notes);
            priced.reference_greeks = reference_greeks;
        }
        Ok(())
    }
}
