//! The lattice as a textbook draws it, and the arithmetic at the selected node.

use super::{answered, awaited};
use crate::app::{App, Target};
use crate::engine::lattice::diagram::{Fate, Stencil};
use crate::engine::text::{number, significant};
use crate::ui::paint::{Hit, Painter, after, fixed};
use crate::worker::{Answer, Ask, Query};
use ratatui::layout::Rect;

/// Columns per layer. A node takes two rows: the asset above the option.
const STRIDE: usize = 11;

fn ask(app: &App) -> Ask {
    Ask::Diagram(app.experiment().selected().scheme, app.view().cursor)
}

pub fn readout_lines(app: &App) -> u16 {
    let tree = Query::tree(&app.problem, &app.experiment().selected().scheme, app.view().cursor);
    4 + u16::from(tree.is_ok_and(|tree| Stencil::of(&tree).is_some()))
}

/// An option value as a textbook prints it; the pane below has its digits.
fn cents(value: f64) -> String {
    if value < 1.0 { format!("{value:.2}") } else { fixed(value, 2) }
}

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let (steps, look, [chosen_layer, chosen_node]) = (app.tree_steps(), painter.look.clone(), app.node());
    let inside = painter.frame(area, &format!("Tree: {}, n = {steps}", app.experiment().selected().scheme), focused);
    let Some(Answer::Diagram(diagram)) = awaited(app, painter, inside, ask(app)) else { return };
    // The legend goes on the frame, since at 24 rows a four-step tree needs every line inside it.
    let mut rest =
        painter.put(Rect { y: inside.bottom(), height: inside.height.min(1), ..inside }, " asset above ", look.muted);
    rest = painter.put(rest, "option ", look.text.bold());
    rest = if app.problem.is_european() { rest } else { painter.put(rest, "  * exercised early ", look.error) };
    if !app.problem.barriers().is_empty() {
        painter.put(rest, "  x knocked out   + knocked in ", look.muted);
    }
    let (columns, height) = ((usize::from(inside.width) + 2) / STRIDE, inside.height as isize);
    let first = chosen_layer.saturating_sub(columns / 2).min((steps + 1).saturating_sub(columns));
    // Rows per move: as many as show the whole tree, and one if none does.
    let rise = ((height - 2) / (2 * steps as isize)).clamp(1, 3);
    let depth = |layer: usize, node: usize| (layer as isize - 2 * node as isize) * rise;
    let overflow = (steps as isize * rise + 1 - height / 2).max(0);
    let centre = height / 2 - 1 - depth(chosen_layer, chosen_node).clamp(-overflow, overflow);
    for layer in (first..=steps).take(columns) {
        let column = after(inside, (layer - first) * STRIDE);
        for node in 0..=layer {
            let top = centre + depth(layer, node);
            let row = |offset: isize| {
                let visible = (0..height).contains(&(top + offset));
                if visible {
                    Rect {
                        y: inside.y + (top + offset) as u16,
                        height: 1,
                        width: column.width.min(STRIDE as u16 - 2),
                        ..column
                    }
                } else {
                    Rect::ZERO
                }
            };
            // Half a node would read as an option value among the asset prices.
            if top < 0 || top + 1 >= height {
                let (y, arrow) = if top < 0 { (inside.y, '▲') } else { (inside.bottom().saturating_sub(1), '▼') };
                painter.symbol(inside.right(), y, arrow, look.accent);
                continue;
            }
            let (mark, style) = match diagram.fate(layer, node) {
                _ if layer < app.view().reveal.min(steps) => ('?', look.muted),
                Fate::Exercised => ('*', look.error),
                Fate::KnockedOut => ('x', look.muted),
                Fate::KnockedIn => ('+', look.paying),
                Fate::Expired if diagram.values[layer][node] > 0.0 => (' ', look.paying.bold()),
                Fate::Held | Fate::Expired => (' ', look.text.bold()),
            };
            let value = if mark == '?' { "? ".into() } else { format!("{}{mark}", cents(diagram.values[layer][node])) };
            let chosen = [layer, node] == [chosen_layer, chosen_node];
            painter.put_right(
                row(0),
                &format!("{} ", fixed(diagram.tree.asset(layer, node), 2)),
                if chosen { look.selected() } else { look.muted },
            );
            painter.put_right(row(1), &value, if chosen { style.reversed() } else { style });
            painter.hits.extend([0, 1].map(|offset| (row(offset), Hit::Fixed(Target::Node([layer, node])))));
            for (offset, branch) in [(-(rise / 2), '╱'), (1 + rise / 2, '╲')] {
                if layer < steps && usize::from(column.width) > STRIDE && !row(offset).is_empty() {
                    painter.symbol(column.x + STRIDE as u16 - 1, row(offset).y, branch, look.border);
                }
            }
        }
    }
}

pub fn readout(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let [layer, node] = app.node();
    let inside = painter.frame(area, &format!("Node: layer {layer}, {node} up"), focused);
    let Some(Answer::Diagram(diagram)) = answered(app, ask(app)) else { return };
    let (tree, short) = (&diagram.tree, |value| significant(value, 5));
    let (step, value) = (tree.step, number(diagram.values[layer][node]));
    let mut lines = vec![format!(
        "asset {}   time {}   probability {}   u {}   d {}",
        number(tree.asset(layer, node)),
        short(tree.time(layer)),
        short(diagram.probability(layer, node)),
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
