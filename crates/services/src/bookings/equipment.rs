//! Saves and deletes computers, printers, scanners and other equipment.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter};
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::tables::{Branch, Vendor};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::{LoadModels, Record};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use super::{Booking, Equipment, EquipmentKind};
use crate::printing;
use crate::tables::{equipment, print_job, resource};

impl Editable for Equipment {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.check()?;
        tx.find_some::<Vendor>(self.vendor_id, "vendorId").await?;
        self.ensure_unique(tx).await?;

        let before = Self::load_any(tx.db(), self.id).await?;
        if before.as_ref().is_none_or(|before| before.branch_id != self.branch_id) {
            tx.find::<Branch>(self.branch_id, "branchId").await?;
        }
        match before {
            Some(before) => self.check_not_in_use(tx, &before).await?,
            None => self.added_by = tx.actor.staff(),
        }
        tx.save(self).await?;

        resource::Entity::update_many()
            .col_expr(resource::Column::Name, Expr::value(&self.name))
            .col_expr(resource::Column::NameKey, Expr::value(&self.name_key))
            .col_expr(resource::Column::BranchId, Expr::value(self.branch_id))
            .filter(resource::Column::EquipmentId.eq(self.id))
            .exec(tx.db())
            .await?;
        Ok(())
    }
}

impl Deletable for Equipment {
    /// Cancels its upcoming bookings and its open print jobs. The row stays, because history refers to it.
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        // This includes a resource at a deleted branch, which may be restored.
        let resources = resource::Entity::find()
            .filter(resource::Column::EquipmentId.eq(self.id))
            .filter(resource::Column::DeletedAt.is_null());
        if let Some(resource) = resources.load_one(tx.db()).await? {
            resource.delete(tx).await?;
        }
        printing::cancel_where(tx, print_job::Column::PrinterId.eq(self.id), "The printer has been removed.").await?;
        Ok(tx.save(&Self { deleted_at: Some(tx.now), address: None, ..self }).await?)
    }
}

impl Equipment {
    /// Whether it is a printer that accepts jobs at present.
    pub fn is_accepting_jobs(&self) -> bool {
        self.printer_kind.is_some() && self.takes_jobs
    }

    /// Whether it is a printer with no address, on which staff print by hand.
    pub fn is_worked_by_staff(&self) -> bool {
        self.printer_kind.is_some() && self.address.is_none()
    }

    /// Tidies what was typed, and refuses what its kind of equipment cannot have.
    fn check(&mut self) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::optional_line("model", &mut self.model)?;
        checking::optional_line("serialNumber", &mut self.serial_number)?;
        checking::optional_line("operatingSystem", &mut self.operating_system)?;
        checking::optional_line("address", &mut self.address)?;

        let is_printer = self.kind == EquipmentKind::Printer;
        if self.operating_system.is_some() && self.kind != EquipmentKind::Computer {
            return refuse(Code::Invalid, "operatingSystem", "Only a computer has an operating system.");
        }
        if is_printer != self.printer_kind.is_some() {
            return refuse(Code::Invalid, "printerKind", "A printer has a kind, and nothing else.");
        }
        if !is_printer && (self.is_color || self.is_two_sided || self.price != Money::ZERO) {
            return refuse(Code::Invalid, "kind", "Only a printer has color, two sides or a price.");
        }
        if self.color_price.is_some() && !self.is_color {
            return refuse(Code::Invalid, "colorPrice", "It does not print in color.");
        }
        let Some(address) = &self.address else { return Ok(()) };
        if !is_printer || self.is_3d() {
            return refuse(Code::Invalid, "address", "Only a laser or ink printer is sent jobs.");
        }
        if printing::ipp_endpoint(address).is_none() {
            let message = "An address looks like ipp://printer.example.org/ipp/print, or starts with ipps://.";
            return refuse(Code::Invalid, "address", message);
        }
        Ok(())
    }

    /// A name is unique within its branch, and a serial number within its model.
    async fn ensure_unique(&self, tx: &Transaction<'_>) -> Result<()> {
        let same_name = Condition::all()
            .add(equipment::Column::BranchId.eq(self.branch_id))
            .add(equipment::Column::NameKey.eq(&self.name_key));
        tx.ensure_unique(self, same_name, "name").await?;

        let Some(serial_number) = &self.serial_number else { return Ok(()) };
        let same_model = match &self.model {
            Some(model) => equipment::Column::Model.eq(model),
            None => equipment::Column::Model.is_null(),
        };
        let same_number = Condition::all().add(equipment::Column::SerialNumber.eq(serial_number)).add(same_model);
        tx.ensure_unique(self, same_number, "serialNumber").await
    }

    /// Refuses to move the equipment, or to change its kind, while people are waiting for it.
    async fn check_not_in_use(&self, tx: &Transaction<'_>, before: &Self) -> Result<()> {
        let is_moved = before.branch_id != self.branch_id;
        if is_moved {
            let bookings = Booking::find_upcoming(tx.now)
                .inner_join(resource::Entity)
                .filter(resource::Column::EquipmentId.eq(self.id));
            if bookings.load_count(tx.db()).await? > 0 {
                return refuse(Code::InUse, "branchId", "It has bookings at its branch. Cancel those first.");
            }
        }
        if is_moved || before.kind != self.kind || before.is_3d() != self.is_3d() {
            let jobs = print_job::Entity::find()
                .filter(print_job::Column::PrinterId.eq(self.id))
                .filter(print_job::Column::ClosedAt.is_null());
            if jobs.load_count(tx.db()).await? > 0 {
                let field = if is_moved { "branchId" } else { "printerKind" };
                return refuse(Code::InUse, field, "It has print jobs in its queue. Finish those first.");
            }
        }
        Ok(())
    }
}
