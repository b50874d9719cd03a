//! Translates a CQL query into a search of the catalog.

use stemma_model::codes::{CodeList, Format};
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;
use stemma_search::{Condition, Field, Filter, Limits, Request, Sort};

use super::cql::{self, Boolean, Clause, Name, Node};
use super::diagnostic::{Diagnostic, DiagnosticCode};

/// Each context set's usual prefix, and its identifiers. The first is the one that is announced.
pub const SETS: &[(&str, &[&str])] = &[
    (
        "cql",
        &[
            "info:srw/cql-context-set/1/cql-v1.2",
            "info:srw/cql-context-set/1/cql-v1.1",
            "info:srw/cql-context-set/1/cql-v2.0",
        ],
    ),
    ("dc", &["info:srw/cql-context-set/1/dc-v1.1"]),
    ("bath", &["http://zing.z3950.org/cql/bath/2.0/"]),
    ("rec", &["info:srw/cql-context-set/2/rec-1.1"]),
];

/// What a CQL index searches.
#[derive(Clone, Copy, PartialEq)]
pub enum IndexKind {
    Everything,
    Anywhere,
    Words(Field),
    /// The whole term is one number.
    Number(Field),
    /// The whole term is one identifier of this scheme.
    NumberOf(Scheme),
    Year,
    Language,
    Format,
    RecordId,
}

/// Each index's context set, name and kind. A name with no prefix is looked for in every set.
pub const INDEXES: &[(&str, &str, IndexKind)] = &[
    ("cql", "serverChoice", IndexKind::Anywhere),
    ("cql", "anywhere", IndexKind::Anywhere),
    ("cql", "allIndexes", IndexKind::Anywhere),
    ("cql", "keywords", IndexKind::Anywhere),
    ("cql", "allRecords", IndexKind::Everything),
    ("dc", "title", IndexKind::Words(Field::Title)),
    ("dc", "creator", IndexKind::Words(Field::Agent)),
    ("dc", "author", IndexKind::Words(Field::Agent)),
    ("dc", "contributor", IndexKind::Words(Field::Agent)),
    ("dc", "subject", IndexKind::Words(Field::Subject)),
    ("dc", "publisher", IndexKind::Words(Field::Publisher)),
    ("dc", "description", IndexKind::Words(Field::Description)),
    ("dc", "identifier", IndexKind::Number(Field::Identifier)),
    ("dc", "date", IndexKind::Year),
    ("dc", "language", IndexKind::Language),
    ("dc", "type", IndexKind::Format),
    ("bath", "name", IndexKind::Words(Field::Agent)),
    ("bath", "author", IndexKind::Words(Field::Agent)),
    ("bath", "title", IndexKind::Words(Field::Title)),
    ("bath", "subject", IndexKind::Words(Field::Subject)),
    ("bath", "seriesTitle", IndexKind::Words(Field::Series)),
    ("bath", "genreForm", IndexKind::Words(Field::Genre)),
    ("bath", "isbn", IndexKind::NumberOf(Scheme::Isbn)),
    ("bath", "issn", IndexKind::NumberOf(Scheme::Issn)),
    ("bath", "lccn", IndexKind::NumberOf(Scheme::Lccn)),
    ("bath", "standardIdentifier", IndexKind::Number(Field::Identifier)),
    ("bath", "deweyClassification", IndexKind::Number(Field::ClassNumber)),
    ("bath", "lcCallNumber", IndexKind::Number(Field::ClassNumber)),
    ("rec", "identifier", IndexKind::RecordId),
    ("rec", "id", IndexKind::RecordId),
];

/// The relation modifiers that are accepted, since they ask for what every search does anyway.
const NEUTRAL_MODIFIERS: [&str; 7] =
    ["relevant", "word", "ignorecase", "ignoreaccents", "masked", "unmasked", "number"];

/// Parses a CQL query, and returns the search and the order that it asks for.
pub fn search(query: &str, limits: Limits) -> Result<(Request, Sort), Diagnostic> {
    if query.chars().count() > limits.query_chars {
        return Err(DiagnosticCode::QueryLength.with(limits.query_chars));
    }
    let query = cql::parse(query)?;
    let mut request = Request::default();
    let mut conditions = Vec::new();
    require(&query.root, &mut request.filter, &mut conditions)?;
    request.condition = (!conditions.is_empty()).then_some(Condition::And(conditions));
    Ok((request, sort_order(&query.sort)?))
}

fn sort_order(keys: &[(Name, Vec<String>)]) -> Result<Sort, Diagnostic> {
    let sort = match keys {
        [] => Sort::Relevance,
        [(key, modifiers)] => {
            let mut modifiers = modifiers.iter().map(|it| it.trim_start_matches("sort."));
            if let Some(other) = modifiers.clone().find(|it| !["ascending", "descending", "ignorecase"].contains(it)) {
                return Err(DiagnosticCode::Sort.with(other));
            }
            match (index_kind(key)?, modifiers.any(|it| it == "descending")) {
                (IndexKind::Words(Field::Title), false) => Sort::Title,
                (IndexKind::Words(Field::Title), true) => return Err(DiagnosticCode::SortDirection.with("descending")),
                (IndexKind::Year, false) => Sort::Oldest,
                (IndexKind::Year, true) => Sort::Newest,
                _ => return Err(DiagnosticCode::Sort.with("sort by dc.title or dc.date")),
            }
        }
        _ => return Err(DiagnosticCode::Sort.with("give one key")),
    };
    Ok(sort)
}

fn index_kind(name: &Name) -> Result<IndexKind, Diagnostic> {
    let known = |given: &str| SETS.iter().find(|(prefix, ids)| given == *prefix || ids.contains(&given));
    let set = name
        .set
        .as_deref()
        .map(|given| known(given).ok_or_else(|| DiagnosticCode::ContextSet.with(given)))
        .transpose()?;
    let mut indexes = INDEXES.iter().filter(|(own, ..)| set.is_none_or(|(prefix, _)| prefix == own));
    let found = indexes.find(|(_, base, _)| base.eq_ignore_ascii_case(&name.base));
    found.map(|(.., kind)| *kind).ok_or_else(|| DiagnosticCode::Index.with(&name.base))
}

/// Adds what must hold for every match. Only such a clause can become a filter.
fn require(node: &Node, filter: &mut Filter, conditions: &mut Vec<Condition>) -> Result<(), Diagnostic> {
    match node {
        Node::Boolean(left, Boolean::And, right) => {
            require(left, filter, conditions)?;
            require(right, filter, conditions)?;
        }
        Node::Boolean(left, Boolean::Not, right) => {
            require(left, filter, conditions)?;
            conditions.push(Condition::Not(Box::new(condition(right)?)));
        }
        Node::Clause(clause) => match interpret(clause)? {
            (IndexKind::Everything, ..) => {}
            (IndexKind::Year, relation, term) => narrow_years(&mut filter.years, relation, &term)?,
            (kind @ (IndexKind::Language | IndexKind::Format | IndexKind::RecordId), relation, term) => {
                let values: Vec<&str> = match relation {
                    "any" => term.split_whitespace().collect(),
                    "=" | "==" | "exact" | "adj" | "all" => vec![term.trim()],
                    _ => return Err(DiagnosticCode::RelationForIndex.with(relation)),
                };
                narrow(filter, kind, &values)?;
            }
            _ => conditions.push(condition(node)?),
        },
        Node::Boolean(_, Boolean::Or, _) => conditions.push(condition(node)?),
    }
    Ok(())
}

/// Restricts a filter to some languages, formats or editions.
fn narrow(filter: &mut Filter, kind: IndexKind, values: &[&str]) -> Result<(), Diagnostic> {
    let codes = |code: fn(&str) -> Option<&'static str>| {
        Some(values.iter().filter_map(|it| code(it)).map(String::from).collect())
    };
    let was_set = match kind {
        IndexKind::Language => {
            std::mem::replace(&mut filter.languages, codes(|it| CodeList::Language.code(it))).is_some()
        }
        IndexKind::Format => {
            std::mem::replace(&mut filter.formats, codes(|it| Format::from_text(it).map(Format::code))).is_some()
        }
        _ => {
            let ids = values.iter().filter_map(|value| Id::parse(value.rsplit('/').next()?));
            filter.editions.replace(std::sync::Arc::new(ids.collect())).is_some()
        }
    };
    if was_set {
        Err(DiagnosticCode::Feature.with("a language, type or record id can be asked for only once"))
    } else {
        Ok(())
    }
}

fn narrow_years(years: &mut (Option<i32>, Option<i32>), relation: &str, term: &str) -> Result<(), Diagnostic> {
    let given: Result<Vec<i32>, _> = term.split_whitespace().map(|year| year.parse::<i16>().map(i32::from)).collect();
    let (from, to) = match (relation, given.as_deref()) {
        ("=" | "==" | "exact", Ok(&[year])) => (Some(year), Some(year)),
        ("<", Ok(&[year])) => (None, Some(year - 1)),
        ("<=", Ok(&[year])) => (None, Some(year)),
        (">", Ok(&[year])) => (Some(year + 1), None),
        (">=", Ok(&[year])) => (Some(year), None),
        ("within", Ok(&[from, to])) => (Some(from), Some(to)),
        ("<>" | "any" | "all" | "adj" | "encloses", _) => return Err(DiagnosticCode::RelationForIndex.with(relation)),
        _ => return Err(DiagnosticCode::TermFormat.with(term)),
    };
    *years = (years.0.max(from), years.1.into_iter().chain(to).min());
    Ok(())
}

fn condition(node: &Node) -> Result<Condition, Diagnostic> {
    let clause = match node {
        Node::Clause(clause) => clause,
        Node::Boolean(left, boolean, right) => {
            let left = condition(left)?;
            let right = condition(right)?;
            return Ok(match boolean {
                Boolean::And => Condition::And(vec![left, right]),
                Boolean::Or => Condition::Or(vec![left, right]),
                Boolean::Not => Condition::And(vec![left, Condition::Not(Box::new(right))]),
            });
        }
    };
    let (kind, relation, term) = interpret(clause)?;
    // The search index would take quotation marks for a phrase.
    let term = term.replace(['"', '“', '”', '„', '«', '»', '＂'], " ");
    if term.trim().is_empty() {
        return Err(DiagnosticCode::EmptyTerm.with(&clause.term));
    }
    let has = |text: &str| match kind {
        IndexKind::Words(field) | IndexKind::Number(field) => Condition::Has(field, text.into()),
        IndexKind::NumberOf(scheme) => Condition::HasNumber(scheme, text.into()),
        _ => Condition::HasAnywhere(text.into()),
    };
    let words =
        || term.split_whitespace().filter(|word| word.contains(char::is_alphanumeric)).map(has).collect::<Vec<_>>();
    Ok(match (kind, relation) {
        (
            IndexKind::Everything | IndexKind::Year | IndexKind::Language | IndexKind::Format | IndexKind::RecordId,
            _,
        ) => {
            return Err(DiagnosticCode::Feature.with("a date, language, type or record id can only be joined by `and`"));
        }
        (_, "any") if !words().is_empty() => Condition::Or(words()),
        (IndexKind::Anywhere, "=" | "all") if term.contains('*') => Condition::And(words()),
        (IndexKind::Anywhere, "=" | "all") if !words().is_empty() => {
            Condition::Or(vec![Condition::And(words()), Condition::Has(Field::Identifier, term.clone())])
        }
        (IndexKind::Number(_) | IndexKind::NumberOf(_), "adj" | "==" | "exact") | (_, "=" | "all" | "any") => {
            has(&term)
        }
        (_, "adj" | "==" | "exact") => has(&format!("\"{term}\"")),
        _ => return Err(DiagnosticCode::RelationForIndex.with(relation)),
    })
}

/// Returns the kind of a clause's index, its relation, and its term as plain text.
fn interpret(clause: &Clause) -> Result<(IndexKind, &str, String), Diagnostic> {
    let kind = clause.index.as_ref().map_or(Ok(IndexKind::Anywhere), index_kind)?;
    let relation = match clause.relation.trim_start_matches("cql.") {
        "scr" => "=",
        known @ ("=" | "==" | "<>" | "<" | "<=" | ">" | ">=" | "exact" | "adj" | "all" | "any" | "within"
        | "encloses") => known,
        other => return Err(DiagnosticCode::Relation.with(other)),
    };
    let mut modifiers = clause.modifiers.iter().map(|it| it.trim_start_matches("cql."));
    if let Some(other) = modifiers.clone().find(|it| !NEUTRAL_MODIFIERS.contains(it)) {
        return Err(DiagnosticCode::RelationModifier.with(other));
    }
    let is_masked = kind != IndexKind::Everything && !modifiers.any(|it| it == "unmasked");
    let mut term = String::new();
    // Only a word can be truncated, and not one in a phrase.
    let is_text = matches!(kind, IndexKind::Anywhere | IndexKind::Words(_));
    let takes_prefix = is_text && matches!(relation, "=" | "all" | "any");
    let mut characters = clause.term.chars();
    while let Some(character) = characters.next() {
        match character {
            // The index would take a literal `*` for a masking one.
            '\\' => term.extend(characters.next().map(|next| if next == '*' && is_text { ' ' } else { next })),
            '*' if !is_masked && is_text => term.push(' '),
            '*' if takes_prefix && ends_word(&term, characters.as_str()) => term.push('*'),
            '*' | '?' if is_masked => return Err(DiagnosticCode::Masking.with(&clause.term)),
            '^' if is_masked => return Err(DiagnosticCode::Anchoring.with(&clause.term)),
            _ => term.push(character),
        }
    }
    Ok((kind, relation, term))
}

/// Returns whether a word ends between two parts of a term.
fn ends_word(before: &str, after: &str) -> bool {
    before.ends_with(char::is_alphanumeric) && after.chars().next().is_none_or(char::is_whitespace)
}
