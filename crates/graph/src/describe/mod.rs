//! The BIBFRAME description of each kind of entity.

mod instance;
mod item;
mod named;
mod work;

use oxigraph::model::{Literal, Quad};

use super::triples::{About, Triples};
use super::vocabulary::{EDTF, Iri, bf, bflc, relationship, stemma};
use stemma_cataloging::store::Link;
use stemma_model::codes::{CodeList, Term};
use stemma_model::copy::CopyFacts;
use stemma_model::entity::{Entity, Hub, Reference, Relation};
use stemma_model::id::Id;
use stemma_model::title::{Title, TitleKind};
use stemma_model::year_range::YearRange;

/// `links` are those that run from the entity, if it is a work.
pub fn entity(base_url: &str, id: Id, entity: &Entity, links: &[Link]) -> Vec<Quad> {
    let mut triples = Triples::new(base_url, id);
    let about = &mut triples.root();
    match entity {
        Entity::Hub(it) => hub(about, it),
        Entity::Work(it) => work::describe(about, it, links),
        Entity::Instance(it) => instance::describe(about, it),
        Entity::Named(it) => named::describe(about, it),
        Entity::Relation(it) => relation(about, it),
        Entity::Reference(it) => reference(about, it),
    }
    triples.into_quads()
}

pub fn copy(base_url: &str, copy: &CopyFacts) -> Vec<Quad> {
    let mut triples = Triples::new(base_url, copy.id);
    item::describe(&mut triples.root(), copy);
    triples.into_quads()
}

fn hub(about: &mut About, hub: &Hub) {
    about.is(bf!("Hub")).addresses(stemma!("authority"), &hub.authorities);
    title(about, &hub.title);
    if hub.creator.is_some() {
        about
            .part(bf!("contribution"))
            .is(bf!("Contribution"))
            .is(bf!("PrimaryContribution"))
            .links(bf!("agent"), hub.creator);
    }
}

fn relation(about: &mut About, relation: &Relation) {
    let stated = &relation.stated;
    about.is(bf!("Relation")).state(bf!("relationship"), relationship(stated.kind));
    about.links(bf!("associatedResource"), relation.to.map(|end| end.work).into_iter().chain(relation.series));
    if relation.to.is_none() && relation.series.is_none() {
        about.label(&stated.label);
    }
    let enumeration = if relation.series.is_some() { bf!("seriesEnumeration") } else { bf!("part") };
    about.texts(enumeration, &stated.enumeration).texts(stemma!("designation"), &stated.designation);
}

fn reference(about: &mut About, reference: &Reference) {
    let Some(citing) = reference.citing else { return };
    about.is(stemma!("Reference")).label(&reference.cited_text);
    about.links(stemma!("citing"), [citing.work].into_iter().chain(citing.instance));
    about.links(stemma!("cited"), reference.cited.into_iter().flat_map(|end| [Some(end.work), end.instance]).flatten());
}

fn title(about: &mut About, title: &Title) {
    let (class, variant_type) = match title.kind {
        TitleKind::Proper | TitleKind::Uniform => (bf!("Title"), None),
        TitleKind::Parallel => (bf!("ParallelTitle"), None),
        TitleKind::Abbreviated => (bf!("AbbreviatedTitle"), None),
        TitleKind::Key => (bf!("KeyTitle"), None),
        TitleKind::Translated => (bf!("VariantTitle"), Some("translated")),
        TitleKind::Former => (bf!("VariantTitle"), Some("former")),
        TitleKind::Cover => (bf!("VariantTitle"), Some("cover")),
        TitleKind::Spine => (bf!("VariantTitle"), Some("spine")),
        TitleKind::Caption => (bf!("VariantTitle"), Some("caption")),
        TitleKind::Running => (bf!("VariantTitle"), Some("running")),
        TitleKind::Variant => (bf!("VariantTitle"), None),
    };
    about
        .part(bf!("title"))
        .is(class)
        .texts(bf!("mainTitle"), [&title.main])
        .texts(bf!("subtitle"), &title.subtitle)
        .texts(bf!("partNumber"), &title.part_number)
        .texts(bf!("partName"), &title.part_name)
        .texts(bf!("variantType"), variant_type)
        .texts(stemma!("script"), &title.script)
        .texts(bflc!("nonSortNum"), title.non_filing.filter(|count| *count > 0));
}

/// A code is its list's IRI. Free text is a fragment with a label.
fn terms<'a>(about: &mut About, predicate: Iri, list: CodeList, terms: impl IntoIterator<Item = &'a Term>) {
    for term in terms {
        match term {
            Term::Coded(code) => codes(about, predicate, list, [code]),
            Term::Free(text) => _ = about.part(predicate).label(text),
        }
    }
}

fn codes<'a>(about: &mut About, predicate: Iri, list: CodeList, codes: impl IntoIterator<Item = &'a String>) {
    for code in codes {
        match list.uri(code) {
            Some(uri) => _ = about.addresses(predicate, [uri]),
            None => _ = about.part(predicate).label(code),
        }
    }
}

/// In EDTF where the date can be told, and else as it was written.
fn date(about: &mut About, predicate: Iri, date: Option<&YearRange>) {
    match date.map(|date| (date.edtf(), &date.text)) {
        Some((Some(edtf), _)) => _ = about.state(predicate, Literal::new_typed_literal(edtf, EDTF)),
        Some((None, text)) => _ = about.texts(predicate, [text]),
        None => {}
    }
}
