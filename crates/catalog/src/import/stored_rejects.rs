//! The rejected entries that are kept in the database with their import.

use std::fs::File;
use std::io;

use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{Error, Result, Write};
use stemma_formats::{RejectsWriter, Syntax};

use super::jobs::{self, Job};
use crate::tables::import_job;
use crate::tables::import_reject::{self, Column};

const PAGE_SIZE: u64 = 200;

/// Writes one rejects file of an import, in the form in which it can be corrected and imported again.
pub async fn write_file(db: &impl ConnectionTrait, import: i64, file: usize, out: File) -> Result<io::Result<()>> {
    let page = |after: i64| {
        import_reject::Entity::find()
            .filter(Column::ImportId.eq(import))
            .filter(Column::File.eq(file as i64))
            .filter(Column::Position.gt(after))
            .order_by_asc(Column::Position)
            .limit(PAGE_SIZE)
            .all(db)
    };
    let mut rows = page(0).await?;
    let Some(first) = rows.first() else { return Ok(Ok(())) };
    let syntax = Syntax::from_name(&first.syntax).ok_or_else(|| Error::Damaged("a reject has no syntax".into()))?;
    let mut writer = match RejectsWriter::new(out, syntax) {
        Ok(writer) => writer,
        Err(cause) => return Ok(Err(cause)),
    };
    while let Some(last) = rows.last() {
        if let Err(cause) = rows.iter().try_for_each(|row| writer.write(&row.bytes)) {
            return Ok(Err(cause));
        }
        rows = page(last.position).await?;
    }
    Ok(writer.finish())
}

/// Tells whether a rejected row, which is given as CSV after its header, is about the patron who is being erased.
type IsTheirRow<'a> = &'a (dyn Fn(&[u8]) -> bool + Sync);

/// Removes a patron from the imports of patrons: their rejected rows, and each message that has one of some texts,
/// such as their name, as whole words.
pub async fn erase_mentions(write: &Write, texts: &[&str], is_their_row: IsTheirRow<'_>) -> Result<()> {
    let db = write.transaction();
    let is_of_patrons = import_job::Column::Document.contains(r#""has_patrons":true"#);
    let numbers = import_job::Entity::find().select_only().column(import_job::Column::Id).filter(is_of_patrons);
    for number in numbers.into_tuple::<i64>().all(db).await? {
        let Some(mut job) = jobs::load(write.transaction(), number).await? else { continue };
        let message_count = job.messages.len();
        job.messages.retain(|message| !mentions(message, texts));
        let has_erased_rejects = erase_rejects(db, number, &mut job, is_their_row).await?;
        if has_erased_rejects || job.messages.len() < message_count {
            jobs::save(write, number, &job).await?;
        }
    }
    Ok(())
}

async fn erase_rejects(
    db: &impl ConnectionTrait,
    import: i64,
    job: &mut Job,
    is_their_row: IsTheirRow<'_>,
) -> Result<bool> {
    if job.rejects_files.is_empty() {
        return Ok(false);
    }
    let rows = import_reject::Entity::find().filter(Column::ImportId.eq(import));
    let mut has_erased = false;
    for row in rows.filter(Column::Syntax.eq(Syntax::Table.name())).all(db).await? {
        if is_their_row(&row.bytes) {
            import_reject::Entity::delete_by_id((import, row.position)).exec(db).await?;
            if let Some(file) = job.rejects_files.get_mut(row.file as usize) {
                file.entries = file.entries.saturating_sub(1);
            }
            has_erased = true;
        }
    }
    Ok(has_erased)
}

/// Returns whether a line has one of some texts, in any case, and not as part of a longer word or number.
fn mentions(line: &str, texts: &[&str]) -> bool {
    let line = line.to_lowercase();
    let is_whole = |(at, text): (usize, &str)| {
        !line[..at].ends_with(char::is_alphanumeric) && !line[at + text.len()..].starts_with(char::is_alphanumeric)
    };
    texts.iter().filter(|text| !text.is_empty()).any(|text| line.match_indices(&text.to_lowercase()).any(is_whole))
}
