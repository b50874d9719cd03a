//! OAI-PMH's errors.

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
