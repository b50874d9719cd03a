//! `stemma export`. It reads only the tables, so it runs beside a server.

use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{Args, ValueEnum};
use stemma_cataloging::copies::Copies;
use stemma_circulation::facts::PublishedCopies;
use stemma_circulation::transfer::{self, KohaCopies, Table};
use stemma_db::settings;
use stemma_exchange::CatalogReader;
use stemma_exchange::export::{Format, Report, Selection};
use stemma_exchange::sru::cql_search;
use stemma_formats::write::marc::Audience;
use stemma_formats::write::rdf::Syntax;
use stemma_model::id::Kind;
use stemma_model::visibility::Viewer;
use stemma_projections::ScratchIndex;
use stemma_search::{Request, Sort};

use crate::arguments::Common;
use crate::library::{self, Library};
use crate::{Result, complain};

#[derive(Args)]
pub struct Export {
    /// What to write
    #[arg(long, value_name = "FORMAT", required_unless_present = "table")]
    format: Option<FormatName>,
    /// Write this table as CSV, and not the catalog: copies, patrons, loans, holds or balances
    #[arg(long, value_name = "KIND", conflicts_with_all = ["format", "source", "search", "cql", "public", "authorities"])]
    table: Option<Table>,
    /// In MARC, list each copy in a 952 as Koha does, and not in 852 and 876
    #[arg(long = "koha-items", conflicts_with_all = ["table", "public", "authorities"])]
    has_koha_items: bool,
    /// Write to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Only the titles that were imported under this name
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Only the editions that a search for this text finds, the best first
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
    /// Only the editions that a query in CQL finds, such as 'dc.subject = rivers and dc.date > 1990'
    #[arg(long, value_name = "QUERY", conflicts_with = "search")]
    cql: Option<String>,
    /// Leave out what is hidden from the public, and in MARC private notes and local fields. Number each record by its id
    #[arg(long)]
    public: bool,
    /// Write the imported authority records, and not the editions
    #[arg(long, conflicts_with_all = ["search", "cql", "public"])]
    authorities: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Marcxml,
    Marc,
    Ntriples,
    Turtle,
    Jsonld,
    Rdfxml,
    Csv,
    Ris,
    Bibtex,
    CslJson,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Marcxml => Self::MarcXml,
            FormatName::Marc => Self::Marc,
            FormatName::Ntriples => Self::Rdf(Syntax::NTriples),
            FormatName::Turtle => Self::Rdf(Syntax::Turtle),
            FormatName::Jsonld => Self::Rdf(Syntax::JsonLd),
            FormatName::Rdfxml => Self::Rdf(Syntax::RdfXml),
            FormatName::Csv => Self::Csv,
            FormatName::Ris => Self::Ris,
            FormatName::Bibtex => Self::Bibtex,
            FormatName::CslJson => Self::CslJson,
        }
    }
}

pub async fn run(common: &Common, options: Export) -> Result<ExitCode> {
    if options.has_koha_items && !matches!(options.format, Some(FormatName::Marc | FormatName::Marcxml)) {
        return Err("--koha-items needs --format marc or --format marcxml".into());
    }
    let Library { database, .. } = Library::open(common, &library::existing_folder(common)?).await?;
    let base_url = settings::base_url(database.reader()).await?;
    let viewer = if options.public { Viewer::Public } else { Viewer::Staff };
    let copies: Arc<dyn Copies> =
        if options.has_koha_items { Arc::new(KohaCopies) } else { Arc::new(PublishedCopies(viewer)) };
    let catalog = CatalogReader { database, copies, base_url, viewer };
    let report = match &options.out {
        Some(path) => write_file(&catalog, &options, path).await?,
        None => match write(&catalog, &options, std::io::stdout()).await {
            // The reader has closed the pipe, as `head` does.
            Err(stemma_exchange::Error::Output(cause)) if cause.kind() == ErrorKind::BrokenPipe => {
                return Ok(ExitCode::SUCCESS);
            }
            report => report?,
        },
    };
    catalog.database.close().await?;
    for line in &report.left_out {
        complain(line);
    }
    complain(&format!("Records written: {}. Left out: {}.", report.written, report.left_out.len()));
    Ok(if report.left_out.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Writes to a temporary file first, so that an existing file is replaced only by a complete export.
async fn write_file(catalog: &CatalogReader, options: &Export, path: &Path) -> Result<Report> {
    let unwritable = |cause: std::io::Error| format!("{} cannot be written: {cause}", path.display());
    let existing = std::fs::symlink_metadata(path).ok();
    // A device, a pipe or a link is written to, and never replaced.
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        return Ok(write(catalog, options, std::fs::File::create(path).map_err(unwritable)?).await?);
    }
    let create = |path: &Path| std::fs::File::create_new(path);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".stemma-export-").make_in(folder, create).map_err(unwritable)?;
    // A table may hold personal data, so only its owner can read a new one.
    #[cfg(unix)]
    if options.table.is_none() {
        crate::permissions::share_as_usual(draft.as_file()).map_err(unwritable)?;
    }
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions()).map_err(unwritable)?;
    }
    let report = write(catalog, options, draft.as_file()).await?;
    draft.as_file().sync_all().map_err(unwritable)?;
    draft.persist(path).map_err(|cause| unwritable(cause.error))?;
    Ok(report)
}

async fn write(catalog: &CatalogReader, options: &Export, out: impl Write + Send) -> stemma_exchange::Result<Report> {
    let Some(format) = options.format else {
        return write_table(catalog, options.table.expect("clap requires a format or a table"), out).await;
    };
    let selection = select(catalog, options).await?;
    let audience = if options.public { Audience::Public } else { Audience::Owner };
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let report = catalog.export(format.into(), selection, audience, &mut out).await?;
    out.flush()?;
    Ok(report)
}

async fn write_table(
    catalog: &CatalogReader,
    table: Table,
    mut out: impl Write + Send,
) -> stemma_exchange::Result<Report> {
    let mut report = Report::default();
    let mut after = None;
    loop {
        let page = transfer::page(&catalog.database, table, after).await?;
        out.write_all(page.csv.as_bytes())?;
        report.written += page.rows;
        after = page.next;
        if after.is_none() {
            out.flush()?;
            return Ok(report);
        }
    }
}

async fn select(catalog: &CatalogReader, options: &Export) -> stemma_exchange::Result<Selection> {
    let source = options.source.as_deref();
    if options.authorities {
        return Ok(Selection::AuthorityRecords(catalog.imported_ids(source, Kind::Authority).await?));
    }
    let of_source = match source {
        Some(source) => Some(catalog.titles_of_source(source).await?),
        None => None,
    };
    let limits = stemma_search::Limits::default();
    let (request, sort) = match (&options.search, &options.cql) {
        (Some(text), _) => (Request { query: text.clone(), ..Request::default() }, Sort::Relevance),
        (_, Some(query)) => {
            cql_search(query, limits).map_err(|cause| stemma_exchange::Error::BadRequest(cause.to_string()))?
        }
        _ => return Ok(of_source.map_or(Selection::Everything, Selection::Editions)),
    };
    tokio::task::block_in_place(|| {
        let scratch = ScratchIndex::build(&catalog.database, catalog.viewer)?;
        let mut found = scratch.index.search(request, limits)?.editions(sort, usize::MAX)?;
        found.retain(|id| of_source.as_ref().is_none_or(|sorted| sorted.binary_search(id).is_ok()));
        Ok(Selection::Editions(found))
    })
}
