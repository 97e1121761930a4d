//! Which columns are read, and as what: their headings propose, their cells confirm, and the surest wins.

use crate::cells::cell::{self, Row, shortened};
use crate::cells::option_type::{self, ParsedOptionType};
use crate::cells::symbol::Symbol;
use crate::headings::heading::{Confidence, Meaning, Quote, Role, Scale};
use crate::{Options, Side};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{Word, canonical};
use treelab_session::dates::ParsedDate;
use treelab_session::parameters::{self, Kind, Parameter, Unit};
use treelab_session::{Experiment, TimeUnit};

/// Under these headings a C or a P is only a name.
const NAMES: [&str; 8] = ["", "id", "name", "case", "label", "problem", "part", "grade"];

#[derive(Debug, Clone)]
pub struct Column {
    pub heading: String,
    pub meaning: Meaning,
    /// Why it is not read, where it looks as if it should be.
    pub doubt: Option<String>,
}

impl Column {
    pub fn new(heading: &str, meaning: Meaning) -> Self {
        Self { heading: heading.trim().into(), meaning, doubt: None }
    }

    pub fn role(&self) -> Role {
        self.meaning.role
    }

    pub fn is_read(&self) -> bool {
        self.role() != Role::Unread
    }

    /// What the cell says in a column of words.
    pub fn option_type(&self, cell: &str) -> Option<ParsedOptionType> {
        ParsedOptionType::whole(cell).or_else(|| option_type::decoded(&self.heading, cell))
    }

    /// Under a heading such as Type, a lone S is a code for something and not a formula.
    pub fn set(&self, parameter: Parameter, experiment: &mut Experiment, cell: &str) -> Result<(), Refusal> {
        parameter.set(experiment, cell)?;
        let is_code = experiment.terms.formula.is_some() && cell.chars().all(char::is_alphanumeric);
        if is_code && self.meaning.confidence < Confidence::Exact {
            Err(parameter.refusal(cell, Refusal::because("is not known")))
        } else {
            Ok(())
        }
    }

    /// Whether the cell is of the sort that the column is for.
    pub fn fits(&self, cell: &str) -> bool {
        let is_taken = |parameter: Parameter| self.set(parameter, &mut Experiment::default(), cell).is_ok();
        match (self.role(), self.role().unit()) {
            _ if cell.is_empty() => false,
            (Role::Unread, _) => false,
            (Role::Symbol, _) => Symbol::parse(cell).is_some(),
            (Role::Kind(parameter), _) => self.option_type(cell).is_some() || is_taken(parameter),
            (_, Unit::Date) => ParsedDate::parse(cell).is_some(),
            (_, Unit::Time) => cell::is_numeric(cell) || ParsedDate::parse(cell).is_some(),
            (Role::Term(parameter), Unit::None) => is_taken(parameter),
            (Role::Term(parameter), _) if parameter.kind == Kind::List && cell.contains(':') => {
                cell.contains(char::is_numeric)
            }
            _ => cell::is_numeric(cell),
        }
    }

    fn leave_unread(&mut self, doubt: Option<String>) {
        (self.meaning.role, self.doubt) = (Role::Unread, doubt);
    }

    fn way_in(&self) -> String {
        let told = format!("{}={}", self.role().name(), shortened(&self.heading));
        format!("--column {} reads it", shlex::try_quote(&told).unwrap_or_default())
    }

    /// Takes the meaning that the cells bear out.
    pub fn confirm(&mut self, cells: &[&str]) {
        let fitting = |column: &Self| cells.iter().filter(|cell| column.fits(cell)).count();
        let is_confirmed = |column: &Self| match column.role() {
            // A, B, C are not American, nothing and a call.
            Role::Kind(_) => {
                fitting(column) == cells.len() || cells.iter().any(|cell| cell.len() > 2 && column.fits(cell))
            }
            Role::Symbol => fitting(column) > 0 && 2 * fitting(column) >= cells.len(),
            _ => 2 * fitting(column) >= cells.len(),
        };
        if self.meaning.confidence >= Confidence::Exact {
            return;
        }
        let is_dated = self.role().unit() == Unit::Time && cells.iter().any(|cell| ParsedDate::parse(cell).is_some());
        if is_dated && self.meaning.confidence == Confidence::Known {
            self.meaning.scale = None;
        }
        let is_guessed_kind = matches!(self.role(), Role::Kind(_)) && self.meaning.confidence == Confidence::Guessed;
        if self.is_read() && is_confirmed(self) && !is_guessed_kind {
            return;
        }
        let read_as =
            |role: Role| Self::new(&self.heading, Meaning { role, confidence: Confidence::Known, ..self.meaning });
        let is_named = NAMES.contains(&canonical(&self.heading).as_str());
        let says_kind = |cell: &&str| {
            ParsedOptionType::whole(cell)
                .is_some_and(|option_type| cell.len() > 2 || (option_type.side.is_some() && !is_named))
        };
        // Codes that nothing explains must be refused, or a put could be priced as a call.
        let asks_side = ["call", "put"].iter().all(|side| self.heading.to_lowercase().contains(side));
        let has_codes = self.role() == Role::of(Parameter::PAYOFF)
            && self.meaning.confidence == Confidence::Known
            && (asks_side || cells.iter().all(|cell| cell::is_numeric(cell)));
        let candidates = [
            (read_as(Role::Symbol), true),
            (read_as(Role::of(Parameter::PAYOFF)), !cells.is_empty() && cells.iter().all(says_kind)),
            (read_as(Role::of(Parameter::SPOT)), self.role() == Role::of(Parameter::UNDERLYING)),
        ];
        match candidates.into_iter().find(|(column, is_likely)| *is_likely && is_confirmed(column)) {
            Some((column, _)) => self.meaning = column.meaning,
            None if has_codes => {}
            None => {
                let is_everyday = self.meaning.confidence < Confidence::Known
                    || !matches!(self.role(), Role::Term(_) | Role::Kind(_))
                    || matches!(self.role().parameter(), Some(Parameter::SPOT | Parameter::UNDERLYING));
                let doubt = (!is_everyday).then(|| format!("looks like {}, but its cells do not", self.role().name()));
                self.leave_unread(doubt);
            }
        }
    }
}

/// Settles every column. `above` is the text over the headings, and `inputs` has the targets of the lines there.
pub fn resolve(
    columns: &mut [Column],
    sample: &[&Row],
    above: &str,
    inputs: &[Role],
    options: &Options,
) -> Result<(), Refusal> {
    for (at, column) in columns.iter_mut().enumerate() {
        let cells: Vec<&str> = sample.iter().map(|row| row.cell(at)).filter(|cell| !cell::is_dash(cell)).collect();
        column.confirm(&cells);
    }
    assign_sides(columns, above, options);
    for column in columns.iter_mut() {
        let is_idle = if options.wants_quotes {
            column.role() == Role::of(Parameter::VOL)
        } else {
            matches!(column.role(), Role::Quote(_))
        };
        if is_idle {
            column.leave_unread(None);
        }
    }
    pair_up(columns);
    weigh_guesses(columns, inputs, options);
    choose_among_rivals(columns, sample)
}

/// In a chain with calls and puts side by side, the headings come twice.
fn assign_sides(columns: &mut [Column], above: &str, options: &Options) {
    let places = |columns: &[Column], role: Role| -> Vec<usize> {
        (0..columns.len()).filter(|at| columns[*at].role() == role).collect()
    };
    let quotes = Quote::ALL.iter().map(|quote| Role::Quote(*quote));
    let own: Vec<Role> =
        if options.wants_quotes { quotes.clone().collect() } else { vec![Role::Symbol, Role::of(Parameter::VOL)] };
    let is_paired = |role: &Role| match places(columns, *role)[..] {
        [left, right] => {
            let [left, right] = [&columns[left], &columns[right]];
            let is_repeated =
                right.heading.trim_end_matches(".1") == left.heading && left.meaning.confidence < Confidence::Exact;
            is_repeated
                || *role == Role::Symbol
                || (left.meaning.side.is_some() && left.meaning.side != right.meaning.side)
        }
        _ => false,
    };
    if !own.iter().any(is_paired) {
        // One side's vol is no vol for the other's rows.
        let lone = columns
            .iter_mut()
            .filter(|column| column.meaning.side.is_some() && column.role() == Role::of(Parameter::VOL));
        lone.for_each(|column| column.meaning.confidence = Confidence::Guessed);
        return;
    }
    let first_named = |text: &str| {
        text.split(|c: char| !c.is_alphabetic())
            .filter(|word| word.len() > 2)
            .find_map(|word| Side::named(&word.to_lowercase()))
    };
    let first = columns.iter().find_map(|column| column.meaning.side).or(first_named(above)).unwrap_or(Side::Call);
    for role in
        quotes.chain([Role::Symbol]).chain([Parameter::VOL, Parameter::STRIKE, Parameter::MATURITY].map(Role::of))
    {
        if let [left, right] = places(columns, role)[..]
            && (matches!(role, Role::Quote(_) | Role::Symbol)
                || columns[right].heading.starts_with(&columns[left].heading))
        {
            columns[left].meaning.side.get_or_insert(first);
            columns[right].meaning.side.get_or_insert(first.cycled(1));
        }
    }
}

/// Symbols that mean something else, or nothing, depending on their company.
fn pair_up(columns: &mut [Column]) {
    let count = |parameter: Parameter| columns.iter().filter(|column| column.role().gives(parameter)).count();
    let has_two_rates = count(Parameter::RATE) > 1;
    let has_moves = count(Parameter::UP) > 0 && count(Parameter::DOWN) > 0;
    let has_yield = count(Parameter::YIELD) > 0;
    let has_dividend = count(Parameter::DIVIDEND) > 0;
    for column in columns.iter_mut().filter(|column| column.meaning.confidence < Confidence::Exact) {
        let name = canonical(&column.heading);
        if has_two_rates
            && !has_yield
            && column.role().gives(Parameter::RATE)
            && (name.starts_with("rf") || name.starts_with("r-f"))
        {
            column.meaning.role = Role::of(Parameter::YIELD);
        } else if !has_moves && name == "d" {
            column.meaning =
                Meaning { role: Role::of(Parameter::YIELD), confidence: Confidence::Guessed, ..column.meaning };
        } else if (!has_moves && matches!(column.role().parameter(), Some(Parameter::UP | Parameter::DOWN)))
            || (!has_dividend && column.role() == Role::DividendDate)
        {
            column.meaning.confidence = Confidence::Guessed;
        }
    }
}

/// A heading that is not surely a term is read only where nothing else gives a term that is needed.
fn weigh_guesses(columns: &mut [Column], inputs: &[Role], options: &Options) {
    let claims: Vec<Role> =
        columns.iter().filter(|column| column.is_read()).map(|column| column.role().target()).collect();
    let has_moves = claims.contains(&Role::Term(Parameter::UP)) || options.given.has_moves();
    let has_symbol = claims.contains(&Role::Symbol);
    let mut alone = parameters::required(&Experiment::default());
    alone.retain(|parameter| {
        claims.iter().filter(|claim| claim.gives(*parameter)).count() == 1 && !inputs.contains(&Role::Term(*parameter))
    });
    alone.retain(|parameter| match *parameter {
        Parameter::VOL => !(has_moves || options.wants_quotes),
        Parameter::STRIKE | Parameter::MATURITY => !has_symbol,
        _ => true,
    });
    for column in
        columns.iter_mut().filter(|column| column.is_read() && column.meaning.confidence <= Confidence::Likely)
    {
        let role = column.role();
        let name = role.name();
        let is_alone = role.parameter().is_some_and(|parameter| alone.contains(&parameter));
        let is_other_span = column.role().unit() != Unit::Time
            && matches!(column.meaning.scale, Some(Scale::TimeUnit(span)) if span != TimeUnit::Years);
        let is_rescaled = is_other_span
            || ["daily", "weekly", "monthly"].iter().any(|word| column.heading.to_lowercase().contains(word));
        let is_needed = column.meaning.confidence == Confidence::Likely || (is_alone && !is_rescaled);
        if role.is_in(&options.given) || inputs.contains(&role.target()) || !is_needed {
            let doubt = format!("looks like {name}, but is not read; {}", column.way_in());
            column.leave_unread(Some(doubt).filter(|_| !matches!(column.role(), Role::Quote(_) | Role::Symbol)));
        }
    }
}

fn choose_among_rivals(columns: &mut [Column], sample: &[&Row]) -> Result<(), Refusal> {
    // A count of days says more than a date, and a longer heading more than a shorter one.
    let rank = |at: usize, column: &Column| {
        let is_count =
            column.role().unit() == Unit::Time && sample.iter().all(|row| ParsedDate::parse(row.cell(at)).is_none());
        let words = column.heading.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 1).count();
        (
            column.meaning.confidence,
            column.meaning.confidence < Confidence::Exact && is_count,
            if column.meaning.confidence < Confidence::Exact { words } else { 0 },
        )
    };
    let mut order: Vec<usize> =
        (0..columns.len()).filter(|at| !matches!(columns[*at].role(), Role::Unread | Role::Kind(_))).collect();
    order.sort_by_cached_key(|at| std::cmp::Reverse(rank(*at, &columns[*at])));
    let mut winners: Vec<usize> = Vec::new();
    for at in order {
        let slot = |column: &Column| (column.role().target(), column.meaning.side);
        let Some(&winner) = winners.iter().find(|winner| slot(&columns[**winner]) == slot(&columns[at])) else {
            winners.push(at);
            continue;
        };
        let (name, [own, other]) = (columns[at].role().name(), [at, winner].map(|at| shortened(&columns[at].heading)));
        let is_term = matches!(columns[at].role(), Role::Term(_)) && columns[at].role().unit() != Unit::Date;
        if is_term && rank(at, &columns[at]) == rank(winner, &columns[winner]) {
            return Err(Refusal::new(
                format!("two columns give {name}, {other} and {own}"),
                format!("remove one, or choose with --column {name}={}", winner + 1),
            ));
        }
        let doubt = format!("looks like {name}, which {other} gives; {} instead", columns[at].way_in());
        columns[at].leave_unread(Some(doubt));
    }
    Ok(())
}
