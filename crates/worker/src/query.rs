//! A computation together with its problem. A query holds all of its inputs, so its answer can never be stale.

use std::any::Any;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use treelab_engine::control::Control;
use treelab_engine::{Error, Problem};

/// The memory that the cache counts for an entry, apart from what its answer has on the heap.
pub(super) const ENTRY_BYTES: usize = 2048;

/// Something that the worker can compute for a problem. The value holds every other input, and is the key in the cache.
///
/// Any crate can implement this trait, and no list of the implementations exists.
pub trait Computation: Debug + Eq + Hash + Send + Sync + 'static {
    type Answer: Send + Sync + 'static;

    /// Computes the whole answer. Long work must pass `control` on, so that it can be cancelled.
    fn compute(&self, problem: &Problem, control: &Control) -> Result<Self::Answer, Error>;

    /// Returns roughly the bytes that the answer has on the heap, by which the cache is bounded.
    fn heap_bytes(_answer: &Self::Answer) -> usize {
        0
    }
}

/// The answer of any computation.
#[derive(Debug)]
pub(super) struct Answer {
    value: Box<dyn Any + Send + Sync>,
    pub bytes: usize,
}

impl Answer {
    pub fn new<C: Computation>(value: C::Answer) -> Self {
        Self { bytes: ENTRY_BYTES + C::heap_bytes(&value), value: Box::new(value) }
    }

    /// Returns `None` if the answer is of another type.
    pub fn downcast<C: Computation>(&self) -> Option<&C::Answer> {
        self.value.downcast_ref()
    }
}

/// [`Computation`] without its associated type, so that one map can hold queries of every kind.
trait DynComputation: Any + Debug + Send + Sync {
    fn run(&self, problem: &Problem, control: &Control) -> Result<Answer, Error>;
    fn dyn_eq(&self, other: &dyn Any) -> bool;
    fn dyn_hash(&self, state: &mut dyn Hasher);
}

impl<C: Computation> DynComputation for C {
    fn run(&self, problem: &Problem, control: &Control) -> Result<Answer, Error> {
        self.compute(problem, control).map(Answer::new::<C>)
    }

    fn dyn_eq(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn dyn_hash(&self, mut state: &mut dyn Hasher) {
        self.type_id().hash(&mut state);
        self.hash(&mut state);
    }
}

#[derive(Debug, Clone)]
pub struct Query {
    pub problem: Problem,
    computation: Arc<dyn DynComputation>,
}

impl Query {
    pub fn new(problem: &Problem, computation: impl Computation) -> Self {
        Self { problem: problem.clone(), computation: Arc::new(computation) }
    }

    /// Returns the computation if it is a `C`.
    pub fn downcast<C: Computation>(&self) -> Option<&C> {
        (&*self.computation as &dyn Any).downcast_ref()
    }

    pub fn is<C: Computation>(&self) -> bool {
        self.downcast::<C>().is_some()
    }

    pub(super) fn run(&self, control: &Control) -> Result<Answer, Error> {
        self.computation.run(&self.problem, control)
    }
}

impl PartialEq for Query {
    fn eq(&self, other: &Self) -> bool {
        self.computation.dyn_eq(&*other.computation) && self.problem == other.problem
    }
}

impl Eq for Query {}

impl Hash for Query {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.problem.hash(state);
        self.computation.dyn_hash(state);
    }
}
