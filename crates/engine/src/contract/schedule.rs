//! How dividends stand between a tree's nodes and the asset's price.

use super::{Dividend, DividendModel, Terms};

/// Trees are built on the net price, which is what will be left of the asset at maturity. At any time the asset is
/// `scale` times the net price, plus `escrow` (Bühler 2010).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DividendAdjustment {
    pub scale: f64,
    pub escrow: f64,
}

impl DividendAdjustment {
    pub const NOTHING: Self = Self { scale: 1.0, escrow: 0.0 };

    pub fn asset(self, net: f64) -> f64 {
        net * self.scale + self.escrow
    }

    pub fn net(self, asset: f64) -> f64 {
        (asset - self.escrow) / self.scale
    }
}

#[derive(Debug)]
struct Payment {
    dividend: Dividend,
    /// The share of the asset that it leaves. Cash that drops the asset counts as its share of the forward.
    kept: f64,
    /// The cash that is set aside for it, grossed up for the shares that will be paid out of that first.
    escrowed: f64,
}

/// The dividends that are paid by maturity.
#[derive(Debug)]
pub struct Schedule {
    rate: f64,
    payments: Vec<Payment>,
    has_drops: bool,
}

impl Schedule {
    pub(super) fn new(terms: &Terms, carry: f64) -> Self {
        let paid = terms.dividends.iter().filter(|each| each.amount > 0.0 && each.is_paid_by(terms.maturity));
        let mut dividends: Vec<Dividend> = paid.copied().collect();
        let has_drops =
            terms.dividend_model == DividendModel::Drop && dividends.iter().any(|each| !each.is_proportional);
        if has_drops {
            dividends.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.is_proportional.cmp(&b.is_proportional)));
        }
        let mut payments = Vec::new();
        let mut spot_left = terms.spot[0];
        for &dividend in &dividends {
            let (kept, escrowed) = if dividend.is_proportional {
                (1.0 - dividend.amount, 0.0)
            } else if has_drops {
                ((1.0 - dividend.amount / (spot_left * (carry * dividend.time).exp())).max(0.0), 0.0)
            } else {
                let earlier = dividends.iter().filter(|other| other.is_proportional && !other.is_unpaid(dividend.time));
                (1.0, dividend.amount / earlier.map(|other| 1.0 - other.amount).product::<f64>())
            };
            spot_left *= kept;
            payments.push(Payment { dividend, kept, escrowed });
        }
        Self { rate: terms.rate, payments, has_drops }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Dividend> {
        self.payments.iter().map(|payment| &payment.dividend)
    }

    pub fn is_empty(&self) -> bool {
        self.payments.is_empty()
    }

    /// Whether cash is paid under [`DividendModel::Drop`].
    pub fn has_drops(&self) -> bool {
        self.has_drops
    }

    pub fn unpaid(&self, time: f64) -> DividendAdjustment {
        let mut to_keep = 1.0;
        let mut has_kept = 1.0;
        let mut escrow = 0.0;
        for Payment { dividend, kept, escrowed } in &self.payments {
            if dividend.is_unpaid(time) {
                to_keep *= kept;
                escrow += escrowed * (self.rate * (time - dividend.time)).exp();
            } else {
                has_kept *= kept;
            }
        }
        DividendAdjustment { scale: 1.0 / to_keep, escrow: escrow * has_kept }
    }

    /// The factor by which the drops from `from` on, and before `to`, spread net prices around their forward: a fixed
    /// amount takes more than its share from a low price, and less from a high one.
    pub fn stretch(&self, from: f64, to: f64) -> f64 {
        let drops = self.payments.iter().filter(|payment| self.has_drops && !payment.dividend.is_proportional);
        let between = drops.filter(|payment| payment.dividend.is_unpaid(from) && !payment.dividend.is_unpaid(to));
        1.0 / between.map(|payment| payment.kept).product::<f64>()
    }

    /// The cash that is due at this time or later.
    pub fn cash_from(&self, time: f64) -> f64 {
        self.iter().filter(|each| !each.is_proportional && each.is_unpaid(time)).map(|each| each.amount).sum()
    }
}
