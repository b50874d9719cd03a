//! The XML in which SRU and OAI-PMH carry a record. It is for anyone to see.

use rustc_hash::FxHashMap;

use crate::{Catalog, Result};
use stemma_formats::write::marc::{self, Audience};
use stemma_formats::write::xml::{SCHEMA_INSTANCE, Xml};
use stemma_formats::write::{dublin_core, rdf};
use stemma_model::id::Id;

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

    pub fn location(self) -> &'static str {
        match self {
            Self::MarcXml => "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
            Self::OaiDc => "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
            Self::SruDc => "http://www.loc.gov/standards/sru/recordSchemas/dc-schema.xsd",
            Self::Bibframe => "http://www.openarchives.org/OAI/2.0/rdf.xsd",
        }
    }
}

impl Catalog {
    /// One element for each of the editions that is live.
    pub(crate) async fn metadata(&self, schema: Schema, editions: &[Id]) -> Result<FxHashMap<Id, String>> {
        let mut elements = FxHashMap::default();
        match schema {
            Schema::MarcXml => {
                let records = self.marc_records(editions, Audience::Public).await?;
                elements.extend(records.iter().map(|(id, record)| (*id, marc::xml::element(record))));
            }
            Schema::OaiDc | Schema::SruDc => {
                let prefix = if schema == Schema::OaiDc { "oai_dc" } else { "srw_dc" };
                let (name, declaration) = (format!("{prefix}:dc"), format!("xmlns:{prefix}"));
                let location = format!("{} {}", schema.namespace(), schema.location());
                for edition in self.editions(editions).await? {
                    let attributes = [
                        (&*declaration, schema.namespace()),
                        ("xmlns:dc", dublin_core::NAMESPACE),
                        ("xmlns:xsi", SCHEMA_INSTANCE),
                        ("xsi:schemaLocation", &location),
                    ];
                    let element =
                        Xml::default().element(&name, &attributes, |xml| dublin_core::elements(&edition, xml)).finish();
                    elements.insert(edition.id, element);
                }
            }
            Schema::Bibframe => {
                for &id in editions {
                    let quads = self.graph_of(id).await?;
                    if !quads.is_empty() {
                        let document = rdf::document(rdf::Syntax::RdfXml, &quads)?;
                        elements
                            .insert(id, document.split_once("?>").map_or(&*document, |(_, root)| root).trim().into());
                    }
                }
            }
        }
        Ok(elements)
    }
}
