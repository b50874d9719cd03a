//! Compresses the documents of entities, and fixes the dictionaries that stored values are compressed with.
//!
//! A value is an LZ4 block after its plain length. Records and descriptions are left as they are, since a block that
//! was made with no dictionary can be read with any.

use sea_orm::{DbBackend, Statement, Value};
use sea_orm_migration::prelude::*;

/// Text that is common in documents and descriptions. Stored values refer to its bytes, so it must never change.
pub const DOCUMENT_DICTIONARY: &[u8] = concat!(
    r#""script":"uris":["other_scripts":[{"of":"publication""frequency":"links":[{"c":"ctb"}]},"#,
    r#"{"source":"library","citing_text":"","cited_text":"cited":{"work":2199023"#,
    r#"{"source":"library","stated":{"kind":"in_series","label":"enumeration":"v. ","target":{"title":""#,
    r#""},"series":{"kind":"series","label":"transcribed":true}},"from":{"work":2199023,"instance":329853"#,
    r#"},"to":{"work":2199023},"series":6597069"relations":[{"kind":"other_format","label":""#,
    r#"","designation":"Print version","target":{"record_numbers":[{"agency":"OCoLC","number":""#,
    r#""},{"agency":"DLC","number":""}],"author":"Online version"part_of"related_to"preceded_by"succeeded_by""#,
    r#"{"preferred":{"kind":{"subject":"topic"},"label":"","subdivisions":["History","20th century"],"#,
    r#""vocabulary":"lcsh"},"details":{"broader":[549755"region":"other_forms":[{"kind":{"subject":"place"},"#,
    r#""label":"United States","authorities":["http://id.worldcat.org/fast/"],"vocabulary":"fast"},"#,
    r#"{"kind":{"subject":"organization"},"label":"{"kind":{"subject":"person"},"label":"Biography"#,
    r#"Politics and government"Law and legislation"Periodicals"variants":["focus":{"agent":439804"#,
    r#""genres":[{"kind":"genre","label":"","authorities":["https://id.loc.gov/authorities/subjects/sh85"#,
    r#"http://id.loc.gov/authorities/genreForms/gf201"],"vocabulary":"lcgft"}],"#,
    r#"{"preferred":{"kind":{"agent":"organization"},"label":"University Press","transcribed":true}],"#,
    r#"{"work":{"contributions":[{"agent":{"kind":{"agent":"person"},"label":"","personal_name":"","dates":"19"#,
    r#"","authorities":["https://id.loc.gov/authorities/names/n"]},"roles":[{"c":"aut"}],"primary":true},"#,
    r#"{"agent":{"kind":{"agent":"organization"},"label":"roles":[{"c":"isb"}]},{"agent":439804"roles":[{"c":"edt"}]}],"#,
    r#""languages":["eng"],"content_types":[{"c":"txt"}],"subjects":[{"kind":{"subject":"topic"},"label":""#,
    r#""subjects":[549755],"genres":[76965],"summaries":["classifications":[{"scheme":"lcc","number":"","item":""#,
    r#""},{"scheme":"ddc","number":""},{"scheme":"sudoc","number":""}]},"edition":{"titles":[{"main":"The "#,
    r#""}]},"editions":[{"id":329853,"year":20,"formats":["book"],"languages":["eng"]}]}"#,
    r#"{"work":2199023,"description":{"titles":[{"main":"","subtitle":"","non_filing":0},{"kind":"variant","main":""#,
    r#"","non_filing":0}],"contributions":[{"agent":439804"}],"responsibility":"by ","edition_statement":""#,
    r#"","provisions":[{"agents":[439804],"places":["New York"],"date":{"text":"19","earliest":19,"latest":20}}],"#,
    r#""identifiers":[{"scheme":"isbn","value":"978","qualifier":""},{"scheme":"lccn","value":""#,
    r#""},{"scheme":"oclc","value":""}],"formats":["book"],"media_types":[{"c":"n"}],"carrier_types":[{"c":"nc"}],"#,
    r#""extent":""}],"formats":["ebook"],"media_types":[{"c":"c"}],"carrier_types":[{"c":"cr"}],"#,
    r#""extent":"1 online resource ( pages)","physical_details":"color illustrations, maps","dimensions":"24 cm","#,
    r#""page_count":,"series_statements":[""],"notes":[{"text":"Includes index."},{"kind":"Bibliography","#,
    r#""text":"Includes bibliographical references (pages ) and index."},{"kind":"Source of description","#,
    r#""text":"Description based on online resource; title from PDF title page (viewed "}],"contents":[""#,
    r#""online":[{"url":"https://www.","is_copy":true},{"url":"http://","label":"","note":"","is_copy":true}]},"#,
    r#""series":[{"series":6597069,"enumeration":""}],"records":[{"source":"library","control_number":""#,
    r#""}],"evidence":[{"#,
)
.as_bytes();

/// Text that is common in MARC records. Stored values refer to its bytes, so it must never change.
pub const RECORD_DICTIONARY: &[u8] = concat!(
    "<record xmlns=\"http://www.loc.gov/MARC21/slim\"><leader></leader><controlfield tag=\"001\"></controlfield>",
    "<datafield tag=\"245\" ind1=\" \" ind2=\" \"><subfield code=\"a\"></subfield></datafield></record>",
    "nam a2200000 i 45000010010000000050017000100060019000270070015000460080041000610",
    "\x1em     o  d f      \x1ecr |||||||||||\x1e    xxu           000 0 eng d\x1e  \x1fa978",
    "\x1e  \x1fa(OCoLC)ocm\x1e  \x1faDLC\x1fbeng\x1ferda\x1fepn\x1fcDLC\x1fdOCLCO\x1fdOCLCQ\x1fdOCLCF",
    "\x1e  \x1fapcc\x1e  \x1fan-us---\x1e1 \x1faUnited States.\x1fbCongress.\x1fb",
    ",\x1f0https://id.loc.gov/authorities/names/n\x1feauthor.\x1e10\x1faThe ,\x1feeditor.\x1e,\x1feissuing body.\x1e",
    ".\x1e 1\x1faNew York :\x1fbUniversity Press,\x1fc20\x1e  \x1fa1 online resource ( pages) :",
    "\x1fbcolor illustrations, maps ;\x1fc24 cm\x1e  \x1fatext\x1fbtxt\x1f2rdacontent",
    "\x1e  \x1facomputer\x1fbc\x1f2rdamedia\x1e  \x1faonline resource\x1fbcr\x1f2rdacarrier",
    "\x1e  \x1faunmediated\x1fbn\x1f2rdamedia\x1e  \x1favolume\x1fbnc\x1f2rdacarrier",
    "\x1e  \x1faIncludes bibliographical references (pages ) and index.",
    "\x1e  \x1faDescription based on online resource; title from PDF title page (viewed ",
    ".\x1e 0\x1fa\x1fzUnited States\x1fxHistory\x1fy20th century.\x1fxPolitics and government",
    "\x1fxLaw and legislation\x1fvPeriodicals.\x1fvBiography.\x1f0https://id.loc.gov/authorities/subjects/sh85",
    "\x1e 7\x1fa.\x1f2fast\x1f0(OCoLC)fst0\x1f2lcgft\x1f0http://id.loc.gov/authorities/genreForms/gf201",
    "\x1e08\x1fiPrint version:\x1fa\x1fw(DLC)  \x1fw(OCoLC)\x1e08\x1fiOnline version:\x1fa\x1e40\x1fuhttps://www.",
)
.as_bytes();

/// Each table, with its columns other than the document, in their order.
const TABLES: [(&str, &str); 2] =
    [("entity", "id, from_work, to_work, changed_at, restriction, worklists"), ("retired", "id, successor_id, at")];
const ROWS_AT_ONCE: usize = 500;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for (table, other_columns) in TABLES {
            let add = format!("ALTER TABLE {table} ADD COLUMN compressed {{bytes}} NOT NULL DEFAULT ''");
            super::run(manager, &[&add]).await?;
            let mut after = Some(0);
            while let Some(id) = after {
                after = compress_rows(manager, table, id).await?;
            }
            let drop = format!("ALTER TABLE {table} DROP COLUMN document");
            let rename = format!("ALTER TABLE {table} RENAME COLUMN compressed TO document");
            if manager.get_database_backend() == DbBackend::Sqlite {
                // SQLite would hold the whole table in memory while it drops a column, so the table is emptied first.
                // Putting the rows back also packs them into fewer pages.
                let columns = format!("{other_columns}, compressed");
                let create = format!("CREATE TABLE set_aside AS SELECT {columns} FROM {table} LIMIT 0");
                super::run(manager, &[&create]).await?;
                move_rows(manager, &columns, table, "set_aside").await?;
                super::run(manager, &[&drop, &rename]).await?;
                move_rows(manager, "*", "set_aside", table).await?;
                super::run(manager, &["DROP TABLE set_aside"]).await?;
            } else {
                super::run(manager, &[&drop, &rename]).await?;
            }
        }
        Ok(())
    }
}

/// Moves all rows from one of SQLite's tables to another, a few in each statement.
async fn move_rows(manager: &SchemaManager<'_>, columns: &str, from: &str, to: &str) -> Result<(), DbErr> {
    let db = manager.get_connection();
    let first_rows = format!("FROM {from} ORDER BY rowid LIMIT {ROWS_AT_ONCE}");
    let copy = format!("INSERT INTO {to} SELECT {columns} {first_rows}");
    let delete = format!("DELETE FROM {from} WHERE rowid IN (SELECT rowid {first_rows})");
    while db.execute_unprepared(&copy).await?.rows_affected() > 0 {
        db.execute_unprepared(&delete).await?;
    }
    Ok(())
}

/// Compresses the next rows after an id. Returns the last one's id, or `None` if there were none.
async fn compress_rows(manager: &SchemaManager<'_>, table: &str, after: i64) -> Result<Option<i64>, DbErr> {
    let db = manager.get_connection();
    let backend = manager.get_database_backend();
    let select = format!("SELECT id, document FROM {table} WHERE id > {after} ORDER BY id LIMIT {ROWS_AT_ONCE}");
    let mut last = None;
    let mut rows = Vec::new();
    let mut values: Vec<Value> = Vec::new();
    for row in db.query_all_raw(Statement::from_string(backend, select)).await? {
        let (id, document): (i64, String) = row.try_get_many_by_index()?;
        values.push(id.into());
        values.push(lz4_flex::block::compress_prepend_size_with_dict(document.as_bytes(), DOCUMENT_DICTIONARY).into());
        rows.push(match backend {
            DbBackend::Sqlite => "(?, ?)".to_owned(),
            _ => format!("(${}, ${})", values.len() - 1, values.len()),
        });
        last = Some(id);
    }
    if last.is_some() {
        let update = format!(
            "UPDATE {table} SET compressed = given.column2, document = ''
            FROM (VALUES {}) AS given WHERE {table}.id = given.column1",
            rows.join(", ")
        );
        db.execute_raw(Statement::from_sql_and_values(backend, update, values)).await?;
    }
    Ok(last)
}
