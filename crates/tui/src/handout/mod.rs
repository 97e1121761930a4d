//! A whole session as one document. Its pages are the lab's own, so they cannot differ from the screen.

mod html;
mod page;
mod tex;

use page::Page;
use std::path::Path;
use treelab_engine::control::Control;
use treelab_engine::refusal::Refusal;
use treelab_report::export::{ExportError, ending};
use treelab_session::{Session, write_atomically};

pub struct Handout {
    pub session: Session,
    /// Heads a session that has no title.
    pub name: String,
    pub with_answers: bool,
}

impl Handout {
    pub fn write(&self, path: &Path, control: &Control) -> Result<(), ExportError> {
        let compose = match ending(path).as_str() {
            "html" | "htm" => html::document,
            "tex" => tex::document,
            _ => {
                let refusal = Refusal::new("is not a handout's file", "end it with .html or .tex");
                return Err(refusal.of_value("output", path.display()).into());
            }
        };
        let count = self.session.experiments.len();
        let page = |(index, experiment)| {
            let report =
                |done: f64| control.progress.into_iter().for_each(|tell| tell((index as f64 + done) / count as f64));
            Page::new(experiment, self.with_answers, &Control { progress: Some(&report), ..*control })
        };
        let pages: Vec<Page> = self.session.experiments.iter().enumerate().map(page).collect();
        let title = if self.session.title.is_empty() { &self.name } else { &self.session.title };
        write_atomically(path, compose(title, &pages).as_bytes())
            .map_err(|why| ExportError::Unwritable(path.into(), why))
    }
}
