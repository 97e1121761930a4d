//! The arithmetic at one node of a tree, line by line, in the units in which the problem was stated.

use treelab_engine::contract::Statistic;
use treelab_engine::lattice::Lattice;
use treelab_engine::lattice::diagram::{Diagram, Stencil};
use treelab_engine::lattice::dividend_jump::DividendJump;
use treelab_engine::lattice::path::State;
use treelab_engine::lattice::{DiscretizedOption, NodeStatus};
use treelab_engine::numeric::snapped;
use treelab_engine::scheme::Branch;
use treelab_engine::text::{counted, number, percent, significant};
use treelab_engine::{Dividend, Underlying};
use treelab_session::{Compounding, StatedTerms, Time, TimeUnit, dates};

fn short(value: f64) -> String {
    significant(value, 5)
}

/// A layer's time in the maturity's own unit.
pub fn time_label(terms: &StatedTerms, option: &DiscretizedOption, layer: usize) -> String {
    let share = layer as f64 / option.tree.steps as f64;
    match (terms.maturity, terms.valuation_date) {
        (None, _) => layer.to_string(),
        (Some(Time::In(count, span)), _) if span != TimeUnit::Years => significant(count * share, 4) + span.letter(),
        (Some(Time::On(date)), Some(today)) => match snapped(dates::days_between(today, date) * share) {
            days if days.fract() == 0.0 => dates::days_after(today, days as i64).to_string(),
            days => significant(days, 4) + TimeUnit::Days.letter(),
        },
        _ => significant(option.tree.time(layer), 4),
    }
}

/// Returns the dividends that are paid between this layer and the next.
pub fn dividends_after(option: &DiscretizedOption, layer: usize) -> impl Iterator<Item = &Dividend> {
    let from = option.paid_before(layer);
    let to = option.paid_before((layer + 1).min(option.tree.steps));
    option.problem.dividends().iter().filter(move |dividend| dividend.is_unpaid(from) && !dividend.is_unpaid(to))
}

/// The node and the terms that it is worked out in.
#[derive(Clone, Copy)]
pub struct NodeArithmetic<'a> {
    pub terms: &'a StatedTerms,
    pub diagram: &'a Diagram,
    pub layer: usize,
    pub node: usize,
}

impl NodeArithmetic<'_> {
    /// The most that [`NodeArithmetic::lines`] gives for any node of the tree.
    pub fn most_lines(option: &DiscretizedOption) -> usize {
        5 + usize::from(Stencil::of(option).is_some()) + usize::from(option.problem.has_dividends())
    }

    /// The most telling first, since a small screen shows only those.
    pub fn lines(self) -> Vec<String> {
        if self.option().problem.has_path_payoff() {
            let states = self.diagram.states(self.layer, self.node);
            let none = states.is_empty().then(|| "every path is knocked out before it gets here".into());
            return [self.place()]
                .into_iter()
                .chain(states.iter().map(|state| self.state(state)))
                .chain(none)
                .collect();
        }
        let is_untouched =
            matches!(self.diagram.status(self.layer, self.node), NodeStatus::Held | NodeStatus::Exercised);
        if !is_untouched {
            return [Some(self.place()), Some(self.verdict()), self.dividends()].into_iter().flatten().collect();
        }
        let later = [self.dividends(), self.probability(), self.replication(), self.stencil()];
        let first = [Some(self.place()), self.continuation(), self.mismatch(), Some(self.verdict())];
        first.into_iter().chain(later).flatten().collect()
    }

    fn option(&self) -> &DiscretizedOption {
        &self.diagram.option
    }

    fn is_futures(self) -> bool {
        self.terms.underlying == Underlying::Futures
    }

    fn place(self) -> String {
        let option = self.option();
        let problem = &self.option().problem;
        let unstopped = if problem.is_european() && !problem.has_barriers() { "" } else { " if unstopped" };
        let chance = self.diagram.probability(self.layer, self.node);
        format!(
            "{} {}  {} {}{}  u {}  d {}",
            if self.is_futures() { "futures" } else { "asset" },
            number(option.asset(self.layer, self.node)),
            if self.terms.maturity.is_some() { "time" } else { "period" },
            time_label(self.terms, option, self.layer),
            chance.map(|chance| format!("  probability {}{unstopped}", short(chance))).unwrap_or_default(),
            short(option.tree.step.ln_up.exp()),
            short(option.tree.step.ln_down.exp())
        )
    }

    /// Writes the growth factor over one step, at this stated rate, as a formula.
    fn growth(self, rate: f64) -> String {
        let length = significant(self.option().tree.step_length(), 4);
        match self.terms.compounding {
            Compounding::Continuous => format!("e^({} × {length})", percent(rate)),
            Compounding::Annual if length != "1" => format!("{}^{length}", number(1.0 + rate)),
            Compounding::Annual | Compounding::Period => number(1.0 + rate),
        }
    }

    fn continuation(self) -> Option<String> {
        let Self { diagram, layer, node, .. } = self;
        let option = self.option();
        let children = diagram.children(layer, node)?;
        let held = number(diagram.continuation_value(layer, node)?);
        if let Some(jump) = DividendJump::after(option, layer) {
            let price = number(option.unpaid(layer + 1).asset(jump.landing(node)));
            return Some(format!("hold = the value at {price} once the dividend is paid, interpolated = {held}"));
        }
        Some(format!("hold = {} = {held}", self.discounted_mean(children)))
    }

    /// Writes the discounted expectation of the children's values as a formula, from the up move down.
    fn discounted_mean(self, children: &[f64]) -> String {
        let term = |branch: Branch| format!("{} × {}", short(branch.probability), short(children[branch.rise]));
        let terms: Vec<String> = self.option().tree.step.branches().rev().map(term).collect();
        format!("({}) / {}", terms.join(" + "), self.growth(self.terms.rate))
    }

    /// One of a node's several states, in a line.
    fn state(self, state: &State) -> String {
        let figure = |statistic: &Statistic| format!("{} {}", statistic.noun(), short(state.history.get(*statistic)));
        let figures: Vec<String> = self.option().problem.statistics().iter().map(figure).collect();
        let value = short(state.value);
        let waiting = if state.is_alive { "" } else { ", not knocked in" };
        let outcome = match (state.status, state.continuation) {
            (NodeStatus::Exercised, Some(held)) => {
                format!("exercise: the payoff {value} beats holding, {}", short(held))
            }
            (_, Some(_)) => format!("{} = {value}", self.discounted_mean(&state.later)),
            (NodeStatus::KnockedOut, _) => format!("knocked out, with the rebate {value}"),
            _ => format!("pays {value}"),
        };
        format!("{}{waiting}, {}: {outcome}", figures.join(", "), counted(state.paths, "path"))
    }

    fn verdict(self) -> String {
        let value = number(self.diagram.values[self.layer][self.node]);
        let option = self.option();
        let payoff = self.option().payoff(self.layer, self.node);
        let may_exercise = option.problem.allows_exercise(self.layer, option.tree.steps)
            && option.problem.knock_ins().next().is_none();
        match self.diagram.status(self.layer, self.node) {
            NodeStatus::Held if may_exercise && payoff > 0.0 => {
                format!("hold: the option is worth {value}, and exercise would pay {}", number(payoff))
            }
            NodeStatus::Exercised => format!("exercise: the payoff {value} beats holding"),
            NodeStatus::Expired => format!("at maturity the option pays {value}"),
            NodeStatus::KnockedOut => format!("knocked out: the rebate {value} is paid"),
            NodeStatus::KnockedIn => format!("a knock-in is touched: the option is worth {value}"),
            _ => format!("hold: the option is worth {value}"),
        }
    }

    fn dividends(self) -> Option<String> {
        let option = self.option();
        let mut parts = Vec::new();
        let asset = option.asset(self.layer, self.node);
        let escrow = option.unpaid(self.layer).escrow;
        if escrow > 0.0 {
            parts.push(format!(
                "u and d move {}; {} is set aside for dividends",
                number(asset - escrow),
                number(escrow)
            ));
        }
        let paid: Vec<String> = dividends_after(option, self.layer).take(3).map(Dividend::payment).collect();
        if !paid.is_empty() {
            parts.push(format!("{} is paid out in the next step", paid.join(" and ")));
        }
        (!parts.is_empty()).then(|| parts.join("; "))
    }

    /// Derives p from the growth factor. That derivation holds only for a risk-neutral binomial tree.
    fn probability(self) -> Option<String> {
        let option = self.option();
        let terms = self.terms;
        let ln_growth = option.market.carry * option.tree.step_length();
        let payout = terms.dividend_yield[0];
        let value = number(ln_growth.exp());
        let formula = match terms.compounding {
            _ if payout == 0.0 => self.growth(terms.rate),
            Compounding::Continuous => self.growth(terms.rate - payout),
            _ => format!("{} / {}", self.growth(terms.rate), self.growth(payout)),
        };
        let growth = if self.is_futures() {
            format!("futures cost nothing to hold, so a = {value}")
        } else if formula == value {
            format!("a = {value}")
        } else {
            format!("a = {formula} = {value}")
        };
        (option.tree.step.middle.is_none() && option.tree.step.grows_at(ln_growth))
            .then(|| format!("{growth}, and p = (a − d) / (u − d) = {}", short(option.tree.step.p)))
    }

    fn replication(self) -> Option<String> {
        let portfolio =
            self.diagram.replication(self.layer, self.node).filter(|portfolio| portfolio.bond.is_finite())?;
        let held = if self.is_futures() { "futures" } else { "shares" };
        let holdings = format!("{} {held} and {} in the bond", short(portfolio.shares), short(portfolio.bond));
        Some(match portfolio.in_middle {
            Some(_) => format!("{holdings} match the up and the down move"),
            None => format!("replicate it with {holdings}"),
        })
    }

    fn mismatch(self) -> Option<String> {
        let paid = self.diagram.replication(self.layer, self.node)?.in_middle.filter(|paid| paid.is_finite())?;
        let owed = self.diagram.children(self.layer, self.node)?[1];
        Some(if (paid - owed).abs() <= 1e-9 * self.option().problem.scale() {
            "shares and a bond fit all three moves only because the value is straight here".into()
        } else {
            format!("two instruments cannot fit three moves: the middle gets {}, not {}", short(paid), short(owed))
        })
    }

    fn stencil(self) -> Option<String> {
        let Stencil { space_step, convection, up, down } = Stencil::of(self.option())?;
        let drift = if convection.abs() < 1e-12 { "0".into() } else { significant(convection, 4) };
        let grid = significant(space_step, 4);
        Some(format!("finite differences: dy = {grid}, weights (1 ± {drift} dy)/2 = {}, {}", short(up), short(down)))
    }
}
