//! The XML in which SRU and OAI-PMH carry a record. It has only what is public.

use rustc_hash::FxHashMap;
use stemma_formats::write::marc::{self, Audience};
use stemma_formats::write::xml::{SCHEMA_INSTANCE, Xml};
use stemma_formats::write::{Edition, dublin_core, rdf};
use stemma_model::id::Id;

use crate::{CatalogReader, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Schema {
    MarcXml,
    OaiDc,
    SruDc,
    Bibframe,
}

impl Schema {
    pub fn namespace(self) -> &'static str {
        match self {
            Self::MarcXml => marc::xml::NAMESPACE,
            Self::OaiDc => "http://www.openarchives.org/OAI/2.0/oai_dc/",
            Self::SruDc => "info:srw/schema/1/dc-schema",
            Self::Bibframe => "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
        }
    }

    /// Returns the address of the XML schema.
    pub fn location(self) -> &'static str {
        match self {
            Self::MarcXml => "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
            Self::OaiDc => "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
            Self::SruDc => "http://www.loc.gov/standards/sru/recordSchemas/dc-schema.xsd",
            Self::Bibframe => "http://www.openarchives.org/OAI/2.0/rdf.xsd",
        }
    }
}

impl CatalogReader {
    /// Returns the public MARCXML `record` of each of the editions that is live.
    pub async fn marc_xml(&self, editions: &[Id]) -> Result<FxHashMap<Id, String>> {
        self.metadata(Schema::MarcXml, editions).await
    }

    /// Returns one XML element for each of the editions that is live.
    pub(crate) async fn metadata(&self, schema: Schema, editions: &[Id]) -> Result<FxHashMap<Id, String>> {
        let mut elements = FxHashMap::default();
        match schema {
            Schema::MarcXml => {
                for (id, record) in self.marc_records(editions, Audience::Public).await? {
                    elements.insert(id, marc::xml::element(&record));
                }
            }
            Schema::OaiDc | Schema::SruDc => {
                for edition in self.editions(editions).await? {
                    elements.insert(edition.id, dublin_core_element(schema, &edition));
                }
            }
            Schema::Bibframe => {
                for &id in editions {
                    let quads = self.graph_of(id).await?;
                    if !quads.is_empty() {
                        let document = rdf::document(rdf::Syntax::RdfXml, &self.base_url, &quads)?;
                        elements.insert(id, without_declaration(&document).into());
                    }
                }
            }
        }
        Ok(elements)
    }
}

fn dublin_core_element(schema: Schema, edition: &Edition) -> String {
    let prefix = if schema == Schema::OaiDc { "oai_dc" } else { "srw_dc" };
    let declaration = format!("xmlns:{prefix}");
    let location = format!("{} {}", schema.namespace(), schema.location());
    let attributes = [
        (declaration.as_str(), schema.namespace()),
        ("xmlns:dc", dublin_core::NAMESPACE),
        ("xmlns:xsi", SCHEMA_INSTANCE),
        ("xsi:schemaLocation", &location),
    ];
    Xml::default().element(&format!("{prefix}:dc"), &attributes, |xml| dublin_core::elements(edition, xml)).finish()
}

fn without_declaration(document: &str) -> &str {
    document.split_once("?>").map_or(document, |(_, root)| root).trim()
}
