//! The process that answers one query: a job on standard input, the answer on standard output, and then a verdict on
//! standard error.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use oxigraph::model::Quad;
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxigraph::sparql::{QueryEvaluationError, QueryResults, SparqlEvaluator};
use oxigraph::store::Store;

use super::{Job, Limits, Refusal};
use stemma_formats::write::rdf::{self, PREFIXES, Syntax};
use stemma_runtime::subprocess;

/// The one argument that makes `stemma` a worker.
pub const ARGUMENT: &str = "--sparql-worker";

/// A long chain of patterns or operators recurses as deeply as nested ones. Only what is used counts as memory.
const STACK_BYTES: usize = 256 << 20;
const LOOK_EVERY: Duration = Duration::from_millis(2);

pub fn run() -> ExitCode {
    subprocess::be_first_to_end();
    let verdict = serde_json::from_reader(io::stdin().lock()).map_err(Refusal::from).and_then(watch);
    let _ = writeln!(io::stderr(), "\n{}", serde_json::json!(verdict));
    ExitCode::SUCCESS
}

/// The worker keeps its own limits, so that they hold even if the server has gone. Returning ends the process.
fn watch(job: Job) -> Result<String, Refusal> {
    let (limits, started) = (job.limits, Instant::now());
    let (sender, verdict) = std::sync::mpsc::channel();
    let working = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let opened = Store::open_read_only(&job.snapshot).map_err(Refusal::from);
        let _ = sender.send(opened.and_then(|store| answer(&job, &std::mem::ManuallyDrop::new(store))));
    })?;
    loop {
        let has_ended = working.is_finished();
        match verdict.recv_timeout(LOOK_EVERY) {
            Ok(verdict) => return verdict,
            Err(_) if has_ended => return Err(Refusal::Failed("the query's evaluation panicked".into())),
            Err(_) if started.elapsed() > limits.time => return Err(limits.out_of_time()),
            Err(_) if subprocess::kibibytes_used().is_some_and(|used| used >> 10 >= limits.megabytes) => {
                return Err(limits.out_of_memory());
            }
            Err(_) => {}
        }
    }
}

/// Returns the answer's media type.
fn answer(job: &Job, store: &Store) -> Result<String, Refusal> {
    let mut evaluator = SparqlEvaluator::new().with_base_iri(&job.base_url)?;
    for (name, iri) in PREFIXES {
        evaluator = evaluator.with_prefix(name, iri)?;
    }
    let malformed = |cause| Refusal::Malformed(format!("This is no SPARQL query: {:.400}", format!("{cause}")));
    let mut query = evaluator.parse_query(&job.query.text).map_err(malformed)?;
    if !query.dataset().is_default_dataset() {
        return Err(Refusal::Malformed("There is only the default graph, so a query can have no FROM.".into()));
    }
    // The one named graph is the server's own bookkeeping.
    query.dataset_mut().set_available_named_graphs(Vec::new());
    let table =
        || job.query.table_type.as_deref().and_then(QueryResultsFormat::from_media_type).ok_or(Refusal::NotAcceptable);
    // It is kept until it is whole, so that its size counts as memory.
    let mut bytes = Vec::new();
    let media_type = match query.on_store(store).execute().map_err(refusal)? {
        QueryResults::Boolean(holds) => {
            QueryResultsSerializer::from_format(table()?).serialize_boolean_to_writer(&mut bytes, holds)?;
            table()?.media_type()
        }
        QueryResults::Solutions(rows) => {
            let serializer = QueryResultsSerializer::from_format(table()?);
            let mut writer = serializer.serialize_solutions_to_writer(&mut bytes, rows.variables().to_vec())?;
            for row in within(job.limits, rows) {
                writer.serialize(&row?)?;
            }
            writer.finish()?;
            table()?.media_type()
        }
        QueryResults::Graph(triples) => {
            let syntax = Syntax::ALL.into_iter().find(|it| Some(it.media_type()) == job.query.graph_type.as_deref());
            let syntax = syntax.ok_or(Refusal::NotAcceptable)?;
            let quads = within(job.limits, triples)
                .map(|triple| Ok(triple?.in_graph(oxigraph::model::GraphName::DefaultGraph)));
            bytes = rdf::document(syntax, &quads.collect::<Result<Vec<Quad>, Refusal>>()?)?.into();
            syntax.media_type()
        }
    };
    let mut out = BufWriter::new(io::stdout().lock());
    out.write_all(&bytes)?;
    out.flush()?;
    Ok(media_type.into())
}

/// An answer that was cut short would pass for a whole one, so one row too many is a refusal.
fn within<T>(
    limits: Limits,
    rows: impl Iterator<Item = Result<T, QueryEvaluationError>>,
) -> impl Iterator<Item = Result<T, Refusal>> {
    rows.enumerate().map(move |(before, row)| match limits.rows {
        most if before < most => row.map_err(refusal),
        most => {
            Err(Refusal::PastLimit(format!("The answer has more than {most} rows, the limit set by max-sparql-rows.")))
        }
    })
}

fn refusal(cause: QueryEvaluationError) -> Refusal {
    match cause {
        QueryEvaluationError::Dataset(_) | QueryEvaluationError::Unexpected(_) => cause.into(),
        cause => Refusal::Malformed(format!("The query cannot be run: {:.400}", cause.to_string())),
    }
}
