//! The lab's state and how input changes it. Nothing here draws, prices or touches a file.
//!
//! [`App`] is made of parts that own their state and know nothing of it: the work and its history, the questions, the
//! rows, the role and the pop-ups. Input enters at `update`, and the key table says what it means.

mod actions;
mod appearance;
mod binding;
pub mod commands;
mod desk;
mod editing;
mod edits;
mod following;
pub mod glossary;
mod graphics;
mod history;
mod input;
mod key_table;
pub mod keys;
mod list;
pub mod lists;
mod over;
mod overlay;
mod palette;
mod polls;
mod prompt;
mod questions;
mod role;
mod rows;
mod schemes;
mod stage;
mod state;
mod update;
mod viewer;
mod wants;
mod work;

pub use appearance::{Appearance, Depth, Glyphs};
pub use desk::{ClassInfo, ClassRequest, Desk, GuestInfo, InvitationPart, Output, Request, Save, Then};
pub use graphics::{Abilities, Graphics, Reply};
pub use input::{Input, Key, TICK, Target};
pub use list::{Item, List, ListKind};
pub use overlay::{Deed, Overlay};
pub use polls::Polls;
pub use prompt::{Prompt, Purpose};
pub use questions::{Asked, Part, Vote};
pub use role::Role;
pub use rows::Row;
pub use stage::Stage;
pub use state::App;
