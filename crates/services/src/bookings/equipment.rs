//! Keeping computers, printers, scanners and other equipment.

use super::{Equipment, EquipmentKind, HOLDING, Resource};
use crate::printing::ipp;
use crate::printing::queue;
use stemma_circulation::tables::{Branch, Vendor};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_model::money::Money;
use stemma_model::refusal::Code;

impl Equipment {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.check()?;
        tx.find_some::<Vendor>(self.vendor_id, "vendorId").await?;
        tx.be_alone(self, sql!("branch_id = ? AND name_key = ?", self.branch_id, &*self.name_key), "name").await?;
        if let Some(serial) = &self.serial_number {
            let model = self.model.as_deref().unwrap_or_default();
            tx.be_alone(self, sql!("serial_number = ? AND COALESCE(model, '') = ?", &**serial, model), "serialNumber")
                .await?;
        }
        let before = tx.sql().get::<Self>(self.id).await?;
        if before.as_ref().is_none_or(|before| before.branch_id != self.branch_id) {
            tx.find::<Branch>(self.branch_id, "branchId").await?;
        }
        match before {
            Some(before) => self.refuse_upheaval(&before, tx).await?,
            None => self.added_by = tx.actor.staff(),
        }
        tx.save(self).await?;
        let follow = "UPDATE resource SET name = ?, name_key = ?, branch_id = ? WHERE equipment_id = ?";
        tx.write.run(sql!(follow, &*self.name, &*self.name_key, self.branch_id, self.id)).await?;
        Ok(())
    }

    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        for resource in tx.sql().under::<Resource>("equipment_id", &[self.id], "deleted_at IS NULL").await? {
            resource.discard(tx).await?;
        }
        queue::call_off_print_jobs(tx, sql!("printer_id = ?", self.id), "The printer has been removed.").await?;
        Ok(tx.save(&Self { deleted_at: Some(tx.now), address: None, ..self.clone() }).await?)
    }

    fn check(&mut self) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::optional_line("model", &mut self.model)?;
        checking::optional_line("serialNumber", &mut self.serial_number)?;
        checking::optional_line("operatingSystem", &mut self.operating_system)?;
        checking::optional_line("address", &mut self.address)?;
        let is_printer = self.kind == EquipmentKind::Printer;
        let (field, message) = match &self.address {
            _ if self.operating_system.is_some() && self.kind != EquipmentKind::Computer => {
                ("operatingSystem", "Only a computer has an operating system.")
            }
            _ if is_printer != self.printer_kind.is_some() => {
                ("printerKind", "A printer has a kind, and nothing else.")
            }
            _ if !is_printer && (self.is_color || self.is_two_sided || self.price != Money::ZERO) => {
                ("kind", "Only a printer has color, two sides or a price.")
            }
            _ if self.color_price.is_some() && !self.is_color => ("colorPrice", "It does not print in color."),
            Some(_) if !is_printer || self.is_3d() => ("address", "Only a laser or ink printer is sent jobs."),
            Some(address) if ipp::endpoint(address).is_none() => {
                ("address", "An address looks like ipp://printer.example.org/ipp/print, or starts with ipps://.")
            }
            _ => return Ok(()),
        };
        refuse(Code::Invalid, field, message)
    }

    /// People who are waiting for it would find it gone, or another thing.
    async fn refuse_upheaval(&self, before: &Self, tx: &Transaction<'_>) -> Result<()> {
        let is_moved = before.branch_id != self.branch_id;
        let booked =
            format!("{HOLDING} AND ends_at > ? AND resource_id IN (SELECT id FROM resource WHERE equipment_id = ?)");
        if is_moved && tx.sql().count("booking", sql!(booked, tx.now, self.id)).await? > 0 {
            return refuse(Code::InUse, "branchId", "It has bookings at its branch. Cancel those first.");
        }
        if (is_moved || (before.kind, before.is_3d()) != (self.kind, self.is_3d()))
            && tx.sql().count("print_job", sql!("printer_id = ? AND closed_at IS NULL", self.id)).await? > 0
        {
            let field = if is_moved { "branchId" } else { "printerKind" };
            return refuse(Code::InUse, field, "It has print jobs in its queue. Finish those first.");
        }
        Ok(())
    }
}
