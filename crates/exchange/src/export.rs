//! Writes the catalog, or a part of it, a page at a time.

use std::io::Write;

use crate::graphs::Extract;
use crate::{Catalog, Error, Result};
use stemma_cataloging::records::kept;
use stemma_cataloging::store;
use stemma_formats::marc::record::Record;
use stemma_formats::write::marc::{self, Audience};
use stemma_formats::write::{bibtex, csl, rdf, ris, table, xml};
use stemma_graph::Page;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};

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

pub enum Selection {
    Everything,
    /// With any works that were described by themselves.
    Editions(Vec<Id>),
    /// Only MARC can hold these.
    AuthorityRecords(Vec<Id>),
}

#[derive(Default)]
pub struct Report {
    pub written: usize,
    /// Each names a record that the format cannot hold, and why.
    pub left_out: Vec<String>,
}

impl Catalog {
    /// The editions and works that a source's records describe, under the ids that they have now.
    pub async fn titles_of_source(&self, source: &str) -> Result<Vec<Id>> {
        let mut sought = self.owners(Some(source), Kind::Instance).await?;
        sought.extend(self.owners(Some(source), Kind::Work).await?);
        let mut live = Vec::new();
        for _ in 0..store::LONGEST_REDIRECT {
            let retired = store::retirements(self.database.reader(), &sought).await?;
            live.extend(sought.iter().filter(|id| !retired.contains_key(id)));
            sought = retired.values().filter_map(|retirement| retirement.successor).collect();
            if sought.is_empty() {
                break;
            }
        }
        live.sort_unstable();
        Ok(distinct(live))
    }

    /// The ids of one kind that records were given, in one source or in all.
    pub async fn owners(&self, source: Option<&str>, kind: Kind) -> Result<Vec<Id>> {
        let mut owners = kept::owners(self.database.reader(), source).await?;
        if let Some(source) = source.filter(|_| owners.is_empty()) {
            let known = kept::sources(self.database.reader()).await?;
            if !known.iter().any(|name| name == source) {
                let advice = if known.is_empty() {
                    "nothing has been imported".into()
                } else {
                    format!("there are {}", known.join(", "))
                };
                return Err(Error::Refused(format!("no source is named `{source}`: {advice}")));
            }
        }
        owners.retain(|id| id.kind() == kind);
        Ok(owners)
    }

    pub async fn export(
        &self,
        format: Format,
        selection: Selection,
        audience: Audience,
        out: &mut (dyn Write + Send),
    ) -> Result<Report> {
        let ids = match (format, selection) {
            (Format::MarcXml | Format::Marc, Selection::AuthorityRecords(ids)) => ids,
            (_, Selection::AuthorityRecords(_)) => {
                return Err(Error::Refused("authority records are written only as marcxml or marc".into()));
            }
            (Format::Rdf(syntax), Selection::Everything) => {
                let described = Page::all_ids(&self.database, &*self.copies).await?;
                return self.write_rdf(syntax, Extract { described, mentioned: Vec::new() }, out).await;
            }
            (Format::Rdf(syntax), Selection::Editions(ids)) => {
                return self.write_rdf(syntax, self.extract(&ids).await?, out).await;
            }
            (_, Selection::Everything) => {
                let mut ids = store::all_ids(self.database.reader(), Kind::Instance.only()).await?;
                ids.extend(store::all_ids(self.database.reader(), Kind::Work.only()).await?);
                ids
            }
            (_, Selection::Editions(ids)) => ids,
        };
        let (works, mut ids): (Vec<Id>, Vec<Id>) = ids.into_iter().partition(|id| id.kind() == Kind::Work);
        let (mut report, mut numbers) = (Report::default(), marc::Numbers::default());
        let is_marc = matches!(format, Format::MarcXml | Format::Marc);
        for id in self.without_editions(&works).await? {
            if is_marc {
                report.left_out.push(format!("{id} is left out: the work has no edition; other formats can hold it"));
            } else {
                ids.push(id);
            }
        }
        let (start, end) = match format {
            Format::MarcXml => {
                (format!("{}<collection xmlns=\"{}\">\n", xml::DECLARATION, marc::xml::NAMESPACE), "</collection>\n")
            }
            Format::Csv => (table::header(), ""),
            Format::CslJson => ("[".into(), "\n]\n"),
            _ => (String::new(), ""),
        };
        out.write_all(start.as_bytes())?;
        for ids in ids.chunks(Page::SIZE) {
            if is_marc {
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
                    write_marc(format, id, &record, out, &mut report)?;
                }
                continue;
            }
            for edition in self.titles(ids).await? {
                let text = match format {
                    Format::Csv => table::row(&edition),
                    Format::Ris => ris::record(&edition),
                    Format::Bibtex => bibtex::entry(&edition),
                    _ => format!(
                        "{}\n{}",
                        if report.written > 0 { "," } else { "" },
                        serde_json::Value::from(csl::item(&edition))
                    ),
                };
                out.write_all(text.as_bytes())?;
                report.written += 1;
            }
        }
        out.write_all(end.as_bytes())?;
        Ok(report)
    }

    async fn write_rdf(&self, syntax: rdf::Syntax, extract: Extract, out: &mut (dyn Write + Send)) -> Result<Report> {
        let mut writer = rdf::Writer::new(syntax, out)?;
        for ids in extract.described.chunks(Page::SIZE) {
            self.descriptions(ids).await?.iter().try_for_each(|quads| writer.write(quads))?;
        }
        for ids in extract.mentioned.chunks(Page::SIZE) {
            writer.write(&self.labels(ids).await?)?;
        }
        writer.finish()?;
        let written = extract.described.iter().filter(|id| id.kind() == Kind::Instance).count();
        Ok(Report { written, left_out: Vec::new() })
    }
}

fn write_marc(format: Format, id: Id, record: &Record, out: &mut dyn Write, report: &mut Report) -> Result<()> {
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
