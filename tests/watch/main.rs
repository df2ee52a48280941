//! Watching a federation: `rti why` and `rti status`, an operator's commands, the HTTP port and recordings.

mod browser;
mod console;
mod http;
mod operate;
mod recordings;
mod replay;
mod scene;
mod warnings;
mod why;
