//! The one error type of the engine.

/// Why no result was produced.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input cannot be priced.
    #[error("{message}")]
    #[non_exhaustive]
    Refused {
        /// The parameter to change, such as `"vol"`, `"steps"` or `"model"`.
        parameter: &'static str,
        /// A sentence with the value, the cause and the way out.
        message: String,
    },
    /// The flag given to [`Pricer::cancel_on`](crate::Pricer::cancel_on) was set.
    #[error("cancelled")]
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

#[doc(hidden)]
impl Error {
    pub fn refused(parameter: &'static str, message: impl Into<String>) -> Self {
        Self::Refused { parameter, message: message.into() }
    }
}

/// Returns a refusal of the named parameter from the enclosing function.
#[doc(hidden)]
#[macro_export]
macro_rules! refuse {
    ($parameter:expr, $($message:tt)+) => {
        return Err($crate::Error::refused($parameter, format!($($message)+)))
    };
}
pub use refuse;

/// Turns a refusal into `None`, for work that can go on without this result. Cancellation passes through.
pub fn unless_refused<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Error::Refused { .. }) => Ok(None),
        Err(other) => Err(other),
    }
}
