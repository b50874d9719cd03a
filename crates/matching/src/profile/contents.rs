//! Recognizes a volume that contains several works. It joins none of them.

use stemma_model::description::Description;
use stemma_model::distinct;
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::text::fold;

use super::creator::{key_name, key_names_of_text};
use super::parsed_title::ParsedTitle;
use super::words;
use crate::spelling::Words;

/// The designation of a link that named an original or a former edition, in a record that names several.
const CONTAINS_VERSION_OF: &str = "Contains a version of";

/// Turns the links to several originals, or to several reprinted books, into links to parts.
pub fn link_as_parts(description: &mut Description) {
    let is_reprint = |link: &StatedLink| {
        let designation = fold(link.designation.as_deref().unwrap_or_default());
        link.kind == RelationKind::OtherEdition && ["reprint", "reproduc"].iter().any(|it| designation.contains(it))
    };
    let is_original = |link: &StatedLink| link.kind == RelationKind::TranslationOf;
    for is_source in [&is_original as &dyn Fn(&StatedLink) -> bool, &is_reprint] {
        let mut sources: Vec<&StatedLink> = description.links.iter().filter(|link| is_source(link)).collect();
        // Mapping adds a last link for the uniform title, which a 765 may word differently.
        let uniform = description.work.titles.first().map(|title| title.display());
        sources.pop_if(|last| is_original(last) && last.designation.is_none() && last.target.title == uniform);
        if name_several_works(sources.into_iter()) {
            for link in description.links.iter_mut().filter(|link| is_source(link)) {
                link.kind = RelationKind::HasPart;
                link.designation = Some(CONTAINS_VERSION_OF.into());
            }
        }
    }
}

/// Whether some links give titles that cannot be forms of one title.
pub fn name_several_works<'a>(links: impl Iterator<Item = &'a StatedLink>) -> bool {
    let mut titles =
        links.filter_map(|link| link.target.title.as_deref()).map(|it| Words::of(&ParsedTitle::of_line(it).main));
    titles.next().is_some_and(|first| titles.any(|other| other.conflicts_with(&first)))
}

/// Returns the other works that a volume contains, if its title or uniform title names only one of them.
///
/// Catalogers give a volume of two novels the uniform title of the first, and an added entry for the second.
pub fn other_works(description: &Description, proper: &ParsedTitle, uniform: Option<&ParsedTitle>) -> Vec<String> {
    let parts = || description.links.iter().filter(|link| link.kind == RelationKind::HasPart);
    let title_of = |link: &StatedLink| Some(ParsedTitle::of_line(link.target.title.as_deref()?).main);
    let mut titles: Vec<String> = distinct(parts().filter_map(title_of));
    titles.sort_unstable();
    if parts().any(|link| link.designation.as_deref() == Some(CONTAINS_VERSION_OF)) {
        return titles;
    }
    let own: Vec<Words> = [Some(proper), uniform].into_iter().flatten().map(|it| Words::of(&it.main)).collect();
    let is_own =
        |title: &String| own.iter().any(|own| Words::of(title).is_within(own) && own.is_within(&Words::of(title)));
    let is_among_parts = titles.iter().any(is_own);
    titles.retain(|title| !is_own(title) && !words::is_generic(title));

    // An entry for one more work of the same author is the second of two. A collection has entries for all its parts.
    let creator = description.work.contributions.iter().find(|it| it.primary).map(|it| key_name(&it.agent));
    let is_by_creator = |link: &StatedLink| {
        link.target
            .author
            .as_deref()
            .zip(creator.as_ref())
            .is_some_and(|(author, name)| key_names_of_text(author).contains(name))
    };
    let is_second_of_two = titles.len() == 1 && parts().all(is_by_creator);
    let whole_title = Words::of(&proper.with_subtitle());
    let is_in_title = |title: &String| Words::of(title).is_within(&whole_title);
    if is_among_parts || (uniform.is_some() && (is_second_of_two || titles.iter().any(is_in_title))) {
        titles
    } else {
        Vec::new()
    }
}

/// Whether a title proper goes on to other works than the one that a uniform title names.
pub fn title_names_more(proper: &ParsedTitle, uniform: &ParsedTitle) -> bool {
    let names_more = |title: &ParsedTitle| title.has_second_title || words::names_a_collection(&title.with_subtitle());
    let whole = proper.with_subtitle();
    let continues = whole.strip_prefix(&uniform.with_subtitle()).is_some_and(|rest| rest.starts_with(" and "));
    (names_more(proper) || continues) && !names_more(uniform)
}
