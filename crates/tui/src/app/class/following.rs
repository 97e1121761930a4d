//! The lab in a class: what the teacher's publishes, and how a guest's follows it.

use super::broadcast::FocusState;
use crate::app::{App, Appearance, Broadcast, ClassRequest, Graphics, HostRequests, Request, Role};
use std::sync::Arc;
use treelab_engine::refusal::Refusal;
use treelab_session::{Experiment, Question, Session};

impl App {
    pub fn guest(broadcast: Broadcast, has_teacher: bool, return_code: String, appearance: Appearance) -> Self {
        let role = Role::Guest { teacher: has_teacher.then(|| broadcast.clone()), following: false, return_code };
        let mut app = Self::new(
            (*broadcast.session).clone(),
            "class".into(),
            role,
            Appearance { mouse: false, graphics: Graphics::Off, ..appearance },
        );
        app.call_back();
        app
    }

    pub(in crate::app) fn suspend(&mut self) {
        match &self.role {
            Role::Owner(HostRequests { class: None, .. }) => self.request(Request::Suspend),
            Role::Owner(_) => self.show_error("Ctrl-Z would freeze the class; use another terminal"),
            Role::Guest { .. } => {}
        }
    }

    pub fn broadcast(&self) -> Broadcast {
        let focus_state = Some(FocusState { focus: self.focus, row: self.rows.index(), scroll: self.scroll });
        Broadcast {
            session: Arc::new(self.session().clone()),
            answers: self.answers.clone(),
            retained: Arc::new(self.retained.clone()),
            polls: self.questions.polls().clone(),
            focus_state,
        }
    }

    /// Takes the teacher's latest state, and shows it if this guest is following.
    pub fn follow(&mut self, broadcast: Broadcast) {
        let Role::Guest { teacher: Some(teacher), following, .. } = &mut self.role else { return };
        let before = std::mem::replace(teacher, broadcast);
        if *following {
            if self.document.follow(&teacher.session) {
                self.message = None;
            }
            // A follower may look around until the teacher next moves.
            if let Some(FocusState { focus, row, scroll }) =
                teacher.focus_state.filter(|focus_state| before.focus_state != Some(*focus_state))
            {
                (self.focus, self.scroll) = (focus, scroll);
                self.rows.select(self.document.experiment(), row);
            }
            self.answers = teacher.answers.clone();
            self.retained.clone_from(&teacher.retained);
        }
        self.refresh();
    }

    /// Returns to following. The private copy stays one undo away.
    pub(in crate::app) fn call_back(&mut self) {
        let Role::Guest { teacher: Some(teacher), following: following @ false, .. } = &mut self.role else { return };
        *following = true;
        let broadcast = Broadcast { focus_state: teacher.focus_state.take(), ..teacher.clone() };
        self.document.set_aside_for(&broadcast.session);
        (self.overlays, self.is_playing) = Default::default();
        self.follow(broadcast);
    }

    /// The teacher has called everyone back.
    pub fn answer_call(&mut self) {
        let own = self.session().clone();
        self.call_back();
        if !own.same_work(self.session()) {
            self.show_message("the teacher called everyone back; u returns to your copy");
        }
    }

    /// Returns the experiment that this guest last worked on alone, if there is one.
    pub fn own_experiment(&self) -> Option<&Experiment> {
        if self.role.is_following() {
            self.document.last_set_aside().map(Session::experiment)
        } else {
            Some(self.experiment())
        }
    }

    /// Gives a guest who was cut off their private copy back.
    pub fn resume(&mut self, session: Session) {
        self.role.stop_following();
        self.open(session, self.name.clone(), None);
        self.show_message("welcome back; this is where you were");
    }

    /// Puts a guest's experiment after the teacher's current one, and calls everyone back to it.
    pub(in crate::app) fn show_to_all(&mut self, name: &str, copy: &Session) -> Result<(), Refusal> {
        let title = format!("From {name}");
        self.insert_page(Experiment { title, question: Question::default(), ..copy.experiment().clone() })?;
        self.show_message("this is a new page of your session; u takes it out again");
        self.request(Request::Class(ClassRequest::CallBack));
        Ok(())
    }
}
