//! Tests of the real binary and the public library, in one program so that it links once.

mod batch;
mod cases;
#[cfg(unix)]
mod classroom;
mod commands;
mod docs;
mod graphics;
mod layers;
mod library;
mod pricer;
mod problems;
#[cfg(unix)]
mod pty;
#[cfg(unix)]
mod released;
mod run;
mod sheets;
