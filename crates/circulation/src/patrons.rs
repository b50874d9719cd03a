//! Registering, editing, removing and restoring patrons.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::accounts::cards::{self, Hashed};
use crate::actor;
use crate::actor::PatronAccess;
use crate::loans;
use crate::privacy;
use crate::tables::{Branch, Category, Enrollment, Patron, Region, School};
use crate::{Result, Transaction, checking, counted, refuse, refuse_any};
use stemma_db::query::{Reader, sql};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};

const LARGEST_PICTURE: usize = 256 << 10;
/// Each type that a picture may have, with how its bytes start.
const PICTURE_TYPES: [(&str, &[u8]); 3] = [("png", b"\x89PNG"), ("jpeg", b"\xff\xd8\xff"), ("webp", b"RIFF")];

/// What is kept beside a patron's own row. What is `None` stays as it is.
#[derive(Default)]
pub struct Extras {
    pub password: Option<Hashed>,
    pub other_branches: Option<Vec<Id>>,
    pub guardians: Option<Vec<Id>>,
    pub picture: Option<Option<String>>,
}

impl Patron {
    /// The home branch first.
    pub async fn branches(&self, sql: &dyn Reader) -> stemma_db::Result<Vec<Id>> {
        let others =
            "SELECT branch_id, patron_id AS owner FROM membership WHERE patron_id IN @owners ORDER BY branch_id";
        let others: Vec<Id> = sql.values(sql!(others).of(&[self.id])).await?;
        Ok(distinct([self.branch_id].into_iter().chain(others)))
    }

    pub async fn picture(&self, sql: &dyn Reader) -> stemma_db::Result<Option<String>> {
        sql.value(
            sql!("SELECT picture, patron_id AS owner FROM patron_picture WHERE patron_id IN @owners").of(&[self.id]),
        )
        .await
    }

    /// A name that is blank is made from its parts.
    fn check(&mut self) -> Result<()> {
        checking::optional_line("givenName", &mut self.given_name)?;
        checking::optional_line("middleName", &mut self.middle_name)?;
        checking::optional_line("familyName", &mut self.family_name)?;
        if self.name.trim().is_empty() {
            let parts = [&self.given_name, &self.middle_name, &self.family_name];
            self.name = parts.into_iter().flatten().cloned().collect::<Vec<_>>().join(" ");
        }
        checking::line("name", &mut self.name)?;
        let filed = [self.family_name.as_deref(), self.given_name.as_deref(), Some(&self.name)];
        self.name_key = stemma_model::text::fold(&filed.into_iter().flatten().collect::<Vec<_>>().join(" "));
        checking::paragraph("address", &mut self.address)?;
        checking::optional_line("phone", &mut self.phone)?;
        checking::email("email", &mut self.email)
    }
}

/// A patron to be filled in and then kept.
pub async fn new_patron(tx: &mut Transaction<'_>) -> stemma_db::Result<Patron> {
    let (id, registered_by) = (tx.new_id(Kind::Patron).await?, tx.actor.staff());
    Ok(Patron { id, keeps_history: true, registered_at: tx.now, registered_by, ..Patron::default() })
}

/// Checks and stores a patron with their account, and gives them a card number if they have none.
pub async fn keep_patron(
    tx: &mut Transaction<'_>,
    patron: &mut Patron,
    before: Option<&Patron>,
    extras: Extras,
) -> Result<()> {
    patron.check()?;
    if patron.birth_date.is_some_and(|born| born > tx.now.utc().date_naive() + chrono::Days::new(1)) {
        return refuse(Code::Invalid, "birthDate", "The date of birth has not come yet.");
    }
    tx.find::<Category>(patron.category_id, "categoryId").await?;
    if before.is_none_or(|before| before.branch_id != patron.branch_id) {
        tx.find::<Branch>(patron.branch_id, "branchId").await?;
    }
    tx.find_some::<Region>(patron.region_id, "regionId").await?;
    number_card(tx, patron).await?;
    check_staff_link(tx, patron).await?;
    let own = before.map(|before| before.account_id);
    patron.account_id = cards::keep(&mut tx.write, own, (&patron.card_number, &patron.name), extras.password).await?;
    tx.save(patron).await?;
    if before.is_some_and(|before| before.email != patron.email) {
        cards::cancel_reset(&mut tx.write, patron.account_id).await?;
    }
    set_branches(tx, patron, extras.other_branches).await?;
    set_picture(tx, patron, extras.picture).await?;
    // Someone who became a child by a change of the adult age can still have their phone number mended.
    let age = |it: &Patron| (it.birth_date, it.category_id);
    if extras.guardians.is_some() || before.is_none_or(|before| age(before) != age(patron)) {
        set_guardians(tx, patron, extras.guardians).await?;
    }
    Ok(privacy::forget_settled(tx, patron.id).await?)
}

async fn number_card(tx: &mut Transaction<'_>, patron: &mut Patron) -> Result<()> {
    let is_assigned = patron.card_number.trim().is_empty();
    loop {
        if is_assigned {
            patron.card_number = format!("P{:08}", tx.write.next_number().await?);
        }
        checking::line("cardNumber", &mut patron.card_number)?;
        patron.card_key = checking::code_key(&patron.card_number);
        let holders = sql!("SELECT * FROM patron WHERE card_key = ? AND id <> ?", &*patron.card_key, patron.id);
        let message = match tx.sql().all::<Patron>(holders).await?.pop() {
            None => return Ok(()),
            Some(_) if is_assigned => continue,
            Some(Patron { deleted_at: None, .. }) => "Another patron has this card number.",
            Some(_) => "A patron who was removed, and can still be restored, has this card number.",
        };
        return refuse(Code::Conflict, "cardNumber", message);
    }
}

async fn check_staff_link(tx: &Transaction<'_>, patron: &Patron) -> Result<()> {
    let Some(account) = patron.staff_account_id else { return Ok(()) };
    if tx.sql().count("account", sql!("id = ? AND role <> 'patron'", account)).await? == 0 {
        return refuse(Code::NotFound, "staffAccountId", "There is no such staff account.");
    }
    tx.be_alone(patron, sql!("staff_account_id = ?", account), "staffAccountId").await
}

async fn set_branches(tx: &Transaction<'_>, patron: &Patron, branches: Option<Vec<Id>>) -> Result<()> {
    let Some(branches) = branches else { return Ok(()) };
    tx.write.run(sql!("DELETE FROM membership WHERE patron_id = ?", patron.id)).await?;
    for branch in distinct(branches) {
        tx.find::<Branch>(branch, "otherBranchIds").await?;
        tx.write.run(sql!("INSERT INTO membership VALUES (?, ?)", patron.id, branch)).await?;
    }
    Ok(())
}

async fn set_picture(tx: &Transaction<'_>, patron: &Patron, picture: Option<Option<String>>) -> Result<()> {
    let Some(picture) = picture else { return Ok(()) };
    tx.write.run(sql!("DELETE FROM patron_picture WHERE patron_id = ?", patron.id)).await?;
    let Some(picture) = picture else { return Ok(()) };
    let is_sound = PICTURE_TYPES.iter().any(|(name, start)| {
        let bytes = picture.strip_prefix(&format!("data:image/{name};base64,")).and_then(|it| STANDARD.decode(it).ok());
        bytes.is_some_and(|bytes| bytes.starts_with(start) && bytes.len() <= LARGEST_PICTURE)
    });
    if !is_sound {
        return refuse(Code::Invalid, "picture", "A picture is a PNG, JPEG or WebP of up to 256 KiB, as a data: URL.");
    }
    tx.write.run(sql!("INSERT INTO patron_picture VALUES (?, ?)", patron.id, picture)).await?;
    Ok(())
}

async fn set_guardians(tx: &Transaction<'_>, patron: &Patron, guardians: Option<Vec<Id>>) -> Result<()> {
    let is_child = patron.is_child(tx.sql(), tx.now).await?;
    if let Some(guardians) = guardians {
        tx.write.run(sql!("DELETE FROM guardianship WHERE child_id = ?", patron.id)).await?;
        for id in distinct(guardians) {
            let guardian: Patron = tx.find(id, "guardianIds").await?;
            if !is_child || guardian.is_child(tx.sql(), tx.now).await? {
                return refuse(Code::Invalid, "guardianIds", "Only a child has guardians, and each must be an adult.");
            }
            tx.write.run(sql!("INSERT INTO guardianship VALUES (?, ?)", patron.id, id)).await?;
        }
    }
    if is_child && !patron.children(tx.sql(), tx.now).await?.is_empty() {
        return refuse(Code::Invalid, "birthDate", "A guardian must be an adult.");
    }
    refuse_orphan(tx, patron).await
}

async fn refuse_orphan(tx: &Transaction<'_>, patron: &Patron) -> Result<()> {
    if patron.is_child(tx.sql(), tx.now).await? && patron.guardians(tx.sql(), tx.now).await?.is_empty() {
        return refuse(Code::GuardianNeeded, "guardianIds", "A child needs at least one guardian.");
    }
    Ok(())
}

pub async fn delete_patron(tx: &mut Transaction<'_>, id: Id) -> Result<Patron> {
    let mut patron: Patron = tx.find(id, "patronId").await?;
    refuse_leaving(tx, &patron).await?;
    (patron.deleted_at, patron.staff_account_id) = (Some(tx.now), None);
    tx.save(&patron).await?;
    cards::set_disabled(&mut tx.write, patron.account_id, true).await?;
    tx.write.run(sql!("DELETE FROM mail WHERE patron_id = ?", id)).await?;
    tx.report_leaving(id).await.map(|()| patron)
}

pub async fn restore_patron(tx: &mut Transaction<'_>, id: Id) -> Result<Patron> {
    let patron = Patron { deleted_at: None, ..tx.find_deleted(id, "patronId").await? };
    refuse_orphan(tx, &patron).await?;
    tx.save(&patron).await?;
    cards::set_disabled(&mut tx.write, patron.account_id, false).await?;
    Ok(patron)
}

pub(crate) async fn refuse_leaving(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let standing = loans::standing(tx, patron.clone()).await?;
    let holds = tx.sql().count("hold", sql!("patron_id = ? AND closed_at IS NULL", patron.id)).await?;
    let requests = tx.sql().count("interloan", sql!("patron_id = ? AND closed_at IS NULL", patron.id)).await?;
    let mut dependants = 0;
    for child in patron.children(tx.sql(), tx.now).await? {
        dependants += usize::from(child.guardians(tx.sql(), tx.now).await?.iter().all(|it| it.id == patron.id));
    }
    let reasons = [
        (!standing.loans.is_empty())
            .then(|| format!("has {}", counted(standing.loans.len(), "open loan", "open loans"))),
        (holds > 0).then(|| format!("has {}", counted(holds, "open hold", "open holds"))),
        (requests > 0).then(|| format!("has {}", counted(requests, "interlibrary loan", "interlibrary loans"))),
        (standing.balance.0 > 0).then(|| format!("owes {}", standing.balance)),
        (dependants > 0).then(|| format!("is the only guardian of {}", counted(dependants, "child", "children"))),
    ];
    let in_use = |reason: String| Refusal::of_field("patronId", Code::InUse, format!("The patron {reason}."));
    refuse_any(reasons.into_iter().flatten().map(in_use).collect())
}

impl Enrollment {
    /// One that a patron enters or changes waits for a librarian to confirm it.
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        actor::patron(tx, Some(self.patron_id), PatronAccess::Whole).await?;
        tx.find::<School>(self.school_id, "schoolId").await?;
        checking::line("studentNumber", &mut self.student_number)?;
        self.is_confirmed &= tx.actor.is_librarian();
        tx.be_alone(self, sql!("patron_id = ? AND school_id = ?", self.patron_id, self.school_id), "schoolId").await?;
        if self.is_confirmed {
            let alike =
                sql!("school_id = ? AND student_number = ? AND is_confirmed", self.school_id, &*self.student_number);
            tx.be_alone(self, alike, "studentNumber").await?;
        }
        tx.save(self).await?;
        tx.report_change(self.id).await
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        actor::patron(tx, Some(self.patron_id), PatronAccess::Whole).await?;
        tx.delete(self).await?;
        tx.report_change(self.id).await
    }
}
