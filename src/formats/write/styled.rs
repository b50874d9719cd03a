//! Citations in a style's own form, by hayagriva.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use hayagriva::archive::{self, ArchivedStyle};
use hayagriva::citationberg::json::Item;
use hayagriva::citationberg::{self, FontStyle, IndependentStyle, Locale};
use hayagriva::{BibliographyDriver, BibliographyRequest, CitationItem, CitationRequest, ElemChild, Formatted};

use super::xml::Xml;
use super::{Edition, csl, one_line};
use crate::model::id::Id;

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

#[derive(Debug, thiserror::Error)]
#[error("the citation processor failed on one of {0:?}")]
pub struct Unformatted(Vec<String>);

static LOCALES: LazyLock<Vec<Locale>> = LazyLock::new(archive::locales);

impl Style {
    fn rules(self) -> Option<&'static IndependentStyle> {
        static RULES: LazyLock<[citationberg::Style; 4]> = LazyLock::new(|| {
            use ArchivedStyle::*;
            [AmericanPsychologicalAssociation, ModernLanguageAssociation, ChicagoNotes, ChicagoAuthorDate]
                .map(ArchivedStyle::get)
        });
        match &RULES[self as usize] {
            citationberg::Style::Independent(rules) => Some(rules),
            citationberg::Style::Dependent(_) => None,
        }
    }
}

/// The entries in the style's order. They are formatted together, so that like ones are told apart: 1990a, 1990b.
pub fn bibliography(style: Style, editions: &[Edition]) -> Result<Vec<(Id, Styled)>, Unformatted> {
    let format = || {
        let rules = style.rules()?;
        let items: Vec<Item> = editions.iter().map(item).collect::<Option<_>>()?;
        let mut driver = BibliographyDriver::new();
        for item in &items {
            driver.citation(CitationRequest::from_items(vec![CitationItem::with_entry(item)], rules, &LOCALES));
        }
        let entries = driver.finish(BibliographyRequest::new(rules, None, &LOCALES)).bibliography?.items;
        entries.iter().map(|entry| Some((Id::parse(&entry.key)?, Styled::of(&entry.content.0)))).collect()
    };
    // hayagriva panics on some values that it does not expect.
    let formatted =
        if editions.is_empty() { Some(Vec::new()) } else { catch_unwind(AssertUnwindSafe(format)).ok().flatten() };
    formatted.ok_or_else(|| Unformatted(editions.iter().map(|edition| edition.id.to_string()).collect()))
}

fn item(edition: &Edition) -> Option<Item> {
    let mut item = csl::item(edition);
    item.remove("abstract");
    // No style cites a first edition as such.
    if item.get("edition").is_some_and(|number| number == "1") {
        item.remove("edition");
    }
    serde_json::from_value(item.into()).ok()
}

impl Styled {
    /// An entry that is known only by its words.
    pub fn as_given(text: &str) -> Self {
        let text = one_line(text);
        Self { html: Xml::default().text(&text).finish(), text }
    }

    /// hayagriva's own HTML does not escape text.
    fn of(parts: &[ElemChild]) -> Self {
        let mut runs = Vec::new();
        flatten(parts, &mut runs);
        let mut html = Xml::default();
        for stretch in runs.chunk_by(|one, next| (one.is_italic, one.address) == (next.is_italic, next.address)) {
            let text: String = stretch.iter().map(|run| run.text).collect();
            match stretch[0] {
                Run { address: Some(address), .. } => html.leaf("a", &[("href", address)], &text),
                Run { is_italic: true, .. } => html.leaf("i", &[], &text),
                _ => html.text(&text),
            };
        }
        Self {
            text: runs.iter().map(|run| run.text).collect::<String>().trim().into(),
            html: html.finish().trim().into(),
        }
    }
}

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
