//! Registering, changing and removing patrons, and what patrons do about their own cards.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::patrons::{Credentials, PatronDetails, Preferences};
use stemma_circulation::tables;
use stemma_circulation::versions::EditTarget;

use super::Patron;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Date, GraphqlValue, ParseId, set_if_given, set_or_clear};
use crate::views::record_id;

#[derive(Default)]
pub struct PatronMutation;

#[Object]
impl PatronMutation {
    /// Registers a patron, with an account whose username is the card number.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron to register.")] mut input: PatronCreateInput,
    ) -> Result<PatronCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let credentials = Credentials { card_number: input.card_number.take(), password: input.password.take() };
        let extras = parse_extras(&input.other_branch_ids, &input.guardian_ids, input.picture.clone());
        let fill = |patron: &mut tables::Patron| input.fill(patron);
        let outcome = request.circulation.create_patron(&request.accounts, &caller, credentials, extras, fill).await;
        let (patron, errors) = split_refusals(outcome)?;
        Ok(PatronCreatePayload { patron: patron.map(Patron), errors })
    }

    /// Changes a patron. A new password signs them out everywhere.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron and their changes.")] mut input: PatronUpdateInput,
    ) -> Result<PatronUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let target = EditTarget { id: input.patron_id.parse_id(), version: input.version.clone() };
        let credentials = Credentials { card_number: input.card_number.take(), password: input.password.take() };
        let extras = parse_extras(&input.other_branch_ids, &input.guardian_ids, input.picture.clone());
        let change = |patron: &mut tables::Patron| input.apply(patron);
        let outcome =
            request.circulation.update_patron(&request.accounts, &caller, target, credentials, extras, change).await;
        let (patron, errors) = split_refusals(outcome)?;
        Ok(PatronUpdatePayload { patron: patron.map(Patron), errors })
    }

    /// Changes what patrons decide for themselves. A field that is left out stays as it is.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn patron_preferences_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The preferences to change.")] input: PatronPreferencesUpdateInput,
    ) -> Result<PatronPreferencesUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let preferences = Preferences {
            keeps_history: input.keeps_history,
            email: input.email.into(),
            phone: input.phone.into(),
            picture: input.picture.into(),
        };
        let outcome = request.circulation.update_preferences(&caller, input.patron_id.parse_id(), preferences).await;
        let (patron, errors) = split_refusals(outcome)?;
        Ok(PatronPreferencesUpdatePayload { patron: patron.map(Patron), errors })
    }

    /// Removes a patron who has no open loan, hold or debt. They can be restored for 30 days, and are then erased.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron to remove.")] input: PatronDeleteInput,
    ) -> Result<PatronDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.delete_patron(&caller, input.patron_id.parse_id()).await;
        let (patron, errors) = split_refusals(outcome)?;
        Ok(PatronDeletePayload { patron: patron.map(Patron), errors })
    }

    /// Restores a patron who was removed in the last 30 days.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_restore(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron to restore.")] input: PatronRestoreInput,
    ) -> Result<PatronRestorePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.restore_patron(&caller, input.patron_id.parse_id()).await;
        let (patron, errors) = split_refusals(outcome)?;
        Ok(PatronRestorePayload { patron: patron.map(Patron), errors })
    }

    /// Erases a patron who has no open loan, hold or debt, at once and for good. Their loans still count in totals.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn patron_erase(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron to erase.")] input: PatronEraseInput,
    ) -> Result<PatronErasePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.erase_patron(&caller, input.patron_id.parse_id()).await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(PatronErasePayload { deleted_id: deleted_id.map(ID::from), errors })
    }

    /// Mails a patron a code for `passwordReset`, which works for an hour. The answer does not reveal whether any card
    /// matches.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn password_reset_request(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The card to mail a code for.")] input: PasswordResetRequestInput,
    ) -> Result<PasswordResetRequestPayload> {
        let request = RequestContext::of(ctx);
        let outcome = request.circulation.request_reset(&input.card_number_or_email, request.address).await;
        let (accepted, errors) = split_refusals(outcome)?;
        Ok(PasswordResetRequestPayload { is_accepted: accepted.map(|()| true), errors })
    }

    /// Sets a patron's password with a mailed code, and signs them out everywhere.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn password_reset(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A mailed code and the new password.")] input: PasswordResetInput,
    ) -> Result<PasswordResetPayload> {
        let request = RequestContext::of(ctx);
        let outcome = request.accounts.redeem_reset(&input.code, &input.password, request.now()).await;
        let (account, errors) = split_refusals(outcome)?;
        Ok(PasswordResetPayload { username: account.map(|account| account.profile.username), errors })
    }
}

/// The result of `patronCreate`.
#[derive(SimpleObject)]
pub struct PatronCreatePayload {
    /// The new patron.
    patron: Option<Patron>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `patronUpdate`.
#[derive(SimpleObject)]
pub struct PatronUpdatePayload {
    /// The changed patron.
    patron: Option<Patron>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The preferences to change.
#[derive(InputObject)]
pub struct PatronPreferencesUpdateInput {
    /// Your child's id, or any patron's if you are a librarian. The default is your own card.
    patron_id: Option<ID>,
    /// Whether to keep a history. False also forgets, for good, every loan and hold that is over and paid for.
    keeps_history: Option<bool>,
    /// The email address that notices go to.
    email: MaybeUndefined<String>,
    /// The patron's telephone number.
    phone: MaybeUndefined<String>,
    /// A PNG, JPEG or WebP picture of up to 256 KiB, as a `data:` URL.
    picture: MaybeUndefined<String>,
}

/// The result of `patronPreferencesUpdate`.
#[derive(SimpleObject)]
pub struct PatronPreferencesUpdatePayload {
    /// The changed patron.
    patron: Option<Patron>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patron to remove.
#[derive(InputObject)]
pub struct PatronDeleteInput {
    /// The patron's id.
    patron_id: ID,
}

/// The result of `patronDelete`.
#[derive(SimpleObject)]
pub struct PatronDeletePayload {
    /// The removed patron.
    patron: Option<Patron>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patron to restore.
#[derive(InputObject)]
pub struct PatronRestoreInput {
    /// The id of a patron in `deletedPatrons`.
    patron_id: ID,
}

/// The result of `patronRestore`.
#[derive(SimpleObject)]
pub struct PatronRestorePayload {
    /// The restored patron.
    patron: Option<Patron>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patron to erase.
#[derive(InputObject)]
pub struct PatronEraseInput {
    /// The id of your own card or your child's, or any patron's if you are a librarian.
    patron_id: ID,
}

/// The result of `patronErase`.
#[derive(SimpleObject)]
pub struct PatronErasePayload {
    /// The id of the erased patron.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The card to mail a code for.
#[derive(InputObject)]
pub struct PasswordResetRequestInput {
    /// A card number, or an email address that is on one or more cards.
    card_number_or_email: String,
}

/// The result of `passwordResetRequest`.
#[derive(SimpleObject)]
pub struct PasswordResetRequestPayload {
    /// True if the request was accepted. A code has then been sent, if there is anyone to send it to.
    is_accepted: Option<bool>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// A mailed code and the new password.
#[derive(InputObject)]
pub struct PasswordResetInput {
    /// The code from the mail. It works once.
    #[graphql(secret)]
    code: String,
    /// The new password, of at least 8 characters.
    #[graphql(secret)]
    password: String,
}

/// The result of `passwordReset`.
#[derive(SimpleObject)]
pub struct PasswordResetPayload {
    /// The username to sign in with.
    username: Option<String>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patron to create.
#[derive(InputObject)]
pub struct PatronCreateInput {
    /// The patron's display name. A blank one is made from the parts of their name.
    name: String,
    /// The category whose rules the patron borrows under.
    category_id: ID,
    /// The patron's home branch.
    branch_id: ID,
    /// The card number, which is also the patron's username. By default one is assigned.
    card_number: Option<String>,
    /// Whether returned loans stay in the patron's history.
    #[graphql(default_with = "Some(true)")]
    keeps_history: Option<bool>,
    /// The patron's given name.
    given_name: Option<String>,
    /// The patron's middle name.
    middle_name: Option<String>,
    /// The patron's family name, which lists are sorted by.
    family_name: Option<String>,
    /// The patron's postal address.
    address: Option<String>,
    /// The region where the patron lives.
    region_id: Option<ID>,
    /// The name of a guardian who has no card.
    guardian_name: Option<String>,
    /// The patron's telephone number.
    phone: Option<String>,
    /// The email address that notices go to.
    email: Option<String>,
    /// The patron's date of birth.
    birth_date: Option<Date>,
    /// The last day that the card works.
    expiry_date: Option<Date>,
    /// A password of at least 8 characters. A patron with none cannot sign in until they reset it by mail.
    #[graphql(secret)]
    password: Option<String>,
    /// All the branches that the patron belongs to besides the home branch.
    other_branch_ids: Option<Vec<ID>>,
    /// All the adults who may act for the patron. A child needs at least one.
    guardian_ids: Option<Vec<ID>>,
    /// A PNG, JPEG or WebP picture of up to 256 KiB, as a `data:` URL.
    picture: MaybeUndefined<String>,
    /// The same person's staff account, which can then borrow on this card.
    staff_account_id: MaybeUndefined<ID>,
}

impl PatronCreateInput {
    fn fill(self, patron: &mut tables::Patron) {
        patron.name = self.name;
        patron.category_id = self.category_id.parse_id();
        patron.branch_id = self.branch_id.parse_id();
        set_if_given(&mut patron.keeps_history, self.keeps_history);
        patron.given_name = self.given_name;
        patron.middle_name = self.middle_name;
        patron.family_name = self.family_name;
        patron.address = self.address;
        patron.region_id = self.region_id.parse_id();
        patron.guardian_name = self.guardian_name;
        patron.phone = self.phone;
        patron.email = self.email;
        patron.birth_date = GraphqlValue::from_graphql(self.birth_date);
        patron.expiry_date = GraphqlValue::from_graphql(self.expiry_date);
        self.staff_account_id.map_value(parse_account_id).update_to(&mut patron.staff_account_id);
    }
}

/// Changes to a patron. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct PatronUpdateInput {
    /// The patron to change.
    patron_id: ID,
    /// The patron's display name. A blank one is made from the parts of their name.
    name: Option<String>,
    /// The category whose rules the patron borrows under.
    category_id: Option<ID>,
    /// The patron's home branch.
    branch_id: Option<ID>,
    /// The card number, which is also the patron's username.
    card_number: Option<String>,
    /// Whether returned loans stay in the patron's history.
    keeps_history: Option<bool>,
    /// The patron's given name.
    given_name: MaybeUndefined<String>,
    /// The patron's middle name.
    middle_name: MaybeUndefined<String>,
    /// The patron's family name, which lists are sorted by.
    family_name: MaybeUndefined<String>,
    /// The patron's postal address.
    address: MaybeUndefined<String>,
    /// The region where the patron lives.
    region_id: MaybeUndefined<ID>,
    /// The name of a guardian who has no card.
    guardian_name: MaybeUndefined<String>,
    /// The patron's telephone number.
    phone: MaybeUndefined<String>,
    /// The email address that notices go to.
    email: MaybeUndefined<String>,
    /// The patron's date of birth.
    birth_date: MaybeUndefined<Date>,
    /// The last day that the card works.
    expiry_date: MaybeUndefined<Date>,
    /// A password of at least 8 characters. A patron with none cannot sign in until they reset it by mail.
    #[graphql(secret)]
    password: Option<String>,
    /// All the branches that the patron belongs to besides the home branch.
    other_branch_ids: Option<Vec<ID>>,
    /// All the adults who may act for the patron. A child needs at least one.
    guardian_ids: Option<Vec<ID>>,
    /// A PNG, JPEG or WebP picture of up to 256 KiB, as a `data:` URL.
    picture: MaybeUndefined<String>,
    /// The same person's staff account, which can then borrow on this card.
    staff_account_id: MaybeUndefined<ID>,
    /// The `version` that the edit is based on. If there has been a change since, the edit is refused with `CONFLICT`.
    version: Option<String>,
}

impl PatronUpdateInput {
    fn apply(self, patron: &mut tables::Patron) {
        set_if_given(&mut patron.name, self.name);
        set_if_given(&mut patron.category_id, self.category_id);
        set_if_given(&mut patron.branch_id, self.branch_id);
        set_if_given(&mut patron.keeps_history, self.keeps_history);
        set_or_clear(&mut patron.given_name, self.given_name);
        set_or_clear(&mut patron.middle_name, self.middle_name);
        set_or_clear(&mut patron.family_name, self.family_name);
        set_or_clear(&mut patron.address, self.address);
        set_or_clear(&mut patron.region_id, self.region_id);
        set_or_clear(&mut patron.guardian_name, self.guardian_name);
        set_or_clear(&mut patron.phone, self.phone);
        set_or_clear(&mut patron.email, self.email);
        set_or_clear(&mut patron.birth_date, self.birth_date);
        set_or_clear(&mut patron.expiry_date, self.expiry_date);
        self.staff_account_id.map_value(parse_account_id).update_to(&mut patron.staff_account_id);
    }
}

fn parse_extras(
    branches: &Option<Vec<ID>>,
    guardians: &Option<Vec<ID>>,
    picture: MaybeUndefined<String>,
) -> PatronDetails {
    PatronDetails {
        other_branches: branches.parse_id(),
        guardians: guardians.parse_id(),
        picture: picture.into(),
        password: None,
    }
}

/// A text that is not an account's id becomes an id that no account has.
fn parse_account_id(id: ID) -> AccountId {
    AccountId::parse(record_id(&id)).unwrap_or_default()
}
