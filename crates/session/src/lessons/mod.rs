//! The built-in course. A lesson is an ordinary session whose notes teach.

use super::{Session, clean, file};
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

macro_rules! lessons {
    ($($name:literal, $minutes:literal, $builds_on:expr;)+) => {
        [$(Lesson { name: $name, minutes: $minutes, builds_on: &$builds_on, text: include_str!(concat!($name, ".toml")), title: OnceLock::new() }),+]
    };
}

/// In teaching order.
pub static LESSONS: [Lesson; 13] = lessons! {
    "one-step", 8, [];
    "many-steps", 10, ["one-step"];
    "wobble", 8, ["many-steps"];
    "causes", 8, ["wobble"];
    "prediction", 8, ["causes"];
    "strike", 10, ["causes"];
    "eleven-trees", 8, ["causes"];
    "early-exercise", 10, ["many-steps"];
    "barriers", 10, ["wobble"];
    "trinomials", 8, ["barriers"];
    "paths", 10, ["barriers"];
    "two-assets", 10, ["wobble"];
    "oil-field", 8, ["early-exercise"];
};

/// Scripts open these by their numbers, which therefore stay; later lessons are numbered after them.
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

    /// Read once, since a list is drawn often.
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

/// The lesson with this name or number.
pub fn open(name: &str) -> Result<(&'static str, Session), Refusal> {
    let wanted = canonical(name);
    let found = LESSONS.iter().find(|lesson| lesson.name == wanted || lesson.number().to_string() == wanted);
    found.map(|lesson| (lesson.name, lesson.session())).ok_or_else(|| {
        let way_out = guess(&wanted, names(), "`treelab lessons` lists them");
        Refusal::new("is not known", way_out).of_value("lesson", clean(name))
    })
}
