//! The `compare` command, which ranks schemes.

use super::flags::Takes;
use super::outcome::{Outcome, warn};
use super::progress::with_bar;
use super::{flags, output, tables};
use clap::ArgMatches;
use serde_json::json;
use treelab_engine::analysis::ranking::{GRID_MATURITIES, GRID_SPOTS, GRID_VOLS, grid_averages, tallies};
use treelab_engine::control::Control;
use treelab_engine::refusal::Refusal;
use treelab_engine::valuation::{Method, check_size};
use treelab_engine::{Error, Scheme};
use treelab_report::{Ranking, Table, rows, views};
use treelab_session::parameters::{Given, Parameter};
use treelab_session::{Experiment, Tab};

pub fn run(matches: &ArgMatches) -> Outcome {
    if flags::is_set(matches, "grid") {
        return grid(matches);
    }
    let (mut experiment, problem) = flags::experiment(matches, Takes::Ranges)?;
    let limits = flags::limits(matches)?;
    if experiment.terms.is_per_period() {
        return Err(Refusal::new(
            "with compounding period each step count is another problem, so nothing converges",
            "use sweep",
        )
        .into());
    }
    // A session's chart may have a term on its axis, and the league is over the steps all the same.
    experiment.view.over = None;
    experiment.view.compare_all |= experiment.models.is_empty();
    problem.notes().iter().for_each(|note| warn(note));
    if let Some(path) = flags::text(matches, "output") {
        return tables::write(matches, &path, experiment, views::definition(Tab::Compare).main);
    }
    let queries = Ranking::queries(&experiment, &problem);
    let answers = with_bar(limits, |control| rows::answers(&experiment, &problem, queries, control))?;
    let ranking = Ranking::new(&experiment, &problem, &answers);
    if ranking.is_against_estimate {
        warn("the errors are against an estimate");
    }
    let table = Table::of(&ranking.rows);
    flags::save(matches, &experiment.into())?;
    output::table(matches, &if output::format(matches) == "table" { table.rounded(3) } else { table })
}

fn grid(matches: &ArgMatches) -> Outcome {
    let mut experiment =
        Experiment { models: Scheme::all_for(1).into_iter().map(Into::into).collect(), ..Experiment::default() };
    let mut given = Given::default();
    flags::apply(matches, &mut experiment, &mut given)?;
    let methods = [Parameter::MODEL, Parameter::EXTRAPOLATE, Parameter::SMOOTH, Parameter::DERMAN_KANI];
    let others = given.iter().filter(|parameter| !methods.contains(parameter)).map(|parameter| parameter.name);
    let files = ["session", "save", "output"].into_iter().filter(|name| flags::is_set(matches, name));
    if let Some(name) = others.chain(files).next() {
        return Err(Refusal::new(
            format!("--grid has its own 27 calls and steps, so --{name} cannot apply"),
            "leave one of them out",
        )
        .into());
    }
    let headings = [(Parameter::SPOT, GRID_SPOTS), (Parameter::MATURITY, GRID_MATURITIES), (Parameter::VOL, GRID_VOLS)];
    let columns = headings.iter().flat_map(|(name, values)| values.map(|value| format!("{name}_{value}")));
    let for_people = output::format(matches) == "table";
    let methods = experiment.methods();
    let control = Control::default();
    let averages = |method| -> Result<_, Error> {
        check_size(&Experiment::default().problem()?, method, 100, &control.limits)?;
        grid_averages(method, &control)
    };
    let averages: Vec<_> = methods.iter().map(averages).collect::<Result<_, _>>()?;
    let row = |((method, means), tally): ((&Method, &[[f64; 3]; 3]), f64)| {
        let shown = means
            .as_flattened()
            .iter()
            .map(|mean| json!(if for_people { (mean * 100.0).round() / 100.0 } else { *mean }));
        std::iter::once(json!(method.to_string())).chain(shown).chain([json!(tally)]).collect()
    };
    let rows = methods.iter().zip(&averages).zip(tallies(&averages)).map(row).collect();
    let columns = std::iter::once("model".into()).chain(columns).chain(["tally".into()]).collect();
    output::table(matches, &Table { columns, rows })
}
