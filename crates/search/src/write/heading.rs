//! Builds the document of an agent, subject, series or genre, by which it is browsed and suggested.

use super::document::Document;
use crate::analysis::words;
use crate::labels::synonym_term;
use crate::schema::{HeadingUse, SortField, TextField};
use crate::subject_parts::{parts, unqualified};
use crate::texts::forms;
use stemma_model::distinct;
use stemma_model::entity::Named;
use stemma_model::filing::natural_key;
use stemma_model::heading::{AuthorityStatus, Heading, HeadingKind, SubjectKind};
use stemma_model::id::{Id, Kind};
use stemma_model::name::PersonalName;
use stemma_model::text::digest;

pub fn document(id: Id, named: &Named) -> Document {
    let mut document = Document::with_capacity(id, 192, 10);
    let order = match id.kind() {
        Kind::Agent => SortField::Agents,
        Kind::Subject => SortField::Subjects,
        Kind::Series => SortField::Series,
        _ => return document,
    };
    let own_key = filing_key(named);
    document.order(order, &own_key);
    if order != SortField::Series {
        let forms = forms(named);
        // A reader may start to type a name at either end.
        let person = named.preferred.person().filter(|person| order == SortField::Agents && !person.is_whole());
        let orders = person.into_iter().flat_map(|it| [it.direct(), format!("{} {}", it.full_family(), it.given)]);
        let orders = orders.map(|form| natural_key(&form)).filter(|key| !own_key.starts_with(key));
        for key in distinct(forms.iter().skip(1).map(|form| natural_key(form)).chain(orders)) {
            document.order(SortField::Completions, &key);
        }
        for form in &forms {
            document.text(TextField::Heading, form);
        }
    }
    if !named.other_forms.is_empty() {
        document.terms(TextField::Labels, &synonym_terms(named).join(" "));
    }
    document
}

/// Returns the terms that lead from a subject's see-from references to its established label, and back.
fn synonym_terms(named: &Named) -> Vec<String> {
    let is_plain = |form: &&Heading| {
        matches!(form.kind, HeadingKind::Subject(SubjectKind::Topic | SubjectKind::Place | SubjectKind::Event))
            && form.subdivisions.is_empty()
    };
    let Some(established) = Some(&named.preferred).filter(is_plain).map(|form| words(&form.label)) else {
        return Vec::new();
    };
    let references = named.other_forms.iter().filter(is_plain).filter(|it| it.standing == AuthorityStatus::SeeFrom);
    let labels = distinct(references.map(|form| words(&form.label))).into_iter();
    let labels = labels.filter(|label| !label.is_empty() && !established.is_empty() && *label != established);
    labels.flat_map(|label| [synonym_term(&label, &established), synonym_term(&established, &label)]).collect()
}

/// The texts that a work's documents copy from a heading.
pub struct CopiedTexts<'a> {
    pub forms: Vec<String>,
    pub names: Vec<&'a str>,
    pub surname: Option<String>,
    /// A character for the kind of each of a subject's parts.
    kinds: String,
}

impl<'a> CopiedTexts<'a> {
    pub fn of(named: &'a Named) -> Self {
        let kinds = parts(&named.preferred).iter().map(|(kind, _)| char::from(*kind as u8)).collect();
        Self { forms: forms(named), names: names(named), surname: surname(named), kinds }
    }

    /// Returns a term that changes whenever any of the texts does.
    pub fn heading_use(&self, id: Id) -> HeadingUse {
        // No form is a line break, so that divides the two lists.
        let lists = self.forms.iter().map(String::as_str).chain(["\n"]).chain(self.names.iter().copied());
        HeadingUse::new(id, digest(lists.chain([self.surname.as_deref().unwrap_or_default(), self.kinds.as_str()])))
    }
}

/// Returns a heading's filing key. Two spaces sort before one, so `Art -- History` files before `Art and war`.
pub fn filing_key(named: &Named) -> String {
    let heading = &named.preferred;
    heading.subdivisions.iter().fold(natural_key(&heading.filing_label()), |key, part| key + "  " + &natural_key(part))
}

/// Returns the names that a reader would use for a heading: without dates, qualifiers or subdivisions.
fn names(named: &Named) -> Vec<&str> {
    let labels =
        named.forms().flat_map(|form| form.variants.iter().chain([form.personal_name.as_ref().unwrap_or(&form.label)]));
    distinct(labels.map(|label| unqualified(label)))
}

fn surname(named: &Named) -> Option<String> {
    let name = named.preferred.personal_name.as_ref()?;
    match name.split_once(',') {
        Some((family, _)) if !named.preferred.transcribed => Some(family.to_owned()),
        _ => Some(PersonalName::parse(name).full_family()),
    }
}
