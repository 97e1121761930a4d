//! Each exercise or dividend date among the layers: a tree can act only on a layer.

use treelab_engine::lattice::DiscretizedOption;
use treelab_engine::numeric::snapped;
use treelab_engine::text::significant;
use treelab_engine::{Exercise, Problem};
use treelab_picture::{Anchor, Axis, ColourRole, Marker, Panel, Picture, Shape, StyledText, Swatch};

const MOST_SHOWN: usize = 3;
const WIDTH: usize = 28;
/// Every date stands in this column, with the layers this far apart around it.
const DATE: f64 = 16.5;
const COLUMNS_PER_STEP: f64 = 6.0;

struct Date {
    kind: &'static str,
    time: f64,
    /// Which of how many Bermudan dates it is; `None` for a dividend.
    bermudan: Option<(usize, usize)>,
}

/// Returns the dates in order of time. Maturity is always a layer, and so is left out.
fn all(problem: &Problem) -> Vec<Date> {
    let terms = problem.terms();
    let paid =
        problem.dividends().iter().map(|dividend| Date { kind: "dividend", time: dividend.time, bermudan: None });
    let count = if let Exercise::Bermudan(dates) = terms.exercise { dates } else { 0 };
    let exercise = |date: usize| Date {
        kind: "exercise",
        time: terms.maturity * date as f64 / count as f64,
        bermudan: Some((date, count)),
    };
    let mut dates: Vec<Date> = paid.chain((1..count).map(exercise)).collect();
    dates.sort_by(|a, b| a.time.total_cmp(&b.time));
    dates
}

pub(super) fn any(problem: &Problem) -> bool {
    !all(problem).is_empty()
}

pub(super) fn rows(problem: &Problem) -> u16 {
    1 + 2 * all(problem).len().min(MOST_SHOWN) as u16
}

pub(super) fn panel(option: &DiscretizedOption, picture: &mut Picture) -> Panel {
    let dates = all(&option.problem);
    let rows = usize::from(rows(&option.problem));
    let mut panel = Panel::new(Axis::cells(WIDTH), Axis::cells(rows));
    let heading = match dates.len() {
        count if count > MOST_SHOWN => format!("{MOST_SHOWN} of {count}; misses in steps"),
        _ => "dates; misses in steps".into(),
    };
    panel.label([0.0, rows as f64 - 0.5], Anchor::Starting, StyledText::new(heading, ColourRole::Text).bold());
    for (at, date) in dates.iter().take(MOST_SHOWN).enumerate() {
        let row = (rows - 2 * at) as f64 - 2.5;
        let position = snapped(date.time / option.tree.step_length());
        let taken = match date.bermudan {
            Some((date, dates)) => option.problem.bermudan_layer(date, dates, option.tree.steps) as f64,
            // A dividend takes the last layer that is still cum-dividend.
            None => position.floor(),
        };
        let place = |layer: f64| [DATE + (layer - position) * COLUMNS_PER_STEP, row];
        let layers = (-2..=2)
            .map(|by| position.round() + f64::from(by))
            .filter(|layer| (0.0..=option.tree.steps as f64).contains(layer));
        panel.add(ColourRole::Faint, Shape::Horizontal(row, String::new()));
        panel.add(
            ColourRole::Text,
            Shape::Dots(Marker::Node, layers.filter(|layer| *layer != taken).map(place).collect()),
        );
        panel.add(ColourRole::Exercise, Shape::Dots(Marker::Disc, vec![place(taken)]));
        let miss = match taken - position {
            0.0 => "exact".into(),
            late if late > 0.0 => format!("{late:.2} late"),
            early => format!("{:.2} early", -early),
        };
        let name = format!("{} {} ▼", date.kind, significant(date.time, 2));
        panel.label([DATE + 0.5, row + 1.0], Anchor::Ending, StyledText::new(name, ColourRole::Accent));
        panel.label([WIDTH as f64, row + 1.0], Anchor::Ending, StyledText::new(miss, ColourRole::Exercise));
    }
    picture.add_legend(ColourRole::Exercise, Swatch::Dot(Marker::Disc), "the layer used for it");
    if option.problem.is_terminal_sum() {
        picture.note(ColourRole::Text, "the dates add no error to a European price");
    }
    panel
}
