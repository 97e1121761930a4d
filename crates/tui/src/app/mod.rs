//! The lab's state and how input changes it. Nothing here draws, prices or touches a file.
//!
//! [`App`] is made of parts that own their state and know nothing of it: the document and its history, the questions,
//! the rows, the role and the pop-ups. Input enters at `update`, and the key table says what it means.

mod actions;
mod appearance;
mod class;
mod document;
mod editing;
mod host;
mod input;
mod popups;
mod queries;
mod questions;
mod state;
mod update;

pub use appearance::graphics::{Capabilities, Graphics, Reply};
pub use appearance::settings::{Appearance, Depth, Glyphs};
pub use class::broadcast::Broadcast;
pub use class::role::Role;
pub use editing::rows::Row;
pub use host::{
    AfterSave, ClassInfo, ClassRequest, ExportKind, GuestInfo, HostRequests, InvitationPart, Request, Save,
};
pub use input::event::{Input, Key, TICK, Target};
pub use input::{commands, keys};
pub use popups::list_state::{Item, List, ListKind};
pub use popups::overlay::{Overlay, PendingAction};
pub use popups::prompt::{Prompt, Purpose};
pub use popups::{glossary, list_contents};
pub use questions::asking::{ActiveQuestion, Participant, Vote};
pub use questions::polls::Polls;
pub use state::App;
