//! What each step of an interlibrary loan does to copies, holds and loans. The caller saves the interlibrary loan.

use chrono::NaiveDate;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::actor::{self, PatronAccess};
use stemma_circulation::calendar::long_date;
use stemma_circulation::tables::{Branch, Item, ItemCondition, Loan, Notice, NoticeKind, Patron, Whereabouts, loan};
use stemma_circulation::{Result, StaffOverrides, Transaction, checking, copies, holds, loans, notices, refuse, scan};
use stemma_db::{LoadModels, Record};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::text::fold;
use stemma_model::visibility::Viewer;

use crate::partners::tables::{Interloan, Partner, Side, Status};

/// What the borrower's staff record when a copy arrives.
#[derive(Default)]
pub struct Arrival {
    /// The barcode of the temporary copy. By default one is generated.
    pub barcode: Option<String>,
    pub branch: Option<Id>,
    pub due_on: Option<NaiveDate>,
}

pub(super) async fn ship(
    tx: &mut Transaction<'_>,
    interloan: &mut Interloan,
    barcode: Option<&str>,
    overrides: &StaffOverrides,
) -> Result<()> {
    interloan.transition(Status::Shipped, tx.now)?;
    if interloan.side == Side::Borrower {
        return Ok(());
    }
    let partner = Partner::load_required(tx.db(), interloan.partner_id).await?;
    let Some(card) = Patron::load_live(tx.db(), partner.card_id).await? else {
        return refuse(Code::Conflict, "interloanId", format!("{} has no card to lend to.", partner.name));
    };
    let Some(barcode) = barcode else { return refuse(Code::Invalid, "barcode", "Scan the copy that is shipped.") };
    let item = copies::scanned(tx, barcode).await?;
    if !is_requested_title(tx, interloan, &item).await? {
        let message = format!("{} is not the title that was requested.", item.called());
        tx.apply_overrides(vec![Refusal::of_field("barcode", Code::NoFittingCopy, message)], overrides)?;
    }
    let loan = loans::check_out(tx, barcode, Some(&card.card_number), None, overrides).await?;
    interloan.item_id = Some(item.id);
    interloan.loan_id = Some(loan.id);
    interloan.due_on = Some(loan.due_on);
    Ok(())
}

/// A request that names no edition of this catalog is compared by its title, to which either side may add a subtitle.
async fn is_requested_title(tx: &Transaction<'_>, interloan: &Interloan, item: &Item) -> Result<bool> {
    if let Some(requested) = interloan.instance_id
        && let Some(requested) = Lineage::of(tx.db(), requested, Viewer::Staff).await?
    {
        return Ok(requested.family == item.family_id);
    }
    let wanted = format!(" {} ", fold(&interloan.wanted.title));
    let scanned = format!(" {} ", fold(item.title()));
    Ok(wanted.contains(&scanned) || scanned.contains(&wanted))
}

pub(super) async fn receive(tx: &mut Transaction<'_>, interloan: &mut Interloan, arrival: Arrival) -> Result<()> {
    interloan.transition(Status::Received, tx.now)?;
    let Some(patron) = Patron::load_live(tx.db(), interloan.patron_id).await? else { return Ok(()) };
    let Some(pickup) = interloan.pickup_branch_id else { return Ok(()) };
    let pickup = Branch::load_live(tx.db(), pickup).await?.map_or(patron.branch_id, |branch| branch.id);
    let here = tx.acting_branch(arrival.branch, pickup).await?.id;
    interloan.due_on = arrival.due_on.or(interloan.due_on);
    let item = create_temporary_copy(tx, interloan, arrival.barcode, here).await?;
    interloan.item_id = Some(item.id);

    let request = holds::Request {
        target: item.id,
        pickup,
        card: Some(patron.card_number),
        editions: Default::default(),
        volume: item.volume.clone(),
        wanted_from: None,
        wanted_until: None,
    };
    // The card was checked when it made the request.
    let overrides = vec![Code::CardExpired, Code::HoldLimit, Code::CopyAvailable];
    holds::place_hold(tx, request, &StaffOverrides { overrides, ..StaffOverrides::default() }).await?;
    // The scan gives the copy to the hold, and tells the patron as for any other.
    scan::check_in(tx, item.barcode.as_deref().unwrap_or_default(), Some(here), None, scan::Fine::Charge).await?;
    Ok(())
}

async fn create_temporary_copy(
    tx: &mut Transaction<'_>,
    interloan: &Interloan,
    barcode: Option<String>,
    branch: Id,
) -> Result<Item> {
    let mut item = Item {
        edition_title: interloan.wanted.title.clone(),
        barcode,
        volume: interloan.wanted.volume.clone(),
        accession_number: interloan.id.to_string(),
        due_back_on: interloan.due_on,
        ..copies::new_item(tx, branch).await?
    };
    item.set_edition(None);
    // The copy has no edition. It is saved as a change, since only a new or changed edition is checked.
    let before = item.clone();
    copies::save_copy(tx, &mut item, Some(&before)).await?;
    Ok(item)
}

pub(super) async fn lend(
    tx: &mut Transaction<'_>,
    interloan: &mut Interloan,
    branch: Option<Id>,
    overrides: &StaffOverrides,
) -> Result<()> {
    interloan.transition(Status::Lent, tx.now)?;
    let patron = Patron::load_live(tx.db(), interloan.patron_id).await?;
    let barcode = Item::load_live(tx.db(), interloan.item_id).await?.and_then(|item| item.barcode);
    let (Some(patron), Some(barcode)) = (patron, barcode) else {
        return refuse(Code::Conflict, "interloanId", "No patron is waiting for it, so it can only be sent back.");
    };
    loans::check_out(tx, &barcode, Some(&patron.card_number), branch, overrides).await?;
    Ok(())
}

pub(super) async fn send_back(tx: &mut Transaction<'_>, interloan: &mut Interloan) -> Result<()> {
    interloan.transition(Status::SentBack, tx.now)?;
    if interloan.side == Side::Lender {
        return Ok(());
    }
    let Some(item) = Item::load_live(tx.db(), interloan.item_id).await? else { return Ok(()) };
    if item.whereabouts == Whereabouts::OnLoan || item.mark == ItemCondition::Lost {
        return refuse(Code::ItemOnLoan, "interloanId", format!("{} must be checked in first.", item.called()));
    }
    let mut item = copies::mark_item(tx, item.id, ItemCondition::Withdrawn, None).await?.item;
    item.deleted_at = Some(tx.now);
    Ok(tx.save_description(&mut item, None).await?)
}

pub(super) async fn complete(tx: &mut Transaction<'_>, interloan: &mut Interloan, branch: Option<Id>) -> Result<()> {
    interloan.transition(Status::Completed, tx.now)?;
    if let Some(barcode) = unreturned_copy(tx, interloan).await?.and_then(|item| item.barcode) {
        scan::check_in(tx, &barcode, branch, None, scan::Fine::Charge).await?;
    }
    Ok(())
}

pub(super) async fn lose(tx: &mut Transaction<'_>, interloan: &mut Interloan, charge: Option<Money>) -> Result<()> {
    let item = match interloan.side {
        Side::Lender => unreturned_copy(tx, interloan).await?,
        Side::Borrower => Item::load_live(tx.db(), interloan.item_id).await?,
    };
    // If the borrower reported the loss of a copy that has no price, the loan is lost but has not been charged.
    let awaits_charge = interloan.side == Side::Lender
        && interloan.status == Status::Lost
        && item.as_ref().is_some_and(|item| item.whereabouts == Whereabouts::OnLoan);
    if !awaits_charge {
        interloan.transition(Status::Lost, tx.now)?;
    }
    if let Some(item) = item {
        copies::mark_item(tx, item.id, ItemCondition::Lost, charge).await?;
    }
    Ok(())
}

pub(super) async fn cancel(tx: &Transaction<'_>, interloan: &mut Interloan) -> Result<()> {
    actor::ensure_access(tx, interloan.patron_id, PatronAccess::Desk).await?;
    interloan.transition(Status::Cancelled, tx.now)
}

pub(super) async fn decline(
    tx: &mut Transaction<'_>,
    interloan: &mut Interloan,
    mut reason: Option<String>,
) -> Result<()> {
    interloan.transition(Status::Declined, tx.now)?;
    checking::optional_line("reason", &mut reason)?;
    interloan.note = reason;
    let Some(patron) = Patron::load_live(tx.db(), interloan.patron_id).await? else { return Ok(()) };
    let title = &interloan.wanted.title;
    let body = match &interloan.note {
        // The notice outlasts the request, so it names the title only for a patron who keeps history.
        _ if !patron.keeps_history => "Another library cannot lend a title that you requested.".into(),
        None => format!("The other library cannot lend \"{title}\"."),
        Some(reason) => format!("The other library cannot lend \"{title}\": {reason}"),
    };
    let subject = "Your request cannot be filled".into();
    notices::tell(tx, &patron, Notice { kind: NoticeKind::HoldCancelled, subject, body, ..Notice::default() }).await?;
    Ok(())
}

pub(super) async fn set_due_date(tx: &mut Transaction<'_>, interloan: &mut Interloan, due_on: NaiveDate) -> Result<()> {
    if interloan.side == Side::Lender || !interloan.is_open() {
        let message = "Only a borrower's open loan can be given a day. A lender renews the loan of its copy.";
        return refuse(Code::Conflict, "interloanId", message);
    }
    interloan.due_on = Some(due_on);
    if let Some(mut item) = Item::load_live(tx.db(), interloan.item_id).await? {
        item.due_back_on = Some(due_on);
        recall(tx, &mut item, &interloan.wanted.title, due_on).await?;
        tx.save_item(&item).await?;
    }
    Ok(())
}

/// Shortens a patron's loan that runs past the lender's due date, though not into the past, and tells the patron.
async fn recall(tx: &mut Transaction<'_>, item: &mut Item, title: &str, due_on: NaiveDate) -> Result<()> {
    let open = loan::Entity::find().filter(loan::Column::ItemId.eq(item.id)).filter(loan::Column::ReturnedAt.is_null());
    let Some(mut loan) = open.load_one(tx.db()).await? else { return Ok(()) };
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    let due_on = due_on.max(branch.day_of(tx.now));
    if loan.due_on <= due_on {
        return Ok(());
    }
    let late_at = branch.start_of_next(due_on);
    loan.due_on = due_on;
    loan.due_at = branch.end_of(due_on);
    loan.reminds_at = Some(late_at);
    loan.accrues_at = loan.accrues_at.map(|_| late_at);
    item.due_at = Some(loan.due_at);
    tx.save(&loan).await?;

    let Some(patron) = Patron::load_live(tx.db(), loan.patron_id).await? else { return Ok(()) };
    let subject = "Your loan is due earlier".into();
    let body = format!("The library that owns \"{title}\" wants it back by {}.", long_date(due_on));
    let notice = Notice { kind: NoticeKind::DueSoon, subject, body, ..Notice::default() };
    let notice = notices::tell(tx, &patron, notice).await?;
    // The link lets the notice be forgotten together with the loan.
    notices::link_loan(tx, notice.id, loan.id).await?;
    Ok(())
}

/// Returns the lender's copy, unless it has come back. After that it may be on loan to someone else.
async fn unreturned_copy(tx: &Transaction<'_>, interloan: &Interloan) -> Result<Option<Item>> {
    match Loan::load_any(tx.db(), interloan.loan_id).await? {
        Some(loan) if loan.returned_at.is_none() || loan.is_lost => {
            Ok(Item::load_live(tx.db(), interloan.item_id).await?)
        }
        _ => Ok(None),
    }
}
