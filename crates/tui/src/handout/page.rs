//! What a handout has of one experiment, whatever the format.

use crate::app::{App, Appearance};
use crate::ui::{Transcript, transcript};
use treelab_engine::control::Control;
use treelab_picture::{ColourRole, Figure};
use treelab_report::export;
use treelab_session::{Experiment, Pane, parameters};
use treelab_worker::{Answers, computations};

/// This many columns are narrow enough for a phone.
pub const COLUMNS: u16 = 76;
const MAIN_ROWS: u16 = 24;
const SIDE_ROWS: u16 = 18;

pub enum Block {
    Figure(Figure),
    Text(Transcript),
    /// The page has no picture, for this reason.
    Reason(String),
}

pub struct Quiz {
    pub text: String,
    pub options: Vec<String>,
    /// The answer, followed by its explanation.
    pub answer: Option<String>,
}

pub struct Page {
    pub title: String,
    pub note: String,
    pub terms: String,
    pub quiz: Option<Quiz>,
    pub blocks: Vec<Block>,
    pub command: String,
}

impl Page {
    pub fn new(experiment: &Experiment, with_answers: bool, control: &Control) -> Self {
        let mut app = App::owner(experiment.clone().into(), String::new(), None, Appearance::detect(|_| None));
        if with_answers {
            app.reveal_results();
        }
        let mut queries = app.queries();
        // The lab keeps its chart ready behind every view, and a page needs only what it shows.
        if app.is_concealed() || !app.view_definition().shows_sweeps() {
            queries.retain(|query| !query.is::<computations::Sweep>());
        }
        app.receive(Answers::computed(queries, control).into());

        let quiz = app.asked().map(|asked| Quiz {
            text: asked.poll.question.text.clone(),
            options: asked.poll.spelled_options(),
            answer: with_answers.then(|| format!("{} {}", asked.poll.verdict(), asked.poll.question.explanation)),
        });
        let is_shown = |pane: &Pane| app.maximised().is_none_or(|only| only == *pane || only == Pane::Parameters);
        let mut blocks = Vec::new();
        for block in app.panes().into_iter().filter(is_shown).filter_map(|pane| block(&app, pane)) {
            let is_last = matches!(block, Block::Reason(_));
            blocks.push(block);
            if is_last {
                break;
            }
        }
        let methods: Vec<String> = experiment.methods().iter().map(ToString::to_string).collect();
        Self {
            title: experiment.title.clone(),
            note: experiment.note.clone(),
            terms: format!("{}; {} at n = {}", export::terms(experiment), methods.join(", "), experiment.view.cursor),
            quiz,
            blocks,
            command: parameters::wrap_command(&parameters::command_parts(experiment), COLUMNS.into()),
        }
    }
}

fn block(app: &App, pane: Pane) -> Option<Block> {
    let Some(drawing) = app.drawing_in(pane) else {
        // The terms and the question are set as text.
        let is_printed = pane != Pane::Parameters && !app.is_concealed();
        return is_printed.then(|| Block::Text(transcript(app, pane, COLUMNS)));
    };
    if let Some(why) = app.oversized().filter(|_| app.view_definition().shows_sweeps()) {
        return Some(Block::Reason(why.into()));
    }
    let medium = Figure::medium(COLUMNS, if pane == Pane::Main { MAIN_ROWS } else { SIDE_ROWS });
    let picture = drawing.picture(app.source(), medium);
    if !picture.panels.is_empty() {
        return Some(Block::Figure(Figure::new(&picture, medium)));
    }
    let reasons = picture.notes.iter().filter(|note| note.role == ColourRole::Alarm).map(|note| note.text.as_str());
    Some(reasons.collect::<Vec<_>>().join("; ")).filter(|why| !why.is_empty()).map(Block::Reason)
}
