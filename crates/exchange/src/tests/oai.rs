//! OAI-PMH's errors and dates.

use chrono::{DateTime, Utc};
use stemma_model::entity::Instance;

use super::{IndexedCatalog, parameters};
use crate::oai::Repository;

#[tokio::test(flavor = "multi_thread")]
async fn each_fault_has_its_error_code() {
    let catalog = IndexedCatalog::new().await;
    let repository = Repository::default();
    let edition = catalog.edition("1").await;
    let entities = catalog.reader.load_entities(&[edition]).await.unwrap();
    let work_uri = catalog.reader.uri(entities.get::<Instance>(edition).unwrap().work);
    let list = |more: &str| format!("verb=ListRecords&metadataPrefix=oai_dc&{more}");
    for (query, code) in [
        ("", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&%22%3E%3Cx=1", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        (&list("from=2001-02-30"), "badArgument"),
        (&list("from=2001-01-01&until=2002-01-01T00:00:00Z"), "badArgument"),
        (&list("from=2002-01-01&until=2001-01-01"), "badArgument"),
        (&list("resumptionToken=x"), "badArgument"),
        (&list("set=%22%3E%3Cx"), "noRecordsMatch"),
        ("verb=ListRecords&resumptionToken=x", "badResumptionToken"),
        ("verb=ListRecords&metadataPrefix=mods", "cannotDisseminateFormat"),
        (&format!("verb=GetRecord&metadataPrefix=oai_dc&identifier={work_uri}"), "idDoesNotExist"),
    ] {
        let parameters = parameters(query);
        let answer = repository.answer(&catalog.reader, &parameters, &catalog.scratch.index, &catalog.settings);
        let answer = answer.await.unwrap();
        assert!(answer.contains(&format!("<error code=\"{code}\">")), "{query}: {answer}");
        assert!(!answer.contains("<x"));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_response_is_dated_no_later_than_a_write_that_is_under_way() {
    let catalog = IndexedCatalog::new().await;
    let response_date = async || {
        let (repository, parameters) = (Repository::default(), parameters("verb=Identify"));
        let answer = repository.answer(&catalog.reader, &parameters, &catalog.scratch.index, &catalog.settings).await;
        let date: DateTime<Utc> = answer.unwrap().split_once("<responseDate>").unwrap().1[..20].parse().unwrap();
        date.timestamp()
    };
    let write = catalog.reader.database.write().await.unwrap();
    let began = write.at() / 1_000_000;
    assert!(response_date().await <= began);
    write.commit().await.unwrap();
    assert!(response_date().await > began, "the first request has waited for a second");
}
