//! The commands and their flags. A flag that has an environment variable is a setting, and may also be in the file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use poem::http::HeaderName;
use url::Url;

use crate::accounts::{AccountCommand, TokenCommand};
use crate::import::Import;
use stemma_cataloging::import::source_name;
use stemma_circulation::accounts::Policy;

/// A library catalog server: MARC in, a graph of works, editions and citations out through GraphQL.
#[derive(Parser)]
#[command(name = "stemma", version)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Serve the web app, the GraphQL API and the protocols
    Serve(Box<Serve>),
    /// Import titles, citations, copies, patrons, loans, holds and balances from files
    Import(Import),
    /// List the imports, read their reports and rejects, and undo one
    #[command(subcommand)]
    Imports(super::imports::ImportsCommand),
    /// Import what is new or changed in an OAI-PMH feed
    Harvest(super::harvest::Harvest),
    /// Take references and authority records from outside sources, or from their dumps
    Enrich(Box<super::enrich::Enrich>),
    /// Write the catalog as MARC, BIBFRAME, a table or citations, or a table of copies, patrons, loans, holds or balances
    Export(super::export::Export),
    /// Count the records, copies, patrons, loans, holds and money, to compare with another system
    Totals,
    /// Make accounts and set their passwords
    #[command(subcommand)]
    Account(AccountCommand),
    /// Make tokens for programs
    #[command(subcommand)]
    Token(TokenCommand),
    /// Measure the grouping of editions against a table of labels
    Evaluate(Evaluate),
    /// Check that the database, the graph and the search index agree
    Check,
    /// Build the graph and the search index anew from the database
    Rebuild(BaseUrl),
    /// Write the whole library to one file, even beside a running server
    Backup(super::backup::Backup),
    /// Make a library from a backup
    Restore(super::backup::Restore),
    /// Move a library from SQLite to PostgreSQL
    Move(super::backup::Move),
    /// Print the GraphQL schema
    Schema {
        /// Print only what can be read without signing in
        #[arg(long)]
        public: bool,
    },
    /// Print a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Common {
    /// The library's data folder [default: stemma-data, or stemma-demo with --demo]
    #[arg(long, global = true, env = "STEMMA_DATA", value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// A TOML file of settings [default: stemma.toml in the data folder, if it is there]
    #[arg(long, global = true, env = "STEMMA_CONFIG", value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Keep the records in PostgreSQL, and not in the data folder: postgres://USER@HOST/NAME
    #[arg(long, global = true, env = "STEMMA_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// How long a connection to PostgreSQL may be silent before it is given up
    #[arg(long, global = true, env = "STEMMA_DATABASE_TIMEOUT_SECONDS", value_name = "N")]
    #[arg(default_value = "10", value_parser = seconds)]
    pub database_timeout_seconds: Duration,
    /// How to write the log, which goes to standard error
    #[arg(long, global = true, env = "STEMMA_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    pub log_format: LogFormat,
    /// How much to log
    #[arg(long, global = true, env = "STEMMA_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    #[arg(value_parser = ["error", "warn", "info", "debug"])]
    pub log_level: String,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct BaseUrl {
    /// The start of every URI. It is stored, and a new one rebuilds the graph [at first: http://127.0.0.1:8080/]
    #[arg(long, env = "STEMMA_BASE_URL", value_name = "URL", value_parser = base_url)]
    pub base_url: Option<String>,
}

#[derive(Args)]
pub struct Serve {
    /// The address and port to listen on
    #[arg(long, env = "STEMMA_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:8080")]
    pub listen: String,
    /// Serve the demo library. It refuses a data folder that holds a real one
    #[arg(long)]
    pub demo: bool,
    #[command(flatten)]
    pub base_url: BaseUrl,
    /// Sites whose pages may call the API, such as https://catalog.example.org, or * for all
    #[arg(long, env = "STEMMA_CORS_ORIGINS", value_name = "ORIGINS", value_delimiter = ',', value_parser = origin)]
    pub cors_origins: Vec<String>,
    /// The size of a file that a cataloger uploads
    #[arg(long, env = "STEMMA_MAX_UPLOAD_BYTES", value_name = "N", default_value_t = 1 << 30)]
    pub max_upload_bytes: u64,
    #[command(flatten)]
    pub records: Records,
    #[command(flatten)]
    pub limits: RequestLimits,
    #[command(flatten)]
    pub signing_in: SigningIn,
    #[command(flatten)]
    pub protocols: super::protocols::ProtocolOptions,
    #[command(flatten)]
    pub partners: super::partners::PartnerOptions,
    #[command(flatten)]
    pub outside: super::outside::OutsideOptions,
    #[command(flatten)]
    pub enrich_job: super::outside::EnrichJob,
    #[command(flatten)]
    pub running: super::running::CirculationOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Signing in")]
pub struct SigningIn {
    /// How long a session lasts
    #[arg(long, env = "STEMMA_SESSION_HOURS", value_name = "N", default_value_t = Policy::DEFAULT.session_hours)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=8_760))]
    session_hours: u32,
    /// The failed sign-ins allowed for one username from one address
    #[arg(long, env = "STEMMA_MAX_FAILED_SIGN_INS", value_name = "N", default_value_t = Policy::DEFAULT.failed_sign_ins)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=10_000))]
    max_failed_sign_ins: u32,
    /// The failed sign-ins allowed from one address, whatever their usernames
    #[arg(long, env = "STEMMA_MAX_FAILED_SIGN_INS_PER_ADDRESS", value_name = "N")]
    #[arg(default_value_t = Policy::DEFAULT.failed_sign_ins_per_address, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    max_failed_sign_ins_per_address: u32,
    /// How long a failed sign-in counts
    #[arg(long, env = "STEMMA_FAILED_SIGN_IN_MINUTES", value_name = "N")]
    #[arg(default_value_t = Policy::DEFAULT.failed_sign_in_minutes, value_parser = clap::value_parser!(u32).range(1..=10_080))]
    failed_sign_in_minutes: u32,
    /// The passwords that are hashed at once. Each takes a core and 19 MiB
    #[arg(long, env = "STEMMA_MAX_PASSWORD_HASHES", value_name = "N", default_value_t = Policy::DEFAULT.password_hashes)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=256))]
    max_password_hashes: u32,
    /// The header in which a trusted proxy gives the client's address [default: X-Forwarded-For, from loopback only]
    #[arg(long, env = "STEMMA_CLIENT_ADDRESS_HEADER", value_name = "NAME")]
    pub client_address_header: Option<HeaderName>,
}

impl SigningIn {
    pub fn policy(&self) -> Policy {
        Policy {
            session_hours: self.session_hours,
            failed_sign_ins: self.max_failed_sign_ins,
            failed_sign_ins_per_address: self.max_failed_sign_ins_per_address,
            failed_sign_in_minutes: self.failed_sign_in_minutes,
            password_hashes: self.max_password_hashes,
        }
    }
}

#[derive(Parser)]
#[command(next_help_heading = "Limits of requests")]
pub struct RequestLimits {
    /// The size of one request
    #[arg(long, env = "STEMMA_MAX_REQUEST_BYTES", value_name = "N", default_value_t = 1 << 20)]
    pub max_request_bytes: usize,
    /// The size of one answer
    #[arg(long, env = "STEMMA_MAX_RESPONSE_BYTES", value_name = "N", default_value_t = 32 << 20)]
    max_response_bytes: usize,
    /// The works, editions, agents and other nodes that one request loads
    #[arg(long, env = "STEMMA_MAX_REQUEST_NODES", value_name = "N", default_value_t = 50_000)]
    max_request_nodes: usize,
    /// The time that one request takes
    #[arg(long, env = "STEMMA_MAX_REQUEST_SECONDS", value_name = "N", default_value = "10", value_parser = seconds)]
    max_request_seconds: Duration,
    /// The levels of fields within fields
    #[arg(long, env = "STEMMA_MAX_QUERY_DEPTH", value_name = "N", default_value_t = 20)]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=60))]
    max_query_depth: u8,
    /// The fields in one query, with every fragment written out
    #[arg(long, env = "STEMMA_MAX_QUERY_FIELDS", value_name = "N", default_value_t = 2_000)]
    max_query_fields: u32,
    /// The characters in the text of a search
    #[arg(long, env = "STEMMA_MAX_QUERY_LENGTH", value_name = "N", default_value_t = stemma_search::Limits::default().query_chars)]
    max_query_length: usize,
    /// The clauses in a search
    #[arg(long, env = "STEMMA_MAX_QUERY_CLAUSES", value_name = "N", default_value_t = stemma_search::Limits::default().clauses)]
    max_query_clauses: usize,
    /// The public's requests that run at once. The staff may have as many more
    #[arg(long, env = "STEMMA_MAX_RUNNING_REQUESTS", value_name = "N", default_value_t = 32)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    max_running_requests: u16,
    /// The requests that wait for their turn. Any more are told that the server is busy
    #[arg(long, env = "STEMMA_MAX_WAITING_REQUESTS", value_name = "N", default_value_t = 256)]
    max_waiting_requests: u16,
    /// The memory for descriptions that requests have lately read. 0 keeps none
    #[arg(long, env = "STEMMA_MAX_CACHE_BYTES", value_name = "N", default_value_t = 256 << 20)]
    #[arg(value_parser = clap::value_parser!(u64).range(..=1 << 36))]
    max_cache_bytes: u64,
}

impl RequestLimits {
    pub fn of_api(&self) -> stemma_api::Limits {
        stemma_api::Limits {
            depth: self.max_query_depth.into(),
            fields: self.max_query_fields as usize,
            nodes: self.max_request_nodes,
            response_bytes: self.max_response_bytes,
            time: self.max_request_seconds,
            search: stemma_search::Limits { query_chars: self.max_query_length, clauses: self.max_query_clauses },
            running: self.max_running_requests.into(),
            waiting: self.max_waiting_requests.into(),
            cache_bytes: self.max_cache_bytes,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Imported records")]
pub struct Records {
    /// Where to keep rejected records [default: rejects in the data folder]
    #[arg(long, env = "STEMMA_REJECTS", value_name = "DIR")]
    pub rejects: Option<PathBuf>,
    /// The size of one record or row
    #[arg(long, env = "STEMMA_MAX_RECORD_BYTES", value_name = "N", default_value_t = stemma_formats::Limits::default().record_bytes)]
    pub max_record_bytes: usize,
    /// The levels of XML or JSON in one record
    #[arg(long, env = "STEMMA_MAX_RECORD_DEPTH", value_name = "N", default_value_t = stemma_formats::Limits::default().nesting)]
    pub max_record_depth: usize,
}

impl Records {
    pub fn limits(&self) -> stemma_formats::Limits {
        stemma_formats::Limits { record_bytes: self.max_record_bytes, nesting: self.max_record_depth }
    }

    pub fn rejects(&self, data: &Path) -> PathBuf {
        self.rejects.clone().unwrap_or_else(|| data.join("rejects"))
    }
}

#[derive(Args)]
pub struct Evaluate {
    /// A CSV file with the columns id and work, with a and b for pairs of records that belong together, or with id,
    /// place and person for the contributors of records
    pub labels: PathBuf,
    /// The source whose record numbers the file has
    #[arg(long, value_name = "NAME", default_value = "library", value_parser = source_name)]
    pub source: String,
}

pub(super) fn parse_web_address(text: &str) -> Result<Url, String> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or("it must be a whole address that starts with http:// or https://")?;
    if url.query().is_some() || url.fragment().is_some() || !url.username().is_empty() {
        return Err("it must have no user name, query or fragment".into());
    }
    Ok(url)
}

fn base_url(text: &str) -> Result<String, String> {
    let url = format!("{}/", parse_web_address(text)?.as_str().trim_end_matches('/'));
    oxigraph::model::NamedNode::new(url)
        .map(|iri| iri.into_string())
        .map_err(|cause| format!("it is not a valid IRI: {cause}"))
}

fn origin(text: &str) -> Result<String, String> {
    if text.trim() == "*" { Ok("*".into()) } else { Ok(parse_web_address(text)?.origin().ascii_serialization()) }
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 86_400.0);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "it must be a number above 0 and up to 86400".into())
}
