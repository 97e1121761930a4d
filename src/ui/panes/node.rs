//! The arithmetic at the tree's selected node.

use super::answered;
use crate::app::App;
use crate::engine::lattice::diagram::{Fate, Stencil};
use crate::engine::text::{number, significant};
use crate::ui::paint::Painter;
use crate::worker::{Answer, Ask, Query};
use ratatui::layout::Rect;

pub fn lines(app: &App) -> u16 {
    let tree = Query::tree(&app.problem, &app.experiment().selected().scheme, app.view().cursor);
    4 + u16::from(tree.is_ok_and(|tree| Stencil::of(&tree).is_some()))
}

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let [layer, node] = app.experiment().node();
    let inside = painter.frame(area, &format!("Node: layer {layer}, {node} up"), focused);
    let ask = Ask::Diagram(app.experiment().selected().scheme, app.view().cursor);
    let Some(Answer::Diagram(diagram)) = answered(app, ask) else { return };
    let (tree, short) = (&diagram.tree, |value| significant(value, 5));
    let (step, value) = (tree.step, number(diagram.values[layer][node]));
    let mut lines = vec![format!(
        "asset {}  time {}  probability {}{}  u {}  d {}",
        number(tree.asset(layer, node)),
        short(tree.time(layer)),
        short(diagram.probability(layer, node)),
        if app.problem.is_path_free() { "" } else { " if unstopped" },
        short(step.ln_up.exp()),
        short(step.ln_down.exp())
    )];
    let untouched = matches!(diagram.fate(layer, node), Fate::Held | Fate::Exercised);
    if let (Some((up, down)), Some(held), true) =
        (diagram.children(layer, node), diagram.holding_value(layer, node), untouched)
    {
        let sum = |p: f64, q: f64| {
            format!("{} × ({} × {} + {} × {})", short(tree.step_discount()), short(p), short(up), short(q), short(down))
        };
        lines.push(format!("hold = {} = {}", sum(step.p, step.q), number(held)));
        if let Some(copy) = diagram.replication(layer, node).filter(|copy| copy.bond.is_finite()) {
            lines.push(format!("replicate it with {} shares and {} in the bond", short(copy.shares), short(copy.bond)));
        }
        if let Some(stencil) = Stencil::of(tree) {
            let (drift, grid) = (significant(stencil.convection, 4), significant(stencil.space_step, 4));
            let drift = if stencil.convection.abs() < 1e-12 { "0" } else { &drift };
            lines.push(format!(
                "finite differences: dy = {grid}, weights (1 ± {drift} dy)/2 = {}, {}",
                short(stencil.up),
                short(stencil.down)
            ));
        }
    }
    let verdict = match diagram.fate(layer, node) {
        Fate::Held => format!("hold: the option is worth {value}"),
        Fate::Exercised => format!("exercise: the payoff {value} beats holding"),
        Fate::Expired => format!("at maturity the option pays {value}"),
        Fate::KnockedOut => format!("knocked out: the rebate {value} is paid"),
        Fate::KnockedIn => format!("a knock-in is touched: the option is worth {value}"),
    };
    lines.insert(lines.len().min(2), verdict);
    let lines: Vec<_> = lines.into_iter().map(|line| (line, painter.look.text)).collect();
    painter.paragraphs(inside, &lines, app.scroll);
}
