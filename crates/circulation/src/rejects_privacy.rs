//! Takes an erased patron's rows out of the rejects of imported tables, in files and in the database.

use std::io;
use std::path::{Path, PathBuf};

use csv::ByteRecord;
use futures_util::future::BoxFuture;
use stemma_cataloging::import::erase_mentions;
use stemma_db::Record;
use stemma_model::id::Id;

use crate::hooks::Hooks;
use crate::tables::Patron;
use crate::{Result, Transaction};

/// The hook for the rejects files in a folder.
pub struct RejectsPrivacy(pub PathBuf);

impl Hooks for RejectsPrivacy {
    fn erasing<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let patron = Patron::load_required(tx.db(), patron).await?;
            let folder = self.0.clone();
            let erasing = tokio::task::spawn_blocking(move || erase_from_folder(&folder, &patron));
            Ok(erasing.await.map_err(|cause| stemma_db::Error::from(io::Error::from(cause)))?)
        })
    }
}

/// Removes the patron from the reports and rejects that are stored with imports.
pub(crate) async fn erase_from_imports(tx: &Transaction<'_>, patron: &Patron) -> stemma_db::Result<()> {
    let mut texts = vec![patron.name.as_str(), patron.card_number.as_str()];
    texts.extend(patron.email.as_deref());
    let is_their_row = |table: &[u8]| without_patron(table, patron).is_ok_and(|kept| kept.len() < table.len());
    erase_mentions(&tx.write, &texts, &is_their_row).await
}

/// A file that cannot be changed is logged, and does not keep the patron in the database.
fn erase_from_folder(folder: &Path, patron: &Patron) {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "csv")) {
        if let Err(cause) = erase_from_file(&path, patron) {
            tracing::error!("{} may still name {}, who was erased: {cause}", path.display(), patron.id);
        }
    }
}

fn erase_from_file(path: &Path, patron: &Patron) -> io::Result<()> {
    let table = std::fs::read(path)?;
    let kept = without_patron(&table, patron)?;
    if kept.len() == table.len() {
        return Ok(());
    }
    let draft = path.with_extension("draft");
    std::fs::write(&draft, kept)?;
    std::fs::rename(draft, path)
}

/// Returns a table without the patron's rows. The other rows keep their bytes.
fn without_patron(table: &[u8], patron: &Patron) -> csv::Result<Vec<u8>> {
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(table);
    let header = cells(reader.byte_headers()?);
    let mut start = reader.position().byte() as usize;
    let mut kept = table[..start].to_vec();
    let mut row = ByteRecord::new();
    while reader.read_byte_record(&mut row)? {
        let end = reader.position().byte() as usize;
        if !is_about(patron, &header, &cells(&row)) {
            kept.extend(&table[start..end]);
        }
        start = end;
    }
    kept.extend(&table[start..]);
    Ok(kept)
}

fn cells(row: &ByteRecord) -> Vec<String> {
    row.iter().map(|cell| String::from_utf8_lossy(cell).trim().to_lowercase()).collect()
}

/// One matching cell is not enough: a title's id may equal a card number, and a family may share an email address.
fn is_about(patron: &Patron, header: &[String], row: &[String]) -> bool {
    let has = |text: &String| row.contains(&text.to_lowercase());
    let card = patron.card_number.to_lowercase();
    let is_own_card =
        |(column, cell): (&String, &String)| *cell == card && column.contains("card") && !column.contains("guardian");
    let has_parts = [&patron.given_name, &patron.family_name].iter().all(|part| part.as_ref().is_some_and(has));
    let has_name = has(&patron.name) || has_parts;
    let has_contact = [&patron.email, &patron.phone, &patron.address].into_iter().flatten().any(has);
    header.iter().zip(row).any(is_own_card) || (has_name && (has(&card) || has_contact))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_patrons_own_rows_are_taken_out() {
        let email = Some("home@example.org".into());
        let patron = Patron { card_number: "A7".into(), name: "Ada Quill".into(), email, ..Patron::default() };
        let kept = |table: &str| String::from_utf8(without_patron(table.as_bytes(), &patron).unwrap()).unwrap();
        let header = "\u{feff}card number,name,email\n";
        let other = "b8,\"Quill,\nBo\",home@example.org\n";
        let table = format!("{header}a7,A. Quill,\n{other},Ada Quill,home@example.org\n");
        assert_eq!(kept(&table), format!("{header}{other}"));
        assert_eq!(kept("id,title\nA7,\n"), "id,title\nA7,\n");
    }
}
