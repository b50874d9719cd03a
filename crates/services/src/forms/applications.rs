//! Applying for a card, and deciding on that.

use std::net::IpAddr;

use chrono::NaiveDate;

use super::{Application, ApplicationStatus, areas};
use crate::forms::guests;
use crate::telling;
use crate::telling::News;
use crate::wrong_status;
use stemma_circulation::accounts::cards;
use stemma_circulation::calendar::spoken;
use stemma_circulation::patrons;
use stemma_circulation::patrons::Extras;
use stemma_circulation::policy::Policy;
use stemma_circulation::slips::Slip;
use stemma_circulation::tables::{Branch, NoticeKind, Patron};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_db::settings;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

/// What staff add to an application to make it a patron.
pub struct Approval {
    pub category: Id,
    pub card_number: Option<String>,
    pub branch: Option<Id>,
    pub guardians: Option<Vec<Id>>,
    pub expiry_date: Option<NaiveDate>,
}

/// It sends no mail, since anyone can give any address, and never says whether somebody has a card.
pub async fn apply_for_card(tx: &mut Transaction<'_>, mut it: Application, from: IpAddr) -> Result<Application> {
    guests::count_guest(tx, from).await?;
    checking::optional_line("givenName", &mut it.given_name)?;
    checking::line("familyName", &mut it.family_name)?;
    checking::line("familyName", &mut it.name())?;
    checking::line("street", &mut it.street)?;
    checking::line("town", &mut it.town)?;
    checking::optional_line("postalCode", &mut it.postal_code)?;
    checking::email("email", &mut it.email)?;
    checking::optional_line("phone", &mut it.phone)?;
    checking::optional_line("guardian", &mut it.guardian)?;
    let today = tx.find::<Branch>(it.branch_id, "branchId").await?.day_of(tx.now);
    let adult_age = Policy::load(tx.sql()).await?.adult_age.unsigned_abs();
    match it.birth_date.map(|born| today.years_since(born)) {
        Some(None) => return refuse(Code::Invalid, "birthDate", "The date of birth has not come yet."),
        Some(Some(age)) if age < adult_age && it.guardian.is_none() => {
            return refuse(Code::GuardianNeeded, "guardian", "Give the name or the card number of a guardian.");
        }
        _ => {}
    }
    it.region_id = areas::region_of(tx.sql(), &it.town, it.postal_code.as_deref()).await?;
    (it.id, it.created_at) = (tx.new_id(Kind::Application).await?, tx.now);
    tx.save(&it).await?;
    Ok(it)
}

/// Creates the patron, and the letter that the card is mailed with.
pub async fn approve_application(
    tx: &mut Transaction<'_>,
    id: Id,
    approval: Approval,
) -> Result<(Application, Patron, Slip)> {
    let mut application = decide_application(tx, id, ApplicationStatus::Approved).await?;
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
        ..stemma_circulation::patrons::new_patron(tx).await?
    };
    patrons::keep_patron(tx, &mut patron, None, Extras { guardians: approval.guardians, ..Extras::default() }).await?;
    application.patron_id = Some(patron.id);
    tx.save(&application).await?;
    let body = "Your card is on its way by post, with a code to choose your password.".into();
    let news = News { kind: NoticeKind::Form, topic: id, subject: "Your library card is approved", body };
    telling::inform(tx, Some(patron.id), news).await?;
    let letter = card_letter(tx, &patron).await?;
    Ok((application, patron, letter))
}

pub async fn decline_application(tx: &mut Transaction<'_>, id: Id, mut reason: Option<String>) -> Result<Application> {
    checking::paragraph("reason", &mut reason)?;
    let application = Application { reason, ..decide_application(tx, id, ApplicationStatus::Declined).await? };
    tx.save(&application).await?;
    let (subject, body) = ("Your application for a library card", "The library cannot give you a card.".into());
    let news = News { kind: NoticeKind::Form, topic: id, subject, body }.because(application.reason.as_deref());
    telling::inform_guest(tx, Some(&application.name()), application.email.as_deref(), &news).await?;
    Ok(application)
}

/// For a letter that was lost. Its code ends the earlier one.
pub async fn reissue_card_letter(tx: &mut Transaction<'_>, id: Id) -> Result<Slip> {
    let application: Application = tx.find(id, "cardApplicationId").await?;
    let Some(patron) = tx.sql().live::<Patron>(application.patron_id).await? else {
        return refuse(Code::WrongStatus, "cardApplicationId", "No patron has come of this application.");
    };
    if tx.sql().count("account", sql!("id = ? AND password_hash IS NULL", patron.account_id)).await? == 0 {
        return refuse(Code::WrongStatus, "cardApplicationId", "The patron has already chosen a password.");
    }
    card_letter(tx, &patron).await
}

/// The code goes by post, which shows that the address is theirs.
async fn card_letter(tx: &mut Transaction<'_>, patron: &Patron) -> Result<Slip> {
    let (code, branch): (String, Branch) = (
        cards::issue_first_code(&mut tx.write, patron.account_id, tx.now).await?,
        tx.sql().referred(patron.branch_id).await?,
    );
    let (library, site) = (Policy::load(tx.sql()).await?.name, settings::base_url(tx.write.sql()).await?);
    let last_day = spoken(branch.day_of(tx.now.plus(cards::FIRST_CODE_LIFE)).pred_opt().unwrap_or_default());
    let lines = vec![
        ("To", format!("{}\n{}", patron.name, patron.address.as_deref().unwrap_or_default())),
        ("Date", spoken(branch.day_of(tx.now))),
        ("Welcome", format!("Your card for {library} is enclosed. You sign in with its number.")),
        ("Card", patron.card_number.clone()),
        ("Password", format!("Choose one at {site}join/password by {last_day}, with this code.")),
        ("Code", code),
    ];
    Ok(Slip { heading: "Your library card", issuer: format!("{library}, {}", branch.name), lines })
}

async fn decide_application(tx: &Transaction<'_>, id: Id, status: ApplicationStatus) -> Result<Application> {
    let application: Application = tx.find(id, "cardApplicationId").await?;
    if application.status != ApplicationStatus::Pending {
        return wrong_status("cardApplicationId", "an application", application.status);
    }
    Ok(Application { status, decided_at: Some(tx.now), decided_by: tx.actor.staff(), ..application })
}
