//! Tests that drive the core directly.

mod arbitrary;
mod conversation;
mod documents;
mod forms;
mod limits;
mod names;
mod regions;
mod saves;
mod show;
mod simulation;
mod stage;
