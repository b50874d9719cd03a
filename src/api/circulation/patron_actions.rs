//! Registering, changing and removing patrons, and what they do about their own cards.

use async_graphql::{ID, MaybeUndefined};

use super::Patron;
use super::patrons::Enrollment;
use crate::records::{Date, ParseId, actions, at_desk, inputs, managed};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::patrons::Extras;
use stemma_circulation::{Result, refuse, tables};
use stemma_model::refusal::Code;

inputs! {
    Patron(tables::Patron) {
        required {
            /** The name to show. A blank one is made from its parts. */ name: String,
            /** The rules that they borrow under. */ category_id: ID,
            /** Their home branch. */ branch_id: ID,
        }
        usual {
            /** It is also their username. By default one is assigned. */ card_number: String,
            /** Whether returned loans stay in their history. The default is true. */ keeps_history: bool,
        }
        optional {
            /** The first part of their name. */ given_name: String,
            /** The middle of their name. */ middle_name: String,
            /** The part of their name that they file under. */ family_name: String,
            /** Their postal address. */ address: String,
            /** Where they live. */ region_id: ID,
            /** Their telephone number. */ phone: String,
            /** Where notices go. */ email: String,
            /** When they were born. */ birth_date: Date,
            /** The last day that the card works. */ expiry_date: Date,
        }
        also {
            /// At least 8 characters. With none they cannot sign in until they reset it by mail.
            #[graphql(secret)]
            password: Option<String>,
            /// All the branches that they belong to beside the home branch.
            other_branch_ids: Option<Vec<ID>>,
            /// All the adults who may act for them. A child needs at least one.
            guardian_ids: Option<Vec<ID>>,
            /// A PNG, JPEG or WebP of up to 256 KiB, as a `data:` URL.
            picture: MaybeUndefined<String>,
            /// The staff account of the same person, which can then borrow on this card.
            staff_account_id: MaybeUndefined<ID>,
        }
    }
}

/// Stores what the two inputs have in common.
macro_rules! keep {
    ($tx:ident, $input:ident, $patron:ident, $before:expr, $password:expr) => {{
        $input.fill(&mut $patron);
        if let Some(account) = $input.staff_account_id.as_opt_ref() {
            $patron.staff_account_id = account.map(staff_account).transpose()?;
        }
        let (other_branches, guardians) = ($input.other_branch_ids.parse_id(), $input.guardian_ids.parse_id());
        let extras = Extras { password: $password, other_branches, guardians, picture: $input.picture.clone().into() };
        stemma_circulation::patrons::keep_patron(&mut $tx, &mut $patron, $before, extras).await?;
        $patron.into()
    }};
}

fn staff_account(id: &ID) -> Result<AccountId> {
    AccountId::parse(id).map_or_else(|| refuse(Code::NotFound, "staffAccountId", "There is no such staff account."), Ok)
}

actions! {
    PatronMutation |request, input| {
        /// Registers a patron, with an account whose username is the card number.
        for Librarian PatronCreate => { /** The new patron. */ patron: Patron, } = {
            let card = input.card_number.as_deref().unwrap_or_default();
            let password = request.accounts.hashed(input.password.as_deref(), card).await?;
            at_desk!(request, |tx| {
                let mut patron = stemma_circulation::patrons::new_patron(&mut tx).await?;
                keep!(tx, input, patron, None, password)
            })
        };

        /// Changes a patron. A new password signs them out everywhere.
        for Librarian PatronUpdate => { /** The patron as they now are. */ patron: Patron, } = {
            let known = request.sql().live::<tables::Patron>(input.patron_id.parse_id()).await?.unwrap_or_default();
            let card = input.card_number.as_ref().unwrap_or(&known.card_number);
            let password = request.accounts.hashed(input.password.as_deref(), card).await?;
            at_desk!(request, |tx| {
                let before: tables::Patron = tx.find(input.patron_id.parse_id(), "patronId").await?;
                let mut patron = before.clone();
                keep!(tx, input, patron, Some(&before), password)
            })
        };

        /// Changes what a patron decides for themselves. What is left out stays as it is.
        for SignedIn PatronPreferencesUpdate {
            /// A child's, or any patron's for a librarian. By default your own card.
            patron_id: Option<ID>,
            /// False also forgets, for good, every loan and hold that is over and paid for.
            keeps_history: Option<bool>,
            /// Where notices go.
            email: MaybeUndefined<String>,
            /// Their telephone number.
            phone: MaybeUndefined<String>,
            /// A PNG, JPEG or WebP of up to 256 KiB, as a `data:` URL.
            picture: MaybeUndefined<String>,
        } => { /** The patron as they now are. */ patron: Patron, } = at_desk!(request, |tx| {
            let before = stemma_circulation::actor::patron(&mut tx, input.patron_id.parse_id(), PatronAccess::Whole).await?;
            let mut patron = before.clone();
            patron.keeps_history = input.keeps_history.unwrap_or(before.keeps_history);
            input.email.update_to(&mut patron.email);
            input.phone.update_to(&mut patron.phone);
            let extras = Extras { picture: input.picture.into(), ..Extras::default() };
            stemma_circulation::patrons::keep_patron(&mut tx, &mut patron, Some(&before), extras).await?;
            patron.into()
        });

        /// Removes a patron who has no open loan, hold or debt. They can be restored for 30 days, and are then erased.
        for Librarian PatronDelete {
            /// The patron.
            patron_id: ID,
        } => { /** The removed patron. */ patron: Patron, } =
            at_desk!(request, |tx| stemma_circulation::patrons::delete_patron(&mut tx, input.patron_id.parse_id()).await?.into());

        /// Brings back a patron who was removed in the last 30 days.
        for Librarian PatronRestore {
            /// The patron, from `deletedPatrons`.
            patron_id: ID,
        } => { /** The patron. */ patron: Patron, } =
            at_desk!(request, |tx| stemma_circulation::patrons::restore_patron(&mut tx, input.patron_id.parse_id()).await?.into());

        /// Erases a patron who has no open loan, hold or debt, at once and for good. Their loans still count in totals.
        for SignedIn PatronErase {
            /// Your own card, a child's, or any patron's for a librarian.
            patron_id: ID,
        } => { /** The id that they had. */ deleted_id: ID, } =
            at_desk!(request, |tx| stemma_circulation::privacy::erase_patron(&mut tx, Some(input.patron_id.parse_id())).await?.into());

        /// Mails a patron a code for `passwordReset`, which works for an hour. It answers alike whether any card matches.
        for Anyone PasswordResetRequest {
            /// A card number, or an email address that is on one or more cards.
            card_number_or_email: String,
        } => { /** True: a code has been sent, if there is anyone to send it to. */ is_accepted: bool, } =
            Ok(request.circulation.request_reset(&input.card_number_or_email, request.address).await.map(|()| true)?);

        /// Sets a patron's password with a mailed code, and signs them out everywhere.
        for Anyone PasswordReset {
            /// The code from the mail. It works once.
            #[graphql(secret)]
            code: String,
            /// At least 8 characters.
            #[graphql(secret)]
            password: String,
        } => { /** The name to sign in with. */ username: String, } =
            Ok(request.accounts.redeem_reset(&input.code, &input.password, request.now()).await?.profile.username);
    }
}

inputs! {
    Enrollment(tables::Enrollment) {
        fixed {
            /** Your own card, a child's, or any patron's for a librarian. */ patron_id: ID,
            /** The school. */ school_id: ID,
        }
        required { /** Their number there. */ student_number: String, }
        usual { /** Only a librarian can set it. */ is_confirmed: bool, }
    }
}

managed! {
    EnrollmentMutation {
        Enrollment by "enrollmentId" for SignedIn from Default::default() => {
            /** Says that a patron studies at a school. It waits for a librarian to confirm it. */ create,
            /** Changes or confirms an enrollment. One that a patron changes must be confirmed again. */ update,
            /** Ends an enrollment. */ delete,
        }
    }
}
