//! Tests of the real binary, in one program so that it links once.

mod batch;
mod cases;
#[cfg(unix)]
mod classroom;
mod commands;
mod docs;
#[cfg(unix)]
mod pty;
mod run;
