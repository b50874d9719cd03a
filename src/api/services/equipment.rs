//! Equipment.

use async_graphql::ID;

use super::Resource;
use crate::circulation::{Branch, Vendor};
use crate::records::{ParseId, StaffMember, enums, inputs, managed, object};
use crate::scalars::Money;
use stemma_db::listing::Listing;
use stemma_db::query::Record;
use stemma_services::bookings as tables;

object! {
    /// A computer, printer, scanner or other machine.
    Equipment(tables::Equipment) |equipment, request| {
        /// Unique in its branch.
        name: String;
        /// What it is.
        kind: EquipmentKind;
        /// Where it stands. Null if that branch has been deleted.
        branch: Option<Branch> = request.live(equipment.branch_id).await?;
        /// Its make and model.
        model: Option<String>;
        /// A computer's.
        operating_system: Option<String>;
        /// A printer's.
        printer_kind: Option<PrinterKind>;
        /// Whether it prints in color.
        is_color: bool;
        /// Whether it prints on both sides.
        is_two_sided: bool;
        /// Whether it is a printer that takes jobs at present.
        takes_jobs: bool = equipment.takes_jobs && equipment.printer_kind.is_some();
        /// Whether it is a printer with no address, whose jobs staff print by hand.
        is_worked_by_staff: bool = equipment.printer_kind.is_some() && equipment.address.is_none();
        /// For a page, or for one object in 3D.
        price: Money;
        /// The same in color. Null if that costs no more.
        color_price: Option<Money>;
        /// It as something to book.
        resource: Option<Resource> =
            request.sql().under("equipment_id", &[equipment.id], &stemma_db::query::live::<tables::Resource>()).await?.pop().map(Resource);
        /// The maker's number for it.
        for Staff serial_number: String = equipment.serial_number.clone();
        /// Whom it came from.
        for Staff vendor: Vendor = request.live(equipment.vendor_id).await?;
        /// Who entered it.
        for Staff added_by: StaffMember = request.staff_member(equipment.added_by).await?;
        /// Where its jobs are sent.
        for Admin address: String = equipment.address.clone();
    }
}

enums! {
    /// What a piece of equipment is.
    EquipmentKind(tables::EquipmentKind) {
        /** A computer. */ Computer,
        /** A printer. */ Printer,
        /** A scanner. */ Scanner,
        /** Anything else, such as a sewing machine. */ Other,
    }
    /// How a printer prints.
    PrinterKind(tables::PrinterKind) {
        /** With toner. */ Laser,
        /** With ink. */ Ink,
        /** Objects, from a 3D model. */ ThreeD,
    }
}

inputs! {
    Equipment(tables::Equipment) {
        required {
            /** Unique in its branch. */ name: String,
            /** What it is. */ kind: EquipmentKind,
            /** Where it stands. */ branch_id: ID,
        }
        usual {
            /** Whether a printer prints in color. */ is_color: bool,
            /** Whether a printer prints on both sides. */ is_two_sided: bool,
            /** False keeps a printer from taking and releasing jobs. The default is true. */ takes_jobs: bool,
            /** A printer's price for a page, or for one object in 3D. The default is nothing. */ price: Money,
        }
        optional {
            /** Its make and model. */ model: String,
            /** Unique for its model. */ serial_number: String,
            /** Whom it came from. */ vendor_id: ID,
            /** A computer's. */ operating_system: String,
            /** A printer needs one. */ printer_kind: PrinterKind,
            /** The price in color, if that is another. */ color_price: Money,
        }
    }
}

managed! {
    EquipmentMutation {
        Equipment by "equipmentId" for Librarian from tables::Equipment { takes_jobs: true, ..Default::default() } => {
            /** Enters a piece of equipment. `resourceCreate` lets it be booked. */ create,
            /** Changes or moves a piece of equipment. */ update,
            /** Deletes it. Its coming bookings and open print jobs are cancelled, with notice. */ delete,
        }
    }
}

#[derive(Default)]
pub struct EquipmentQuery;

object! {
    impl EquipmentQuery |_root, request| {
        /// By name.
        equipment_list(
            #[doc = "Only what stands at this branch."] branch_id: Option<ID>,
            #[doc = "Only of this kind. `PRINTER` lists the printers."] kind: Option<EquipmentKind>
        ): list Equipment = Listing::all()
            .and_given("branch_id = ?", branch_id.parse_id())
            .and_given("kind = ?", kind.map(tables::EquipmentKind::from))
            .by_name();
        /// One piece of equipment.
        equipment(#[doc = "Its id."] id: ID): Option<Equipment> = request.live(id.parse_id()).await?;
    }
}
