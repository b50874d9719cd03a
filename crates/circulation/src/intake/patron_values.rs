//! The fields of a patron that imports can set, including those that are rows of other tables.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use sea_orm::{EntityTrait, QueryOrder};
use serde::{Deserialize, Serialize};
use stemma_db::{LoadModels, OwnedBy, Record};
use stemma_model::id::{Id, Kind};

use super::merge::Fields;
use crate::patrons::{self, PatronDetails};
use crate::tables::{
    BlockKind, Enrollment, NoteAudience, Patron, PatronBlock, PatronNote, School, enrollment, guardianship, load_first,
    load_owned,
};
use crate::{Result, Transaction, checking, enrollments};

/// Starts the name of the field that holds a patron's number at one school. The school's id follows.
pub const STUDENT_NUMBER: &str = "student_number_at_";

/// A block's end and its reason.
pub type BlockTerms = (Option<NaiveDate>, Option<String>);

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
    pub left_source: bool,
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
}

impl PatronValues {
    pub async fn load(tx: &Transaction<'_>, patron: &Patron) -> Result<Self> {
        let guardians = guardianship::Entity::find().order_by_asc(guardianship::Column::GuardianId);
        let guardians = guardians.owned_by(guardianship::Column::ChildId, &[patron.id]).load(tx.db()).await?;
        let blocks = patron.card_blocks(tx.db()).await?;
        let block = |kind| blocks.iter().find(|it| it.is_imported && it.kind == kind);
        let notes = patron.notes(tx.db()).await?;
        let note =
            |audience| notes.iter().find(|it| it.is_imported && it.audience == audience).map(|it| it.text.clone());
        let enrollments: Vec<Enrollment> = load_owned(tx.db(), enrollment::Column::PatronId, &[patron.id]).await?;
        let confirmed = enrollments.into_iter().filter(|it| it.is_confirmed);
        Ok(Self {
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
            guardians: guardians.iter().map(|it| it.guardian_id).collect(),
            guardian_name: patron.guardian_name.clone(),
            block: block(BlockKind::Barred).map(|it| (it.ends_on, it.reason.clone())),
            card_lost: block(BlockKind::CardLost).is_some(),
            address_wrong: block(BlockKind::AddressWrong).is_some(),
            left_source: block(BlockKind::LeftSource).is_some(),
            staff_note: note(NoteAudience::Staff),
            note_for_patron: note(NoteAudience::Patron),
            student_numbers: confirmed
                .map(|it| (format!("{STUDENT_NUMBER}{}", it.school_id), Some(it.student_number)))
                .collect(),
        })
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
        patrons::save_patron(tx, patron, before, PatronDetails { guardians, ..PatronDetails::default() }).await?;

        self.save_blocks(tx, patron, former).await?;
        for (audience, text, former) in [
            (NoteAudience::Staff, &self.staff_note, &former.staff_note),
            (NoteAudience::Patron, &self.note_for_patron, &former.note_for_patron),
        ] {
            if text != former {
                replace_note(tx, patron, audience, text.clone()).await?;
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
        for ((kind, terms), (_, former)) in self.blocks().into_iter().zip(former.blocks()) {
            if terms != former {
                replace_block(tx, patron, kind, terms).await?;
            }
        }
        Ok(())
    }

    fn blocks(&self) -> [(BlockKind, Option<BlockTerms>); 4] {
        [
            (BlockKind::Barred, self.block.clone()),
            (BlockKind::CardLost, self.card_lost.then(BlockTerms::default)),
            (BlockKind::AddressWrong, self.address_wrong.then(BlockTerms::default)),
            (BlockKind::LeftSource, self.left_source.then(BlockTerms::default)),
        ]
    }
}

async fn replace_block(
    tx: &mut Transaction<'_>,
    patron: &Patron,
    kind: BlockKind,
    terms: Option<BlockTerms>,
) -> Result<()> {
    for former in patron.card_blocks(tx.db()).await?.iter().filter(|it| it.is_imported && it.kind == kind) {
        tx.delete(former).await?;
    }
    let Some((ends_on, mut reason)) = terms else { return Ok(()) };
    checking::paragraph("block reason", &mut reason)?;
    let block = PatronBlock {
        id: tx.new_id(Kind::Block).await?,
        patron_id: patron.id,
        kind,
        reason,
        ends_on,
        is_imported: true,
        created_at: tx.now,
        created_by: None,
    };
    Ok(tx.save(&block).await?)
}

async fn replace_note(
    tx: &mut Transaction<'_>,
    patron: &Patron,
    audience: NoteAudience,
    mut text: Option<String>,
) -> Result<()> {
    for former in patron.notes(tx.db()).await?.iter().filter(|it| it.is_imported && it.audience == audience) {
        tx.delete(former).await?;
    }
    checking::paragraph("note", &mut text)?;
    let Some(text) = text else { return Ok(()) };
    let note = PatronNote {
        id: tx.new_id(Kind::PatronNote).await?,
        patron_id: patron.id,
        audience,
        text,
        is_alert: false,
        is_imported: true,
        created_at: tx.now,
        created_by: None,
    };
    Ok(tx.save(&note).await?)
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
