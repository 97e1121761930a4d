//! The Converge chart.

use super::sheet::{COLOURS, Drawn, GREY, sheet};
use crate::report::{Figure, Stroke};
use crate::session::Experiment;
use plotters::style::{BLACK, Color};

pub fn chart(experiment: &Experiment, figure: &Figure) -> Drawn<String> {
    sheet(experiment, &figure.title, [&figure.x, &figure.y], |sheet| {
        sheet.axes()?;
        for series in &figure.series {
            let colour = if series.stroke == Stroke::Dotted { BLACK } else { COLOURS[series.colour % COLOURS.len()] };
            sheet.key(&series.label, colour)?;
            for run in series.points.split(Option::is_none) {
                let mut points = run.iter().flatten().copied();
                match series.stroke {
                    Stroke::Solid if run.len() > 1 => {
                        sheet.line(points, colour.mix(0.85).stroke_width(if run.len() > 300 { 1 } else { 2 }))?
                    }
                    _ => points.try_for_each(|point| sheet.dot(point, 2.0, colour))?,
                }
            }
        }
        if let Some((level, label)) = &figure.level {
            sheet.line([(figure.x.min, *level), (figure.x.max, *level)], GREY.stroke_width(1))?;
            sheet.key(label, GREY)?;
        }
        sheet.footnote(&figure.remarks.join("; "))
    })
}
