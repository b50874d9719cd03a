//! Applying for a card, and deciding on that.

use std::net::IpAddr;

use chrono::NaiveDate;

use super::{Application, ApplicationStatus, areas};
use crate::accounts::cards;
use crate::circulation::calendar::spoken;
use crate::circulation::patrons::Extras;
use crate::circulation::policy::Policy;
use crate::circulation::slips::Slip;
use crate::circulation::tables::{Branch, NoticeKind, Patron};
use crate::circulation::{Desk, Result, checking, refuse};
use crate::db::query::sql;
use crate::db::settings;
use crate::model::id::{Id, Kind};
use crate::model::refusal::Code;
use crate::services::telling::News;
use crate::services::wrong_status;

/// What staff add to an application to make it a patron.
pub struct Approval {
    pub category: Id,
    pub card_number: Option<String>,
    pub branch: Option<Id>,
    pub guardians: Option<Vec<Id>>,
    pub expiry_date: Option<NaiveDate>,
}

impl Desk<'_> {
    /// It sends no mail, since anyone can give any address, and never says whether somebody has a card.
    pub async fn apply_for_card(&mut self, mut it: Application, from: IpAddr) -> Result<Application> {
        self.count_guest(from).await?;
        checking::optional_line("givenName", &mut it.given_name)?;
        checking::line("familyName", &mut it.family_name)?;
        checking::line("familyName", &mut it.name())?;
        checking::line("street", &mut it.street)?;
        checking::line("town", &mut it.town)?;
        checking::optional_line("postalCode", &mut it.postal_code)?;
        checking::email("email", &mut it.email)?;
        checking::optional_line("phone", &mut it.phone)?;
        checking::optional_line("guardian", &mut it.guardian)?;
        let today = self.find::<Branch>(it.branch_id, "branchId").await?.day_of(self.now);
        let adult_age = Policy::load(self.sql()).await?.adult_age.unsigned_abs();
        match it.birth_date.map(|born| today.years_since(born)) {
            Some(None) => return refuse(Code::Invalid, "birthDate", "The date of birth has not come yet."),
            Some(Some(age)) if age < adult_age && it.guardian.is_none() => {
                return refuse(Code::GuardianNeeded, "guardian", "Give the name or the card number of a guardian.");
            }
            _ => {}
        }
        it.region_id = areas::region_of(self.sql(), &it.town, it.postal_code.as_deref()).await?;
        (it.id, it.created_at) = (self.mint(Kind::Application).await?, self.now);
        self.save(&it).await?;
        Ok(it)
    }

    /// Creates the patron, and the letter that the card is mailed with.
    pub async fn approve_application(&mut self, id: Id, approval: Approval) -> Result<(Application, Patron, Slip)> {
        let mut application = self.decide_application(id, ApplicationStatus::Approved).await?;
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
            ..self.new_patron().await?
        };
        self.keep_patron(&mut patron, None, Extras { guardians: approval.guardians, ..Extras::default() }).await?;
        application.patron_id = Some(patron.id);
        self.save(&application).await?;
        let body = "Your card is on its way by post, with a code to choose your password.".into();
        let news = News { kind: NoticeKind::Form, topic: id, subject: "Your library card is approved", body };
        self.inform(Some(patron.id), news).await?;
        let letter = self.card_letter(&patron).await?;
        Ok((application, patron, letter))
    }

    pub async fn decline_application(&mut self, id: Id, mut reason: Option<String>) -> Result<Application> {
        checking::paragraph("reason", &mut reason)?;
        let application = Application { reason, ..self.decide_application(id, ApplicationStatus::Declined).await? };
        self.save(&application).await?;
        let (subject, body) = ("Your application for a library card", "The library cannot give you a card.".into());
        let news = News { kind: NoticeKind::Form, topic: id, subject, body }.because(application.reason.as_deref());
        self.inform_guest(Some(&application.name()), application.email.as_deref(), &news).await?;
        Ok(application)
    }

    /// For a letter that was lost. Its code ends the earlier one.
    pub async fn reissue_card_letter(&mut self, id: Id) -> Result<Slip> {
        let application: Application = self.find(id, "cardApplicationId").await?;
        let Some(patron) = self.sql().live::<Patron>(application.patron_id).await? else {
            return refuse(Code::WrongStatus, "cardApplicationId", "No patron has come of this application.");
        };
        if self.sql().count("account", sql!("id = ? AND password_hash IS NULL", patron.account_id)).await? == 0 {
            return refuse(Code::WrongStatus, "cardApplicationId", "The patron has already chosen a password.");
        }
        self.card_letter(&patron).await
    }

    /// The code goes by post, which shows that the address is theirs.
    async fn card_letter(&mut self, patron: &Patron) -> Result<Slip> {
        let (code, branch): (String, Branch) = (
            cards::issue_first_code(self.write, patron.account_id, self.now).await?,
            self.sql().referred(patron.branch_id).await?,
        );
        let (library, site) = (Policy::load(self.sql()).await?.name, settings::base_url(self.write.sql()).await?);
        let last_day = spoken(branch.day_of(self.now.plus(cards::FIRST_CODE_LIFE)).pred_opt().unwrap_or_default());
        let lines = vec![
            ("To", format!("{}\n{}", patron.name, patron.address.as_deref().unwrap_or_default())),
            ("Date", spoken(branch.day_of(self.now))),
            ("Welcome", format!("Your card for {library} is enclosed. You sign in with its number.")),
            ("Card", patron.card_number.clone()),
            ("Password", format!("Choose one at {site}join/password by {last_day}, with this code.")),
            ("Code", code),
        ];
        Ok(Slip { heading: "Your library card", issuer: format!("{library}, {}", branch.name), lines })
    }

    async fn decide_application(&self, id: Id, status: ApplicationStatus) -> Result<Application> {
        let application: Application = self.find(id, "cardApplicationId").await?;
        if application.status != ApplicationStatus::Pending {
            return wrong_status("cardApplicationId", "an application", application.status.code());
        }
        Ok(Application { status, decided_at: Some(self.now), decided_by: self.actor.staff(), ..application })
    }
}
