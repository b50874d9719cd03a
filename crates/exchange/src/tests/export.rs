//! Exports as references.

use serde_json::{Value, json};
use stemma_db::Database;
use stemma_formats::write::marc::Audience;
use stemma_testing::{Backend, TestDatabase};

use super::{import, reader};
use crate::export::{Format, Selection};

async fn export(database: &Database, format: Format) -> String {
    let mut bytes = Vec::new();
    let report = reader(database).export(format, Selection::Everything, Audience::Owner, &mut bytes).await.unwrap();
    assert_eq!(report.left_out, [""; 0]);
    String::from_utf8(bytes).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn an_article_is_cited_in_its_journal_in_every_format() {
    let database = TestDatabase::new(Backend::Sqlite).await;
    let table = "title,author,journal,volume,issue,pages,year,doi\n\
        50% of {birds} & bees,\"Okoro, Ada; Ludwig van Beek\",Nature,12,3,45-67,1990,10.1000/a_b\n";
    import(&database, table).await;

    let ris = export(&database, Format::Ris).await;
    for line in ["TY  - JOUR", "AU  - van Beek, Ludwig", "T2  - Nature", "VL  - 12", "SP  - 45", "EP  - 67", "ER  - "] {
        assert!(ris.contains(&format!("{line}\r\n")), "{line} in {ris}");
    }

    let bibliography = biblatex::Bibliography::parse(&export(&database, Format::Bibtex).await).unwrap();
    let entry = bibliography.iter().next().unwrap();
    assert_eq!(biblatex::ChunksExt::format_verbatim(entry.title().unwrap()), "50% of {birds} & bees");
    assert_eq!(entry.doi().unwrap(), "10.1000/a_b");
    assert_eq!(entry.author().unwrap().len(), 2);

    let items: Value = serde_json::from_str(&export(&database, Format::CslJson).await).unwrap();
    assert_eq!(["type", "page", "issue"].map(|name| &items[0][name]), ["article-journal", "45-67", "3"]);
    assert_eq!(items[0]["issued"]["date-parts"], json!([[1990]]));
}
