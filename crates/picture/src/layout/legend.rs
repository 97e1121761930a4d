//! The legend and the notes, under the panels.

use super::draft::{Draft, indented};
use crate::{Dot, Ink, Item, Key, Medium, Picture, Pip, Sample, Words};
use ratatui::layout::Rect;

const GAP: usize = 2;

/// With the space that follows it.
fn sample_width(sample: Sample) -> usize {
    match sample {
        Sample::Words(_) => 0,
        Sample::Dot(Pip::Disc) => 3,
        Sample::Dot(_) | Sample::Sign(_) => 2,
        Sample::Line(_) | Sample::Area(_) | Sample::Level => 3,
    }
}

/// The keys of each line, with their columns.
fn lines<'a>(picture: &'a Picture, medium: Medium) -> Vec<Vec<(usize, &'a Key)>> {
    let (mut lines, mut used): (Vec<Vec<_>>, usize) = (Vec::new(), 0);
    for key in &picture.legend {
        let width = sample_width(key.sample) + medium.width(&key.text);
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
pub(super) fn draw(draft: &mut Draft, picture: &Picture, area: Rect) -> Rect {
    let mut rest = Rect::ZERO;
    let lines = lines(picture, draft.medium);
    for (row, line) in area.rows().zip(&lines) {
        for (column, key) in line {
            let (left, top) = (f64::from(row.x) + *column as f64, f64::from(row.y));
            let (ends, middle) = (
                [[left, top + 0.5], [left + 1.99, top + 0.5]],
                [left + 0.5 * (sample_width(key.sample) as f64 - 1.0), top + 0.5],
            );
            let mut words = Words::new(key.text.clone(), Ink::Text);
            match key.sample {
                Sample::Line(stroke) => draft.add(Item::Path(key.ink, stroke, ends.into())),
                Sample::Level => draft.add(Item::Rule(key.ink, ends)),
                Sample::Dot(pip) => draft.add(Item::Dots(key.ink, pip, vec![Dot { at: middle, weight: 1.0 }])),
                Sample::Area(fill) => {
                    draft.add(Item::Area(key.ink, fill, vec![[[left, top + 0.125], [left + 2.0, top + 1.0]]]))
                }
                Sample::Sign(sign) => draft.write(ends[0], &Words::new(sign, key.ink)),
                Sample::Words(emphasis) => (words.ink, words.emphasis) = (key.ink, emphasis),
            }
            let start = (column + sample_width(key.sample)) as u16;
            rest = indented(row, start);
            rest = indented(rest, draft.write_in(rest, &words) + GAP as u16);
        }
    }
    if lines.len() > area.height.into() && !area.is_empty() {
        draft.write([f64::from(area.right() - 1), f64::from(area.bottom()) - 0.5], &Words::new('…', Ink::Text));
    }
    rest
}

/// The notes, wrapped. Beside panels they take at most a third of the room.
pub(super) fn note_lines(picture: &Picture, medium: Medium) -> Vec<Words> {
    let options =
        textwrap::Options::new(usize::from(medium.columns).max(1)).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let mut lines = Vec::new();
    for note in &picture.notes {
        let text = (medium.spell)(&note.text);
        lines.extend(textwrap::wrap(&text, &options).into_iter().map(|line| Words::new(line, note.ink)));
    }
    let most = usize::from(if picture.panels.is_empty() { medium.rows } else { medium.rows / 3 });
    if lines.len() > most {
        lines.truncate(most);
        lines.last_mut().into_iter().for_each(|line| line.text += " …");
    }
    lines
}
