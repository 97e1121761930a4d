//! The Compare view, which is a table and has no picture.

use super::{Content, PaneLayout, TextPane, ViewDefinition};
use crate::rows::ExportTable;

pub(super) static VIEW: ViewDefinition = ViewDefinition {
    title: "Compare",
    short_title: "Comp",
    about: "a league table of schemes",
    main: Content::Table { pane: TextPane::League, table: ExportTable::LEAGUE },
    side: None,
    readout: None,
    concealed: None,
    layout: PaneLayout::DEFAULT,
};
