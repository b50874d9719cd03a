//! The table of patrons. It has no passwords and no pictures.

use sea_orm::EntityTrait;
use stemma_db::{LoadModels, OwnedBy, Reader, Result};
use stemma_model::id::Id;

use super::{Names, flag, text};
use crate::tables::{
    BlockKind, Enrollment, NoteAudience, Patron, PatronBlock, PatronNote, enrollment, guardianship, load_map,
    load_owned, patron_block, patron_note,
};

pub const HEADER: [&str; 24] = [
    "card number",
    "name",
    "given name",
    "middle name",
    "family name",
    "category",
    "branch",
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
    "staff note",
    "note for patron",
    "keeps history",
];

pub async fn rows(db: &dyn Reader, names: &Names, patrons: &[Patron]) -> Result<Vec<[String; 24]>> {
    let ids: Vec<Id> = patrons.iter().map(|patron| patron.id).collect();
    let blocks: Vec<PatronBlock> = load_owned(db, patron_block::Column::PatronId, &ids).await?;
    let notes: Vec<PatronNote> = load_owned(db, patron_note::Column::PatronId, &ids).await?;
    let enrollments: Vec<Enrollment> = load_owned(db, enrollment::Column::PatronId, &ids).await?;
    let guardianships: Vec<guardianship::Model> =
        guardianship::Entity::find().owned_by(guardianship::Column::ChildId, &ids).load(db).await?;
    let guardians = load_map::<Patron>(db, guardianships.iter().map(|it| it.guardian_id).collect()).await?;

    let row = |patron: &Patron| {
        let blocks: Vec<&PatronBlock> = blocks.iter().filter(|it| it.patron_id == patron.id).collect();
        let has_block = |kind: BlockKind| flag(blocks.iter().any(|it| it.kind == kind));
        // Of several bars, the one that lasts longest stands for all.
        let bars = blocks.iter().filter(|it| matches!(it.kind, BlockKind::Barred | BlockKind::LeftSource));
        let bar = bars.max_by_key(|it| (it.ends_on.is_none(), it.ends_on));
        let notes_for = |audience: NoteAudience| {
            let own = notes.iter().filter(|it| it.patron_id == patron.id && it.audience == audience);
            Vec::from_iter(own.map(|it| it.text.as_str())).join("\n")
        };
        let own_guardians = guardianships.iter().filter(|it| it.child_id == patron.id);
        let own_guardians = own_guardians.filter_map(|it| guardians.get(&it.guardian_id));
        let cards = own_guardians.filter(|it| it.deleted_at.is_none()).map(|it| it.card_number.as_str());
        let enrollment = enrollments.iter().rfind(|it| it.patron_id == patron.id && it.is_confirmed);
        [
            patron.card_number.clone(),
            patron.name.clone(),
            text(patron.given_name.as_ref()),
            text(patron.middle_name.as_ref()),
            text(patron.family_name.as_ref()),
            names.of(patron.category_id),
            names.of(patron.branch_id),
            text(patron.address.as_ref()),
            names.of(patron.region_id),
            text(patron.phone.as_ref()),
            text(patron.email.as_ref()),
            text(patron.birth_date),
            text(patron.expiry_date),
            Vec::from_iter(cards).join(";"),
            text(patron.guardian_name.as_ref()),
            names.of(enrollment.map(|it| it.school_id)),
            text(enrollment.map(|it| &it.student_number)),
            bar.and_then(|it| it.ends_on).map_or(flag(bar.is_some()), |day| day.to_string()),
            text(bar.and_then(|it| it.reason.as_ref())),
            has_block(BlockKind::CardLost),
            has_block(BlockKind::AddressWrong),
            notes_for(NoteAudience::Staff),
            notes_for(NoteAudience::Patron),
            flag(patron.keeps_history),
        ]
    };
    Ok(patrons.iter().map(row).collect())
}
