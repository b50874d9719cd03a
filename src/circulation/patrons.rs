//! Registering, editing, removing and restoring patrons.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::actor::Sight;
use super::tables::{Branch, Category, Enrollment, Patron, Region, School};
use super::{Desk, Result, checking, counted, refuse, refuse_any};
use crate::accounts::cards::{self, Hashed};
use crate::db::query::{Read, sql};
use crate::db::{self};
use crate::model::distinct;
use crate::model::id::{Id, Kind};
use crate::model::refusal::{Code, Refusal};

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
    pub async fn branches(&self, sql: &dyn Read) -> db::Result<Vec<Id>> {
        let others =
            "SELECT branch_id, patron_id AS owner FROM membership WHERE patron_id IN @owners ORDER BY branch_id";
        let others: Vec<Id> = sql.values(sql!(others).of(&[self.id])).await?;
        Ok(distinct([self.branch_id].into_iter().chain(others)))
    }

    pub async fn picture(&self, sql: &dyn Read) -> db::Result<Option<String>> {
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
        self.name_key = crate::model::text::fold(&filed.into_iter().flatten().collect::<Vec<_>>().join(" "));
        checking::paragraph("address", &mut self.address)?;
        checking::optional_line("phone", &mut self.phone)?;
        checking::email("email", &mut self.email)
    }
}

impl Desk<'_> {
    /// A patron to be filled in and then kept.
    pub async fn new_patron(&mut self) -> db::Result<Patron> {
        let (id, registered_by) = (self.mint(Kind::Patron).await?, self.actor.staff());
        Ok(Patron { id, keeps_history: true, registered_at: self.now, registered_by, ..Patron::default() })
    }

    /// Checks and stores a patron with their account, and gives them a card number if they have none.
    pub async fn keep_patron(&mut self, patron: &mut Patron, before: Option<&Patron>, extras: Extras) -> Result<()> {
        patron.check()?;
        if patron.birth_date.is_some_and(|born| born > self.now.utc().date_naive() + chrono::Days::new(1)) {
            return refuse(Code::Invalid, "birthDate", "The date of birth has not come yet.");
        }
        self.find::<Category>(patron.category_id, "categoryId").await?;
        if before.is_none_or(|before| before.branch_id != patron.branch_id) {
            self.find::<Branch>(patron.branch_id, "branchId").await?;
        }
        self.find_some::<Region>(patron.region_id, "regionId").await?;
        self.number_card(patron).await?;
        self.check_staff_link(patron).await?;
        let own = before.map(|before| before.account_id);
        patron.account_id = cards::keep(self.write, own, (&patron.card_number, &patron.name), extras.password).await?;
        self.save(patron).await?;
        if before.is_some_and(|before| before.email != patron.email) {
            cards::cancel_reset(self.write, patron.account_id).await?;
        }
        self.set_branches(patron, extras.other_branches).await?;
        self.set_picture(patron, extras.picture).await?;
        // Someone who became a child by a change of the adult age can still have their phone number mended.
        let age = |it: &Patron| (it.birth_date, it.category_id);
        if extras.guardians.is_some() || before.is_none_or(|before| age(before) != age(patron)) {
            self.set_guardians(patron, extras.guardians).await?;
        }
        Ok(self.forget_settled(patron.id).await?)
    }

    async fn number_card(&mut self, patron: &mut Patron) -> Result<()> {
        let is_assigned = patron.card_number.trim().is_empty();
        loop {
            if is_assigned {
                patron.card_number = format!("P{:08}", self.write.next_number().await?);
            }
            checking::line("cardNumber", &mut patron.card_number)?;
            patron.card_key = checking::code_key(&patron.card_number);
            let holders = sql!("SELECT * FROM patron WHERE card_key = ? AND id <> ?", &*patron.card_key, patron.id);
            let message = match self.sql().all::<Patron>(holders).await?.pop() {
                None => return Ok(()),
                Some(_) if is_assigned => continue,
                Some(Patron { deleted_at: None, .. }) => "Another patron has this card number.",
                Some(_) => "A patron who was removed, and can still be restored, has this card number.",
            };
            return refuse(Code::Conflict, "cardNumber", message);
        }
    }

    async fn check_staff_link(&self, patron: &Patron) -> Result<()> {
        let Some(account) = patron.staff_account_id else { return Ok(()) };
        if self.sql().count("account", sql!("id = ? AND role <> 'patron'", account)).await? == 0 {
            return refuse(Code::NotFound, "staffAccountId", "There is no such staff account.");
        }
        self.be_alone(patron, sql!("staff_account_id = ?", account), "staffAccountId").await
    }

    async fn set_branches(&self, patron: &Patron, branches: Option<Vec<Id>>) -> Result<()> {
        let Some(branches) = branches else { return Ok(()) };
        self.write.run(sql!("DELETE FROM membership WHERE patron_id = ?", patron.id)).await?;
        for branch in distinct(branches) {
            self.find::<Branch>(branch, "otherBranchIds").await?;
            self.write.run(sql!("INSERT INTO membership VALUES (?, ?)", patron.id, branch)).await?;
        }
        Ok(())
    }

    async fn set_picture(&self, patron: &Patron, picture: Option<Option<String>>) -> Result<()> {
        let Some(picture) = picture else { return Ok(()) };
        self.write.run(sql!("DELETE FROM patron_picture WHERE patron_id = ?", patron.id)).await?;
        let Some(picture) = picture else { return Ok(()) };
        let is_sound = PICTURE_TYPES.iter().any(|(name, start)| {
            let bytes =
                picture.strip_prefix(&format!("data:image/{name};base64,")).and_then(|it| STANDARD.decode(it).ok());
            bytes.is_some_and(|bytes| bytes.starts_with(start) && bytes.len() <= LARGEST_PICTURE)
        });
        if !is_sound {
            return refuse(
                Code::Invalid,
                "picture",
                "A picture is a PNG, JPEG or WebP of up to 256 KiB, as a data: URL.",
            );
        }
        self.write.run(sql!("INSERT INTO patron_picture VALUES (?, ?)", patron.id, picture)).await?;
        Ok(())
    }

    async fn set_guardians(&self, patron: &Patron, guardians: Option<Vec<Id>>) -> Result<()> {
        let is_child = patron.is_child(self.sql(), self.now).await?;
        if let Some(guardians) = guardians {
            self.write.run(sql!("DELETE FROM guardianship WHERE child_id = ?", patron.id)).await?;
            for id in distinct(guardians) {
                let guardian: Patron = self.find(id, "guardianIds").await?;
                if !is_child || guardian.is_child(self.sql(), self.now).await? {
                    return refuse(
                        Code::Invalid,
                        "guardianIds",
                        "Only a child has guardians, and each must be an adult.",
                    );
                }
                self.write.run(sql!("INSERT INTO guardianship VALUES (?, ?)", patron.id, id)).await?;
            }
        }
        if is_child && !patron.children(self.sql(), self.now).await?.is_empty() {
            return refuse(Code::Invalid, "birthDate", "A guardian must be an adult.");
        }
        self.refuse_orphan(patron).await
    }

    async fn refuse_orphan(&self, patron: &Patron) -> Result<()> {
        if patron.is_child(self.sql(), self.now).await? && patron.guardians(self.sql(), self.now).await?.is_empty() {
            return refuse(Code::GuardianNeeded, "guardianIds", "A child needs at least one guardian.");
        }
        Ok(())
    }

    pub async fn delete_patron(&mut self, id: Id) -> Result<Patron> {
        let mut patron: Patron = self.find(id, "patronId").await?;
        self.refuse_leaving(&patron).await?;
        (patron.deleted_at, patron.staff_account_id) = (Some(self.now), None);
        self.save(&patron).await?;
        cards::set_disabled(self.write, patron.account_id, true).await?;
        self.write.run(sql!("DELETE FROM mail WHERE patron_id = ?", id)).await?;
        self.report_leaving(id).await.map(|()| patron)
    }

    pub async fn restore_patron(&mut self, id: Id) -> Result<Patron> {
        let patron = Patron { deleted_at: None, ..self.find_deleted(id, "patronId").await? };
        self.refuse_orphan(&patron).await?;
        self.save(&patron).await?;
        cards::set_disabled(self.write, patron.account_id, false).await?;
        Ok(patron)
    }

    pub(super) async fn refuse_leaving(&mut self, patron: &Patron) -> Result<()> {
        let standing = self.standing(patron.clone()).await?;
        let holds = self.sql().count("hold", sql!("patron_id = ? AND closed_at IS NULL", patron.id)).await?;
        let requests = self.sql().count("interloan", sql!("patron_id = ? AND closed_at IS NULL", patron.id)).await?;
        let mut dependants = 0;
        for child in patron.children(self.sql(), self.now).await? {
            dependants += usize::from(child.guardians(self.sql(), self.now).await?.iter().all(|it| it.id == patron.id));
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
}

impl Enrollment {
    /// One that a patron enters or changes waits for a librarian to confirm it.
    pub async fn keep(&mut self, desk: &mut Desk<'_>) -> Result<()> {
        desk.patron(Some(self.patron_id), Sight::Whole).await?;
        desk.find::<School>(self.school_id, "schoolId").await?;
        checking::line("studentNumber", &mut self.student_number)?;
        self.is_confirmed &= desk.actor.is_librarian();
        desk.be_alone(self, sql!("patron_id = ? AND school_id = ?", self.patron_id, self.school_id), "schoolId")
            .await?;
        if self.is_confirmed {
            let alike =
                sql!("school_id = ? AND student_number = ? AND is_confirmed", self.school_id, &*self.student_number);
            desk.be_alone(self, alike, "studentNumber").await?;
        }
        desk.save(self).await?;
        desk.report_change(self.id).await
    }

    pub async fn discard(&self, desk: &mut Desk<'_>) -> Result<()> {
        desk.patron(Some(self.patron_id), Sight::Whole).await?;
        desk.delete(self).await?;
        desk.report_change(self.id).await
    }
}
