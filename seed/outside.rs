//! Examples of what outside sources give, so that the demo shows it without calling any.

use std::sync::Arc;

use stemma_cataloging::keys::Key;
use stemma_cataloging::outside::OutsideStore;
use stemma_cataloging::{lookup, visible};
use stemma_db::Result;
use stemma_model::entity::{Document, Entity, Instance, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{ReferenceEnds, StatedReference};
use stemma_model::outside::{Basis, LC_AUTHORITIES, OutsideIdentity, OutsideRecord, OutsideSource, WIKIDATA_ENTITIES};
use stemma_model::visibility::Viewer;

/// The author of a record, as two sources have that person.
struct Author {
    record: &'static str,
    name: &'static str,
    dates: &'static str,
    lccn: &'static str,
    variants: &'static [&'static str],
    item: &'static str,
    direct_name: &'static str,
    description: &'static str,
}

const AUTHORS: [Author; 2] = [
    Author {
        record: "pride-1813",
        name: "Austen, Jane",
        dates: "1775-1817",
        lccn: "n79032879",
        variants: &["Ostin, Dzhein, 1775-1817"],
        item: "Q36322",
        direct_name: "Jane Austen",
        description: "English novelist",
    },
    Author {
        record: "origin-1859",
        name: "Darwin, Charles",
        dates: "1809-1882",
        lccn: "n78095637",
        variants: &["Darwin, Charles Robert, 1809-1882"],
        item: "Q1035",
        direct_name: "Charles Darwin",
        description: "English naturalist",
    },
];

const CITING_RECORD: &str = "watson-crick-1953";
const CITED_DOI: &str = "10.1073/pnas.39.2.84";
const CITED_TEXT: &str = "Pauling. A proposed structure for the nucleic acids. 1953";

/// Adds the examples to the records of `source`. Doing so again changes nothing.
pub async fn load(store: &OutsideStore, source: &str) -> Result<()> {
    for author in &AUTHORS {
        let Some(agent) = creator(store, source, author.record).await? else { continue };
        let [in_loc, in_wikidata] = author.identities();
        store.save_identities(OutsideSource::Loc, &[(agent, vec![in_loc])]).await?;
        store.save_identities(OutsideSource::Wikidata, &[(agent, vec![in_wikidata])]).await?;
    }
    if let Some(edition) = edition(store, source, CITING_RECORD).await? {
        let entry = StatedReference {
            text: format!("{CITED_TEXT}. https://doi.org/{CITED_DOI}"),
            ends: ReferenceEnds { cited: vec![CITED_DOI.into()], may_match_text: true, ..ReferenceEnds::default() },
        };
        store.add_references(OutsideSource::Crossref, edition, &[entry]).await?;
    }
    Ok(())
}

impl Author {
    fn identities(&self) -> [OutsideIdentity; 2] {
        let label = format!("{}, {}", self.name, self.dates);
        let uri = format!("{LC_AUTHORITIES}names/{}", self.lccn);
        let in_loc = OutsideRecord {
            label: label.clone(),
            variants: self.variants.iter().copied().map(String::from).collect(),
            dates: Some(self.dates.into()),
            ..OutsideRecord::at(&uri)
        };
        let in_wikidata = OutsideRecord {
            label: self.direct_name.into(),
            dates: Some(self.dates.into()),
            description: Some(self.description.into()),
            ..OutsideRecord::at(format!("{WIKIDATA_ENTITIES}{}", self.item))
        };
        [
            OutsideIdentity { record: in_loc, basis: Basis::Dates, found_by: label },
            OutsideIdentity { record: in_wikidata, basis: Basis::Identifier, found_by: uri },
        ]
    }
}

async fn edition(store: &OutsideStore, source: &str, number: &str) -> Result<Option<Id>> {
    let key = Key::control_number(source, number);
    Ok(lookup::owners(store.database.reader(), &[key], Kind::Instance.only()).await?.of(key).first().copied())
}

async fn entity(store: &OutsideStore, id: Option<Id>) -> Result<Option<Arc<Entity>>> {
    Ok(visible::load(store.database.reader(), id.as_slice(), Viewer::Staff).await?.into_values().next())
}

async fn creator(store: &OutsideStore, source: &str, number: &str) -> Result<Option<Id>> {
    let instance = entity(store, edition(store, source, number).await?).await?;
    let work_id = instance.as_deref().and_then(Instance::of).map(|it| it.work);
    let work = entity(store, work_id).await?;
    Ok(work.as_deref().and_then(Work::of).and_then(|it| it.description.contributions.first()).map(|it| it.agent))
}
