//! Maps a work's contributors, languages, content, subjects and class numbers.

use super::{headings, values};
use crate::marc::mapping::punctuation::Style;
use crate::rdf::record::{Node, other_script};
use crate::rdf::term::last_part;
use crate::text::Warnings;
use stemma_model::codes::{CodeList, Term};
use stemma_model::description::{ClassScheme, Classification, Description, ExtraLanguage, LanguageUse, Thesis};
use stemma_model::distinct;
use stemma_model::heading::HeadingKind;

/// The content type that a work's class implies.
const CONTENT: &[(&str, &str)] = &[
    ("bf:MusicAudio", "prm"),
    ("bf:NonMusicAudio", "spw"),
    ("bf:NotatedMusic", "ntm"),
    ("bf:MovingImage", "tdi"),
    ("bf:Cartography", "cri"),
    ("bf:StillImage", "sti"),
    ("bf:Dataset", "cod"),
    ("bf:Multimedia", "cop"),
    ("bf:Object", "tdf"),
    ("bf:Text", "txt"),
];

const CLASS_SCHEMES: &[(&str, ClassScheme)] = &[
    ("bf:ClassificationLcc", ClassScheme::Lcc),
    ("bf:ClassificationDdc", ClassScheme::Ddc),
    ("bf:ClassificationUdc", ClassScheme::Udc),
    ("bf:ClassificationNlm", ClassScheme::Nlm),
    ("stemma:ClassificationSudoc", ClassScheme::Sudoc),
];

/// The part that a language is of, by its code at the Library of Congress and by our own property.
const LANGUAGE_USES: &[(&str, &str, LanguageUse)] = &[
    ("sub", "stemma:subtitleLanguage", LanguageUse::Subtitles),
    ("cap", "stemma:captionLanguage", LanguageUse::Captions),
    ("amt", "stemma:accompanyingLanguage", LanguageUse::AccompanyingMaterial),
    ("sum", "", LanguageUse::Summary),
    ("lib", "", LanguageUse::Libretto),
    ("toc", "", LanguageUse::Contents),
];

/// `resources` are the work and then any instance, since producers differ in which of the two has a property.
pub fn map(resources: &[Node<'_>], description: &mut Description, warnings: &mut Warnings) {
    let all = |predicate: &str| resources.iter().flat_map(|it| it.all(predicate)).collect::<Vec<_>>();
    let passages = |predicate: &str| distinct(resources.iter().flat_map(|it| it.passages(predicate)));
    let node = resources[0];
    let work = &mut description.work;
    work.contributions = headings::contributions(resources, warnings);
    for (predicate, headings) in [("bf:subject", &mut work.subjects), ("bf:genreForm", &mut work.genres)] {
        for topic in all(predicate) {
            let is_subject = predicate == "bf:subject";
            let kind =
                if is_subject { HeadingKind::Subject(headings::subject_kind(topic)) } else { HeadingKind::Genre };
            headings.extend(headings::topic(topic, kind).or_else(|| headings::unlabelled(topic, kind, warnings)));
        }
        *headings = distinct(std::mem::take(headings));
    }
    work.classifications = distinct(all("bf:classification").into_iter().filter_map(classification));
    work.summaries = passages("bf:summary");
    work.audiences = passages("bf:intendedAudience");
    work.origin_places = node.passages("bf:originPlace");
    work.origin_date = values::date(node.text("bf:originDate"), None);
    work.thesis = all("bf:dissertation").into_iter().find_map(thesis);

    work.content_types = values::terms(all("bf:content"), CodeList::Content);
    let implied = node.by_class(CONTENT).map(|code| Term::Coded(code.into()));
    match work.content_types.iter().position(|term| Some(term) == implied.as_ref()) {
        Some(at) => work.content_types[..=at].rotate_right(1),
        None if work.content_types.is_empty() => work.content_types.extend(implied),
        None => {}
    }
    let scripts =
        node.all_of(&["stemma:script", "bf:notation"]).into_iter().filter_map(|it| values::code(it, CodeList::Script));
    let shown = description
        .edition
        .titles
        .iter()
        .filter_map(|title| other_script(&title.main))
        .filter(|_| !node.is_from_stemma());
    work.scripts = distinct(scripts.chain(shown).map(str::to_owned));
    languages(resources, description);
}

fn languages(resources: &[Node<'_>], description: &mut Description) {
    let all = |predicate: &str| resources.iter().flat_map(|it| it.all(predicate)).collect::<Vec<_>>();
    let components = [all("bf:note"), all("bf:accompaniedBy")].concat();
    let of_component = |code: &str| {
        let is_it = |class: &str| class.starts_with("lc:resourceComponents/") && last_part(class) == code;
        components.iter().filter(|it| it.classes().any(is_it)).flat_map(|it| it.all("bf:language")).collect::<Vec<_>>()
    };
    // The older form names the part on the language itself.
    let (of_parts, main): (Vec<_>, Vec<_>) =
        all("bf:language").into_iter().partition(|it| it.text("bf:part").is_some());
    let originals =
        of_parts.into_iter().filter(|it| it.text("bf:part").is_some_and(|part| part.starts_with("original")));
    description.work.languages = values::languages(main);
    description.work.original_languages =
        values::languages([all("stemma:originalLanguage"), of_component("otx"), originals.collect()].concat());
    for &(code, predicate, used_for) in LANGUAGE_USES {
        let codes = values::languages([of_component(code), all(predicate)].concat());
        description.edition.extra_languages.extend(codes.into_iter().map(|code| ExtraLanguage { code, used_for }));
    }
}

fn classification(node: Node<'_>) -> Option<Classification> {
    let number = node.text("bf:classificationPortion").or(node.label())?.to_owned();
    let source = node.first("bf:source").and_then(|it| it.text("bf:code").or(it.label()));
    let by_source = source.filter(|name| name.starts_with("sudoc")).map(|_| ClassScheme::Sudoc);
    let scheme = node.by_class(CLASS_SCHEMES).or(by_source).unwrap_or(ClassScheme::Other);
    let source = source.filter(|_| scheme == ClassScheme::Other).map(str::to_owned);
    Some(Classification { scheme, number, item: node.text("bf:itemPortion").map(str::to_owned), source })
}

fn thesis(node: Node<'_>) -> Option<Thesis> {
    let [degree, institution, department, date] =
        ["bf:degree", "bf:grantingInstitution", "stemma:department", "bf:date"]
            .map(|it| node.element(it, Style::Statement));
    let composed =
        || [&degree, &institution, &date].into_iter().flatten().cloned().reduce(|line, next| line + ", " + &next);
    let note = node.label().map(str::to_owned).or_else(composed)?;
    let year = values::date(date.as_deref(), None).and_then(|date| date.earliest);
    Some(Thesis { note, degree, institution, department, year })
}
