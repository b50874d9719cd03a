//! The fields of a patron that imports can set, including those that are rows of other tables.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use chrono::NaiveDate;
use sea_orm::Iterable;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use stemma_db::Record;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::merge::Fields;
use crate::patrons::{self, MAX_PER_CARD, PatronDetails, RelatedRows};
use crate::tables::{BlockKind, Enrollment, NoteAudience, Patron, PatronBlock, PatronNote, School, load_first};
use crate::transfer::cells::{self, Block, BlockColumns, BlockTerms, NoteTerms};
use crate::{Result, Transaction, checking, enrollments, refuse};

pub const AUDIENCES: [NoteAudience; 2] = [NoteAudience::Staff, NoteAudience::Patron];

/// Starts the name of the field that holds a patron's number at one school. The school's id follows.
pub const STUDENT_NUMBER: &str = "student_number_at_";

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PatronValues {
    pub card_number: String,
    pub name: String,
    pub given_name: Option<String>,
    pub middle_name: Option<String>,
    pub family_name: Option<String>,
    pub category: Option<Id>,
    pub branch: Option<Id>,
    pub other_branches: Vec<Id>,
    pub address: Option<String>,
    pub region: Option<Id>,
    pub phone: Option<String>,
    pub email: Option<String>,
    pub date_of_birth: Option<NaiveDate>,
    pub expiry_date: Option<NaiveDate>,
    /// Whether the patron keeps no history.
    pub privacy: bool,
    pub guardians: Vec<Id>,
    pub guardian_name: Option<String>,
    pub block: Option<BlockTerms>,
    pub card_lost: bool,
    pub address_wrong: bool,
    pub other_blocks: Vec<Block>,
    pub left_source: bool,
    /// All the imported notes for staff, as one cell of a table has them.
    pub staff_note: Option<String>,
    pub note_for_patron: Option<String>,
    /// The confirmed student numbers, each under [`STUDENT_NUMBER`] and its school.
    #[serde(flatten)]
    pub student_numbers: BTreeMap<String, Option<String>>,
}

impl Fields for PatronValues {
    const OF_FIRST_RELEASE: &'static [&'static str] = &[
        "name",
        "given_name",
        "middle_name",
        "family_name",
        "category",
        "branch",
        "address",
        "region",
        "phone",
        "email",
        "date_of_birth",
        "expiry_date",
        "guardians",
    ];

    fn blank() -> &'static Map<String, Value> {
        static BLANK: LazyLock<Map<String, Value>> = LazyLock::new(|| PatronValues::default().to_map());
        &BLANK
    }
}

impl PatronValues {
    pub async fn load(tx: &Transaction<'_>, patron: &Patron) -> Result<Self> {
        let mut related = RelatedRows::load_each(tx.db(), &[patron.id]).await?;
        Ok(Self::of(patron, &related.remove(&patron.id).unwrap_or_default()))
    }

    pub fn of(patron: &Patron, related: &RelatedRows) -> Self {
        let mut blocks: Vec<Block> =
            related.blocks.iter().filter(|it| it.is_imported).map(PatronBlock::terms).collect();
        let left_source = blocks.iter().any(|(kind, _)| *kind == BlockKind::LeftSource);
        blocks.retain(|(kind, _)| *kind != BlockKind::LeftSource);
        let blocks = BlockColumns::of(blocks);
        let note = |audience: NoteAudience| {
            let notes = related.notes.iter().filter(|it| it.is_imported && it.audience == audience);
            cells::write_notes(notes.map(PatronNote::terms))
        };
        Self {
            card_number: patron.card_number.clone(),
            name: patron.name.clone(),
            given_name: patron.given_name.clone(),
            middle_name: patron.middle_name.clone(),
            family_name: patron.family_name.clone(),
            category: Some(patron.category_id),
            branch: Some(patron.branch_id),
            address: patron.address.clone(),
            region: patron.region_id,
            phone: patron.phone.clone(),
            email: patron.email.clone(),
            date_of_birth: patron.birth_date,
            expiry_date: patron.expiry_date,
            privacy: !patron.keeps_history,
            other_branches: related.memberships.iter().map(|it| it.branch_id).collect(),
            guardians: related.guardianships.iter().map(|it| it.guardian_id).collect(),
            guardian_name: patron.guardian_name.clone(),
            block: blocks.bar,
            card_lost: blocks.is_card_lost,
            address_wrong: blocks.is_address_wrong,
            other_blocks: blocks.others,
            left_source,
            staff_note: note(NoteAudience::Staff),
            note_for_patron: note(NoteAudience::Patron),
            student_numbers: related
                .enrollments
                .iter()
                .map(|it| (format!("{STUDENT_NUMBER}{}", it.school_id), Some(it.student_number.clone())))
                .collect(),
        }
    }

    /// Sets the fields of the patron's own row.
    pub fn fill(&self, patron: &mut Patron) {
        // A name that was made from its parts follows them.
        let is_made_from_parts = self.name == patron.name && patron.name == patron.name_from_parts();
        patron.card_number.clone_from(&self.card_number);
        patron.name.clone_from(&self.name);
        patron.given_name.clone_from(&self.given_name);
        patron.middle_name.clone_from(&self.middle_name);
        patron.family_name.clone_from(&self.family_name);
        if is_made_from_parts && !patron.name_from_parts().is_empty() {
            patron.name = patron.name_from_parts();
        }
        patron.category_id = self.category.unwrap_or(patron.category_id);
        patron.branch_id = self.branch.unwrap_or(patron.branch_id);
        patron.address.clone_from(&self.address);
        patron.region_id = self.region;
        patron.phone.clone_from(&self.phone);
        patron.email.clone_from(&self.email);
        patron.birth_date = self.date_of_birth;
        patron.expiry_date = self.expiry_date;
        patron.keeps_history = !self.privacy;
        patron.guardian_name.clone_from(&self.guardian_name);
    }

    /// Gives a patron these values in place of `former`, and saves them. `before` is `None` for a new patron.
    pub async fn save(
        &self,
        tx: &mut Transaction<'_>,
        patron: &mut Patron,
        before: Option<&Patron>,
        former: &Self,
    ) -> Result<()> {
        self.fill(patron);
        let guardians = (self.guardians != former.guardians).then(|| self.guardians.clone());
        let other_branches = (self.other_branches != former.other_branches).then(|| self.other_branches.clone());
        let details = PatronDetails { guardians, other_branches, ..PatronDetails::default() };
        patrons::save_patron(tx, patron, before, details).await?;

        self.save_blocks(tx, patron, former).await?;
        for audience in AUDIENCES {
            if self.note(audience) != former.note(audience) {
                replace_notes(tx, patron, audience, self.notes(audience)?).await?;
            }
        }
        for (field, number) in &self.student_numbers {
            let school = field.strip_prefix(STUDENT_NUMBER).and_then(Id::parse);
            if former.student_numbers.get(field) != Some(number)
                && let Some(school) = School::load_live(tx.db(), school).await?
            {
                enroll(tx, patron.id, school.id, number.clone()).await?;
            }
        }
        Ok(())
    }

    pub async fn save_blocks(&self, tx: &mut Transaction<'_>, patron: &Patron, former: &Self) -> Result<()> {
        let (blocks, former) = (self.blocks()?, former.blocks()?);
        for kind in BlockKind::iter() {
            let wanted = of_kind(&blocks, kind);
            if wanted != of_kind(&former, kind) {
                replace_blocks(tx, patron, kind, wanted).await?;
            }
        }
        Ok(())
    }

    /// Returns the blocks that these values stand for, tidied and in the order of their kinds.
    pub fn blocks(&self) -> Result<Vec<Block>> {
        let columns = BlockColumns {
            bar: self.block.clone(),
            is_card_lost: self.card_lost,
            is_address_wrong: self.address_wrong,
            others: self.other_blocks.clone(),
        };
        let mut blocks = columns.into_blocks();
        refuse_too_many(blocks.len(), "blocks")?;
        blocks.extend(self.left_source.then(|| (BlockKind::LeftSource, BlockTerms::default())));
        blocks.sort_by_key(|(kind, _)| *kind as u8);
        for (_, (_, reason)) in &mut blocks {
            checking::paragraph("block reason", reason)?;
        }
        Ok(blocks)
    }

    /// Returns the notes for an audience, tidied.
    pub fn notes(&self, audience: NoteAudience) -> Result<Vec<NoteTerms>> {
        let mut notes = Vec::new();
        for (is_alert, text) in cells::read_notes(self.note(audience).unwrap_or_default()) {
            let mut text = Some(text);
            checking::paragraph("note", &mut text)?;
            notes.extend(text.map(|text| (is_alert, text)));
        }
        refuse_too_many(notes.len(), "notes")?;
        Ok(notes)
    }

    fn note(&self, audience: NoteAudience) -> Option<&str> {
        match audience {
            NoteAudience::Staff => self.staff_note.as_deref(),
            NoteAudience::Patron => self.note_for_patron.as_deref(),
        }
    }
}

fn of_kind(blocks: &[Block], kind: BlockKind) -> Vec<Block> {
    blocks.iter().filter(|block| block.0 == kind).cloned().collect()
}

fn refuse_too_many(count: usize, plural: &str) -> Result<()> {
    if count > MAX_PER_CARD {
        return refuse(Code::LimitReached, "row", format!("A card has at most {MAX_PER_CARD} {plural}."));
    }
    Ok(())
}

/// Replaces the imported blocks of a kind. One that staff have made too is left out, as in this library's own export.
async fn replace_blocks(tx: &mut Transaction<'_>, patron: &Patron, kind: BlockKind, blocks: Vec<Block>) -> Result<()> {
    let formers = patron.card_blocks(tx.db()).await?;
    for former in &formers {
        if former.is_imported && former.kind == kind {
            tx.delete(former).await?;
        }
    }
    for block in blocks {
        if !formers.iter().any(|it| !it.is_imported && it.terms() == block) {
            let block = new_block(tx, patron.id, block).await?;
            tx.save(&block).await?;
        }
    }
    Ok(())
}

/// Replaces the imported notes for an audience, in the same way as [`replace_blocks`].
async fn replace_notes(
    tx: &mut Transaction<'_>,
    patron: &Patron,
    audience: NoteAudience,
    notes: Vec<NoteTerms>,
) -> Result<()> {
    let mut formers = patron.notes(tx.db()).await?;
    formers.retain(|it| it.audience == audience);
    for former in &formers {
        if former.is_imported {
            tx.delete(former).await?;
        }
    }
    for note in notes {
        if !formers.iter().any(|it| !it.is_imported && it.terms() == note) {
            let note = new_note(tx, patron.id, audience, note).await?;
            tx.save(&note).await?;
        }
    }
    Ok(())
}

pub async fn new_block(tx: &mut Transaction<'_>, patron_id: Id, block: Block) -> Result<PatronBlock> {
    let (kind, (ends_on, reason)) = block;
    let id = tx.new_id(Kind::Block).await?;
    Ok(PatronBlock { id, patron_id, kind, reason, ends_on, is_imported: true, created_at: tx.now, created_by: None })
}

pub async fn new_note(
    tx: &mut Transaction<'_>,
    patron_id: Id,
    audience: NoteAudience,
    (is_alert, text): NoteTerms,
) -> Result<PatronNote> {
    let id = tx.new_id(Kind::PatronNote).await?;
    Ok(PatronNote { id, patron_id, audience, text, is_alert, is_imported: true, created_at: tx.now, created_by: None })
}

/// Confirms an enrollment, or with no number takes back the one that an import made.
async fn enroll(tx: &mut Transaction<'_>, patron_id: Id, school_id: Id, number: Option<String>) -> Result<()> {
    let known = load_first::<Enrollment>(tx.db(), enrollments::of_student(patron_id, school_id)).await?;
    let (id, student_number) = match (known, number) {
        (Some(known), None) => return Ok(tx.delete(&known).await?),
        (None, None) => return Ok(()),
        (Some(known), Some(number)) => (known.id, number),
        (None, Some(number)) => (tx.new_id(Kind::Enrollment).await?, number),
    };
    let mut enrollment = Enrollment { id, patron_id, school_id, student_number, is_confirmed: true };
    enrollments::validate_and_store(tx, &mut enrollment).await
}
