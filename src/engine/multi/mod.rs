//! Trees on several assets.
