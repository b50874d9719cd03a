//! The document of an agent, subject, series or genre, by which it is browsed and suggested.

use super::draft::Draft;
use crate::schema::{Key, Order, Tag, Text};
use crate::texts::forms;
use stemma_model::distinct;
use stemma_model::entity::Named;
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};

pub fn draft(id: Id, named: &Named) -> Draft {
    let mut draft = Draft::new(id);
    let order = match id.kind() {
        Kind::Agent => Order::Agents,
        Kind::Subject => Order::Subjects,
        Kind::Series => Order::Series,
        _ => return draft,
    };
    draft.order(order, &filing_key(named));
    if order != Order::Series {
        let forms = forms(named);
        let direct = named.preferred.personal_name.as_ref().and_then(|name| name.split_once(", "));
        let direct = direct.filter(|_| order == Order::Agents).map(|(last, first)| format!("{first} {last}"));
        for key in distinct(forms.iter().skip(1).chain(&direct).map(|form| natural_key(form))) {
            draft.order(Order::Completions, &key);
        }
        forms.iter().for_each(|form| draft.text(Text::Heading, form));
    }
    draft
}

/// Stands for all that a work's documents take from the heading.
pub fn wording(id: Id, named: &Named) -> Key {
    let [forms, names] = [forms(named).join("\n"), names(named).join("\n")];
    Key::texts(Tag::Wording, [&id.to_string(), &forms, &names, surname(named).unwrap_or_default()])
}

/// Two spaces sort before one, so `Art -- History` files before `Art and war`.
fn filing_key(named: &Named) -> String {
    let heading = &named.preferred;
    heading.subdivisions.iter().fold(natural_key(&heading.label), |key, part| key + "  " + &natural_key(part))
}

/// What a reader would call it: without dates, qualifiers or subdivisions.
pub fn names(named: &Named) -> Vec<&str> {
    let labels =
        named.forms().flat_map(|form| form.variants.iter().chain([form.personal_name.as_ref().unwrap_or(&form.label)]));
    distinct(labels.map(|label| label.split_once(" (").map_or(label.as_str(), |(bare, _)| bare)))
}

pub fn surname(named: &Named) -> Option<&str> {
    let name = named.preferred.personal_name.as_ref()?;
    name.split_once(',').map(|(surname, _)| surname).or_else(|| name.rsplit(' ').next())
}
