//! The built-in course. A lesson is an ordinary session whose notes teach.

use super::{Session, clean, file};
use crate::engine::text::{canonical, guess};

/// Each lesson's name and file, in teaching order.
const LESSONS: &[(&str, &str)] = &[
    ("one-step", include_str!("one-step.toml")),
    ("many-steps", include_str!("many-steps.toml")),
    ("wobble", include_str!("wobble.toml")),
    ("prediction", include_str!("prediction.toml")),
    ("eleven-trees", include_str!("eleven-trees.toml")),
    ("strike", include_str!("strike.toml")),
    ("early-exercise", include_str!("early-exercise.toml")),
    ("barriers", include_str!("barriers.toml")),
    ("two-assets", include_str!("two-assets.toml")),
    ("oil-field", include_str!("oil-field.toml")),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    LESSONS.iter().map(|(name, _)| *name)
}

pub fn all() -> impl Iterator<Item = (&'static str, Session)> {
    LESSONS.iter().map(|(name, text)| (*name, file::parse(text).expect("the built-in lessons are valid")))
}

/// The lesson with this name or number.
pub fn open(name: &str) -> Result<(&'static str, Session), String> {
    let wanted = canonical(name);
    let found = all().zip(1..).find(|((name, _), number): &(_, usize)| *name == wanted || number.to_string() == wanted);
    found.map(|(lesson, _)| lesson).ok_or_else(|| {
        let way_out = guess(&wanted, names(), "`treelab lessons` lists them");
        format!("lesson {} is not known; {way_out}", clean(name))
    })
}
