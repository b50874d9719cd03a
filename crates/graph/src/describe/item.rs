//! A copy's triples.

use oxigraph::model::vocab::rdf;

use crate::triples::Resource;
use crate::vocabulary::iri;
use stemma_model::copy::PublicCopy;

pub fn describe(resource: &mut Resource, copy: &PublicCopy) {
    resource.add_type(iri!(bf: "Item")).links(iri!(bf: "itemOf"), [copy.edition]);
    resource
        .new_fragment(iri!(bf: "heldBy"))
        .add_type(iri!(bf: "Organization"))
        .label(&copy.branch_name)
        .texts(iri!(bf: "code"), [&copy.branch_code]);
    resource
        .labelled(iri!(bf: "sublocation"), iri!(bf: "Sublocation"), &copy.shelf)
        .labelled(iri!(bf: "shelfMark"), iri!(bf: "ShelfMark"), &copy.call_number)
        .labelled(iri!(bf: "enumerationAndChronology"), iri!(bf: "EnumerationAndChronology"), &copy.volume)
        .addresses(iri!(bf: "electronicLocator"), &copy.address);
    if let Some(barcode) = &copy.barcode {
        resource.new_fragment(iri!(bf: "identifiedBy")).add_type(iri!(bf: "Barcode")).texts(rdf::VALUE, [barcode]);
    }
}
