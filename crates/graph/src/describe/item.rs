//! A copy's triples.

use oxigraph::model::vocab::rdf;

use crate::triples::About;
use crate::vocabulary::bf;
use stemma_model::copy::CopyFacts;

pub fn describe(about: &mut About, copy: &CopyFacts) {
    about.is(bf!("Item")).links(bf!("itemOf"), [copy.edition]);
    about.part(bf!("heldBy")).is(bf!("Organization")).label(&copy.branch_name).texts(bf!("code"), [&copy.branch_code]);
    about
        .labelled(bf!("sublocation"), bf!("Sublocation"), &copy.shelf)
        .labelled(bf!("shelfMark"), bf!("ShelfMark"), &copy.call_number)
        .labelled(bf!("enumerationAndChronology"), bf!("EnumerationAndChronology"), &copy.volume)
        .addresses(bf!("electronicLocator"), &copy.address);
    if let Some(barcode) = &copy.barcode {
        about.part(bf!("identifiedBy")).is(bf!("Barcode")).texts(rdf::VALUE, [barcode]);
    }
}
