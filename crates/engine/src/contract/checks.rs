//! The rules that terms must meet, and the notes on values that are legal but look like mistakes.

use super::{Aggregate, DividendModel, Exercise, Payoff, Shape, Terms, Underlying};
use crate::error::{Result, refuse};
use crate::text::{exact, number, percent};
use nalgebra::DMatrix;

const MOST_ASSETS: usize = 100;
/// Each knock-in doubles the work and the memory.
const MOST_KNOCK_INS: usize = 6;
const MOST_BARRIERS: usize = 2 * MOST_ASSETS;
const MOST_DIVIDENDS: usize = 400;
const MOST_BERMUDAN_DATES: usize = 1_000_000;
const SMALLEST_PRICE: f64 = 1e-12;
const LARGEST_PRICE: f64 = 1e12;
/// The largest rate or yield, and the largest product of one with the maturity.
const LARGEST_RATE: f64 = 100.0;
const LARGEST_VOL: f64 = 100.0;
const LONGEST_MATURITY: f64 = 1000.0;

pub(super) fn check(terms: &Terms) -> Result<()> {
    market(terms)?;
    payoff(terms)?;
    correlation(terms)?;
    barriers(terms)?;
    dividends(terms)
}

fn within(parameter: &'static str, values: &[f64], low: f64, high: f64) -> Result<()> {
    match values.iter().find(|value| !(low..=high).contains(*value)) {
        None => Ok(()),
        Some(value) if low > 0.0 && *value <= 0.0 => {
            refuse!(parameter, "{parameter} {} is not positive; use a value above 0", exact(*value))
        }
        Some(value) if low == 0.0 && *value < 0.0 => {
            refuse!(parameter, "{parameter} {} is negative; use 0 or more", exact(*value))
        }
        Some(value) => {
            let value = exact(*value);
            let low = exact(low);
            let high = exact(high);
            refuse!(parameter, "{parameter} {value} is out of range; use a value from {low} to {high}")
        }
    }
}

fn one_or_each(parameter: &'static str, values: &[f64], assets: usize) -> Result<()> {
    let count = values.len();
    let shown = listed(values);
    match assets {
        _ if count == 1 || count == assets => Ok(()),
        1 => refuse!(
            parameter,
            "{parameter} {shown} is {count} values for one asset; give one, with a point for decimals"
        ),
        _ => refuse!(
            parameter,
            "{parameter} {shown} is {count} values for {assets} assets; give one for all, or one each"
        ),
    }
}

fn listed(values: &[f64]) -> String {
    let shown: Vec<String> = values.iter().take(8).map(|value| exact(*value)).collect();
    shown.join(",") + if values.len() > 8 { ",…" } else { "" }
}

fn market(terms: &Terms) -> Result<()> {
    let assets = terms.spot.len();
    if !(1..=MOST_ASSETS).contains(&assets) {
        refuse!("spot", "spot has {assets} values; give one per asset, for 1 to {MOST_ASSETS} assets");
    }
    within("spot", &terms.spot, SMALLEST_PRICE, LARGEST_PRICE)?;
    one_or_each("vol", &terms.vol, assets)?;
    within("vol", &terms.vol, 0.0, LARGEST_VOL)?;
    within("maturity", &[terms.maturity], 0.0, LONGEST_MATURITY)?;
    one_or_each("yield", &terms.dividend_yield, assets)?;
    let largest = LARGEST_RATE / terms.maturity.max(1.0);
    within("rate", &[terms.rate], -largest, largest)?;
    within("yield", &terms.dividend_yield, -largest, largest)
}

fn payoff(terms: &Terms) -> Result<()> {
    let assets = terms.spot.len();
    let payoff = terms.payoff;
    if assets > 1 && matches!(payoff, Payoff::Call | Payoff::Put) {
        refuse!(
            "payoff",
            "payoff {payoff} is for one asset, and spot {} names {assets}; use basket-{payoff}, geometric-{payoff}, \
             max-{payoff} or min-{payoff}, or write decimals with a point",
            listed(&terms.spot)
        );
    }
    if payoff.is_spread() && assets < 2 {
        refuse!("payoff", "payoff {payoff} needs two assets; give two spots, as in 100,95");
    }
    formula(terms)?;
    if payoff.is_digital() {
        one_or_each("strike", &terms.strike, assets)?;
    } else if payoff.has_strike(terms.formula.as_ref()) && terms.strike.len() != 1 {
        refuse!(
            "strike",
            "strike {} is not one value, as a {payoff} needs; write decimals with a point",
            listed(&terms.strike)
        );
    }
    let signed =
        matches!(payoff, Payoff::Cash | Payoff::Formula) || (assets > 1 && (payoff.is_spread() || payoff.is_basket()));
    within("strike", &terms.strike, if signed { -LARGEST_PRICE } else { 0.0 }, LARGEST_PRICE)?;
    if !signed {
        let positive: Vec<f64> = terms.strike.iter().copied().filter(|strike| *strike > 0.0).collect();
        within("strike", &positive, SMALLEST_PRICE, LARGEST_PRICE)?;
    }
    within("cash", &[terms.cash], 0.0, LARGEST_PRICE)?;
    within("weights", &terms.weights, -1e6, 1e6)?;
    if payoff.is_basket() && !terms.weights.is_empty() {
        if terms.weights.len() != assets {
            refuse!("weights", "weights {} do not match the {assets} spots; give one each", listed(&terms.weights));
        }
        if assets == 1 && terms.weights != [1.0] {
            refuse!("weights", "weights {} need several assets; with one, scale the spot", listed(&terms.weights));
        }
    }
    match terms.exercise {
        Exercise::Bermudan(dates) if !(1..=MOST_BERMUDAN_DATES).contains(&dates) => {
            refuse!("exercise", "exercise bermudan:{dates} is out of range; use 1 to {MOST_BERMUDAN_DATES} dates")
        }
        _ => Ok(()),
    }
}

fn formula(terms: &Terms) -> Result<()> {
    let assets = terms.spot.len();
    let payoff = terms.payoff;
    let Some(formula) = payoff.formula(terms.formula.as_ref()) else {
        if payoff == Payoff::Formula {
            refuse!("payoff", "payoff formula has no text; type the formula itself, such as max(S-K,0)");
        }
        return Ok(());
    };
    let name = if payoff == Payoff::Formula { formula.to_string() } else { payoff.to_string() };
    if formula.assets() > assets {
        let needed = formula.assets();
        refuse!(
            "payoff",
            "payoff {name} names S{needed}, and spot {} has {assets}; give {needed} spots",
            listed(&terms.spot)
        );
    }
    if formula.statistics().is_empty() {
        return Ok(());
    }
    if assets > 1 {
        refuse!("payoff", "payoff {name} follows one asset's path, and there are {assets}; give one spot");
    }
    if terms.dividend_model == DividendModel::Drop && terms.dividends.iter().any(|each| !each.is_proportional) {
        refuse!("dividend-model", "dividend-model drop lands between nodes, where {name} has no path; use escrowed");
    }
    Ok(())
}

fn correlation(terms: &Terms) -> Result<()> {
    let assets = terms.spot.len();
    let pairs = terms.pairs().count();
    let given = terms.correlation.len();
    within("corr", &terms.correlation, -1.0, 1.0)?;
    if assets == 1 {
        return Ok(());
    }
    if given != 1 && assets == 2 {
        refuse!("corr", "corr has {given} values for 2 assets; give their one correlation, as in 0.5");
    }
    if given != 1 && given != pairs {
        refuse!(
            "corr",
            "corr has {given} values for {assets} assets; give one for all pairs, or the {pairs} of the upper triangle \
             row by row"
        );
    }
    let smallest =
        DMatrix::from_fn(assets, assets, |a, b| terms.pairs().correlation(a, b)).symmetric_eigenvalues().min();
    if smallest < -1e-12 {
        refuse!(
            "corr",
            "corr {} is not positive semi-definite: it has the negative eigenvalue {}, so no assets can move like \
             that; move the correlations towards 0",
            listed(&terms.correlation),
            number(smallest)
        );
    }
    Ok(())
}

fn barriers(terms: &Terms) -> Result<()> {
    within("rebate", &[terms.rebate], 0.0, LARGEST_PRICE)?;
    let assets = terms.spot.len();
    let count = terms.barriers.len();
    for barrier in &terms.barriers {
        within("barrier", &[barrier.level], SMALLEST_PRICE, LARGEST_PRICE)?;
        if barrier.asset >= assets {
            let way_out = if assets == 1 { "leave out the @".into() } else { format!("use @1 to @{assets}") };
            refuse!("barrier", "barrier {barrier} is on an asset that does not exist; {way_out}");
        }
    }
    let knock_ins = terms.barriers.iter().filter(|barrier| barrier.knocks_in()).count();
    if count > MOST_BARRIERS || knock_ins > MOST_KNOCK_INS {
        refuse!(
            "barrier",
            "{count} barriers with {knock_ins} knock-ins are too many; use at most {MOST_BARRIERS} and {MOST_KNOCK_INS}"
        );
    }
    Ok(())
}

fn dividends(terms: &Terms) -> Result<()> {
    if terms.dividends.len() > MOST_DIVIDENDS {
        refuse!(
            "dividend",
            "{} dividends are too many; use at most {MOST_DIVIDENDS}, or a yield",
            terms.dividends.len()
        );
    }
    for dividend in &terms.dividends {
        if terms.spot.len() > 1 {
            refuse!("dividend", "dividend {dividend} needs a single asset; with several, give each a yield");
        }
        if terms.underlying == Underlying::Futures {
            refuse!("dividend", "dividend {dividend} is not paid by futures; leave it out, or use underlying stock");
        }
        within("dividend", &[dividend.time, dividend.amount], 0.0, LARGEST_PRICE)?;
        if dividend.is_proportional && dividend.amount >= 1.0 {
            refuse!("dividend", "dividend {dividend} leaves nothing of the asset; use less than 100%");
        }
    }
    Ok(())
}

/// Numbers that were probably meant in another unit.
pub fn unit_warnings(vol: &[f64], rate: f64, dividend_yield: &[f64], maturity: f64) -> Vec<String> {
    let rates = [("vol", vol, 3.0), ("rate", &[rate][..], 1.0), ("yield", dividend_yield, 1.0)];
    let mut notes = Vec::new();
    for (name, values, unusual) in rates {
        if let Some(&value) = values.iter().find(|value| value.abs() >= unusual) {
            let typed = number(value);
            let meant = number(value / 100.0);
            notes.push(format!("{name} {typed} is {}; for {typed}% write {meant} or {typed}%", percent(value)));
        }
    }
    if maturity >= 60.0 {
        let typed = number(maturity);
        notes.push(format!("maturity {typed} is in years; for days write {typed}d"));
    }
    notes
}

/// Terms that play no part, or not the one that they seem to.
pub(super) fn ignored_terms(terms: &Terms) -> Vec<String> {
    let mut notes = Vec::new();
    if terms.underlying == Underlying::Futures && terms.dividend_yield.iter().any(|each| *each != 0.0) {
        notes.push("the yield is ignored: that of futures is the rate".into());
    }
    notes.extend(aggregate_of_one(terms));
    if !terms.weights.is_empty() && !terms.payoff.is_basket() {
        notes.push(format!("weights are ignored: {} is not a basket", terms.payoff));
    }
    if terms.payoff.is_basket() && (terms.weights.iter().sum::<f64>() - 100.0).abs() < 1e-9 {
        notes.push("the weights sum to 100, and count as whole shares; for percentages add %".into());
    }
    if !terms.payoff.pays_cash() && terms.cash != 1.0 {
        notes.push(format!("cash is ignored: {} is not a digital or cash payoff", terms.payoff));
    }
    if terms.spot.len() == 1 && !terms.correlation.is_empty() {
        notes.push("corr is ignored: there is one asset".into());
    }
    if terms.rebate > 0.0 && terms.barriers.is_empty() {
        notes.push("the rebate is ignored: there is no barrier".into());
    }
    notes
}

/// Whoever names a mean or an extreme of a single asset probably means one over time.
fn aggregate_of_one(terms: &Terms) -> Option<String> {
    let (Shape::Vanilla { aggregate, sign }, [_]) = (terms.payoff.shape(), &terms.spot[..]) else { return None };
    let side = if sign > 0.0 { "call" } else { "put" };
    let over_time = match aggregate {
        Aggregate::Geometric => {
            format!("for the arithmetic mean over time use asian-{side}; geometric-asian-{side} is not available")
        }
        Aggregate::Max => "for the maximum over time use a formula of Smax, or a lookback".into(),
        Aggregate::Min => "for the minimum over time use a formula of Smin, or a lookback".into(),
        Aggregate::WeightedSum => return None,
    };
    Some(format!("{} is taken over the assets, so on one asset it is the plain {side}; {over_time}", terms.payoff))
}
