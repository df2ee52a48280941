//! The server and the SDK together, in one process, over real sockets.

mod data;
mod fedpro;
mod flow;
mod member;
mod resume;
mod sdk;
