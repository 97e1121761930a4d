//! Authentication: the join code, the authorized keys, the server's own key, and the throttle on guesses.

pub(super) mod host_key;
pub(super) mod policy;
pub(super) mod stored_code;
pub(super) mod throttle;
