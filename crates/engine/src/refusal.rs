//! Why something that a user gave cannot be used. Every layer above the engine reports bad input with this.

use super::Error;
use std::fmt;

/// Shown as `place: parameter "value" cause; way out`, without the parts that it lacks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal {
    /// A file, a line or a cell.
    place: Option<String>,
    subject: Option<Box<Subject>>,
    cause: String,
    way_out: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Subject {
    parameter: String,
    value: String,
}

impl Refusal {
    pub fn new(cause: impl Into<String>, way_out: impl Into<String>) -> Self {
        Self { way_out: Some(way_out.into()), ..Self::because(cause.into()) }
    }

    /// For a cause that tells its own way out, or has none.
    pub fn because(cause: impl fmt::Display) -> Self {
        Self { place: None, subject: None, cause: cause.to_string(), way_out: None }
    }

    /// Names the text that was refused, of which the cause then speaks.
    pub fn of(self, parameter: impl Into<String>, text: impl fmt::Display) -> Self {
        self.of_value(parameter, format_args!("\"{text}\""))
    }

    /// The same for a value that was understood, and so needs no quotation marks.
    pub fn of_value(self, parameter: impl Into<String>, value: impl fmt::Display) -> Self {
        Self { subject: Some(Box::new(Subject { parameter: parameter.into(), value: value.to_string() })), ..self }
    }

    /// Puts a wider place before any that it has.
    pub fn at(self, place: impl fmt::Display) -> Self {
        let place = self.place.as_ref().map_or_else(|| place.to_string(), |within| format!("{place}: {within}"));
        Self { place: Some(place), ..self }
    }

    /// Adds a second way out.
    pub fn or_else(self, other: &str) -> Self {
        let way_out = self.way_out.as_ref().map_or(other.into(), |first| format!("{first}, or {other}"));
        Self { way_out: Some(way_out), ..self }
    }

    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        if let Some(Subject { parameter, value }) = self.subject.as_deref() {
            write!(f, "{parameter} {value} ")?;
        }
        f.write_str(&self.cause)?;
        self.way_out.iter().try_for_each(|way_out| write!(f, "; {way_out}"))
    }
}

impl std::error::Error for Refusal {}

/// The engine's messages are whole sentences, since they are part of its public interface.
impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::because(error)
    }
}

impl From<Refusal> for String {
    fn from(refusal: Refusal) -> Self {
        refusal.to_string()
    }
}
