//! The subprocess that answers one query. It writes the answer to standard output.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::process::ExitCode;

use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxigraph::sparql::{QueryEvaluationError, QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use oxrdf::GraphName;
use stemma_formats::write::rdf::{self, Syntax};
use stemma_runtime::subprocess;

use super::{Query, QueryError, Task};

/// The argument that makes `stemma` a SPARQL worker.
pub const ARGUMENT: &str = "--sparql-worker";

/// The worker's `main`.
pub fn run() -> ExitCode {
    subprocess::serve(|input| answer(&input))
}

/// Writes the answer, and returns its media type.
fn answer(input: &[u8]) -> Result<String, QueryError> {
    let task: Task = serde_json::from_slice(input)?;
    // The process is about to exit, so closing the store would only delay the answer.
    let store = ManuallyDrop::new(Store::open_read_only(&task.snapshot)?);
    let (media_type, bytes) = serialize(&task, evaluate(&task, &store)?)?;
    let mut stdout = io::stdout().lock();
    stdout.write_all(&bytes)?;
    stdout.flush()?;
    Ok(media_type.into())
}

fn evaluate(task: &Task, store: &Store) -> Result<QueryResults<'static>, QueryError> {
    let mut evaluator = SparqlEvaluator::new().with_base_iri(&task.base_url)?;
    for (name, iri) in rdf::prefixes(&task.base_url) {
        evaluator = evaluator.with_prefix(name, iri)?;
    }
    let mut query = evaluator
        .parse_query(&task.query.text)
        .map_err(|cause| QueryError::Malformed(format!("This is no SPARQL query: {:.400}", cause.to_string())))?;
    if !query.dataset().is_default_dataset() {
        return Err(QueryError::Malformed("There is only the default graph, so a query can have no FROM.".into()));
    }
    // The only named graph holds the server's checkpoint.
    query.dataset_mut().set_available_named_graphs(Vec::new());
    query.on_store(store).execute().map_err(evaluation_error)
}

/// Returns the media type and the whole answer, which is buffered so that its size counts against the memory limit.
fn serialize(task: &Task, results: QueryResults<'_>) -> Result<(&'static str, Vec<u8>), QueryError> {
    match results {
        QueryResults::Boolean(value) => {
            let format = table_format(&task.query)?;
            let bytes = QueryResultsSerializer::from_format(format).serialize_boolean_to_writer(Vec::new(), value)?;
            Ok((format.media_type(), bytes))
        }
        QueryResults::Solutions(rows) => {
            let format = table_format(&task.query)?;
            let serializer = QueryResultsSerializer::from_format(format);
            let mut writer = serializer.serialize_solutions_to_writer(Vec::new(), rows.variables().to_vec())?;
            for row in limit_rows(task.max_rows, rows) {
                writer.serialize(&row?)?;
            }
            Ok((format.media_type(), writer.finish()?))
        }
        QueryResults::Graph(triples) => {
            let syntax = graph_syntax(&task.query)?;
            let mut quads = Vec::new();
            for triple in limit_rows(task.max_rows, triples) {
                quads.push(triple?.in_graph(GraphName::DefaultGraph));
            }
            Ok((syntax.media_type(), rdf::document(syntax, &task.base_url, &quads)?.into()))
        }
    }
}

fn table_format(query: &Query) -> Result<QueryResultsFormat, QueryError> {
    query.table_type.as_deref().and_then(QueryResultsFormat::from_media_type).ok_or(QueryError::NotAcceptable)
}

fn graph_syntax(query: &Query) -> Result<Syntax, QueryError> {
    let wanted = query.graph_type.as_deref();
    Syntax::ALL.into_iter().find(|syntax| Some(syntax.media_type()) == wanted).ok_or(QueryError::NotAcceptable)
}

/// Fails at the first row past the limit, since a truncated answer would pass for a whole one.
fn limit_rows<T>(
    max_rows: usize,
    rows: impl Iterator<Item = Result<T, QueryEvaluationError>>,
) -> impl Iterator<Item = Result<T, QueryError>> {
    rows.enumerate().map(move |(index, row)| {
        if index >= max_rows {
            let message = format!("The answer has more than {max_rows} rows, the limit set by max-sparql-rows.");
            return Err(QueryError::LimitExceeded(message));
        }
        row.map_err(evaluation_error)
    })
}

fn evaluation_error(cause: QueryEvaluationError) -> QueryError {
    match cause {
        QueryEvaluationError::Dataset(_) | QueryEvaluationError::Unexpected(_) => cause.into(),
        cause => QueryError::Malformed(format!("The query cannot be run: {:.400}", cause.to_string())),
    }
}
