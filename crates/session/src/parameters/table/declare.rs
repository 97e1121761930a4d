//! The macro that declares a group of parameters, and the helpers that the groups share.

use crate::parameters::definition::Relevance;
use crate::values::{self, ParseError, Parsed};
use treelab_engine::refusal::Refusal;

const LONGEST_TEXT: usize = 20_000;

/// Declares each `NAME = Definition { .. }` as the constant `Parameter::NAME` and as an entry of `DEFINITIONS`.
///
/// The first five fields are required. The others default as in `Definition::new`.
macro_rules! parameters {
    (
        $group:expr,
        $($id:ident = Definition {
            name: $name:expr,
            kind: $kind:expr,
            help: $help:expr,
            get: $get:expr,
            parse: $parse:expr
            $(, $field:ident: $value:expr)* $(,)?
        }),+ $(,)?
    ) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index {
            $($id),+
        }

        impl Parameter {
            $(pub const $id: Self = Self::new($group, Index::$id as usize);)+
        }

        pub(super) static DEFINITIONS: &[Definition] =
            &[$(Definition { $($field: $value,)* ..Definition::new($name, $kind, $help, $get, $parse) }),+];
    };
}
pub(super) use parameters;

/// Stores a parsed value, and leaves `place` unchanged if parsing failed.
pub(super) fn assign<T>(place: &mut T, parsed: Result<T, impl Into<ParseError>>) -> Result<(), ParseError> {
    *place = parsed.map_err(Into::into)?;
    Ok(())
}

pub(super) fn texts<T: ToString>(values: impl IntoIterator<Item = T>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

pub(super) fn joined<T: ToString>(values: impl IntoIterator<Item = T>, separator: &str) -> String {
    texts(values).join(separator)
}

pub(super) fn or_none(value: Option<String>) -> String {
    value.unwrap_or_else(|| "none".into())
}

pub(super) fn optional<T>(text: &str, parse: impl Fn(&str) -> Parsed<T>) -> Parsed<Option<T>> {
    if values::is_none(text) { Ok(None) } else { parse(text).map(Some) }
}

pub(super) fn limited_text(text: String) -> Parsed<String> {
    if text.len() > LONGEST_TEXT {
        Err(Refusal::new("is too long", format!("keep it under {LONGEST_TEXT} bytes")))
    } else {
        Ok(text)
    }
}

pub(super) fn shown_if(matters: bool) -> Relevance {
    if matters { Relevance::Shown } else { Relevance::OnRequest }
}

pub(super) fn required_if(matters: bool) -> Relevance {
    if matters { Relevance::Required } else { Relevance::OnRequest }
}
