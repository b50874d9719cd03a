//! Formats citations in APA, MLA and Chicago style, with hayagriva.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{LazyLock, OnceLock};

use hayagriva::archive::{self, ArchivedStyle};
use hayagriva::citationberg::json::Item;
use hayagriva::citationberg::taxonomy::Kind;
use hayagriva::citationberg::{
    self, Choose, ChooseMatch, FontStyle, IndependentStyle, LayoutRenderingElement as Element, Locale, NamesChild,
};
use hayagriva::{BibliographyDriver, BibliographyRequest, CitationItem, CitationRequest, ElemChild, Formatted};

use super::xml::Xml;
use super::{Edition, csl, one_line};
use stemma_model::id::Id;

/// A citation style.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Apa,
    Mla,
    Chicago,
    ChicagoAuthorDate,
}

/// One entry of a bibliography.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Styled {
    pub text: String,
    pub html: String,
}

/// The citation processor failed. This holds the ids of the editions that it was given.
#[derive(Debug, thiserror::Error)]
#[error("the citation processor failed on one of {0:?}")]
pub struct CitationError(Vec<String>);

static LOCALES: LazyLock<Vec<Locale>> = LazyLock::new(archive::locales);

impl Style {
    fn rules(self) -> Option<&'static IndependentStyle> {
        static RULES: [OnceLock<Option<IndependentStyle>>; 4] = [const { OnceLock::new() }; 4];
        let read = || {
            let archived = match self {
                Self::Apa => ArchivedStyle::AmericanPsychologicalAssociation,
                Self::Mla => ArchivedStyle::ModernLanguageAssociation,
                Self::Chicago => ArchivedStyle::ChicagoNotes,
                Self::ChicagoAuthorDate => ArchivedStyle::ChicagoAuthorDate,
            };
            let citationberg::Style::Independent(mut rules) = archived.get() else { return None };
            rules.macros.iter_mut().flat_map(|it| &mut it.children).for_each(lift_substitutes);
            Some(rules)
        };
        RULES[self as usize].get_or_init(read).as_ref()
    }
}

/// Works around a fault in hayagriva.
///
/// Chicago lets an editor or translator stand first unless the work is a standard. Under that condition hayagriva loses
/// the label, and cites them as the author. No edition is cited as a standard, so this removes the condition.
fn lift_substitutes(element: &mut Element) {
    let lifted = |substitute: Element| match substitute {
        Element::Choose(Choose { if_: branch, .. })
            if branch.type_.as_deref() == Some(&[Kind::Standard]) && branch.match_ == ChooseMatch::None =>
        {
            branch.children
        }
        other => vec![other],
    };
    match element {
        Element::Names(names) => {
            for child in &mut names.children {
                if let NamesChild::Substitute(list) = child {
                    list.children = std::mem::take(&mut list.children).into_iter().flat_map(lifted).collect();
                }
            }
        }
        Element::Group(group) => group.children.iter_mut().for_each(lift_substitutes),
        Element::Choose(Choose { if_, else_if, otherwise, .. }) => {
            let branches = std::iter::once(if_).chain(else_if).flat_map(|branch| &mut branch.children);
            branches.chain(otherwise.iter_mut().flat_map(|rest| &mut rest.children)).for_each(lift_substitutes);
        }
        _ => {}
    }
}

/// Returns the entries in the style's order. They are formatted together, so that similar ones become 1990a and 1990b.
pub fn bibliography(style: Style, editions: &[Edition]) -> Result<Vec<(Id, Styled)>, CitationError> {
    let format = || {
        let rules = style.rules()?;
        // The letters after a year are given out in the order of citation, which must be that of the titles.
        let mut by_title: Vec<&Edition> = editions.iter().collect();
        by_title.sort_by_cached_key(|edition| edition.title().to_lowercase());
        let items: Vec<Item> = by_title.into_iter().map(|edition| item(style, edition)).collect::<Option<_>>()?;
        let mut driver = BibliographyDriver::new();
        for item in &items {
            driver.citation(CitationRequest::from_items(vec![CitationItem::with_entry(item)], rules, &LOCALES));
        }
        let entries = driver.finish(BibliographyRequest::new(rules, None, &LOCALES)).bibliography?.items;
        entries.iter().map(|entry| Some((Id::parse(&entry.key)?, Styled::render(&entry.content.0)))).collect()
    };
    if editions.is_empty() {
        return Ok(Vec::new());
    }
    // hayagriva panics on some values that it does not expect.
    let formatted = catch_unwind(AssertUnwindSafe(format)).ok().flatten();
    formatted.ok_or_else(|| CitationError(editions.iter().map(|edition| edition.id.to_string()).collect()))
}

/// Splits editions into batches of at most `size`, so that those which need letters after their year share a batch.
pub fn batches(editions: Vec<Edition>, size: usize) -> Vec<Vec<Edition>> {
    if editions.len() <= size {
        return vec![editions];
    }
    let mut groups: BTreeMap<(String, String), Vec<Edition>> = BTreeMap::new();
    for edition in editions {
        let item = serde_json::Value::from(csl::item(&edition));
        let first_name = ["author", "editor", "translator", "director"].iter().find_map(|role| item[role].get(0));
        let cited_as = first_name.and_then(|name| name.get("family").or(name.get("literal"))).unwrap_or(&item["title"]);
        let year = &item["issued"]["date-parts"][0][0];
        groups.entry((cited_as.to_string(), year.to_string())).or_default().push(edition);
    }
    let mut batches: Vec<Vec<Edition>> = Vec::new();
    for group in groups.into_values() {
        if batches.last().is_some_and(|last| last.len() + group.len() > size) {
            batches.push(Vec::new());
        }
        for edition in group {
            match batches.last_mut() {
                Some(last) if last.len() < size => last.push(edition),
                _ => batches.push(vec![edition]),
            }
        }
    }
    batches
}

fn item(style: Style, edition: &Edition) -> Option<Item> {
    let mut item = csl::item(edition);
    item.remove("abstract");
    // No style cites a first edition as such.
    if item.get("edition").is_some_and(|number| number == "1") {
        item.remove("edition");
    }
    if style == Style::Apa
        && let Some(serde_json::Value::String(title)) = item.get_mut("title")
    {
        *title = capitalize_subtitles(title);
    }
    serde_json::from_value(item.into()).ok()
}

/// Capitalizes the word after each colon, as APA does. A word that has a capital of its own, such as `eBay`, stays.
fn capitalize_subtitles(title: &str) -> String {
    let capitalized = |(index, part): (usize, &str)| -> String {
        let has_capital = part.chars().take_while(|it| it.is_alphanumeric()).any(char::is_uppercase);
        let mut letters = part.chars();
        match letters.next() {
            Some(first) if index > 0 && !has_capital => first.to_uppercase().chain(letters).collect(),
            _ => part.to_owned(),
        }
    };
    title.split(": ").enumerate().map(capitalized).collect::<Vec<_>>().join(": ")
}

/// Works around a fault in hayagriva, which writes the comma before a month and a day that a date does not have.
fn without_stray_comma(entry: &str) -> String {
    entry.trim().replace(", )", ")").replace(",)", ")")
}

impl Styled {
    /// Makes an entry from a reference that is known only by its text.
    pub fn as_given(text: &str) -> Self {
        let text = one_line(text);
        Self { html: Xml::default().text(&text).finish(), text }
    }

    /// Renders a formatted entry. The HTML is written here, since hayagriva's own does not escape text.
    fn render(parts: &[ElemChild]) -> Self {
        let mut runs = Vec::new();
        flatten(parts, &mut runs);
        let mut html = Xml::default();
        for group in runs.chunk_by(|one, next| (one.is_italic, one.address) == (next.is_italic, next.address)) {
            let text: String = group.iter().map(|run| run.text).collect();
            match group[0] {
                Run { address: Some(address), .. } => html.leaf("a", &[("href", address)], &text),
                Run { is_italic: true, .. } => html.leaf("i", &[], &text),
                _ => html.text(&text),
            };
        }
        Self {
            text: without_stray_comma(&runs.iter().map(|run| run.text).collect::<String>()),
            html: without_stray_comma(&html.finish()),
        }
    }
}

/// A piece of text with one formatting.
#[derive(Clone, Copy)]
struct Run<'a> {
    text: &'a str,
    is_italic: bool,
    address: Option<&'a str>,
}

fn flatten<'a>(parts: &'a [ElemChild], runs: &mut Vec<Run<'a>>) {
    let run = |it: &'a Formatted, address: Option<&'a str>| Run {
        text: &it.text,
        is_italic: it.formatting.font_style == FontStyle::Italic,
        address: address.filter(|it| it.starts_with("https://") || it.starts_with("http://")),
    };
    for part in parts {
        match part {
            ElemChild::Text(text) => runs.push(run(text, None)),
            ElemChild::Link { text, url } => runs.push(run(text, Some(url))),
            ElemChild::Markup(text) => runs.push(Run { text, is_italic: false, address: None }),
            ElemChild::Elem(element) => flatten(&element.children.0, runs),
            ElemChild::Transparent { .. } => {}
        }
    }
}
