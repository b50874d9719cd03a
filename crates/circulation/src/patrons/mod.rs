//! Registering, editing, removing and restoring patrons.

mod blocks;
mod guardians;
mod merge;
mod pictures;
mod related;

use chrono::Days;
use sea_orm::sea_query::{Expr, Func};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::{LoadModels, OwnedBy, Reader, Record, batch};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::text::fold;
use stemma_model::time::Timestamp;

use crate::accounts::cards::{self, PasswordHash};
use crate::accounts::{Account, Accounts, Caller};
use crate::actor::{self, PatronAccess};
use crate::tables::{Branch, Category, Item, Patron, Region, load_by_ids, load_first, loan, mail, membership, patron};
use crate::versions::{EditTarget, check_version};
use crate::{Circulation, Result, Transaction, checking, counted, holds, loans, privacy, refuse, refuse_any};

pub(crate) use blocks::MAX_PER_CARD;
pub(crate) use related::RelatedRows;

/// What is stored about a patron outside their own row. A field that is `None` stays as it is.
#[derive(Default)]
pub struct PatronDetails {
    pub password: Option<PasswordHash>,
    pub other_branches: Option<Vec<Id>>,
    pub guardians: Option<Vec<Id>>,
    pub picture: Option<Option<String>>,
}

/// What a patron signs in with. A field that is `None` stays as it is.
#[derive(Default)]
pub struct Credentials {
    pub card_number: Option<String>,
    pub password: Option<String>,
}

/// What patrons may change for themselves. A field that is `None` stays as it is.
#[derive(Default)]
pub struct Preferences {
    pub keeps_history: Option<bool>,
    pub email: Option<Option<String>>,
    pub phone: Option<Option<String>>,
    pub picture: Option<Option<String>>,
}

impl Circulation {
    /// Registers a patron with an account. They are assigned a card number if the credentials have none.
    pub async fn create_patron(
        &self,
        accounts: &Accounts,
        caller: &Caller,
        credentials: Credentials,
        mut extras: PatronDetails,
        fill: impl FnOnce(&mut Patron) + Send,
    ) -> Result<Patron> {
        let card_number = credentials.card_number.unwrap_or_default();
        extras.password = accounts.hash_password(credentials.password.as_deref(), &card_number).await?;
        let mut tx = self.begin(Some(caller)).await?;
        let mut patron = Patron { card_number, ..new_patron(&mut tx).await? };
        fill(&mut patron);
        save_patron(&mut tx, &mut patron, None, extras).await?;
        tx.commit().await?;
        Ok(patron)
    }

    pub async fn update_patron(
        &self,
        accounts: &Accounts,
        caller: &Caller,
        target: impl Into<EditTarget> + Send,
        credentials: Credentials,
        mut extras: PatronDetails,
        change: impl FnOnce(&mut Patron) + Send,
    ) -> Result<Patron> {
        let EditTarget { id, version } = target.into();
        let known = Patron::load_live(self.database.reader(), id).await?.unwrap_or_default();
        let username = credentials.card_number.as_ref().unwrap_or(&known.card_number);
        extras.password = accounts.hash_password(credentials.password.as_deref(), username).await?;
        let mut tx = self.begin(Some(caller)).await?;
        let before: Patron = tx.find(id, "patronId").await?;
        if version.is_some() {
            let current = before.version(tx.db(), tx.now).await?;
            check_version(version.as_deref(), &current)?;
        }
        let mut patron = before.clone();
        patron.card_number = credentials.card_number.unwrap_or(patron.card_number);
        change(&mut patron);
        patron.follow_name_parts(&before);
        save_patron(&mut tx, &mut patron, Some(&before), extras).await?;
        tx.commit().await?;
        Ok(patron)
    }

    /// Changes the preferences of a patron, or else of the caller's own card.
    pub async fn update_preferences(
        &self,
        caller: &Caller,
        id: Option<Id>,
        preferences: Preferences,
    ) -> Result<Patron> {
        let mut tx = self.begin(Some(caller)).await?;
        let before = actor::patron(&tx, id, PatronAccess::Full).await?;
        let mut patron = before.clone();
        patron.keeps_history = preferences.keeps_history.unwrap_or(patron.keeps_history);
        patron.email = preferences.email.unwrap_or(patron.email);
        patron.phone = preferences.phone.unwrap_or(patron.phone);
        let extras = PatronDetails { picture: preferences.picture, ..PatronDetails::default() };
        save_patron(&mut tx, &mut patron, Some(&before), extras).await?;
        tx.commit().await?;
        Ok(patron)
    }

    /// Removes a patron, who can be restored until the scheduled job erases them.
    pub async fn delete_patron(&self, caller: &Caller, id: Id) -> Result<Patron> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut patron: Patron = tx.find(id, "patronId").await?;
        refuse_if_in_use(&mut tx, &patron).await?;
        patron.deleted_at = Some(tx.now);
        patron.staff_account_id = None;
        tx.save(&patron).await?;
        cards::disable_account(&tx.write, patron.account_id).await?;
        crate::outbox::discard(&tx, mail::Column::PatronId.eq(id)).await?;
        tx.report_leaving(id).await?;
        tx.commit().await?;
        Ok(patron)
    }

    pub async fn restore_patron(&self, caller: &Caller, id: Id) -> Result<Patron> {
        let tx = self.begin(Some(caller)).await?;
        let mut patron: Patron = tx.find_deleted(id, "patronId").await?;
        patron.deleted_at = None;
        guardians::ensure_guardian_if_needed(&tx, &patron).await?;
        tx.save(&patron).await?;
        cards::enable_account(&tx.write, patron.account_id).await?;
        tx.commit().await?;
        Ok(patron)
    }
}

impl Patron {
    pub async fn by_card(db: &dyn Reader, card: &str) -> stemma_db::Result<Option<Self>> {
        load_first(db, patron::Column::CardKey.eq(checking::code_key(card))).await
    }

    /// Loads the live branches that the patron belongs to, the home branch first.
    pub async fn branches(&self, db: &dyn Reader) -> stemma_db::Result<Vec<Branch>> {
        let mut branches: Vec<Branch> = load_by_ids(db, &self.branch_ids(db).await?).await?;
        branches.retain(|branch| branch.deleted_at.is_none());
        branches.sort_by_key(|branch| branch.id != self.branch_id);
        Ok(branches)
    }

    pub(crate) async fn branch_ids(&self, db: &dyn Reader) -> stemma_db::Result<Vec<Id>> {
        let memberships = membership::Entity::find().order_by_asc(membership::Column::BranchId);
        let memberships = memberships.owned_by(membership::Column::PatronId, &[self.id]).load(db).await?;
        Ok(distinct([self.branch_id].into_iter().chain(memberships.iter().map(|it| it.branch_id))))
    }

    pub(crate) fn name_from_parts(&self) -> String {
        join_words([self.given_name.as_ref(), self.middle_name.as_ref(), self.family_name.as_ref()])
    }

    /// Carries a change of the name's parts into the name that is shown, unless that was changed too.
    fn follow_name_parts(&mut self, before: &Self) {
        let from_parts = self.name_from_parts();
        if self.name != before.name || from_parts.trim().is_empty() {
            return;
        }
        if before.name == before.name_from_parts() {
            self.name = from_parts.split_whitespace().collect::<Vec<_>>().join(" ");
            return;
        }
        let parts = [
            (&before.given_name, &self.given_name),
            (&before.middle_name, &self.middle_name),
            (&before.family_name, &self.family_name),
        ];
        let mut name = self.name.clone();
        for (old, new) in parts {
            if let (Some(old), Some(new)) = (old, new) {
                name = replace_words(&name, old, new.trim());
            }
        }
        self.name = name;
    }

    /// Normalizes the typed fields. A blank name is made from its parts.
    pub(crate) fn validate(&mut self, now: Timestamp) -> Result<()> {
        checking::optional_line("givenName", &mut self.given_name)?;
        checking::optional_line("middleName", &mut self.middle_name)?;
        checking::optional_line("familyName", &mut self.family_name)?;
        if self.name.trim().is_empty() {
            self.name = self.name_from_parts();
        }
        checking::line("name", &mut self.name)?;
        self.name_key = fold(&join_words([self.family_name.as_ref(), self.given_name.as_ref(), Some(&self.name)]));
        checking::paragraph("address", &mut self.address)?;
        checking::optional_line("guardianName", &mut self.guardian_name)?;
        checking::optional_line("phone", &mut self.phone)?;
        checking::email("email", &mut self.email)?;
        // It is already tomorrow in some time zones.
        if self.birth_date.is_some_and(|born| born > now.utc().date_naive() + Days::new(1)) {
            return refuse(Code::Invalid, "birthDate", "The date of birth has not come yet.");
        }
        Ok(())
    }
}

/// Replaces the first `old` that is not within a longer word.
fn replace_words(text: &str, old: &str, new: &str) -> String {
    let splits = text.match_indices(old).map(|(at, _)| (&text[..at], &text[at + old.len()..]));
    let mut whole = splits
        .filter(|(head, tail)| !head.ends_with(char::is_alphanumeric) && !tail.starts_with(char::is_alphanumeric));
    whole.next().map_or_else(|| text.to_owned(), |(head, tail)| format!("{head}{new}{tail}").trim().to_owned())
}

fn join_words(parts: [Option<&String>; 3]) -> String {
    let words: Vec<&str> = parts.into_iter().flatten().map(String::as_str).collect();
    words.join(" ")
}

/// Returns the condition that a patron has an email address, in any case.
pub(crate) fn has_email(address: &str) -> Expr {
    sea_orm::ExprTrait::eq(Func::lower(patron::Column::Email.into_expr()), Func::lower(address))
}

/// Returns a blank patron, to be filled in and passed to [`save_patron`].
pub async fn new_patron(tx: &mut Transaction<'_>) -> stemma_db::Result<Patron> {
    Ok(Patron {
        id: tx.new_id(Kind::Patron).await?,
        keeps_history: true,
        registered_at: tx.now,
        registered_by: tx.actor.staff(),
        ..Patron::default()
    })
}

/// Validates and saves a patron with their account. They are assigned a card number if they have none.
pub async fn save_patron(
    tx: &mut Transaction<'_>,
    patron: &mut Patron,
    before: Option<&Patron>,
    extras: PatronDetails,
) -> Result<()> {
    patron.validate(tx.now)?;
    tx.find::<Category>(patron.category_id, "categoryId").await?;
    if before.is_none_or(|before| before.branch_id != patron.branch_id) {
        tx.find::<Branch>(patron.branch_id, "branchId").await?;
    }
    tx.find_some::<Region>(patron.region_id, "regionId").await?;
    assign_card_number(tx, patron).await?;
    // The desk scans cards and copies into one field.
    if before.is_none_or(|before| before.card_key != patron.card_key)
        && Item::by_barcode(tx.db(), &patron.card_number).await?.is_some()
    {
        return refuse(Code::Conflict, "cardNumber", "This number is the barcode of a copy.");
    }
    check_staff_account(tx, patron).await?;
    let account = before.map(|before| before.account_id);
    patron.account_id = cards::save_account(&mut tx.write, patron, account, extras.password).await?;
    tx.save(patron).await?;

    if before.is_some_and(|before| before.email != patron.email) {
        cards::cancel_reset(&tx.write, patron.account_id).await?;
    }
    if before.is_some_and(|before| before.category_id != patron.category_id) {
        loans::reschedule_notices(tx, loan::Column::PatronId.eq(patron.id)).await?;
    }
    if let Some(branches) = extras.other_branches {
        set_other_branches(tx, patron.id, branches).await?;
    }
    if let Some(picture) = extras.picture {
        pictures::set_picture(tx, patron.id, picture).await?;
    }
    // Guardians are checked only if the patron's age may have changed. Otherwise, raising the library's adult age would
    // block every edit of those whom it turns into children.
    let has_new_age =
        before.is_none_or(|it| it.birth_date != patron.birth_date || it.category_id != patron.category_id);
    let has_lost_guardian = before.is_some_and(|it| it.guardian_name.is_some()) && patron.guardian_name.is_none();
    if extras.guardians.is_some() || has_new_age || has_lost_guardian {
        guardians::set_guardians(tx, patron, extras.guardians).await?;
    }
    Ok(privacy::forget_settled(tx, patron.id).await?)
}

async fn assign_card_number(tx: &mut Transaction<'_>, patron: &mut Patron) -> Result<()> {
    let is_generated = patron.card_number.trim().is_empty();
    loop {
        if is_generated {
            patron.card_number = cards::random_card_number()?;
        }
        checking::line("cardNumber", &mut patron.card_number)?;
        patron.card_key = checking::code_key(&patron.card_number);
        let others = patron::Entity::find().filter(patron::Column::Id.ne(patron.id));
        let message = match others.filter(patron::Column::CardKey.eq(&patron.card_key)).load_one(tx.db()).await? {
            None => return Ok(()),
            Some(_) if is_generated => continue,
            Some(Patron { deleted_at: None, .. }) => "Another patron has this card number.",
            Some(_) => "A patron who was removed, and can still be restored, has this card number.",
        };
        return refuse(Code::Conflict, "cardNumber", message);
    }
}

async fn check_staff_account(tx: &Transaction<'_>, patron: &Patron) -> Result<()> {
    let Some(id) = patron.staff_account_id else { return Ok(()) };
    if !Account::by_id(tx.db(), id).await?.is_some_and(|account| account.profile.role.is_staff()) {
        return refuse(Code::NotFound, "staffAccountId", "There is no such staff account.");
    }
    tx.ensure_unique(patron, patron::Column::StaffAccountId.eq(id), "staffAccountId").await
}

async fn set_other_branches(tx: &Transaction<'_>, patron_id: Id, branches: Vec<Id>) -> Result<()> {
    let mut memberships = Vec::new();
    for branch_id in distinct(branches) {
        tx.find::<Branch>(branch_id, "otherBranchIds").await?;
        memberships.push(membership::Model { patron_id, branch_id });
    }
    membership::Entity::delete_many().filter(membership::Column::PatronId.eq(patron_id)).exec(tx.db()).await?;
    Ok(batch::insert::<membership::Entity>(tx.db(), memberships).await?)
}

/// Refuses to remove or erase a patron who has open business, or who is a child's only guardian.
pub(crate) async fn refuse_if_in_use(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let standing = loans::current_standing(tx, patron.clone()).await?;
    let mut reasons = Vec::new();
    if !standing.loans.is_empty() {
        reasons.push(format!("has {}", counted(standing.loans.len(), "open loan", "open loans")));
    }
    let holds = holds::count_open(tx.db(), patron.id).await?;
    if holds > 0 {
        reasons.push(format!("has {}", counted(holds, "open hold", "open holds")));
    }
    for hooks in &tx.hooks {
        for business in hooks.open_business(tx.db(), patron.id).await? {
            reasons.push(format!("has {business}"));
        }
    }
    if standing.balance > Money::ZERO {
        reasons.push(format!("owes {}", standing.balance));
    }
    if standing.balance < Money::ZERO {
        reasons.push(format!("has {} in credit, which must be paid out first", -standing.balance));
    }
    let dependents = guardians::count_sole_dependents(tx, patron).await?;
    if dependents > 0 {
        reasons.push(format!("is the only guardian of {}", counted(dependents, "child", "children")));
    }
    let refusal = |reason: String| Refusal::of_field("patronId", Code::InUse, format!("The patron {reason}."));
    refuse_any(reasons.into_iter().map(refusal).collect())
}
