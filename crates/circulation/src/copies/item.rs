//! What follows from a copy's fields, and the changes that keep them in step. Nothing here writes.

use chrono::NaiveDate;
use sea_orm::ColumnTrait;
use stemma_cataloging::lineage::Lineage;
use stemma_db::{Json, Reader};
use stemma_model::codes::Format;
use stemma_model::id::Id;

use crate::checking;
use crate::tables::{Item, ItemKind, ItemType, Loan, Whereabouts, item, load_first};

impl ItemKind {
    pub fn is_digital(self) -> bool {
        matches!(self, Self::Ebook | Self::Image)
    }

    /// Returns the usual kind for a copy of an edition that has these formats.
    pub fn usual(formats: &[Format], is_digital: bool) -> Self {
        match formats.first() {
            Some(Format::Image | Format::Map) if is_digital => Self::Image,
            _ if is_digital => Self::Ebook,
            None | Some(Format::Book | Format::Thesis | Format::Ebook) => Self::Book,
            Some(Format::Journal | Format::Article) => Self::Periodical,
            Some(Format::Video) => Self::Dvd,
            Some(Format::Audiobook | Format::Music) => Self::Cd,
            Some(Format::Map) => Self::Map,
            Some(Format::Score) => Self::Score,
            Some(_) => Self::Other,
        }
    }
}

impl Item {
    pub async fn by_barcode(db: &dyn Reader, barcode: &str) -> stemma_db::Result<Option<Self>> {
        load_first(db, item::Column::BarcodeKey.eq(checking::code_key(barcode))).await
    }

    pub fn title(&self) -> &str {
        self.own_title.as_deref().unwrap_or(&self.edition_title)
    }

    /// Returns the copy's title and volume for a message, such as `"Walden", v.2`.
    pub fn called(&self) -> String {
        match &self.volume {
            Some(volume) => format!("\"{}\", {volume}", self.title()),
            None => format!("\"{}\"", self.title()),
        }
    }

    pub fn known_accession_date(&self) -> Option<NaiveDate> {
        Some(self.accession_date).filter(|_| !self.lacks_accession_date)
    }

    pub fn formats(&self) -> &[Format] {
        self.edition.as_ref().map_or(&[], |edition| &edition.formats)
    }

    /// Sets the fields that follow from the copy's edition. With no edition it is uncataloged, and keeps its title.
    pub fn set_edition(&mut self, edition: Option<&Lineage>) {
        self.instance_id = edition.map(|it| it.id);
        self.work_id = edition.and_then(|it| it.work);
        self.family_id = edition.map_or(self.id, |it| it.family);
        self.edition = edition.and_then(|it| it.edition.clone()).map(Json);
        if let Some(edition) = edition {
            self.edition_title.clone_from(&edition.title);
            self.edition_suppressed = edition.edition.as_ref().is_some_and(|it| it.suppressed);
        }
    }

    pub(crate) fn set_type(&mut self, item_type: Option<&ItemType>) {
        self.item_type_id = item_type.map(|it| it.id);
        self.has_reference_type = item_type.is_some_and(|it| it.is_reference_only);
        self.loan_fee = item_type.and_then(|it| it.loan_fee);
    }

    /// Makes the copy belong to a branch. At a new branch it has no shelf.
    pub(crate) fn assign_to_branch(&mut self, branch: Id) {
        if self.branch_id != branch {
            self.branch_id = branch;
            self.shelf_id = None;
            if self.whereabouts == Whereabouts::Shelved {
                self.seen_at_id = branch;
            }
        }
    }

    /// Returns the branch that the copy is on its way to, or else the one where it was last scanned.
    pub(crate) fn expected_at(&self) -> Id {
        self.destination_id.unwrap_or(self.seen_at_id)
    }

    pub(crate) fn record_checkout(&mut self, loan: &Loan) {
        self.whereabouts = Whereabouts::OnLoan;
        self.seen_at_id = loan.branch_id;
        self.destination_id = None;
        self.due_at = Some(loan.due_at);
        self.last_lent_on = self.last_lent_on.max(Some(loan.lent_on));
        self.last_seen_on = self.last_seen_on.max(Some(loan.lent_on));
    }

    pub(crate) fn record_return(&mut self) {
        self.whereabouts = Whereabouts::Shelved;
        self.due_at = None;
    }

    /// Treats the copy as being on the shelf at its own branch.
    pub(super) fn reset_whereabouts(&mut self) {
        self.record_return();
        self.seen_at_id = self.branch_id;
        self.destination_id = None;
    }
}
