//! The legend and the notes, under the panels.

use super::builder::{SceneBuilder, indented};
use crate::{ColourRole, Dot, Item, LegendEntry, Marker, Medium, Picture, StyledText, Swatch};
use ratatui::layout::Rect;

const GAP: usize = 2;

/// Returns the columns of a swatch and of the space after it.
fn swatch_width(swatch: Swatch) -> usize {
    match swatch {
        Swatch::Text(_) => 0,
        Swatch::Dot(Marker::Disc) => 3,
        Swatch::Dot(_) | Swatch::Sign(_) => 2,
        Swatch::Line(_) | Swatch::Area(_) | Swatch::Horizontal => 3,
    }
}

/// The keys of each line, with their columns.
fn lines<'a>(picture: &'a Picture, medium: Medium) -> Vec<Vec<(usize, &'a LegendEntry)>> {
    let mut lines: Vec<Vec<_>> = Vec::new();
    let mut used = 0;
    for key in &picture.legend {
        let width = swatch_width(key.swatch) + medium.width(&key.text);
        match lines.last_mut() {
            Some(line) if used + width <= medium.columns.into() => line.push((used, key)),
            _ => {
                lines.push(vec![(0, key)]);
                used = 0;
            }
        }
        used += width + GAP;
    }
    lines
}

pub fn legend_rows(picture: &Picture, medium: Medium) -> u16 {
    (lines(picture, medium).len() as u16).min(medium.rows / 5)
}

/// Returns what is left of its last row.
pub(super) fn draw(builder: &mut SceneBuilder, picture: &Picture, area: Rect) -> Rect {
    let mut rest = Rect::ZERO;
    let lines = lines(picture, builder.medium);
    for (row, line) in area.rows().zip(&lines) {
        for (column, key) in line {
            let left = f64::from(row.x) + *column as f64;
            let top = f64::from(row.y);
            let ends = [[left, top + 0.5], [left + 1.99, top + 0.5]];
            let middle = [left + 0.5 * (swatch_width(key.swatch) as f64 - 1.0), top + 0.5];
            let mut words = StyledText::new(key.text.clone(), ColourRole::Text);
            match key.swatch {
                Swatch::Line(stroke) => builder.add(Item::Path(key.role, stroke, ends.into())),
                Swatch::Horizontal => builder.add(Item::Rule(key.role, ends)),
                Swatch::Dot(marker) => builder.add(Item::Dots(key.role, marker, vec![Dot { at: middle, weight: 1.0 }])),
                Swatch::Area(fill) => {
                    builder.add(Item::Area(key.role, fill, vec![[[left, top + 0.125], [left + 2.0, top + 1.0]]]))
                }
                Swatch::Sign(sign) => builder.write(ends[0], &StyledText::new(sign, key.role)),
                Swatch::Text(emphasis) => (words.role, words.emphasis) = (key.role, emphasis),
            }
            let start = (column + swatch_width(key.swatch)) as u16;
            rest = indented(row, start);
            rest = indented(rest, builder.write_in(rest, &words) + GAP as u16);
        }
    }
    if lines.len() > area.height.into() && !area.is_empty() {
        builder.write(
            [f64::from(area.right() - 1), f64::from(area.bottom()) - 0.5],
            &StyledText::new('…', ColourRole::Text),
        );
    }
    rest
}

/// Wraps the notes. If there are panels, the notes take at most a third of the rows.
pub(super) fn note_lines(picture: &Picture, medium: Medium) -> Vec<StyledText> {
    let options =
        textwrap::Options::new(usize::from(medium.columns).max(1)).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let mut lines = Vec::new();
    for note in &picture.notes {
        let text = (medium.transliterate)(&note.text);
        lines.extend(textwrap::wrap(&text, &options).into_iter().map(|line| StyledText::new(line, note.role)));
    }
    let most = usize::from(if picture.panels.is_empty() { medium.rows } else { medium.rows / 3 });
    if lines.len() > most {
        lines.truncate(most);
        lines.last_mut().into_iter().for_each(|line| line.text += " …");
    }
    lines
}
