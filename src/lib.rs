//! Stemma, a library catalog server. It is used through its commands and its GraphQL API, and `run` is all that this
//! crate promises to other Rust code.

mod accounts;
mod apart;
mod api;
mod catalog;
mod circulation;
mod cli;
mod db;
mod exchange;
mod formats;
mod graph;
mod http;
mod model;
mod partners;
mod projections;
mod search;
mod services;

/// GraphiQL, the example queries and the demo library, as `build.rs` gathers them.
mod embedded {
    include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
}

pub use cli::run;
