//! Who gets in, how much they may ask for, and runs across several hosts, all with real processes.
#![cfg(unix)]

mod clusters;
mod config;
mod credentials;
mod grpc;
mod handshakes;
mod limits;
mod raw;
mod site;
mod tls;
mod websocket;
