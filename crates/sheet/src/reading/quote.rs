//! The market's price of a case.

use super::CaseReader;
use crate::Side;
use crate::cells::cell::shortened;
use crate::cells::notation::Magnitude;
use crate::headings::heading::{Confidence, Quote, Role};
use treelab_engine::refusal::Refusal;
use treelab_engine::text::exact;
use treelab_session::values;

/// Feeds write these where they have no quote.
const NO_QUOTE: [&str; 7] = ["n/a", "#n/a", "na", "nan", "null", "none", "."];

impl CaseReader<'_> {
    /// Returns `None` also for 0, which feeds write for no quote.
    pub(super) fn quote(&self, quote: Quote) -> Result<Option<f64>, Refusal> {
        let Some(entry) = self
            .entry_with_role(Role::Quote(quote))
            .filter(|entry| !NO_QUOTE.iter().any(|word| word.eq_ignore_ascii_case(entry.text)))
        else {
            return Ok(None);
        };
        entry.check_has_value()?;
        match self.notation.one(entry.text, Magnitude::Any).and_then(|typed| values::number(&typed)) {
            Ok(price) if price < 0.0 => Err(Refusal::new("is negative", "use a price above 0, or leave it empty")
                .of_value(quote.to_string(), exact(price))),
            Ok(price) => Ok(Some(price).filter(|price| *price > 0.0)),
            Err(why) => Err(why.of(quote.to_string(), shortened(entry.text))),
        }
    }

    /// Reads the market's price for comparison only, so a quote that cannot be read is no fault.
    pub(super) fn read_market_price(&mut self) {
        let side = Side::of(self.reading.experiment.terms.payoff);
        let value = |quote: Quote| {
            let columns = self.case.table.resolution.market.iter();
            let own = columns.filter(|(_, column)| {
                column.role() == Role::Quote(quote) && column.meaning.side.is_none_or(|own| Some(own) == side)
            });
            own.map(|(at, _)| self.case.row.cell(*at)).find_map(|text| {
                let typed = || values::number(&self.notation.one(text, Magnitude::Any).ok()?).ok();
                text.parse().ok().or_else(typed).filter(|price: &f64| *price > 0.0)
            })
        };
        let middle = || Some(value(Quote::Ask)?.midpoint(value(Quote::Bid).unwrap_or(0.0)));
        self.reading.quoted = middle().or_else(|| value(Quote::Last)).or_else(|| value(Quote::Price));
    }

    /// Reads the price to match: the price column, or else the middle of bid and ask, or else the last trade.
    pub(super) fn read_quote(&mut self) -> Result<(), Refusal> {
        let column = |quote: Quote| self.case.table.read().find(|(_, column)| column.role() == Role::Quote(quote));
        let is_chosen =
            column(Quote::Price).is_some_and(|(_, column)| column.meaning.confidence == Confidence::Explicit);
        let has_book = column(Quote::Ask).is_some() && column(Quote::Bid).is_some();
        let mut price = self.quote(Quote::Price)?;
        if price.is_none() && !is_chosen {
            price = match (self.quote(Quote::Bid)?, self.quote(Quote::Ask)?) {
                (Some(bid), Some(ask)) if bid > ask => {
                    return Err(Refusal::new(
                        format!("is above ask {}", exact(ask)),
                        "correct one, or give --column price=HEADING",
                    )
                    .of_value("bid", exact(bid)));
                }
                (Some(bid), Some(ask)) => Some(bid.midpoint(ask)),
                (None, Some(ask))
                    if has_book
                        && self.entry_with_role(Role::Quote(Quote::Bid)).is_some_and(|bid| bid.text.contains('0')) =>
                {
                    self.reading
                        .notes
                        .push("the bid is 0, so the price is half the ask, and says little of the vol".into());
                    Some(0.5 * ask)
                }
                _ => {
                    let last = self.quote(Quote::Last)?;
                    self.reading.notes.extend(
                        last.filter(|_| has_book)
                            .map(|_| "there is no bid and ask, so the price is the last trade's".into()),
                    );
                    last
                }
            };
        }
        self.reading.quoted = price;
        Ok(())
    }
}
