//! One entry of any reference manager, as a title or as a line of a bibliography.

use crate::entry::{Content, TitleRecord};
use crate::marc::mapping::wording::is_unknown;
use crate::table::mapping::{self, Column, NamedRole};
use crate::text::{self, Warnings};
use stemma_model::codes::Format;
use stemma_model::description::{Note, Thesis};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{ReferenceEnds, RelationKind, StatedLink, StatedReference};
use stemma_model::text::{digest, narrow};
use stemma_model::year_range::YearRange;

/// Stands for MARC 003, so that a citation key never replaces a library's record of the same number.
const AGENCY: &str = "citation key";
const MAX_NAMES_SHOWN: usize = 6;

/// The fields of one entry. They are the columns of a table of titles, and are mapped in the same way.
#[derive(Default)]
pub struct CitedWork {
    pub key: Option<String>,
    /// The whole entry in one text, where the file gives no fields.
    pub unstructured: Option<String>,
    /// The work's URI in a citation index, by which that index's reference lists name it.
    pub uri: Option<String>,
    pub is_only_a_reference: bool,
    /// Whether the work is a part of a book, and not of a journal.
    pub is_chapter: bool,
    /// The work's own reference list. `None` stands for an entry that says nothing.
    pub references: Vec<Option<StatedReference>>,
    pub warnings: Warnings,
    cells: Vec<(Column, String)>,
    names: Vec<NamedRole>,
    report_numbers: Vec<Identifier>,
    thesis: Option<Thesis>,
    /// The notes that have a label.
    notes: Vec<Note>,
}

impl CitedWork {
    /// Returns a value on one line, and cleaned for storage.
    pub fn clean(&mut self, value: &str, field: &str) -> String {
        let value = value.replace(text::NON_FILING_MARKS, "");
        let value = text::clean(&value, format_args!("the {field}"), &mut self.warnings);
        value.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn set_key(&mut self, key: &str) {
        self.key = Some(self.clean(key, "key")).filter(|key| !key.is_empty());
    }

    pub fn add(&mut self, column: Column, value: &str) {
        let value = self.clean(value, column.name());
        if !value.is_empty() {
            self.cells.push((column, value));
        }
    }

    /// Adds a value unless the column has one. It serves fields that stand in for one another.
    pub fn add_first(&mut self, column: Column, value: &str) {
        if self.get(column).is_none() {
            self.add(column, value);
        }
    }

    pub fn get(&self, column: Column) -> Option<&str> {
        self.cells.iter().find(|(of, _)| *of == column).map(|(_, value)| value.as_str())
    }

    pub fn set_format(&mut self, format: Option<Format>) {
        self.add_first(Column::Type, format.map_or("", Format::code));
    }

    /// Adds one keyword, which is not split at its commas.
    pub fn add_keyword(&mut self, keyword: &str) {
        self.add(Column::Subjects, &format!("{keyword};"));
    }

    /// Adds ISBNs and ISSNs, which many programs put in one field.
    pub fn add_numbers(&mut self, numbers: &str) {
        for part in narrow(numbers).split([';', ',', '\n']) {
            let is_whole =
                |word: &&str| Identifier::readings(word).iter().any(|it| it.valid && it.scheme <= Scheme::Issn);
            let words: Vec<&str> = part.split_whitespace().filter(is_whole).collect();
            let listed = if words.len() > 1 { words } else { vec![part] };
            for number in listed {
                let stem = number.split('(').next().unwrap_or_default();
                let digits = stem.chars().filter(|it| it.is_ascii_digit() || it.eq_ignore_ascii_case(&'x')).count();
                self.add(if digits <= 8 { Column::Issn } else { Column::Isbn }, number);
            }
        }
    }

    pub fn add_report_number(&mut self, number: &str) {
        if Identifier::readings(number).iter().any(|it| it.valid && it.scheme == Scheme::Isbn) {
            return self.add_numbers(number);
        }
        let number = self.clean(number, "number");
        self.report_numbers.extend(Identifier::new(Scheme::ReportNumber, &number));
    }

    pub fn add_pages(&mut self, pages: &str) {
        let pages = pages.replace(['–', '—', '‐'], "-");
        let pages = match pages.split_once('-') {
            Some((first, last)) if first == last => first.to_owned(),
            _ => pages,
        };
        // A lone number is an article's first page, and a book's length.
        let is_page = self.get(Column::Type) == Some(Format::Article.code()) && pages.parse::<u64>().is_ok();
        self.add_first(Column::Pages, &if is_page { format!("p. {pages}") } else { pages });
    }

    /// Adds only the year of `2019/05/03/` or `2019-05-03`, and both years of `1984/1986`.
    pub fn add_date(&mut self, column: Column, date: &str) {
        let is_year = |part: &&str| part.len() == 4 && part.bytes().all(|digit| digit.is_ascii_digit());
        let years: Vec<&str> = date.trim().split(['/', '-', 'T']).filter(is_year).take(2).collect();
        let is_numeric = years.first().is_some_and(|year| date.trim().starts_with(year));
        self.add_first(column, &if is_numeric { years.join("-") } else { date.to_owned() });
    }

    /// Adds a name that is given as one text. It may be a person's, in either order, or an organization's.
    pub fn add_name(&mut self, name: &str, role: &'static str) {
        let name = self.clean(name, "name");
        self.names.extend(mapping::agent(&name).map(|(agent, roles)| (agent, roles, role)));
    }

    /// Gives the authors, in order, their names in another script. If the counts differ, the names become notes.
    pub fn add_author_variants(&mut self, variants: &[&str]) {
        let variants: Vec<String> = variants.iter().map(|variant| self.clean(variant, "name")).collect();
        let authors: Vec<_> = self.names.iter_mut().filter(|(_, _, role)| *role == "aut").collect();
        if authors.len() == variants.len() {
            for ((author, ..), variant) in authors.into_iter().zip(variants).filter(|(it, other)| it.0.label != *other)
            {
                author.variants.push(variant);
            }
            return;
        }
        for variant in variants {
            self.add_note("Other form of an author's name", &variant);
        }
    }

    pub fn add_note(&mut self, kind: &str, text: &str) {
        let text = self.clean(text, "note");
        if !text.is_empty() {
            self.notes.push(Note { kind: Some(kind.to_owned()), text });
        }
    }

    /// Makes the work a thesis. `degree` may be worded as `PhD` or as `PhD dissertation`. Add the year first.
    pub fn set_thesis(&mut self, degree: &str, institution: &str) {
        let is_kind = |word: &&str| ["thesis", "dissertation"].iter().any(|kind| kind.eq_ignore_ascii_case(word));
        let degree =
            self.clean(degree, "degree").split(' ').filter(|word| !is_kind(word)).collect::<Vec<_>>().join(" ");
        let [degree, institution] =
            [degree, self.clean(institution, "institution")].map(|text| Some(text).filter(|text| !text.is_empty()));
        if degree.is_none() && institution.is_none() {
            return;
        }
        let year = self.get(Column::Year).and_then(YearRange::parse).and_then(|date| date.year());
        let mut note = degree.as_ref().map_or("Thesis".to_owned(), |degree| format!("Thesis ({degree})"));
        note.extend(institution.as_ref().map(|name| format!("--{name}")));
        note.extend(year.map(|year| format!(", {year}")));
        self.thesis = Some(Thesis { note, degree, institution, department: None, year });
    }

    pub fn add_person(&mut self, [family, given, suffix]: [&str; 3], role: &'static str) {
        let [family, given, suffix] = [family, given, suffix].map(|part| self.clean(part, "name"));
        if family.is_empty() || given.is_empty() {
            return self.add_name(&format!("{family}{given}"), role);
        }
        let name = format!("{family}, {given}");
        let label = if suffix.is_empty() { name.clone() } else { format!("{name}, {suffix}") };
        let person = Heading::new(HeadingKind::Agent(AgentKind::Person), label);
        self.names.push((Heading { personal_name: Some(name), transcribed: true, ..person }, Vec::new(), role));
    }

    pub fn add_organization(&mut self, name: &str, role: &'static str) {
        let body = Heading::new(HeadingKind::Agent(AgentKind::Organization), self.clean(name, "name"));
        if !is_unknown(&body.label) {
            self.names.push((Heading { transcribed: true, ..body }, Vec::new(), role));
        }
    }

    pub fn as_title(&mut self) -> Result<TitleRecord, String> {
        if self.is_only_a_reference {
            return Err("it is an entry of a reference list; name the citing work with --bibliography-of".into());
        }
        if self.get(Column::Title).is_none() {
            return Err("the entry has no title".into());
        }
        self.names.sort_by_key(|(_, _, role)| *role != "aut");
        let mut cells: Vec<(Column, &str)> = self.cells.iter().map(|(column, value)| (*column, &**value)).collect();
        let mut warnings = Vec::new();
        let mut description = mapping::describe_with_names(&cells, self.names.clone(), &mut warnings)?;
        for warning in warnings.iter() {
            self.warnings.add(warning.replacen("column ", "field ", 1));
        }
        description.edition.identifiers.extend(self.report_numbers.iter().cloned());
        description.work_uris.extend(self.uri.clone());
        description.edition.notes.extend(self.notes.iter().cloned());
        description.work.thesis.clone_from(&self.thesis);
        for host in description.links.iter_mut().filter(|link| self.is_chapter && link.kind == RelationKind::PartOf) {
            host.designation = Some(StatedLink::CHAPTER_IN.to_owned());
        }
        // Digests are stored, so this must never change.
        cells.sort_by_key(|(column, _)| column.name());
        let fields = cells.iter().map(|(column, value)| [column.name(), value]);
        let names = self.names.iter().map(|(agent, _, role)| [*role, &agent.label]);
        let numbers = self.report_numbers.iter().map(|it| [it.scheme.name(), &it.value]);
        let variants = self.names.iter().flat_map(|(agent, ..)| &agent.variants).map(|it| ["variant", it]);
        let notes = self.notes.iter().map(|note| &note.text).chain(self.thesis.as_ref().map(|thesis| &thesis.note));
        let notes = notes.map(|text| ["labeled note", text]);
        let digest = digest(fields.chain(names).chain(numbers).chain(variants).chain(notes).flatten());
        Ok(TitleRecord { agency: Some(AGENCY.into()), ..TitleRecord::plain(digest, description) })
    }

    fn number(&self, column: Column, scheme: Scheme) -> Option<String> {
        Identifier::new(scheme, self.get(column)?).filter(|it| it.valid).map(|it| it.value)
    }

    /// Returns the identifiers that mean only this work. An article's ISBN is that of the book that it is in.
    fn identifying_names(&self) -> Vec<String> {
        let isbn = self.number(Column::Isbn, Scheme::Isbn).filter(|_| self.get(Column::Journal).is_none());
        [self.number(Column::Doi, Scheme::Doi), isbn, self.uri.clone()].into_iter().flatten().collect()
    }

    pub fn as_reference(&self) -> Result<StatedReference, String> {
        let cited = self.identifying_names();
        let words = self.unstructured.clone().or_else(|| self.entry_text());
        let ends = ReferenceEnds { may_match_text: words.is_some(), ..ReferenceEnds::default() };
        let text = words.or_else(|| cited.first().cloned()).ok_or("the entry has no title, author or identifier")?;
        Ok(StatedReference { text, ends: ReferenceEnds { cited, ..ends } })
    }

    /// Formats the entry: `Okoro, Ada, & Marsh, Lena (2019). Harbors. Tides, 12(3), 45-67. https://doi.org/10.1000/1`
    fn entry_text(&self) -> Option<String> {
        let with_role = |wanted: &str| -> Vec<&str> {
            self.names.iter().filter(|(_, _, role)| *role == wanted).map(|(agent, ..)| &*agent.label).collect()
        };
        let authors = with_role("aut");
        let editors = with_role("edt");
        let creators = if authors.is_empty() { &editors[..] } else { &authors[..] };
        let mut lead = match creators {
            [] => String::new(),
            [only] => (*only).into(),
            names if names.len() > MAX_NAMES_SHOWN => names[..MAX_NAMES_SHOWN].join(", ") + ", et al.",
            [names @ .., last] => format!("{}, & {last}", names.join(", ")),
        };
        if authors.is_empty() && !editors.is_empty() {
            lead += if editors.len() == 1 { " (Ed.)" } else { " (Eds.)" };
        }
        let joined =
            |parts: &[Option<&str>], mark: &str| parts.iter().flatten().copied().collect::<Vec<_>>().join(mark);
        let mut title = joined(&[self.get(Column::Title), self.get(Column::Subtitle)], ": ");
        if lead.is_empty() {
            lead = std::mem::take(&mut title);
        }
        let volume = match (self.get(Column::Volume), self.get(Column::Issue)) {
            (Some(volume), Some(issue)) => Some(format!("{volume}({issue})")),
            (volume, issue) => volume.or(issue).map(str::to_owned),
        };
        let venue = match self.get(Column::Journal) {
            Some(name) => joined(&[Some(name), volume.as_deref(), self.get(Column::Pages)], ", "),
            None => self.get(Column::Publisher).unwrap_or_default().into(),
        };
        if lead.is_empty() && venue.is_empty() {
            return None;
        }
        if let Some(date) = self.get(Column::Year).and_then(YearRange::parse) {
            lead = format!("{lead} ({})", date.text).trim_start().into();
        }
        let sentence = |text: String| if text.ends_with(['.', '?', '!']) { text } else { text + "." };
        let sentences = [lead, title, venue].into_iter().filter(|text| !text.is_empty()).map(sentence);
        let address = self.number(Column::Doi, Scheme::Doi).map(|doi| format!("https://doi.org/{doi}"));
        let address = address.or_else(|| self.get(Column::Url).map(str::to_owned));
        Some(sentences.chain(address).collect::<Vec<_>>().join(" "))
    }

    /// Returns the entries of the work's own reference list.
    pub fn into_references(self) -> impl Iterator<Item = Content> {
        let citing: Vec<String> = self.identifying_names().into_iter().chain(self.key).collect();
        self.references.into_iter().map(move |reference| match reference {
            None => Content::Skipped("reference with no text or identifier"),
            Some(_) if citing.is_empty() => Content::Skipped("reference of a work with no DOI or id"),
            Some(StatedReference { text, ends }) => {
                Content::Reference(StatedReference { text, ends: ReferenceEnds { citing: citing.clone(), ..ends } })
            }
        })
    }
}
