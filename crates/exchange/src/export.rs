//! Writes the catalog, or a part of it, a page at a time.

use std::io::Write;

use stemma_cataloging::records::original;
use stemma_cataloging::{store, visible};
use stemma_formats::marc::record::Record;
use stemma_formats::write::marc::{self, Audience};
use stemma_formats::write::{bibtex, csl, rdf, ris, table, xml};
use stemma_graph::{Page, SharedNodes};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};

use crate::subgraph::Subgraph;
use crate::{CatalogReader, Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    MarcXml,
    Marc,
    Rdf(rdf::Syntax),
    Csv,
    Ris,
    Bibtex,
    CslJson,
}

impl Format {
    fn header(self) -> String {
        match self {
            Self::MarcXml => format!("{}<collection xmlns=\"{}\">\n", xml::DECLARATION, marc::xml::NAMESPACE),
            Self::Csv => table::header(),
            Self::CslJson => "[".into(),
            _ => String::new(),
        }
    }

    fn footer(self) -> &'static str {
        match self {
            Self::MarcXml => "</collection>\n",
            Self::CslJson => "\n]\n",
            _ => "",
        }
    }
}

/// What to export.
pub enum Selection {
    Everything,
    /// These editions. The list may also have works, of which those with no edition are written.
    Editions(Vec<Id>),
    /// These authority records, which can be written only as MARC.
    AuthorityRecords(Vec<Id>),
}

#[derive(Default)]
pub struct Report {
    pub written: usize,
    /// One message for each record or copy that the format cannot hold.
    pub left_out: Vec<String>,
}

impl CatalogReader {
    /// Returns, sorted, the editions and works that a source's records describe, under the ids that they have now.
    pub async fn titles_of_source(&self, source: &str) -> Result<Vec<Id>> {
        let mut pending = self.imported_ids(Some(source), Kind::Instance).await?;
        pending.extend(self.imported_ids(Some(source), Kind::Work).await?);
        let mut live = Vec::new();
        for _ in 0..store::MAX_REDIRECTS {
            let retired = visible::retirements(self.database.reader(), &pending, self.viewer).await?;
            live.extend(pending.iter().filter(|id| !retired.contains_key(id)));
            pending = retired.values().filter_map(|retirement| retirement.successor).collect();
            if pending.is_empty() {
                break;
            }
        }
        live.sort_unstable();
        Ok(distinct(live))
    }

    /// Returns the ids of one kind that imported records were given, in one source or in all.
    pub async fn imported_ids(&self, source: Option<&str>, kind: Kind) -> Result<Vec<Id>> {
        let mut owners = original::owners(self.database.reader(), source).await?;
        if let Some(source) = source.filter(|_| owners.is_empty()) {
            let known = original::sources(self.database.reader()).await?;
            if !known.iter().any(|name| name == source) {
                let advice = if known.is_empty() {
                    "nothing has been imported".into()
                } else {
                    format!("there are {}", known.join(", "))
                };
                return Err(Error::BadRequest(format!("no source is named `{source}`: {advice}")));
            }
        }
        owners.retain(|id| id.kind() == kind);
        Ok(owners)
    }

    /// Writes a selection in a format. The audience decides whether MARC records have their private fields.
    pub async fn export(
        &self,
        format: Format,
        selection: Selection,
        audience: Audience,
        out: &mut (dyn Write + Send),
    ) -> Result<Report> {
        let has_copies = matches!(format, Format::MarcXml | Format::Marc | Format::Rdf(_));
        let has_all_copies = has_copies && matches!(selection, Selection::Everything);
        let mut report = self.write_selection(format, selection, audience, out).await?;
        if has_all_copies {
            report.left_out.extend(self.copies_without_edition().await?);
        }
        Ok(report)
    }

    async fn write_selection(
        &self,
        format: Format,
        selection: Selection,
        audience: Audience,
        out: &mut (dyn Write + Send),
    ) -> Result<Report> {
        let ids = match (format, selection) {
            (Format::MarcXml | Format::Marc, Selection::AuthorityRecords(ids)) => ids,
            (_, Selection::AuthorityRecords(_)) => {
                return Err(Error::BadRequest("authority records are written only as marcxml or marc".into()));
            }
            (Format::Rdf(syntax), Selection::Everything) => {
                let described = Page::all_ids(&self.database, &*self.copies, self.viewer).await?;
                return self.write_rdf(syntax, Subgraph { described, mentioned: Vec::new() }, out).await;
            }
            (Format::Rdf(syntax), Selection::Editions(ids)) => {
                return self.write_rdf(syntax, self.subgraph(&ids).await?, out).await;
            }
            (_, Selection::Everything) => {
                let mut ids = visible::all_ids(self.database.reader(), Kind::Instance.only(), self.viewer).await?;
                ids.extend(visible::all_ids(self.database.reader(), Kind::Work.only(), self.viewer).await?);
                ids
            }
            (_, Selection::Editions(ids)) => ids,
        };
        let (works, records): (Vec<Id>, Vec<Id>) = ids.into_iter().partition(|id| id.kind() == Kind::Work);
        let works = self.works_without_editions(&works).await?;

        out.write_all(format.header().as_bytes())?;
        let report = match format {
            Format::MarcXml | Format::Marc => self.write_marc(format, &records, &works, audience, out).await?,
            _ => self.write_titles(format, &[records, works].concat(), out).await?,
        };
        out.write_all(format.footer().as_bytes())?;
        Ok(report)
    }

    /// Writes editions or authority records. MARC cannot hold the works, so they are only reported.
    async fn write_marc(
        &self,
        format: Format,
        ids: &[Id],
        works: &[Id],
        audience: Audience,
        out: &mut (dyn Write + Send),
    ) -> Result<Report> {
        let mut report = Report::default();
        for id in works {
            report.left_out.push(format!("{id} is left out: the work has no edition; other formats can hold it"));
        }
        let mut numbers = marc::Numbers::default();
        for ids in ids.chunks(Page::SIZE) {
            let records = if ids[0].kind() == Kind::Authority {
                let records = self.authority_records(ids).await?;
                let others = ids.iter().filter(|id| records.iter().all(|(written, _)| written != *id));
                report.left_out.extend(others.map(|id| format!("{id} is left out: it did not come as MARC")));
                records
            } else {
                self.marc_records(ids, audience).await?
            };
            for (id, mut record) in records {
                numbers.make_unique(&mut record, id);
                write_marc_record(format, id, &record, out, &mut report)?;
            }
        }
        Ok(report)
    }

    /// Writes editions and works as the rows of a table, or as references.
    async fn write_titles(&self, format: Format, ids: &[Id], out: &mut (dyn Write + Send)) -> Result<Report> {
        let mut report = Report::default();
        for ids in ids.chunks(Page::SIZE) {
            for edition in self.titles(ids).await? {
                let text = match format {
                    Format::Csv => table::row(&edition),
                    Format::Ris => ris::record(&edition),
                    Format::Bibtex => bibtex::entry(&edition),
                    _ => {
                        let separator = if report.written > 0 { "," } else { "" };
                        format!("{separator}\n{}", serde_json::Value::from(csl::item(&edition)))
                    }
                };
                out.write_all(text.as_bytes())?;
                report.written += 1;
            }
        }
        Ok(report)
    }

    async fn write_rdf(&self, syntax: rdf::Syntax, subgraph: Subgraph, out: &mut (dyn Write + Send)) -> Result<Report> {
        let mut writer = rdf::Writer::new(syntax, &self.base_url, out)?;
        let mut shared = SharedNodes::default();
        for ids in subgraph.described.chunks(Page::SIZE) {
            for quads in self.descriptions(ids).await? {
                shared.note(&quads);
                writer.write(&quads)?;
            }
        }
        for ids in subgraph.mentioned.chunks(Page::SIZE) {
            writer.write(&self.labels(ids).await?)?;
        }
        writer.write(&shared.quads(&self.base_url))?;
        writer.finish()?;
        let written = subgraph.described.iter().filter(|id| id.kind() == Kind::Instance).count();
        Ok(Report { written, left_out: Vec::new() })
    }
}

fn write_marc_record(format: Format, id: Id, record: &Record, out: &mut dyn Write, report: &mut Report) -> Result<()> {
    let bytes = match format {
        Format::Marc => marc::iso2709::bytes(record),
        _ => Ok((marc::xml::element(record) + "\n").into()),
    };
    match bytes {
        Ok(bytes) => {
            out.write_all(&bytes)?;
            report.written += 1;
        }
        Err(cause) => {
            let number = record.control("001").unwrap_or_default().trim();
            report.left_out.push(format!("{id} (001 {number}) is left out: {cause}; marcxml can hold it"));
        }
    }
    Ok(())
}
