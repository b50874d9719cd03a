//! The `stemma` binary: the commands of `stemma-cli`, with the web app embedded.

use std::process::ExitCode;

use stemma_cli::Assets;

/// The web app, GraphiQL and the example queries, as `build.rs` gathers them.
mod embedded {
    include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
}

// oxigraph frees RocksDB's error messages with Rust's allocator, so mimalloc must replace malloc too, or not be used.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    stemma_cli::run(Assets { app: embedded::APP, graphiql: embedded::GRAPHIQL, examples: embedded::EXAMPLES })
}
