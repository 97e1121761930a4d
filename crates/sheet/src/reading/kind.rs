//! A case's payoff and exercise, from whatever says them. A put must never be priced as a call in silence.

use super::{Entry, Reader};
use crate::Side;
use crate::cell::shortened;
use crate::columns::Column;
use crate::heading::{Role, Sureness};
use crate::symbol::Symbol;
use crate::words::Said;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::Word;
use treelab_engine::{BarrierKind, Exercise, Payoff};
use treelab_session::Experiment;

/// What a cell under these headings says is about the case, and does not define it.
const COMMENTS: [&str; 3] = ["comment", "note", "remark"];

/// What one source says. A parameter's own value, such as max-call or bermudan:4, is taken as it stands.
#[derive(Clone, Copy, Default)]
struct Kind<'a> {
    said: Said,
    payoff: Option<&'a str>,
}

impl Kind<'_> {
    fn or(self, other: Self) -> Self {
        let is_open = self.payoff.is_none() && self.said.side.is_none();
        Self { said: self.said.or(other.said), payoff: if is_open { other.payoff } else { self.payoff } }
    }

    fn names_payoff(self) -> bool {
        self.payoff.is_some() || self.said.side.is_some()
    }
}

impl From<Said> for Kind<'_> {
    fn from(said: Said) -> Self {
        Self { said, payoff: None }
    }
}

fn kind_of(Entry { column, text }: Entry) -> Result<Option<Kind>, Refusal> {
    let parameter = match column.role() {
        Role::Symbol => {
            return Ok(Symbol::parse(text).map(|symbol| Said { side: Some(symbol.side), ..Said::default() }.into()));
        }
        Role::Kind(parameter) => parameter,
        _ => return Ok(None),
    };
    let (mut scratch, is_own) = (Experiment::default(), column.meaning.sureness >= Sureness::Exact);
    match (column.set(parameter, &mut scratch, text), column.said(text)) {
        (Ok(()), _) if parameter.name == "exercise" => {
            Ok(Some(Said { exercise: Some(scratch.terms.exercise), ..Said::default() }.into()))
        }
        (Ok(()), said) if parameter.name == "payoff" && (is_own || said.is_none()) => Ok(Some(Kind {
            said: Said { side: Side::of(scratch.terms.payoff), ..Said::default() },
            payoff: Some(text),
        })),
        (_, Some(said)) => Ok(Some(said.into())),
        (Ok(()), None) => Ok(None),
        (Err(why), None) if is_own => Err(why),
        (Err(_), None) => Err(Refusal::new(
            format!("{} \"{}\" is not a kind of option", shortened(&column.heading), shortened(text)),
            "write words such as call, P or American put, explain the codes in the heading as in Type (1=call, -1=put), or give --column none=HEADING",
        )),
    }
}

impl<'a> Reader<'a> {
    /// Returns the kind of barrier, where words name one.
    pub(super) fn read_kind(&mut self) -> Result<Option<BarrierKind>, Refusal> {
        let own = self.own_kind()?;
        let mut above = Kind::default();
        for entry in &self.entries[self.own_entries..] {
            above = above.or(kind_of(*entry)?.unwrap_or_default());
        }
        self.take(own.or(above))?;
        let mut is_said = own.or(above).names_payoff();
        for (heading, said) in self.free_text() {
            let unsaid = Said {
                side: said.side.filter(|_| !own.names_payoff()),
                exercise: said.exercise.filter(|_| own.said.exercise.is_none()),
                ..said
            };
            if !COMMENTS.iter().any(|word| heading.to_lowercase().contains(word)) {
                is_said |= unsaid.side.is_some();
                self.take_hint(unsaid, &format!("column {heading}"))?;
            } else if said.side == Some(Side::Put) && !self.reading.given.has("payoff") {
                self.reading.warnings.push(format!(
                    "column {heading} speaks of a put, and the case is priced as a call; add a payoff column"
                ));
            }
        }
        if let Some((said, line)) = self.case.context.title {
            let is_open = |name: &str| !self.reading.given.has(name);
            // A line that says only "Puts" heads its rows, and beats a flag as they would.
            let side = said.side.filter(|_| !is_said && (is_open("payoff") || self.case.context.is_title_plain));
            let exercise = said.exercise.filter(|_| is_open("exercise"));
            self.take_hint(Said { side, exercise, ..said }, &format!("line {line}"))?;
        }
        let is_empty_type = |(at, column): (usize, &Column)| {
            column.role() == Role::named("payoff") && self.case.row.cell(at).is_empty()
        };
        if !self.reading.given.has("payoff") && self.case.table.read().any(is_empty_type) {
            self.reading.warnings.push("nothing says call or put, so the case is priced as a call".into());
        }
        Ok(own.or(above).said.barrier)
    }

    /// From the row's columns of words, the surest first.
    fn own_kind(&mut self) -> Result<Kind<'a>, Refusal> {
        let mut entries = self.entries[..self.own_entries].to_vec();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.column.meaning.sureness));
        let (mut kind, mut first) = (Kind::default(), None::<Entry>);
        for entry in entries {
            let is_overruled = first.is_some_and(|first| first.column.meaning.sureness > entry.column.meaning.sureness);
            let own = match kind_of(entry) {
                Err(_) if is_overruled && kind.names_payoff() && entry.column.role().name() == "payoff" => continue,
                own => own?.unwrap_or_default(),
            };
            if let Some(first) = first.filter(|_| own.said.contradicts(kind.said)) {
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
            first = first.or(Some(entry).filter(|_| own.names_payoff() || !own.said.is_empty()));
            kind = kind.or(own);
        }
        Ok(kind.or(Said { side: self.side, ..Said::default() }.into()))
    }

    /// What the cells that are not read say among their other words, with their headings.
    fn free_text(&self) -> Vec<(String, Said)> {
        let columns = self.case.table.columns.iter().zip(&self.case.row.cells);
        let unread = columns
            .filter(|(column, cell)| !column.is_read() && column.meaning.sureness < Sureness::Told && cell.len() > 2);
        let said = |cell: &str| match Symbol::parse(cell) {
            Some(symbol) => Said { side: Some(symbol.side), ..Said::default() },
            None => Said::whole(cell).unwrap_or_else(|| Said::within(cell)),
        };
        let worded =
            unread.filter(|(_, cell)| cell.contains(char::is_alphabetic)).map(|(column, cell)| (column, said(cell)));
        worded.filter(|(_, said)| !said.is_empty()).map(|(column, said)| (shortened(&column.heading), said)).collect()
    }

    fn take(&mut self, Kind { said, payoff }: Kind) -> Result<(), Refusal> {
        let current = self.reading.experiment.terms.payoff;
        if let Some(payoff) = payoff {
            self.set("payoff", payoff)?;
        } else if let Some(side) = said.side.or(Side::of(current).filter(|_| said.is_digital)) {
            // The flag's kind of basket stays, and the row says which side of it.
            let family = current.word().split_once('-').filter(|_| !current.pays_cash()).map(|(family, _)| family);
            let family = if said.is_digital { Some("digital") } else { family };
            self.set("payoff", &family.map_or(side.to_string(), |family| format!("{family}-{side}")))?;
        }
        said.exercise.map_or(Ok(()), |exercise| self.set("exercise", &exercise.to_string()))
    }

    /// Takes what loose words say, with a note where that changes anything.
    fn take_hint(&mut self, said: Said, source: &str) -> Result<(), Refusal> {
        let kind =
            |experiment: &Experiment| -> (Exercise, Payoff) { (experiment.terms.exercise, experiment.terms.payoff) };
        let before = kind(&self.reading.experiment);
        let side = said.side.filter(|side| said.is_digital || Some(*side) != Side::of(before.1));
        self.take(Said { side, is_digital: said.is_digital && side.is_some(), ..said }.into())?;
        let (exercise, payoff) = kind(&self.reading.experiment);
        if (exercise, payoff) != before {
            self.reading.notes.push(format!("read as {exercise} {payoff}, from {source}"));
        }
        Ok(())
    }
}
