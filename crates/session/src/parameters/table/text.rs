//! The parameters that hold an experiment's title and note.

use super::declare::{assign, limited_text, parameters};
use crate::parameters::definition::{Definition, Kind};
use crate::parameters::id::{Group, Parameter};
use crate::values::{clean, clean_lines};

parameters![
    Group::Text,
    TITLE = Definition {
        name: "title",
        kind: Kind::Word,
        help: "the experiment's title",
        get: |experiment| experiment.title.clone(),
        parse: |experiment, text| assign(&mut experiment.title, limited_text(clean(text))),
    },
    NOTE = Definition {
        name: "note",
        kind: Kind::Word,
        help: "the note shown under the panes",
        get: |experiment| experiment.note.clone(),
        parse: |experiment, text| assign(&mut experiment.note, limited_text(clean_lines(text))),
    },
];
