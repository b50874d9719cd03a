//! How an interlibrary loan begins.

use crate::partners::list::random_text;
use crate::partners::tables::{Interloan, Partner, Side, Status, Wanted};
use stemma_cataloging::find;
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::actor;
use stemma_circulation::loans::StaffOverrides;
use stemma_circulation::rules::Standing;
use stemma_circulation::tables::Branch;
use stemma_circulation::{Result, Transaction, checking, counted, refuse};
use stemma_db::query::sql;
use stemma_db::stored::Json;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::refusal::{Code, Refusal};

/// Each request costs two libraries work, so even a card with no limit on holds has this one.
const MAX_OPEN_OF_CARD: usize = 20;

impl Wanted {
    fn check(&mut self) -> Result<()> {
        checking::line("title", &mut self.title)?;
        checking::optional_line("author", &mut self.author)?;
        checking::optional_line("volume", &mut self.volume)?;
        checking::optional_line("controlNumber", &mut self.control_number)?;
        checking::optional_line("isbn", &mut self.isbn)?;
        if let Some(isbn) = &mut self.isbn {
            let Some(sound) = Identifier::new(Scheme::Isbn, isbn).filter(|it| it.valid) else {
                return refuse(Code::Invalid, "isbn", "The ISBN is not valid.");
            };
            *isbn = sound.value;
        }
        Ok(())
    }
}

impl Interloan {
    /// Asks a partner for a title, for the card or for the actor's own.
    pub async fn request(
        tx: &mut Transaction<'_>,
        (partner, wanted): (Id, Wanted),
        card: Option<&str>,
        pickup: Option<Id>,
        staff_overrides: &StaffOverrides,
    ) -> Result<Self> {
        tx.moment(staff_overrides, card.is_some() && tx.actor.works_desk())?;
        let patron = actor::patron_with(tx, card).await?;
        let partner: Partner = tx.find(partner, "partnerId").await?;
        if !partner.lends {
            return refuse(Code::Conflict, "partnerId", format!("{} does not lend to this library.", partner.name));
        }
        let pickup: Branch = tx.find(pickup.unwrap_or(patron.branch_id), "pickupBranchId").await?;
        let mut loan = Self::begin(tx, &partner, Side::Borrower, wanted).await?;
        let open: Vec<Self> = tx.sql().under("patron_id", &[patron.id], "closed_at IS NULL").await?;
        if open.iter().any(|other| other.wanted == loan.wanted) {
            return refuse(Code::AlreadyHeld, "title", "This card has already requested this title.");
        }
        (loan.patron_id, loan.pickup_branch_id) = (Some(patron.id), Some(pickup.id));
        let holds = tx.sql().count("hold", sql!("patron_id = ? AND closed_at IS NULL", patron.id)).await?;
        let standing = Standing::load(tx.sql(), patron).await?;
        let mut obstacles = standing.blocks(&pickup, tx.now);
        // One whose copy has come is a hold or a loan by now.
        let awaited = open.iter().filter(|other| other.item_id.is_none()).count() as i64;
        let limit = match standing.rules.category.max_holds {
            Some(most) if holds + awaited >= most.into() => {
                Some(counted(most, "hold or request", "holds and requests"))
            }
            _ => (open.len() >= MAX_OPEN_OF_CARD).then(|| format!("{MAX_OPEN_OF_CARD} interlibrary loans")),
        };
        obstacles.extend(limit.map(|it| Refusal::new(Code::HoldLimit, format!("This card is at its limit of {it}."))));
        tx.overcome(obstacles, staff_overrides)?;
        loan.shared_key = partner.is_connected().then(random_text::<16>).transpose()?;
        loan.tell_partner(tx);
        loan.kept(tx).await
    }

    /// Records that a partner asks for a title. It has a key if the partner's server sent it.
    pub async fn enter(
        tx: &mut Transaction<'_>,
        partner: &Partner,
        wanted: Wanted,
        key: Option<String>,
    ) -> Result<Self> {
        if !partner.borrows {
            return refuse(Code::Conflict, "partnerId", format!("This library does not lend to {}.", partner.name));
        }
        let mut loan = Self::begin(tx, partner, Side::Lender, wanted).await?;
        let named = loan.wanted.control_number.as_deref().and_then(Id::parse).filter(|id| id.kind() == Kind::Instance);
        if let Some(named) = named {
            loan.instance_id = Lineage::of(tx.write.sql(), named).await?.map(|edition| edition.id);
        }
        if loan.instance_id.is_none() {
            let found = find::instances_by_identifier(tx.write.sql(), loan.wanted.isbn.as_slice()).await?;
            loan.instance_id = found.into_values().next();
        }
        loan.shared_key = key;
        loan.kept(tx).await
    }

    async fn begin(tx: &mut Transaction<'_>, partner: &Partner, side: Side, mut wanted: Wanted) -> Result<Self> {
        wanted.check()?;
        Ok(Self {
            id: tx.new_id(Kind::Interloan).await?,
            partner_id: partner.id,
            side,
            wanted: Json(wanted),
            steps: Json(vec![(Status::Requested.code().into(), tx.now)]),
            ..Self::default()
        })
    }
}
