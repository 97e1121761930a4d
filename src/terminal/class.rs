//! What a lab needs of the class that it teaches.

use treelab_engine::refusal::Refusal;
use treelab_tui::app::{Broadcast, ClassInfo, ClassRequest};

/// A class that follows this lab. It is dropped when the teacher quits.
pub trait Class {
    /// `wake` is to be called when [`Class::info`] changes.
    fn connect(&mut self, wake: Box<dyn Fn() + Send + Sync>);
    fn publish(&mut self, broadcast: Broadcast);
    fn info(&self) -> ClassInfo;
    fn handle(&mut self, request: ClassRequest) -> Result<(), Refusal>;
}
