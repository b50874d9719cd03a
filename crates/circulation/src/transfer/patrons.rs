//! The table of patrons. It has no passwords and no pictures.

use stemma_db::{Reader, Result};
use stemma_model::id::Id;

use super::cells::{self, BlockColumns};
use super::{Names, flag, text};
use crate::patrons::RelatedRows;
use crate::tables::{BlockKind, NoteAudience, Patron, PatronBlock, PatronNote, load_map};

pub const HEADER: [&str; 26] = [
    "card number",
    "name",
    "given name",
    "middle name",
    "family name",
    "category",
    "branch",
    "other branches",
    "address",
    "region",
    "phone",
    "email",
    "date of birth",
    "expiry date",
    "guardian",
    "guardian name",
    "school",
    "student number",
    "blocked",
    "block reason",
    "card lost",
    "address wrong",
    "other blocks",
    "staff note",
    "note for patron",
    "keeps history",
];

pub async fn rows(db: &dyn Reader, names: &Names, patrons: &[Patron]) -> Result<Vec<[String; 26]>> {
    let ids: Vec<Id> = patrons.iter().map(|patron| patron.id).collect();
    let related = RelatedRows::load_each(db, &ids).await?;
    let guardians = related.values().flat_map(|rows| &rows.guardianships).map(|it| it.guardian_id).collect();
    let guardians = load_map::<Patron>(db, guardians).await?;
    let no_rows = RelatedRows::default();

    let row = |patron: &Patron| {
        let own = related.get(&patron.id).unwrap_or(&no_rows);
        // The table lists the patron, so having left a source can only be stated as a bar.
        let stated = |block: &PatronBlock| match block.terms() {
            (BlockKind::LeftSource, terms) => (BlockKind::Barred, terms),
            other => other,
        };
        let blocks = BlockColumns::of(own.blocks.iter().map(stated).collect());
        let (bar_end, bar_reason) = blocks.bar.clone().unwrap_or_default();
        let notes_for = |audience: NoteAudience| {
            text(cells::write_notes(own.notes.iter().filter(|it| it.audience == audience).map(PatronNote::terms)))
        };
        let own_guardians = own.guardianships.iter().filter_map(|it| guardians.get(&it.guardian_id));
        let cards = own_guardians.filter(|it| it.deleted_at.is_none()).map(|it| it.card_number.as_str());
        let branches = own.memberships.iter().map(|it| names.of(it.branch_id)).filter(|code| !code.is_empty());
        [
            patron.card_number.clone(),
            patron.name.clone(),
            text(patron.given_name.as_ref()),
            text(patron.middle_name.as_ref()),
            text(patron.family_name.as_ref()),
            names.of(patron.category_id),
            names.of(patron.branch_id),
            Vec::from_iter(branches).join("\n"),
            text(patron.address.as_ref()),
            names.of(patron.region_id),
            text(patron.phone.as_ref()),
            text(patron.email.as_ref()),
            text(patron.birth_date),
            text(patron.expiry_date),
            Vec::from_iter(cards).join(";"),
            text(patron.guardian_name.as_ref()),
            Vec::from_iter(own.enrollments.iter().map(|it| names.of(it.school_id))).join("\n"),
            Vec::from_iter(own.enrollments.iter().map(|it| it.student_number.as_str())).join("\n"),
            bar_end.map_or(flag(blocks.bar.is_some()), |day| day.to_string()),
            text(bar_reason),
            flag(blocks.is_card_lost),
            flag(blocks.is_address_wrong),
            cells::write_blocks(&blocks.others),
            notes_for(NoteAudience::Staff),
            notes_for(NoteAudience::Patron),
            flag(patron.keeps_history),
        ]
    };
    Ok(patrons.iter().map(row).collect())
}
