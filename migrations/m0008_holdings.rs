//! More of what libraries keep of copies and patrons, and what imports last said of each.

use sea_orm::{ConnectionTrait, DbBackend, Statement};
use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

const STATEMENTS: &[&str] = &[
    "CREATE TABLE item_type (
        id {id},
        code TEXT NOT NULL,
        code_key TEXT NOT NULL,
        name TEXT NOT NULL,
        name_key {key} NOT NULL)",
    "CREATE UNIQUE INDEX one_item_type_per_code ON item_type (code_key)",
    "CREATE TABLE collection (
        id {id},
        code TEXT NOT NULL,
        code_key TEXT NOT NULL,
        name TEXT NOT NULL,
        name_key {key} NOT NULL)",
    "CREATE UNIQUE INDEX one_collection_per_code ON collection (code_key)",
    // These two have no foreign key, because a backup is restored in the order in which the tables were created.
    "ALTER TABLE item ADD COLUMN item_type_id BIGINT",
    "ALTER TABLE item ADD COLUMN collection_id BIGINT",
    "ALTER TABLE item ADD COLUMN copy_number TEXT",
    "ALTER TABLE item ADD COLUMN materials TEXT",
    "ALTER TABLE item ADD COLUMN public_note TEXT",
    "ALTER TABLE item ADD COLUMN replacement_price BIGINT",
    "ALTER TABLE item ADD COLUMN imported_status TEXT",
    "ALTER TABLE item ADD COLUMN is_hidden BOOLEAN NOT NULL DEFAULT FALSE",
    "ALTER TABLE item ADD COLUMN lacks_accession_date BOOLEAN NOT NULL DEFAULT FALSE",
    "ALTER TABLE item ADD COLUMN earlier_loans INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE item ADD COLUMN last_seen_on DATE",
    "CREATE INDEX items_in_shelf_order ON item (shelf_key)",
    "CREATE TABLE bound_title (
        item_id BIGINT NOT NULL REFERENCES item (id),
        entered_under BIGINT NOT NULL,
        instance_id BIGINT,
        work_id BIGINT,
        family_id BIGINT,
        import_id BIGINT NOT NULL,
        PRIMARY KEY (item_id, entered_under))",
    "CREATE INDEX bound_titles_as_entered ON bound_title (entered_under)",
    "CREATE INDEX bound_titles_of_instance ON bound_title (instance_id)",
    "CREATE INDEX bound_titles_of_work ON bound_title (work_id)",
    "CREATE INDEX bound_titles_of_family ON bound_title (family_id)",
    "CREATE TABLE holdings_summary (
        id {id},
        entered_under BIGINT NOT NULL,
        instance_id BIGINT,
        branch_id BIGINT NOT NULL REFERENCES branch (id),
        location TEXT,
        call_number TEXT,
        statement TEXT,
        public_note TEXT,
        source TEXT NOT NULL,
        import_key BIGINT NOT NULL,
        import_id BIGINT NOT NULL)",
    "CREATE INDEX summaries_as_entered ON holdings_summary (entered_under)",
    "CREATE INDEX summaries_of_instance ON holdings_summary (instance_id)",
    "CREATE INDEX summaries_as_imported ON holdings_summary (import_key)",
    "ALTER TABLE patron ADD COLUMN guardian_name TEXT",
    "CREATE TABLE patron_block (
        id {id},
        patron_id BIGINT NOT NULL REFERENCES patron (id) ON DELETE CASCADE,
        kind TEXT NOT NULL,
        reason TEXT,
        ends_on DATE,
        is_imported BOOLEAN NOT NULL,
        created_at BIGINT NOT NULL,
        created_by BIGINT REFERENCES account (id) ON DELETE SET NULL)",
    "CREATE INDEX blocks_of_patron ON patron_block (patron_id)",
    "CREATE TABLE patron_note (
        id {id},
        patron_id BIGINT NOT NULL REFERENCES patron (id) ON DELETE CASCADE,
        audience TEXT NOT NULL,
        text TEXT NOT NULL,
        is_imported BOOLEAN NOT NULL,
        created_at BIGINT NOT NULL,
        created_by BIGINT REFERENCES account (id) ON DELETE SET NULL)",
    "CREATE INDEX notes_of_patron ON patron_note (patron_id)",
    "CREATE TABLE imported_fields (
        id {id},
        patron_id BIGINT REFERENCES patron (id) ON DELETE CASCADE,
        source TEXT NOT NULL,
        import_id BIGINT NOT NULL,
        code_key BIGINT,
        number_key BIGINT,
        fields TEXT NOT NULL)",
    "CREATE INDEX imported_of_patron ON imported_fields (patron_id) WHERE patron_id IS NOT NULL",
    "CREATE INDEX imported_by_code ON imported_fields (code_key)",
    "CREATE INDEX imported_by_number ON imported_fields (number_key)",
    "CREATE TABLE import_change (
        id {id},
        import_id BIGINT NOT NULL,
        record_id BIGINT NOT NULL,
        patron_id BIGINT REFERENCES patron (id) ON DELETE CASCADE,
        change TEXT NOT NULL)",
    "CREATE INDEX changes_of_import ON import_change (import_id, id)",
    "CREATE INDEX changes_of_record ON import_change (record_id)",
    "CREATE INDEX changes_of_patron ON import_change (patron_id) WHERE patron_id IS NOT NULL",
];

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        super::run(manager, STATEMENTS).await?;
        add_volumes_to_shelf_keys(manager).await
    }
}

/// Makes the copies that share a call number sort by volume.
async fn add_volumes_to_shelf_keys(manager: &SchemaManager<'_>) -> Result<(), DbErr> {
    let (db, backend) = (manager.get_connection(), manager.get_database_backend());
    let update = match backend {
        DbBackend::Sqlite => "UPDATE item SET shelf_key = shelf_key || ? WHERE id = ?",
        _ => "UPDATE item SET shelf_key = shelf_key || $1 WHERE id = $2",
    };
    let volumes = Statement::from_string(backend, "SELECT id, volume FROM item WHERE volume IS NOT NULL");
    for row in db.query_all_raw(volumes).await? {
        let (id, volume): (i64, String) = row.try_get_many_by_index()?;
        db.execute_raw(Statement::from_sql_and_values(backend, update, [volume_key(&volume).into(), id.into()]))
            .await?;
    }
    Ok(())
}

/// Returns a separator and the words of a volume without its caption. Each number has its length before it.
fn volume_key(volume: &str) -> String {
    let letters: Vec<char> = volume.to_lowercase().chars().collect();
    let class = |letter: &char| (letter.is_alphanumeric(), letter.is_ascii_digit());
    let runs = letters.chunk_by(|one, next| class(one) == class(next)).filter(|run| run[0].is_alphanumeric());
    let words = runs.map(String::from_iter).map(|run| {
        if !run.starts_with(|first: char| first.is_ascii_digit()) {
            return run;
        }
        let digits = run.trim_start_matches('0');
        format!("{}{}{digits}", "9".repeat(digits.len() / 9), digits.len() % 9)
    });
    let words: Vec<String> = words.skip_while(|word| ["v", "vol", "volume"].contains(&word.as_str())).collect();
    format!("\u{1}{}", words.join(" "))
}
