//! Imported references whose text is for readers, and whose ends are named apart from it.

use super::{Finder, by_hand, entry, identity};
use crate::decisions::field;
use crate::keys::Key;
use crate::workspace::Workspace;
use stemma_db::Result;
use stemma_model::entity::{End, Reference};
use stemma_model::id::{Id, Kind};
use stemma_model::link::ReferenceEnds;
use stemma_model::text::fold;

/// Starts a `citing_text` that holds both ends as JSON. No cell of a table has a control character.
const MARK: char = '\u{1f}';

pub fn citing_text(ends: &ReferenceEnds) -> String {
    format!("{MARK}{}", serde_json::json!(ends))
}

pub fn ends(reference: &Reference) -> Option<ReferenceEnds> {
    serde_json::from_str(reference.citing_text.strip_prefix(MARK)?).ok()
}

/// The keys of the citing end, and those of the cited. The last of each tells the reference from others.
pub fn keys(reference: &Reference, ends: &ReferenceEnds) -> [Vec<Key>; 2] {
    let of_names = |names: &[String]| -> Vec<Key> {
        let of_name = |name: &String| [vec![Key::iri(&reference.source, name)], numbers(reference, name)].concat();
        names.iter().rev().flat_map(of_name).collect()
    };
    let (mut citing, mut cited) = (of_names(&ends.citing), of_names(&ends.cited));
    if ends.citing_id.is_some() || citing.is_empty() {
        citing.push(ends.citing_id.map_or(Key(0), Key::entity));
    }
    if cited.is_empty() {
        cited.push(Key::entry(&fold(&reference.cited_text)));
    }
    [citing, cited]
}

fn numbers(reference: &Reference, name: &str) -> Vec<Key> {
    Key::of_citation_end(&reference.source, name)
}

/// The reference with the ends that its names lead to.
pub(super) fn by_names(finder: &Finder<'_, '_>, reference: &Reference, ends: &ReferenceEnds) -> Reference {
    let find = |name: &String| {
        let by = |keys: &[Key]| finder.by_number(keys, &reference.source, None);
        let work = || by(&[Key::iri(&reference.source, name)]).map(|end| End { instance: None, ..end });
        work().or_else(|| by(&numbers(reference, name)))
    };
    let [citing, cited] = [&ends.citing, &ends.cited].map(|names| names.iter().find_map(find));
    Reference { citing, cited, position: None, proposed: Vec::new(), ..reference.clone() }
}

/// Finds what the names did not, and stores the reference with all that would make it worth looking again.
pub(super) async fn put(
    workspace: &mut Workspace<'_>,
    id: Id,
    mut found: Reference,
    ends: &ReferenceEnds,
) -> Result<()> {
    let own = keys(&found, ends);
    let mut keys = [own.concat(), vec![identity(&found.source, &own)]].concat();
    if let Some(given) = ends.citing_id {
        let end = End { work: given, instance: Some(given).filter(|id| id.kind() == Kind::Instance) };
        found.citing = by_hand::follow(workspace, Some(end)).await?;
        keys.extend(by_hand::end_keys([found.citing]));
    }
    let given = workspace.decided(id).get::<Option<End>>(field::TO)?;
    if let (None, Some(citing), true) = (found.cited, found.citing, ends.may_match_text && given.is_none()) {
        let matched = entry::find(workspace, &found.cited_text, citing.work).await?;
        (found.cited, found.proposed) = (matched.sure, matched.proposed);
        keys.extend(matched.keys);
    }
    if given.is_none() && (ends.may_match_text || ends.citing_id.is_some()) {
        workspace.set_keys(id, keys);
    }
    by_hand::put_reference(workspace, id, found).await
}
