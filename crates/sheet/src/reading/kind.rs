//! A case's payoff and exercise, from its columns, its names and the titles above it. Each word that changes the
//! contract is honoured, or the case is refused.

use super::{CaseReader, Entry};
use crate::Case;
use crate::cells::cell::{is_dash, shortened};
use crate::cells::free_text;
use crate::cells::option_type::OptionType;
use crate::cells::symbol::Symbol;
use crate::cells::vocabulary::{Family, Side, Style};
use crate::headings::column::Column;
use crate::headings::heading::{Confidence, Role};
use crate::layout::labelled::Title;
use std::fmt;
use treelab_engine::refusal::Refusal;
use treelab_engine::{BarrierKind, Exercise, Payoff, Underlying};
use treelab_session::Experiment;
use treelab_session::parameters::Parameter;

/// A cell under a heading with one of these words is about the case, and does not define it.
const COMMENT_WORDS: [&str; 4] = ["comment", "note", "remark", "refusal"];
const CALLS_AND_PUTS: [[Payoff; 2]; 9] = [
    [Payoff::Call, Payoff::Put],
    [Payoff::DigitalCall, Payoff::DigitalPut],
    [Payoff::GeometricCall, Payoff::GeometricPut],
    [Payoff::BasketCall, Payoff::BasketPut],
    [Payoff::MaxCall, Payoff::MaxPut],
    [Payoff::MinCall, Payoff::MinPut],
    [Payoff::SpreadCall, Payoff::SpreadPut],
    [Payoff::LookbackCall, Payoff::LookbackPut],
    [Payoff::AsianCall, Payoff::AsianPut],
];
const ASSET_OR_NOTHING_CALL: &str = "S*(S>=K)";
const ASSET_OR_NOTHING_PUT: &str = "S*(S<K)";

/// Returns the call or the put of the same family as `payoff`, which is the plain one for a payoff that has no side.
fn with_side(payoff: Payoff, side: Side) -> Payoff {
    let [call, put] = CALLS_AND_PUTS.into_iter().find(|pair| pair.contains(&payoff)).unwrap_or(CALLS_AND_PUTS[0]);
    if side == Side::Call { call } else { put }
}

fn family_of(payoff: Payoff) -> Family {
    match payoff {
        Payoff::Call | Payoff::Put => Family::Vanilla,
        Payoff::DigitalCall | Payoff::DigitalPut => Family::Digital,
        Payoff::AsianCall | Payoff::AsianPut => Family::Asian,
        Payoff::LookbackCall | Payoff::LookbackPut => Family::FloatingLookback,
        _ => Family::Other,
    }
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Cell(Entry<'a>),
    Title(&'a Title),
}

impl Source<'_> {
    fn place(self) -> String {
        match self {
            Self::Cell(entry) => format!("column {}", entry.column.name()),
            Self::Title(title) => title.place.clone(),
        }
    }

    /// Returns the flag with which the source's words are not read.
    fn ignoring_flag(self) -> String {
        match self {
            Self::Cell(entry) => entry.column.flag("none"),
            Self::Title(_) => "--ignore-titles".into(),
        }
    }
}

impl fmt::Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cell(entry) => write!(f, "{} says {}", self.place(), shortened(entry.text)),
            Self::Title(title) => write!(f, "{} says {}", title.place, title.text),
        }
    }
}

/// What one source says of the option.
#[derive(Clone, Copy)]
struct Claim<'a> {
    source: Source<'a>,
    option_type: OptionType,
    /// A value of the payoff or the exercise, such as max-call or bermudan:4, which is taken as it stands.
    value: Option<(Parameter, &'a str)>,
}

impl<'a> Claim<'a> {
    fn of_words(source: Source<'a>, option_type: OptionType) -> Self {
        Self { source, option_type, value: None }
    }

    fn value_of(&self, parameter: Parameter) -> Option<&'a str> {
        self.value.filter(|(own, _)| *own == parameter).map(|(_, text)| text)
    }
}

/// The claims that bear on a case: those of its columns, its names, the labelled values above it, and its titles.
#[derive(Default)]
pub(super) struct Claims<'a> {
    all: Vec<Claim<'a>>,
    /// How many of them come from the case's own row.
    own: usize,
}

impl<'a> Claims<'a> {
    fn merged(&self) -> OptionType {
        self.all.iter().fold(OptionType::default(), |merged, claim| merged.or(claim.option_type))
    }

    pub fn barrier(&self) -> Option<BarrierKind> {
        self.merged().barrier
    }

    /// Adds a claim of the row itself, which must agree with the row's other claims unless `--column` chose one of those.
    fn add_own(&mut self, claim: Claim<'a>) -> Result<(), Refusal> {
        let is_chosen = |source: Source| matches!(source, Source::Cell(entry) if entry.column.meaning.confidence == Confidence::Explicit);
        match self.all.iter().find(|earlier| earlier.option_type.contradicts(claim.option_type)) {
            Some(earlier) if is_chosen(earlier.source) && !is_chosen(claim.source) => {}
            Some(earlier) => {
                return Err(Refusal::new(
                    format!("{}, and {}", earlier.source, claim.source),
                    format!(
                        "correct one, or give {} or {}",
                        claim.source.ignoring_flag(),
                        earlier.source.ignoring_flag()
                    ),
                ));
            }
            None => self.all.push(claim),
        }
        Ok(())
    }
}

/// Reads a cell of a column that gives the kind of option or its symbol.
fn claim_of(entry: Entry) -> Result<Option<Claim>, Refusal> {
    let Entry { column, text } = entry;
    let source = Source::Cell(entry);
    let parameter = match column.role() {
        Role::Symbol => {
            entry.check_has_value()?;
            return Ok(Some(Claim::of_words(source, read_name(text))));
        }
        Role::Kind(parameter) => parameter,
        _ => return Ok(None),
    };
    entry.check_has_value()?;
    let is_own_name = column.meaning.confidence == Confidence::Exact;
    let words = || column.option_type(text);
    // Under a heading such as Type, "call" names a side and leaves the family of the payoff open.
    if !is_own_name && let Some(words) = words().filter(|words| words.family.is_none()) {
        return Ok(Some(Claim::of_words(source, words)));
    }
    let mut scratch = Experiment::default();
    let outcome = column.set(parameter, &mut scratch, text);
    if outcome.is_ok() && parameter != Parameter::BARRIER {
        let payoff = Some(scratch.terms.payoff).filter(|_| parameter == Parameter::PAYOFF);
        let option_type = OptionType {
            side: payoff.and_then(Side::of),
            family: payoff.map(family_of),
            style: payoff.is_none().then(|| Style::of(scratch.terms.exercise)),
            ..OptionType::default()
        };
        return Ok(Some(Claim { source, option_type, value: Some((parameter, text)) }));
    }
    match (outcome, words()) {
        (_, Some(words)) => Ok(Some(Claim::of_words(source, words))),
        (Ok(()), None) => Ok(None),
        (Err(why), None) if is_own_name => Err(why),
        (Err(_), None) => Err(Refusal::new(
            format!("{} \"{}\" is not a kind of option", column.name(), shortened(text)),
            format!(
                "write words such as call, P or American put, explain the codes in the heading as in Type (1=call, -1=put), or give {}",
                column.flag("none")
            ),
        )),
    }
}

fn read_name(text: &str) -> OptionType {
    Symbol::parse(text).map_or_else(|| free_text::read(text), |symbol| OptionType::of_side(Some(symbol.side)))
}

fn is_comment(column: &Column) -> bool {
    let heading = column.heading.to_lowercase();
    COMMENT_WORDS.iter().any(|word| heading.contains(word))
}

/// Returns what the cells that are not read, such as names and comments, say among their other words.
fn free_text_of(case: &Case) -> impl Iterator<Item = (Entry<'_>, OptionType)> {
    let cells =
        case.table.columns.iter().zip(&case.row.cells).map(|(column, cell)| Entry { column, text: cell.trim() });
    let is_text = |Entry { column, text }: &Entry| {
        !column.is_read()
            && column.meaning.confidence < Confidence::Explicit
            && text.len() > 2
            && text.contains(char::is_alphabetic)
    };
    cells
        .filter(is_text)
        .map(move |entry| (entry, read_name(entry.text)))
        .filter(|(_, option_type)| !option_type.is_empty())
}

impl<'a> CaseReader<'a> {
    pub(super) fn read_kind(&mut self) -> Result<Claims<'a>, Refusal> {
        let mut claims = Claims::default();
        for entry in &self.entries[..self.own_entries] {
            let is_superseded = claims.all.iter().any(|claim| claim.value_of(Parameter::PAYOFF).is_some())
                && entry.column.role().gives(Parameter::PAYOFF);
            match claim_of(*entry) {
                // Beside a payoff column, a column Type may hold anything, which is then read as a name is.
                Err(_) if is_superseded => {
                    claims.add_own(Claim::of_words(Source::Cell(*entry), free_text::read(entry.text)))?
                }
                claim => claim?.into_iter().try_for_each(|claim| claims.add_own(claim))?,
            }
        }
        let column_count = claims.all.len();
        for (entry, option_type) in free_text_of(self.case).filter(|(entry, _)| !is_comment(entry.column)) {
            // In a chain, a name such as "XYZ call" belongs to one of the row's two options.
            let side = option_type.side.filter(|_| self.side.is_none());
            claims.add_own(Claim::of_words(Source::Cell(entry), OptionType { side, ..option_type }))?;
        }
        claims.own = claims.all.len();
        let names = column_count..claims.own;
        for entry in &self.entries[self.own_entries..] {
            claims.all.extend(claim_of(*entry)?);
        }
        let first_title = claims.all.len();
        for title in self.case.context.titles.iter().rev().chain(&self.case.context.worksheet) {
            let claim = self.title_claim(title, &claims)?;
            claims.all.push(claim);
        }
        self.check_side_is_known(&claims)?;
        self.apply_payoff(&claims)?;
        self.apply_exercise(&claims)?;
        self.note_words(&claims, |at| names.contains(&at) || at >= first_title);
        Ok(claims)
    }

    /// Returns what a title adds to the claims that are nearer to the case, and to the flags.
    fn title_claim(&self, title: &'a Title, nearer: &Claims) -> Result<Claim<'a>, Refusal> {
        let source = Source::Title(title);
        let known = nearer.merged();
        let mut own = title.option_type;
        // A title that says only "Puts" heads its rows, and beats a flag as they would.
        own.side =
            own.side.filter(|_| known.side.is_none() && (title.is_plain || !self.options.given.has(Parameter::PAYOFF)));
        own.style = own.style.filter(|_| known.style.is_none() && !self.options.given.has(Parameter::EXERCISE));
        own.family = own.family.filter(|family| {
            *family != Family::Vanilla && family_of(self.options.base.terms.payoff) == Family::Vanilla
        });
        own.barrier = own.barrier.filter(|_| known.barrier.is_none());
        // A table with a column of barriers may have rows with none, for comparison.
        own.has_barrier &=
            own.barrier.is_some() || !self.case.table.read().any(|(_, column)| column.role().gives(Parameter::BARRIER));
        match nearer.all.iter().find(|claim| claim.option_type.contradicts(own)) {
            Some(claim) => {
                Err(Refusal::new(format!("{}, and {source}", claim.source), "correct one, or give --ignore-titles"))
            }
            None => Ok(Claim::of_words(source, own)),
        }
    }

    /// Refuses a case that would be a call by default, although something shows that it may be a put.
    fn check_side_is_known(&mut self, claims: &Claims) -> Result<(), Refusal> {
        let is_said = |claim: &Claim| claim.option_type.side.is_some() || claim.value_of(Parameter::PAYOFF).is_some();
        if self.side.is_some() || self.options.given.has(Parameter::PAYOFF) || claims.all.iter().any(is_said) {
            return Ok(());
        }
        let both = claims.all.iter().find(|claim| {
            claim.option_type.names_both_sides
                && claim.option_type.family != Some(Family::Other)
                && !claim.option_type.is_strategy
        });
        let comment = || {
            free_text_of(self.case)
                .find(|(_, words)| words.side == Some(Side::Put))
                .map(|(entry, _)| Source::Cell(entry))
        };
        let empty = self.case.table.read().find(|(at, column)| column.names_sides && is_dash(self.case.row.cell(*at)));
        let cause = match (both.map(|claim| claim.source).or_else(comment), empty) {
            (Some(source), _) => format!("{source}, and no column says whether this is a call or a put"),
            // Under the parameter's own name, an empty cell asks for its default.
            (None, Some((_, column))) if column.meaning.confidence == Confidence::Exact => {
                self.reading.warnings.push("the payoff is empty, so it is the default, a call".into());
                return Ok(());
            }
            (None, Some((_, column))) => format!("column {} is empty, and nothing says call or put", column.name()),
            (None, None) => return Ok(()),
        };
        Err(Refusal::new(cause, "say which in a column payoff, or give --payoff call or --payoff put"))
    }

    /// A payoff in the row's own column is final. One from above the table or from a flag yields to the words before it.
    fn apply_payoff(&mut self, claims: &Claims) -> Result<(), Refusal> {
        let side = self.side.or(claims.merged().side);
        let value =
            claims.all.iter().enumerate().find_map(|(at, claim)| Some((at, claim.value_of(Parameter::PAYOFF)?)));
        if let Some((at, text)) = value {
            self.set(Parameter::PAYOFF, text)?;
            if at < claims.own {
                return Ok(());
            }
        }
        let stated = self.reading.experiment.terms.payoff;
        let has_strike = self.entry(Parameter::STRIKE).is_some() || self.options.given.has(Parameter::STRIKE);
        let words = claims.all.iter().take(value.map_or(usize::MAX, |(at, _)| at));
        let words = words.fold(OptionType::of_side(self.side), |merged, claim| merged.or(claim.option_type));
        let family = match words.family {
            Some(Family::AssetOrNothing) => {
                let is_put = side.or(Side::of(stated)) == Some(Side::Put);
                return self.set(Parameter::PAYOFF, if is_put { ASSET_OR_NOTHING_PUT } else { ASSET_OR_NOTHING_CALL });
            }
            Some(Family::Vanilla) => Payoff::Call,
            Some(Family::Digital) => Payoff::DigitalCall,
            Some(Family::Asian) => Payoff::AsianCall,
            Some(Family::FloatingLookback) => Payoff::LookbackCall,
            Some(Family::Lookback) if !has_strike => Payoff::LookbackCall,
            // These words do not define a payoff, so a formula that was given for them stands.
            Some(Family::Lookback | Family::Other) if Side::of(stated).is_none() => return Ok(()),
            None if words.side.is_none() => return Ok(()),
            Some(Family::Lookback | Family::Other) | None => stated,
        };
        self.reading.experiment.terms.payoff = with_side(family, side.or(Side::of(stated)).unwrap_or(Side::Call));
        self.reading.experiment.terms.formula = None;
        self.reading.given.add(Parameter::PAYOFF);
        Ok(())
    }

    fn apply_exercise(&mut self, claims: &Claims) -> Result<(), Refusal> {
        for claim in &claims.all {
            self.reading.experiment.terms.exercise =
                match (claim.value_of(Parameter::EXERCISE), claim.option_type.style) {
                    (Some(text), _) => return self.set(Parameter::EXERCISE, text),
                    (None, Some(Style::European)) => Exercise::European,
                    (None, Some(Style::American)) => Exercise::American,
                    (None, Some(Style::Bermudan | Style::Unclear) | None) => continue,
                };
            self.reading.given.add(Parameter::EXERCISE);
            break;
        }
        Ok(())
    }

    /// Adds a note if a name or a title changed the contract. `is_loose` tells their claims by position.
    fn note_words(&mut self, claims: &Claims, is_loose: impl Fn(usize) -> bool) {
        let base = &self.options.base.terms;
        let flagged = OptionType {
            side: self.side.or(Side::of(base.payoff)),
            family: Some(family_of(base.payoff)),
            style: Some(Style::of(base.exercise)),
            ..OptionType::default()
        };
        let indexed = || claims.all.iter().enumerate();
        let stated = indexed()
            .filter(|(at, _)| !is_loose(*at))
            .fold(OptionType::default(), |merged, (_, claim)| merged.or(claim.option_type))
            .or(flagged);
        let changes = |(at, claim): &(usize, &Claim)| is_loose(*at) && claim.option_type.contradicts(stated);
        let places: Vec<String> = indexed().filter(changes).map(|(_, claim)| claim.source.place()).collect();
        if !places.is_empty() {
            let terms = &self.reading.experiment.terms;
            self.reading.notes.push(format!(
                "read as {} {}, from {}",
                terms.exercise,
                terms.payoff_text(),
                places.join(" and ")
            ));
        }
    }

    /// Refuses the case if its terms, now that they are all read, leave out something that its words say.
    pub(super) fn check_claims(&self, claims: &Claims) -> Result<(), Refusal> {
        let terms = &self.reading.experiment.terms;
        let has = |parameter: Parameter| self.reading.given.has(parameter);
        let is_vanilla = family_of(terms.payoff) == Family::Vanilla;
        // In a strategy, a row whose own column says call or put is one leg.
        let names_leg = |claim: &Claim| {
            claim.option_type.side.is_some() && matches!(claim.source, Source::Cell(entry) if entry.column.is_read())
        };
        let is_leg = self.side.is_some() || claims.all[..claims.own].iter().any(names_leg);
        for Claim { source, option_type: words, .. } in claims.all.iter().filter(|claim| claim.value.is_none()) {
            let lacks_barrier = words.has_barrier
                && !terms.barriers.iter().any(|each| words.barrier.is_none_or(|kind| each.kind == kind));
            let (cause, remedy) = if words.family == Some(Family::Other) && is_vanilla {
                ("that is no plain call or put", "its payoff as a formula, with --payoff or in a column payoff".into())
            } else if words.is_strategy && is_vanilla && !is_leg {
                (
                    "that is made of several options",
                    "each leg's call or put in a column type, or a formula with --payoff".into(),
                )
            } else if words.family == Some(Family::Lookback) && is_vanilla {
                let floating = with_side(Payoff::LookbackCall, Side::of(terms.payoff).unwrap_or(Side::Call));
                let fixed = if floating == Payoff::LookbackCall { "max(Smax-K,0)" } else { "max(K-Smin,0)" };
                ("its strike may be floating or fixed", format!("--payoff {floating}, or --payoff '{fixed}'"))
            } else if words.style == Some(Style::Bermudan) && Style::of(terms.exercise) != Style::Bermudan {
                (
                    "nothing gives its exercise dates",
                    "their number in a column exercise, or as in --exercise bermudan:4".into(),
                )
            } else if words.style == Some(Style::Unclear) && !has(Parameter::EXERCISE) {
                ("its exercise is not clear from that", "--exercise american or --exercise european".into())
            } else if lacks_barrier {
                let kind = words.barrier.unwrap_or(BarrierKind::DownOut);
                (
                    "nothing gives that barrier's level",
                    format!("it in a column barrier, or with --barrier {kind}:LEVEL"),
                )
            } else if words.is_on_futures
                && terms.underlying != Underlying::Futures
                && !has(Parameter::UNDERLYING)
                && !has(Parameter::YIELD)
            {
                ("the spot may or may not be a futures price", "--underlying futures or --underlying stock".into())
            } else {
                continue;
            };
            return Err(Refusal::new(
                format!("{source}, and {cause}"),
                format!("give {remedy}; {} ignores the words", source.ignoring_flag()),
            ));
        }
        Ok(())
    }
}
