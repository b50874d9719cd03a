//! Revises the name fields of contributors: who is named, in which roles, and who is the main entry.

use super::super::headings::{contributor, relator_codes, relator_terms};
use super::subfields::{insert_after, positions, remove};
use super::{Group, Revision};
use crate::marc::mapping::{names, wording};
use crate::marc::record::Subfield;
use stemma_model::codes::Term;
use stemma_model::description::{Contribution, Description};
use stemma_model::heading::Heading;
use stemma_model::text::fold;

pub fn revise(revision: &mut Revision, stated: &Description, current: &Description) {
    let [old, new] = [stated, current].map(|description| &description.work.contributions);
    if old == new {
        return;
    }
    let mut groups = revision.groups(|tag| matches!(tag, 100 | 110 | 111 | 700 | 710 | 711 | 720));
    groups.retain(|group| !revision.stated_by(&group.members).work.contributions.is_empty());
    for was in old {
        let is_named = |group: &&Group| {
            let name = group.members.iter().find_map(|at| names::name(group.tag, &revision.record.fields[*at]));
            name.is_some_and(|name| fold(&name) == fold(&was.agent.label))
        };
        let own: Vec<&Group> = groups.iter().filter(is_named).collect();
        match new.iter().find(|now| now.agent == was.agent) {
            Some(now) => {
                revise_roles(revision, &own, was, now);
                if let Some(first) = own.first().filter(|_| was.primary != now.primary) {
                    let ending = if first.tag == 720 { 00 } else { first.tag % 100 };
                    revision.retag(first, if now.primary { 100 } else { 700 } + ending);
                }
            }
            None => {
                for group in own {
                    revision.remove(&group.members);
                }
            }
        }
    }
    for now in new.iter().filter(|now| old.iter().all(|was| was.agent != now.agent)) {
        revision.add(contributor(if now.primary { 100 } else { 700 }, now));
    }
}

fn revise_roles(revision: &mut Revision, own: &[&Group], was: &Contribution<Heading>, now: &Contribution<Heading>) {
    let has_same_roles = was.roles.len() == now.roles.len() && was.roles.iter().all(|role| now.roles.contains(role));
    let Some(first) = own.first().filter(|_| !has_same_roles) else { return };
    let term_code = |group: &Group| if group.tag % 100 == 11 { 'j' } else { 'e' };
    let main = revision.field(first.main());
    let has_codes = main.first('4').is_some();
    let has_terms = main.first(term_code(first)).is_some();

    // A role that the field only implied must be written once the field states another.
    let mut missing: Vec<Term> = now.roles.clone();
    for group in own {
        for &member in &group.members {
            let field = revision.field(member);
            for at in positions(field, &format!("{}4", term_code(group))).into_iter().rev() {
                let roles = wording::roles(&field.subfields[at].value);
                if roles.iter().any(|role| was.roles.contains(role) && !now.roles.contains(role)) {
                    remove(field, at);
                } else if member == group.main() {
                    missing.retain(|role| !roles.contains(role));
                }
            }
        }
    }
    let field = revision.field(first.main());
    for role in &missing {
        let role = std::slice::from_ref(role);
        let code = relator_codes(role).next();
        if (has_terms || !has_codes || code.is_none())
            && let Some(last) = field.subfields.iter().rposition(|it| it.code.is_ascii_alphabetic())
            && let Some(term) = relator_terms(role).next()
        {
            insert_after(field, last, ",", term_code(first), &term);
        }
        if let Some(code) = code.filter(|_| has_codes) {
            let at = field.subfields.iter().rposition(|it| it.code == '4' || it.code.is_ascii_alphabetic());
            field.subfields.insert(at.map_or(0, |at| at + 1), Subfield { code: '4', value: code.clone() });
        }
    }
}
