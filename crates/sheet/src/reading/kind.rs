//! A case's payoff and exercise, from whatever says them. A put must never be priced as a call in silence.

use super::{CaseReader, Entry};
use crate::Side;
use crate::cells::cell::shortened;
use crate::cells::option_type::ParsedOptionType;
use crate::cells::symbol::Symbol;
use crate::headings::columns::Column;
use crate::headings::heading::{Confidence, Role};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_engine::{BarrierKind, Exercise, Payoff};
use treelab_session::Experiment;
use treelab_session::parameters::Parameter;

/// What a cell under these headings says is about the case, and does not define it.
const COMMENTS: [&str; 3] = ["comment", "note", "remark"];

/// What one source says. A parameter's own value, such as max-call or bermudan:4, is taken as it stands.
#[derive(Clone, Copy, Default)]
struct Kind<'a> {
    option_type: ParsedOptionType,
    payoff: Option<&'a str>,
}

impl Kind<'_> {
    fn or(self, other: Self) -> Self {
        let is_open = self.payoff.is_none() && self.option_type.side.is_none();
        Self {
            option_type: self.option_type.or(other.option_type),
            payoff: if is_open { other.payoff } else { self.payoff },
        }
    }

    fn names_payoff(self) -> bool {
        self.payoff.is_some() || self.option_type.side.is_some()
    }
}

impl From<ParsedOptionType> for Kind<'_> {
    fn from(option_type: ParsedOptionType) -> Self {
        Self { option_type, payoff: None }
    }
}

fn kind_of(Entry { column, text }: Entry) -> Result<Option<Kind>, Refusal> {
    let parameter = match column.role() {
        Role::Symbol => {
            return Ok(Symbol::parse(text)
                .map(|symbol| ParsedOptionType { side: Some(symbol.side), ..ParsedOptionType::default() }.into()));
        }
        Role::Kind(parameter) => parameter,
        _ => return Ok(None),
    };
    let (mut scratch, is_own) = (Experiment::default(), column.meaning.confidence >= Confidence::Exact);
    match (column.set(parameter, &mut scratch, text), column.option_type(text)) {
        (Ok(()), _) if parameter == Parameter::EXERCISE => {
            Ok(Some(ParsedOptionType { exercise: Some(scratch.terms.exercise), ..ParsedOptionType::default() }.into()))
        }
        (Ok(()), option_type) if parameter == Parameter::PAYOFF && (is_own || option_type.is_none()) => {
            Ok(Some(Kind {
                option_type: ParsedOptionType { side: Side::of(scratch.terms.payoff), ..ParsedOptionType::default() },
                payoff: Some(text),
            }))
        }
        (_, Some(option_type)) => Ok(Some(option_type.into())),
        (Ok(()), None) => Ok(None),
        (Err(why), None) if is_own => Err(why),
        (Err(_), None) => Err(Refusal::new(
            format!("{} \"{}\" is not a kind of option", shortened(&column.heading), shortened(text)),
            "write words such as call, P or American put, explain the codes in the heading as in Type (1=call, -1=put), or give --column none=HEADING",
        )),
    }
}

impl<'a> CaseReader<'a> {
    /// Returns the kind of barrier, where words name one.
    pub(super) fn read_kind(&mut self) -> Result<Option<BarrierKind>, Refusal> {
        let own = self.own_kind()?;
        let mut above = Kind::default();
        for entry in &self.entries[self.own_entries..] {
            above = above.or(kind_of(*entry)?.unwrap_or_default());
        }
        self.take(own.or(above))?;
        let mut is_said = own.or(above).names_payoff();
        for (heading, option_type) in self.free_text() {
            let unsaid = ParsedOptionType {
                side: option_type.side.filter(|_| !own.names_payoff()),
                exercise: option_type.exercise.filter(|_| own.option_type.exercise.is_none()),
                ..option_type
            };
            if !COMMENTS.iter().any(|word| heading.to_lowercase().contains(word)) {
                is_said |= unsaid.side.is_some();
                self.take_hint(unsaid, &format!("column {heading}"))?;
            } else if option_type.side == Some(Side::Put) && !self.reading.given.has(Parameter::PAYOFF) {
                self.reading.warnings.push(format!(
                    "column {heading} speaks of a put, and the case is priced as a call; add a payoff column"
                ));
            }
        }
        if let Some((option_type, line)) = self.case.context.title {
            let is_open = |parameter: Parameter| !self.reading.given.has(parameter);
            // A line that says only "Puts" heads its rows, and beats a flag as they would.
            let side = option_type
                .side
                .filter(|_| !is_said && (is_open(Parameter::PAYOFF) || self.case.context.is_title_plain));
            let exercise = option_type.exercise.filter(|_| is_open(Parameter::EXERCISE));
            self.take_hint(ParsedOptionType { side, exercise, ..option_type }, &format!("line {line}"))?;
        }
        let is_empty_type = |(at, column): (usize, &Column)| {
            column.role() == Role::of(Parameter::PAYOFF) && self.case.row.cell(at).is_empty()
        };
        if !self.reading.given.has(Parameter::PAYOFF) && self.case.table.read().any(is_empty_type) {
            self.reading.warnings.push("nothing says call or put, so the case is priced as a call".into());
        }
        Ok(own.or(above).option_type.barrier)
    }

    /// From the row's columns of words, the surest first.
    fn own_kind(&mut self) -> Result<Kind<'a>, Refusal> {
        let mut entries = self.entries[..self.own_entries].to_vec();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.column.meaning.confidence));
        let (mut kind, mut first) = (Kind::default(), None::<Entry>);
        for entry in entries {
            let is_overruled =
                first.is_some_and(|first| first.column.meaning.confidence > entry.column.meaning.confidence);
            let own = match kind_of(entry) {
                Err(_) if is_overruled && kind.names_payoff() && entry.column.role().gives(Parameter::PAYOFF) => {
                    continue;
                }
                own => own?.unwrap_or_default(),
            };
            if let Some(first) = first.filter(|_| own.option_type.contradicts(kind.option_type)) {
                let [first, second] = [first, entry]
                    .map(|each| format!("column {} says {}", shortened(&each.column.heading), shortened(each.text)));
                if !is_overruled {
                    return Err(Refusal::new(
                        format!("{first}, and {second}"),
                        "correct one, or leave one unread with --column none=HEADING",
                    ));
                }
                self.reading.warnings.push(format!("{first}, which is taken, and {second}"));
            }
            first = first.or(Some(entry).filter(|_| own.names_payoff() || !own.option_type.is_empty()));
            kind = kind.or(own);
        }
        Ok(kind.or(ParsedOptionType { side: self.side, ..ParsedOptionType::default() }.into()))
    }

    /// What the cells that are not read say among their other words, with their headings.
    fn free_text(&self) -> Vec<(String, ParsedOptionType)> {
        let columns = self.case.table.columns.iter().zip(&self.case.row.cells);
        let unread = columns.filter(|(column, cell)| {
            !column.is_read() && column.meaning.confidence < Confidence::Explicit && cell.len() > 2
        });
        let option_type = |cell: &str| match Symbol::parse(cell) {
            Some(symbol) => ParsedOptionType { side: Some(symbol.side), ..ParsedOptionType::default() },
            None => ParsedOptionType::whole(cell).unwrap_or_else(|| ParsedOptionType::within(cell)),
        };
        let worded = unread
            .filter(|(_, cell)| cell.contains(char::is_alphabetic))
            .map(|(column, cell)| (column, option_type(cell)));
        worded
            .filter(|(_, option_type)| !option_type.is_empty())
            .map(|(column, option_type)| (shortened(&column.heading), option_type))
            .collect()
    }

    fn take(&mut self, Kind { option_type, payoff }: Kind) -> Result<(), Refusal> {
        let current = self.reading.experiment.terms.payoff;
        if let Some(payoff) = payoff {
            self.set(Parameter::PAYOFF, payoff)?;
        } else if let Some(side) = option_type.side.or(Side::of(current).filter(|_| option_type.is_digital)) {
            // The flag's kind of basket stays, and the row says which side of it.
            let family = current.word().split_once('-').filter(|_| !current.pays_cash()).map(|(family, _)| family);
            let family = if option_type.is_digital { Some("digital") } else { family };
            self.set(Parameter::PAYOFF, &family.map_or(side.to_string(), |family| format!("{family}-{side}")))?;
        }
        option_type.exercise.map_or(Ok(()), |exercise| self.set(Parameter::EXERCISE, &exercise.to_string()))
    }

    /// Takes what loose words say, with a note where that changes anything.
    fn take_hint(&mut self, option_type: ParsedOptionType, source: &str) -> Result<(), Refusal> {
        let kind =
            |experiment: &Experiment| -> (Exercise, Payoff) { (experiment.terms.exercise, experiment.terms.payoff) };
        let before = kind(&self.reading.experiment);
        let side = option_type.side.filter(|side| option_type.is_digital || Some(*side) != Side::of(before.1));
        self.take(
            ParsedOptionType { side, is_digital: option_type.is_digital && side.is_some(), ..option_type }.into(),
        )?;
        let (exercise, payoff) = kind(&self.reading.experiment);
        if (exercise, payoff) != before {
            self.reading.notes.push(format!("read as {exercise} {payoff}, from {source}"));
        }
        Ok(())
    }
}
