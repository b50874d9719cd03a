//! Submits, approves and declines applications for a card.

use std::net::IpAddr;

use chrono::NaiveDate;
use stemma_circulation::accounts::{Caller, cards, directory};
use stemma_circulation::calendar::long_date;
use stemma_circulation::patrons::{self, PatronDetails};
use stemma_circulation::policy::Policy;
use stemma_circulation::slips::Slip;
use stemma_circulation::tables::{Branch, NoticeKind, Patron};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{Record, settings};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::{ApplicationStatus, CardApplication, Forms, areas, rate_limit};
use crate::notices::{Message, notify_guest, notify_patron};
use crate::validation::wrong_status;

/// What staff add to an application to make a patron of it.
pub struct Approval {
    pub category: Id,
    /// Without a number, one is assigned.
    pub card_number: Option<String>,
    /// The home branch, if it is not the one that the applicant asked for.
    pub branch: Option<Id>,
    pub guardians: Option<Vec<Id>>,
    pub expiry_date: Option<NaiveDate>,
}

pub struct ApprovedApplication {
    pub application: CardApplication,
    pub patron: Patron,
    /// The letter to post with the card.
    pub letter: Slip,
}

impl Forms<'_> {
    /// Stores an application. `address` is the sender's network address, by which applicants are rate-limited.
    ///
    /// It sends no mail, because anyone can give any email address, and it never reveals whether somebody has a card.
    pub async fn apply_for_card(
        self,
        caller: Option<&Caller>,
        application: CardApplication,
        address: IpAddr,
    ) -> Result<CardApplication> {
        let mut tx = self.begin_public(caller, address).await?;
        let application = apply_for_card(&mut tx, application, address).await?;
        tx.commit().await?;
        Ok(application)
    }

    /// Makes a patron of an applicant.
    pub async fn approve_application(self, caller: &Caller, id: Id, approval: Approval) -> Result<ApprovedApplication> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let mut application = decide(&tx, id, ApplicationStatus::Approved).await?;
        let mut patron = Patron {
            card_number: approval.card_number.unwrap_or_default(),
            given_name: application.given_name.clone(),
            family_name: Some(application.family_name.clone()),
            category_id: approval.category,
            branch_id: approval.branch.unwrap_or(application.branch_id),
            address: Some(application.address()),
            region_id: application.region_id,
            phone: application.phone.clone(),
            email: application.email.clone(),
            birth_date: application.birth_date,
            expiry_date: approval.expiry_date,
            ..patrons::new_patron(&mut tx).await?
        };
        let extras = PatronDetails { guardians: approval.guardians, ..PatronDetails::default() };
        patrons::save_patron(&mut tx, &mut patron, None, extras).await?;
        application.patron_id = Some(patron.id);
        tx.save(&application).await?;

        let message = Message {
            kind: NoticeKind::Form,
            topic: id,
            subject: "Your library card is approved",
            body: "Your card is on its way by post, with a code to choose your password.".into(),
        };
        notify_patron(&mut tx, Some(patron.id), message).await?;
        let letter = write_card_letter(&mut tx, &patron).await?;
        tx.commit().await?;
        Ok(ApprovedApplication { application, patron, letter })
    }

    /// Declines an application, and mails the applicant if they gave an address.
    pub async fn decline_application(
        self,
        caller: &Caller,
        id: Id,
        mut reason: Option<String>,
    ) -> Result<CardApplication> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        checking::paragraph("reason", &mut reason)?;
        let mut application = decide(&tx, id, ApplicationStatus::Declined).await?;
        application.reason = reason;
        tx.save(&application).await?;

        let message = Message {
            kind: NoticeKind::Form,
            topic: id,
            subject: "Your application for a library card",
            body: "The library cannot give you a card.".into(),
        };
        let message = message.with_reason(application.reason.as_deref());
        notify_guest(&mut tx, Some(&application.name()), application.email.as_deref(), &message).await?;
        tx.commit().await?;
        Ok(application)
    }

    /// Writes a lost letter again, with a new code that replaces the earlier one.
    pub async fn reissue_card_letter(self, caller: &Caller, id: Id) -> Result<Slip> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let application: CardApplication = tx.find(id, "cardApplicationId").await?;
        let Some(patron) = Patron::load_live(tx.db(), application.patron_id).await? else {
            return refuse(Code::WrongStatus, "cardApplicationId", "No patron has come of this application.");
        };
        if !directory::lacks_password(tx.db(), patron.account_id).await? {
            return refuse(Code::WrongStatus, "cardApplicationId", "The patron has already chosen a password.");
        }
        let letter = write_card_letter(&mut tx, &patron).await?;
        tx.commit().await?;
        Ok(letter)
    }
}

/// Does what [`Forms::apply_for_card`] does, within a transaction.
pub async fn apply_for_card(
    tx: &mut Transaction<'_>,
    mut application: CardApplication,
    address: IpAddr,
) -> Result<CardApplication> {
    rate_limit::count_submission(tx, address).await?;
    application.check()?;
    let branch: Branch = tx.find(application.branch_id, "branchId").await?;
    if let Some(birth_date) = application.birth_date {
        let Some(age) = branch.day_of(tx.now).years_since(birth_date) else {
            return refuse(Code::Invalid, "birthDate", "The date of birth has not come yet.");
        };
        let adult_age = Policy::load(tx.db()).await?.adult_age.unsigned_abs();
        if age < adult_age && application.guardian.is_none() {
            return refuse(Code::GuardianNeeded, "guardian", "Give the name or the card number of a guardian.");
        }
    }
    application.region_id = areas::region_of(tx.db(), &application.town, application.postal_code.as_deref()).await?;
    application.id = tx.new_id(Kind::Application).await?;
    application.created_at = tx.now;
    tx.save(&application).await?;
    Ok(application)
}

impl CardApplication {
    /// Tidies what was typed, and refuses what cannot be stored.
    fn check(&mut self) -> Result<()> {
        checking::optional_line("givenName", &mut self.given_name)?;
        checking::line("familyName", &mut self.family_name)?;
        // The two names together become the patron's name, which must fit on a line too.
        checking::line("familyName", &mut self.name())?;
        checking::line("street", &mut self.street)?;
        checking::line("town", &mut self.town)?;
        checking::optional_line("postalCode", &mut self.postal_code)?;
        checking::email("email", &mut self.email)?;
        checking::optional_line("phone", &mut self.phone)?;
        checking::optional_line("guardian", &mut self.guardian)
    }
}

/// Finds a pending application and gives it a status, without storing it.
async fn decide(tx: &Transaction<'_>, id: Id, status: ApplicationStatus) -> Result<CardApplication> {
    let application: CardApplication = tx.find(id, "cardApplicationId").await?;
    if application.status != ApplicationStatus::Pending {
        return wrong_status("cardApplicationId", "an application", application.status);
    }
    Ok(CardApplication { status, decided_at: Some(tx.now), decided_by: tx.actor.staff(), ..application })
}

/// Issues the code for a first password, in a letter. It goes by post, which proves that the address is the patron's.
async fn write_card_letter(tx: &mut Transaction<'_>, patron: &Patron) -> Result<Slip> {
    let code = cards::issue_first_code(&tx.write, patron.account_id, tx.now).await?;
    let branch = Branch::load_required(tx.db(), patron.branch_id).await?;
    let library = Policy::load(tx.db()).await?.name;
    // The default base URL is only a guess at the server's address.
    let place = match settings::get(tx.db(), settings::Setting::BaseUrl).await? {
        Some(base_url) => format!("at {base_url}join/password"),
        None => "on the library's website, under Sign in,".into(),
    };
    let expiry_day = branch.day_of(tx.now.plus(cards::FIRST_CODE_LIFE));
    let last_whole_day = long_date(expiry_day.pred_opt().unwrap_or_default());
    let lines = [
        ("To", format!("{}\n{}", patron.name, patron.address.as_deref().unwrap_or_default())),
        ("Date", long_date(branch.day_of(tx.now))),
        ("Welcome", format!("Your card for {library} is enclosed. You sign in with its number.")),
        ("Card", patron.card_number.clone()),
        ("Password", format!("Choose one {place} by {last_whole_day}, with this code.")),
        ("Code", code),
    ];
    let lines = lines.into_iter().map(|(label, text)| (label.into(), text)).collect();
    Ok(Slip { heading: "Your library card".into(), issuer: format!("{library}, {}", branch.name), lines })
}
