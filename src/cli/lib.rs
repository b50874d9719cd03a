//! The commands, and the wiring of everything else.

mod accounts;
mod arguments;
mod backup;
mod demo;
mod enrich;
mod evaluate;
mod export;
mod follower;
mod harvest;
mod import;
mod imports;
mod library;
mod maintain;
mod outside;
mod partners;
#[cfg(unix)]
mod permissions;
mod protocols;

mod running;
mod serve;
mod settings_file;
mod totals;
mod whole_graph;

use std::io::{IsTerminal, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::CommandFactory;
use tracing_subscriber::EnvFilter;

use arguments::{Arguments, Command, LogFormat};
use stemma_cataloging::pdf_references;
use stemma_exchange::sparql::worker;
use stemma_services::printing::inspector;

pub use stemma_http::Assets;

type Failure = Box<dyn std::error::Error + Send + Sync>;
type Result<T> = std::result::Result<T, Failure>;

/// The exit status of a command that could not do its work. 1 is for one that did, and found fault.
const FAILED: u8 = 2;
/// How long a server that has stopped waits for its threads.
const MAX_SHUTDOWN_WAIT: Duration = Duration::from_secs(5);

/// Runs the `stemma` command with this process's arguments.
pub fn run(assets: Assets) -> ExitCode {
    if std::env::args_os().nth(1).is_some_and(|first| first == worker::ARGUMENT) {
        return worker::run();
    }
    if std::env::args_os().nth(1).is_some_and(|first| first == inspector::ARGUMENT) {
        return inspector::run();
    }
    if std::env::args_os().nth(1).is_some_and(|first| first == pdf_references::ARGUMENT) {
        return pdf_references::run();
    }
    settings_file::parse_arguments().and_then(|arguments| start(arguments, assets)).unwrap_or_else(|failure| {
        complain(&format!("stemma: {failure}"));
        ExitCode::from(FAILED)
    })
}

fn start(Arguments { common, command }: Arguments, assets: Assets) -> Result<ExitCode> {
    let filter = EnvFilter::try_new(format!("warn,tantivy=error,stemma={}", common.log_level))?;
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).with_target(false);
    match common.log_format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).try_init()?,
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).try_init()?,
    }
    #[cfg(unix)]
    permissions::make_new_files_private();
    #[cfg(target_os = "linux")]
    allow_more_open_files();
    // A deep query recurses through the parser and the resolvers.
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let is_server = matches!(command, Command::Serve(_));
    if is_server && std::env::var_os("TOKIO_WORKER_THREADS").is_none() {
        runtime.worker_threads(stemma_runtime::pacing::worker_threads());
    }
    let runtime = runtime.enable_all().thread_stack_size(16 << 20).build()?;
    let work = runtime.spawn(async move {
        match command {
            Command::Serve(options) => serve::run(&common, *options, assets).await,
            Command::Import(options) => import::run(&common, options).await,
            Command::Imports(command) => imports::run(&common, command).await,
            Command::Harvest(options) => harvest::run(&common, options).await,
            Command::Enrich(options) => enrich::run(&common, *options).await,
            Command::Export(options) => export::run(&common, options).await,
            Command::Account(command) => accounts::account(&common, command).await,
            Command::Token(command) => accounts::token(&common, command).await,
            Command::Evaluate(options) => evaluate::run(&common, options).await,
            Command::Totals => totals::run(&common).await,
            Command::Check => maintain::check(&common).await,
            Command::Rebuild(options) => maintain::rebuild(&common, options).await,
            Command::Backup(options) => backup::back_up(&common, options).await,
            Command::Restore(options) => backup::restore(&common, options).await,
            Command::Move(options) => backup::move_to_postgres(&common, options).await,
            Command::Schema { public: true } => {
                say(stemma_api::describe_public().trim_end());
                Ok(ExitCode::SUCCESS)
            }
            Command::Schema { public: false } => serve::print_schema(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "stemma", &mut script);
                say(String::from_utf8(script)?.trim_end());
                Ok(ExitCode::SUCCESS)
            }
        }
    });
    let outcome = runtime.block_on(work);
    if is_server {
        // A task may be the last to hold the graph, and RocksDB crashes if the process exits while it closes.
        runtime.shutdown_timeout(MAX_SHUTDOWN_WAIT);
    } else {
        // A failed import may leave a thread that waits on standard input.
        runtime.shutdown_background();
    }
    outcome?
}

/// A process usually starts with 1,024, which sockets would use up long before `max-subscriptions`.
#[cfg(target_os = "linux")]
fn allow_more_open_files() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let most = getrlimit(Resource::Nofile).maximum;
    if let Err(cause) = setrlimit(Resource::Nofile, Rlimit { current: most, maximum: most }) {
        tracing::warn!("the limit on open files cannot be raised: {cause}");
    }
}

/// Prints a result. A closed pipe is the reader's choice, and no reason to panic.
fn say(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// Prints a message. It may quote a record, whose control characters must not reach the terminal.
fn complain(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", line.replace(char::is_control, " "));
}
