//! The built-in course. A lesson is an ordinary session whose notes teach.

use crate::storage::file;
use crate::{Session, clean};
use std::sync::OnceLock;
use treelab_engine::refusal::Refusal;
use treelab_engine::text::{canonical, guess};

pub struct Lesson {
    pub name: &'static str,
    pub minutes: usize,
    pub builds_on: &'static [&'static str],
    text: &'static str,
    title: OnceLock<String>,
}

/// Declares a lesson whose text is in the TOML file of its name.
macro_rules! lesson {
    (name: $name:literal, minutes: $minutes:literal, builds_on: $builds_on:expr) => {
        Lesson {
            name: $name,
            minutes: $minutes,
            builds_on: &$builds_on,
            text: include_str!(concat!($name, ".toml")),
            title: OnceLock::new(),
        }
    };
}

/// The lessons, in teaching order.
pub static LESSONS: [Lesson; 13] = [
    lesson!(name: "one-step", minutes: 8, builds_on: []),
    lesson!(name: "many-steps", minutes: 10, builds_on: ["one-step"]),
    lesson!(name: "wobble", minutes: 8, builds_on: ["many-steps"]),
    lesson!(name: "causes", minutes: 8, builds_on: ["wobble"]),
    lesson!(name: "prediction", minutes: 8, builds_on: ["causes"]),
    lesson!(name: "strike", minutes: 10, builds_on: ["causes"]),
    lesson!(name: "eleven-trees", minutes: 8, builds_on: ["causes"]),
    lesson!(name: "early-exercise", minutes: 10, builds_on: ["many-steps"]),
    lesson!(name: "barriers", minutes: 10, builds_on: ["wobble"]),
    lesson!(name: "trinomials", minutes: 8, builds_on: ["barriers"]),
    lesson!(name: "paths", minutes: 10, builds_on: ["barriers"]),
    lesson!(name: "two-assets", minutes: 10, builds_on: ["wobble"]),
    lesson!(name: "oil-field", minutes: 8, builds_on: ["early-exercise"]),
];

/// Scripts open these lessons by number, so their numbers must not change. Later lessons are numbered after them.
const FIRST_NUMBERED: [&str; 10] = [
    "one-step",
    "many-steps",
    "wobble",
    "prediction",
    "eleven-trees",
    "strike",
    "early-exercise",
    "barriers",
    "two-assets",
    "oil-field",
];

impl Lesson {
    pub fn session(&self) -> Session {
        file::parse(self.text).expect("the built-in lessons are valid")
    }

    /// Returns the title. It is cached because the list of lessons is drawn often.
    pub fn title(&self) -> &str {
        self.title.get_or_init(|| self.session().title)
    }

    pub fn number(&self) -> usize {
        let later = names().filter(|name| !FIRST_NUMBERED.contains(name));
        1 + FIRST_NUMBERED.into_iter().chain(later).take_while(|name| *name != self.name).count()
    }

    pub fn summary(&self) -> String {
        let after =
            if self.builds_on.is_empty() { String::new() } else { format!(", after {}", self.builds_on.join(", ")) };
        format!("{:2} min  {}{after}", self.minutes, self.title())
    }
}

pub fn names() -> impl Iterator<Item = &'static str> {
    LESSONS.iter().map(|lesson| lesson.name)
}

/// Opens the lesson with this name or number.
pub fn open(name: &str) -> Result<(&'static str, Session), Refusal> {
    let wanted = canonical(name);
    let found = LESSONS.iter().find(|lesson| lesson.name == wanted || lesson.number().to_string() == wanted);
    found.map(|lesson| (lesson.name, lesson.session())).ok_or_else(|| {
        let way_out = guess(&wanted, names(), "`treelab lessons` lists them");
        Refusal::new("is not known", way_out).of_value("lesson", clean(name))
    })
}
