//! The lab in a class: what the teacher's publishes, and how a guest's follows it.

use super::stage::Place;
use super::{App, Appearance, ClassRequest, Desk, Graphics, Request, Role, Stage};
use std::sync::Arc;
use treelab_engine::refusal::Refusal;
use treelab_session::{Experiment, Question, Session};

impl App {
    pub fn guest(stage: Stage, has_teacher: bool, return_code: String, appearance: Appearance) -> Self {
        let role = Role::Guest { teacher: has_teacher.then(|| stage.clone()), following: false, return_code };
        let mut app = Self::new(
            (*stage.session).clone(),
            "class".into(),
            role,
            Appearance { mouse: false, graphics: Graphics::Off, ..appearance },
        );
        app.call_back();
        app
    }

    pub(super) fn suspend(&mut self) {
        match &self.role {
            Role::Owner(Desk { class: None, .. }) => self.request(Request::Suspend),
            Role::Owner(_) => self.complain("Ctrl-Z would freeze the class; use another terminal"),
            Role::Guest { .. } => {}
        }
    }

    pub fn stage(&self) -> Stage {
        let place = Some(Place { focus: self.focus, row: self.rows.index(), scroll: self.scroll });
        Stage {
            session: Arc::new(self.session().clone()),
            answers: self.answers.clone(),
            hindsight: Arc::new(self.hindsight.clone()),
            polls: self.questions.polls().clone(),
            place,
        }
    }

    /// Takes the teacher's latest state, and shows it if this guest is following.
    pub fn follow(&mut self, stage: Stage) {
        let Role::Guest { teacher: Some(teacher), following, .. } = &mut self.role else { return };
        let before = std::mem::replace(teacher, stage);
        if *following {
            if self.work.follow(&teacher.session) {
                self.message = None;
            }
            // A follower may look around until the teacher next moves.
            if let Some(Place { focus, row, scroll }) = teacher.place.filter(|place| before.place != Some(*place)) {
                (self.focus, self.scroll) = (focus, scroll);
                self.rows.select(self.work.experiment(), row);
            }
            self.answers = teacher.answers.clone();
            self.hindsight.clone_from(&teacher.hindsight);
        }
        self.settle();
    }

    /// Returns to following. The private copy stays one undo away.
    pub(super) fn call_back(&mut self) {
        let Role::Guest { teacher: Some(teacher), following: following @ false, .. } = &mut self.role else { return };
        *following = true;
        let stage = Stage { place: teacher.place.take(), ..teacher.clone() };
        self.work.set_aside_for(&stage.session);
        (self.overlays, self.is_playing) = Default::default();
        self.follow(stage);
    }

    /// The teacher has called everyone back.
    pub fn answer_call(&mut self) {
        let own = self.session().clone();
        self.call_back();
        if !own.same_work(self.session()) {
            self.inform("the teacher called everyone back; u returns to your copy");
        }
    }

    /// What this guest last made of their own, if anything.
    pub fn own_experiment(&self) -> Option<&Experiment> {
        if self.role.is_following() {
            self.work.last_set_aside().map(Session::experiment)
        } else {
            Some(self.experiment())
        }
    }

    /// Gives a guest who was cut off their private copy back.
    pub fn resume(&mut self, session: Session) {
        self.role.stop_following();
        self.open(session, self.name.clone(), None);
        self.inform("welcome back; this is where you were");
    }

    /// Puts a guest's experiment after the teacher's current one, and calls everyone back to it.
    pub(super) fn show_to_all(&mut self, name: &str, copy: &Session) -> Result<(), Refusal> {
        let title = format!("From {name}");
        self.insert_page(Experiment { title, question: Question::default(), ..copy.experiment().clone() })?;
        self.inform("this is a new page of your session; u takes it out again");
        self.request(Request::Class(ClassRequest::CallBack));
        Ok(())
    }
}
