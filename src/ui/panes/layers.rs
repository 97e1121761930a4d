//! The last layers of a one-asset tree around the strike: the picture of what Δn measures.

use crate::app::App;
use crate::engine::text::{number, significant};
use crate::ui::paint::{Painter, below, line};
use crate::worker::Query;
use ratatui::layout::Rect;

/// Columns between layers, and those kept for the terminal prices.
const STRIDE: u16 = 4;
const LABELS: u16 = 11;

pub fn draw(app: &App, painter: &mut Painter, area: Rect, focused: bool) {
    let (scheme, look) = (app.experiment().selected().scheme, painter.look.clone());
    let inside = painter.frame(area, &format!("Nodes: {scheme}"), focused);
    let tree = match Query::tree(&app.problem, &scheme, app.view().cursor) {
        Ok(tree) => tree,
        Err(error) => return painter.say(inside, &error.to_string(), look.error.not_bold()),
    };
    painter.put(inside, &format!("n = {}  Δn = {:.3}", tree.steps, tree.delta_n()), look.text);
    let field = Rect { height: inside.height.saturating_sub(2), ..below(inside, 1) };
    if field.height < 3 || field.width < LABELS + STRIDE {
        return;
    }
    painter.put(line(inside, usize::from(inside.height) - 1), "last layers; • pays, ○ not", look.muted);
    // The strike stays on the middle row, so that the nodes are seen to slide past it.
    let rows_per_node = f64::from((field.height / 8).clamp(2, 4) * 2);
    let (middle, last) = (field.y + field.height / 2, field.right() - LABELS);
    let rule = Rect { y: middle, height: 1, ..field };
    painter.put(rule, &"─".repeat(field.width.into()), look.accent.not_bold());
    painter.put_right(rule, &format!(" K {}", number(tree.market.strike)), look.accent);
    for back in 0..=usize::from((last - field.x) / STRIDE).min(tree.steps) {
        let (layer, x) = (tree.steps - back, last - back as u16 * STRIDE);
        let strike = tree.position(layer, tree.market.strike);
        let reach = f64::from(field.height) / rows_per_node;
        for node in (strike - reach) as usize..=((strike + reach) as usize).min(layer) {
            let y = f64::from(middle) - ((node as f64 - strike) * rows_per_node).round();
            if !(f64::from(field.y)..f64::from(field.bottom())).contains(&y) {
                continue;
            }
            let pays = tree.paying(layer).contains(&node);
            let style = if pays { look.paying } else { look.muted };
            painter.symbol(x, y as u16, if pays { '•' } else { '○' }, if back == 0 { style.bold() } else { style });
            if back == 0 && y as u16 != middle {
                painter.put(
                    Rect { x: x + 2, y: y as u16, width: LABELS - 2, height: 1 },
                    &significant(tree.asset(layer, node), 5),
                    look.text,
                );
            }
        }
    }
}
