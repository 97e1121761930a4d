//! Classes on loopback, joined with a real SSH client.

mod entry;
mod student;
mod teaching;
