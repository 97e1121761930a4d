//! How a class is set up.

use super::auth::policy::AuthPolicy;
use std::net::SocketAddr;
use std::time::Duration;

pub struct Options {
    pub listen: SocketAddr,
    /// The name by which guests reach this machine, if it is not the address listened on.
    pub host: Option<String>,
    pub auth: AuthPolicy,
    /// Whether a drawn code gives way to that of a class that was cut off at this address.
    pub resumes: bool,
    pub max_connections: usize,
    pub login_time: Duration,
    /// How long a guest may leave the server unanswered before they count as gone.
    pub keepalive_timeout: Duration,
    pub has_teacher: bool,
}
