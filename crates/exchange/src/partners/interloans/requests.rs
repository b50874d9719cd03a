//! How an interlibrary loan begins: this library asks a partner, or a partner asks this library.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_cataloging::lineage::Lineage;
use stemma_cataloging::visible;
use stemma_circulation::accounts::Caller;
use stemma_circulation::rules::PatronStanding;
use stemma_circulation::tables::{Branch, Patron, hold};
use stemma_circulation::{Result, StaffOverrides, Transaction, actor, checking, counted, refuse};
use stemma_db::{Json, LoadModels};
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::visibility::Viewer;

use crate::partners::Partners;
use crate::partners::tables::{Interloan, Partner, Side, Status, Wanted, interloan};
use crate::partners::tokens::random_text;

/// Each request costs two libraries work, so even a card with no limit on holds has this limit.
const MAX_OPEN_PER_CARD: usize = 20;

/// A request to borrow from a partner.
pub struct NewRequest {
    pub target: RequestTarget,
    /// The patron's card number. By default the request is for the caller's own card.
    pub card: Option<String>,
    /// The pickup branch. By default it is the patron's home branch.
    pub pickup: Option<Id>,
}

/// What is requested, and from whom.
pub enum RequestTarget {
    /// A record that a search of the partners found.
    Record { key: String, volume: Option<String> },
    /// A title that was typed in.
    Title { partner: Id, wanted: Wanted },
}

impl Partners {
    /// Asks a partner for a title.
    pub async fn request_interloan(
        &self,
        caller: &Caller,
        request: NewRequest,
        overrides: &StaffOverrides,
    ) -> Result<Interloan> {
        let (partner, wanted) = match request.target {
            RequestTarget::Record { key, volume } => {
                let record = self.decode_key(&key)?;
                (record.partner, record.to_wanted(volume))
            }
            RequestTarget::Title { partner, wanted } => (partner, wanted),
        };
        let mut tx = self.circulation.begin(Some(caller)).await?;
        tx.effective_time(overrides, request.card.is_some() && tx.actor.works_desk())?;
        let patron = actor::patron_by_card(&tx, request.card.as_deref()).await?;
        let partner: Partner = tx.find(partner, "partnerId").await?;
        if !partner.lends {
            return refuse(Code::Conflict, "partnerId", format!("{} does not lend to this library.", partner.name));
        }
        let pickup: Branch = tx.find(request.pickup.unwrap_or(patron.branch_id), "pickupBranchId").await?;

        let mut interloan = new_interloan(&mut tx, &partner, Side::Borrower, wanted).await?;
        interloan.patron_id = Some(patron.id);
        interloan.pickup_branch_id = Some(pickup.id);
        check_patron(&tx, patron, &pickup, &interloan.wanted, overrides).await?;
        if partner.is_connected() {
            interloan.shared_key = Some(random_text::<16>()?);
        }
        interloan.queue_message(tx.now);
        interloan.save(&tx).await?;
        tx.commit().await?;
        Ok(interloan)
    }

    /// Records a request that a partner has made by mail or telephone.
    pub async fn enter_interloan(&self, caller: &Caller, partner: Id, wanted: Wanted) -> Result<Interloan> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        let partner = tx.find(partner, "partnerId").await?;
        let interloan = enter(&mut tx, &partner, wanted, None).await?;
        tx.commit().await?;
        Ok(interloan)
    }
}

/// Records a partner's request. It has a shared key if the partner's server sent it.
pub(super) async fn enter(
    tx: &mut Transaction<'_>,
    partner: &Partner,
    wanted: Wanted,
    shared_key: Option<String>,
) -> Result<Interloan> {
    if !partner.borrows {
        return refuse(Code::Conflict, "partnerId", format!("This library does not lend to {}.", partner.name));
    }
    let mut interloan = new_interloan(tx, partner, Side::Lender, wanted).await?;
    // A partner's server is told what the public is. Staff who enter a request may choose to lend what is suppressed.
    let viewer = if shared_key.is_some() { Viewer::Public } else { tx.actor.viewer() };
    interloan.instance_id = find_edition(tx, &interloan.wanted, viewer).await?;
    interloan.shared_key = shared_key;
    interloan.save(tx).await?;
    Ok(interloan)
}

async fn new_interloan(
    tx: &mut Transaction<'_>,
    partner: &Partner,
    side: Side,
    mut wanted: Wanted,
) -> Result<Interloan> {
    check_wanted(&mut wanted)?;
    Ok(Interloan {
        id: tx.new_id(Kind::Interloan).await?,
        partner_id: partner.id,
        side,
        wanted: Json(wanted),
        steps: Json(vec![(Status::Requested, tx.now)]),
        ..Interloan::default()
    })
}

fn check_wanted(wanted: &mut Wanted) -> Result<()> {
    checking::line("title", &mut wanted.title)?;
    checking::optional_line("author", &mut wanted.author)?;
    checking::optional_line("volume", &mut wanted.volume)?;
    checking::optional_line("controlNumber", &mut wanted.control_number)?;
    checking::optional_line("isbn", &mut wanted.isbn)?;
    if let Some(isbn) = &mut wanted.isbn {
        let Some(valid) = Identifier::new(Scheme::Isbn, isbn).filter(|it| it.valid) else {
            return refuse(Code::Invalid, "isbn", "The ISBN is not valid.");
        };
        *isbn = valid.value;
    }
    Ok(())
}

/// Refuses a duplicate request, and one for a card that is blocked or at its limit unless staff override that.
async fn check_patron(
    tx: &Transaction<'_>,
    patron: Patron,
    pickup: &Branch,
    wanted: &Wanted,
    overrides: &StaffOverrides,
) -> Result<()> {
    let open = interloan::Entity::find()
        .filter(interloan::Column::PatronId.eq(patron.id))
        .filter(interloan::Column::ClosedAt.is_null())
        .load(tx.db())
        .await?;
    if open.iter().any(|other| *other.wanted == *wanted) {
        return refuse(Code::AlreadyHeld, "title", "This card has already requested this title.");
    }
    let holds = hold::Entity::find()
        .filter(hold::Column::PatronId.eq(patron.id))
        .filter(hold::Column::ClosedAt.is_null())
        .load_count(tx.db())
        .await?;
    // A request whose copy has arrived already counts as a hold or a loan.
    let awaited = open.iter().filter(|other| other.item_id.is_none()).count() as i64;

    let standing = PatronStanding::load(tx.db(), patron).await?;
    let mut obstacles = standing.blocks(pickup, tx.now);
    let reached_limit = match standing.rules.category.max_holds {
        Some(max) if holds + awaited >= max.into() => Some(counted(max, "hold or request", "holds and requests")),
        _ if open.len() >= MAX_OPEN_PER_CARD => Some(format!("{MAX_OPEN_PER_CARD} interlibrary loans")),
        _ => None,
    };
    if let Some(limit) = reached_limit {
        obstacles.push(Refusal::new(Code::HoldLimit, format!("This card is at its limit of {limit}.")));
    }
    tx.apply_overrides(obstacles, overrides)?;
    Ok(())
}

/// Returns the edition that a request names by its id, or else by its ISBN.
async fn find_edition(tx: &Transaction<'_>, wanted: &Wanted, viewer: Viewer) -> Result<Option<Id>> {
    if let Some(id) = wanted.control_number.as_deref().and_then(Id::parse)
        && id.kind() == Kind::Instance
        && let Some(edition) = Lineage::of(tx.db(), id, viewer).await?
    {
        return Ok(Some(edition.id));
    }
    Ok(visible::instances_by_identifier(tx.db(), wanted.isbn.as_slice(), viewer).await?.into_values().next())
}
