//! What a CQL query means, as a search of the index.

use super::cql::{self, Boolean, Clause, Name, Node};
use super::diagnostic::{Diagnostic, Problem};
use stemma_model::codes::{CodeList, Format};
use stemma_model::id::Id;
use stemma_search::{Condition, Field, Filter, Limits, Request, Sort};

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

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Everything,
    Anywhere,
    Words(Field),
    /// The whole term is one number.
    Number(Field),
    Year,
    Language,
    Format,
    RecordId,
}

/// The set, the name and the meaning. A name with no prefix is looked for in every set.
pub const INDEXES: &[(&str, &str, Meaning)] = &[
    ("cql", "serverChoice", Meaning::Anywhere),
    ("cql", "anywhere", Meaning::Anywhere),
    ("cql", "allIndexes", Meaning::Anywhere),
    ("cql", "keywords", Meaning::Anywhere),
    ("cql", "allRecords", Meaning::Everything),
    ("dc", "title", Meaning::Words(Field::Title)),
    ("dc", "creator", Meaning::Words(Field::Agent)),
    ("dc", "author", Meaning::Words(Field::Agent)),
    ("dc", "contributor", Meaning::Words(Field::Agent)),
    ("dc", "subject", Meaning::Words(Field::Subject)),
    ("dc", "publisher", Meaning::Words(Field::Publisher)),
    ("dc", "description", Meaning::Words(Field::Description)),
    ("dc", "identifier", Meaning::Number(Field::Identifier)),
    ("dc", "date", Meaning::Year),
    ("dc", "language", Meaning::Language),
    ("dc", "type", Meaning::Format),
    ("bath", "name", Meaning::Words(Field::Agent)),
    ("bath", "author", Meaning::Words(Field::Agent)),
    ("bath", "title", Meaning::Words(Field::Title)),
    ("bath", "subject", Meaning::Words(Field::Subject)),
    ("bath", "seriesTitle", Meaning::Words(Field::Series)),
    ("bath", "genreForm", Meaning::Words(Field::Genre)),
    ("bath", "isbn", Meaning::Number(Field::Identifier)),
    ("bath", "issn", Meaning::Number(Field::Identifier)),
    ("bath", "lccn", Meaning::Number(Field::Identifier)),
    ("bath", "standardIdentifier", Meaning::Number(Field::Identifier)),
    ("bath", "deweyClassification", Meaning::Number(Field::ClassNumber)),
    ("bath", "lcCallNumber", Meaning::Number(Field::ClassNumber)),
    ("rec", "identifier", Meaning::RecordId),
    ("rec", "id", Meaning::RecordId),
];

const ANYWHERE: [Field; 7] =
    [Field::Title, Field::Agent, Field::Subject, Field::Genre, Field::Series, Field::Publisher, Field::Description];

/// They ask for what every search does.
const NEUTRAL_MODIFIERS: [&str; 7] =
    ["relevant", "word", "ignorecase", "ignoreaccents", "masked", "unmasked", "number"];

pub fn search(query: &str, limits: Limits) -> Result<(Request, Sort), Diagnostic> {
    if query.chars().count() > limits.query_chars {
        return Err(Problem::QueryLength.with(limits.query_chars));
    }
    let query = cql::parse(query)?;
    let (mut request, mut conditions) = (Request::default(), Vec::new());
    require(&query.root, &mut request.filter, &mut conditions)?;
    request.condition = (!conditions.is_empty()).then_some(Condition::And(conditions));
    let sort = match &query.sort[..] {
        [] => Sort::Relevance,
        [(key, modifiers)] => {
            let mut modifiers = modifiers.iter().map(|it| it.trim_start_matches("sort."));
            if let Some(other) = modifiers.clone().find(|it| !["ascending", "descending", "ignorecase"].contains(it)) {
                return Err(Problem::Sort.with(other));
            }
            match (meaning(key)?, modifiers.any(|it| it == "descending")) {
                (Meaning::Words(Field::Title), false) => Sort::Title,
                (Meaning::Words(Field::Title), true) => return Err(Problem::SortDirection.with("descending")),
                (Meaning::Year, false) => Sort::Oldest,
                (Meaning::Year, true) => Sort::Newest,
                _ => return Err(Problem::Sort.with("sort by dc.title or dc.date")),
            }
        }
        _ => return Err(Problem::Sort.with("give one key")),
    };
    Ok((request, sort))
}

fn meaning(name: &Name) -> Result<Meaning, Diagnostic> {
    let known = |given: &str| SETS.iter().find(|(prefix, ids)| given == *prefix || ids.contains(&given));
    let set =
        name.set.as_deref().map(|given| known(given).ok_or_else(|| Problem::ContextSet.with(given))).transpose()?;
    let mut indexes = INDEXES.iter().filter(|(own, ..)| set.is_none_or(|(prefix, _)| prefix == own));
    let found = indexes.find(|(_, base, _)| base.eq_ignore_ascii_case(&name.base));
    found.map(|(.., meaning)| *meaning).ok_or_else(|| Problem::Index.with(&name.base))
}

/// Adds what must hold for every match. Only here can a clause be a filter.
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
        Node::Clause(clause) => match read(clause)? {
            (Meaning::Everything, ..) => {}
            (Meaning::Year, relation, term) => narrow_years(&mut filter.years, relation, &term)?,
            (meaning @ (Meaning::Language | Meaning::Format | Meaning::RecordId), relation, term) => {
                let values: Vec<&str> = match relation {
                    "any" => term.split_whitespace().collect(),
                    "=" | "==" | "exact" | "adj" | "all" => vec![term.trim()],
                    _ => return Err(Problem::RelationForIndex.with(relation)),
                };
                narrow(filter, meaning, &values)?;
            }
            _ => conditions.push(condition(node)?),
        },
        Node::Boolean(_, Boolean::Or, _) => conditions.push(condition(node)?),
    }
    Ok(())
}

fn narrow(filter: &mut Filter, meaning: Meaning, values: &[&str]) -> Result<(), Diagnostic> {
    let codes = |code: fn(&str) -> Option<&'static str>| {
        Some(values.iter().filter_map(|it| code(it)).map(String::from).collect())
    };
    let was_set = match meaning {
        Meaning::Language => {
            std::mem::replace(&mut filter.languages, codes(|it| CodeList::Language.code(it))).is_some()
        }
        Meaning::Format => {
            std::mem::replace(&mut filter.formats, codes(|it| Format::from_text(it).map(Format::code))).is_some()
        }
        _ => {
            let ids = values.iter().filter_map(|value| Id::parse(value.rsplit('/').next()?));
            filter.editions.replace(std::sync::Arc::new(ids.collect())).is_some()
        }
    };
    if was_set {
        Err(Problem::Feature.with("a language, type or record id can be asked for only once"))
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
        ("<>" | "any" | "all" | "adj" | "encloses", _) => return Err(Problem::RelationForIndex.with(relation)),
        _ => return Err(Problem::TermFormat.with(term)),
    };
    *years = (years.0.max(from), years.1.into_iter().chain(to).min());
    Ok(())
}

fn condition(node: &Node) -> Result<Condition, Diagnostic> {
    let clause = match node {
        Node::Clause(clause) => clause,
        Node::Boolean(left, boolean, right) => {
            let (left, right) = (condition(left)?, condition(right)?);
            return Ok(match boolean {
                Boolean::And => Condition::And(vec![left, right]),
                Boolean::Or => Condition::Or(vec![left, right]),
                Boolean::Not => Condition::And(vec![left, Condition::Not(Box::new(right))]),
            });
        }
    };
    let (meaning, relation, term) = read(clause)?;
    // To the index, quotes make a phrase.
    let term = term.replace(['"', '“', '”', '„', '«', '»', '＂'], " ");
    if term.trim().is_empty() {
        return Err(Problem::EmptyTerm.with(&clause.term));
    }
    let has = |text: &str| match meaning {
        Meaning::Words(field) | Meaning::Number(field) => Condition::Has(field, text.into()),
        _ => Condition::Or(ANYWHERE.map(|field| Condition::Has(field, text.into())).into()),
    };
    let words =
        || term.split_whitespace().filter(|word| word.contains(char::is_alphanumeric)).map(has).collect::<Vec<_>>();
    Ok(match (meaning, relation) {
        (Meaning::Everything | Meaning::Year | Meaning::Language | Meaning::Format | Meaning::RecordId, _) => {
            return Err(Problem::Feature.with("a date, language, type or record id can only be joined by `and`"));
        }
        (_, "any") if !words().is_empty() => Condition::Or(words()),
        (Meaning::Anywhere, "=" | "all") if !words().is_empty() => {
            Condition::Or(vec![Condition::And(words()), Condition::Has(Field::Identifier, term.clone())])
        }
        (Meaning::Number(_), "adj" | "==" | "exact") | (_, "=" | "all" | "any") => has(&term),
        (_, "adj" | "==" | "exact") => has(&format!("\"{term}\"")),
        _ => return Err(Problem::RelationForIndex.with(relation)),
    })
}

/// A clause's meaning, its relation, and its term as plain text.
fn read(clause: &Clause) -> Result<(Meaning, &str, String), Diagnostic> {
    let meaning = clause.index.as_ref().map_or(Ok(Meaning::Anywhere), meaning)?;
    let relation = match clause.relation.trim_start_matches("cql.") {
        "scr" => "=",
        known @ ("=" | "==" | "<>" | "<" | "<=" | ">" | ">=" | "exact" | "adj" | "all" | "any" | "within"
        | "encloses") => known,
        other => return Err(Problem::Relation.with(other)),
    };
    let mut modifiers = clause.modifiers.iter().map(|it| it.trim_start_matches("cql."));
    if let Some(other) = modifiers.clone().find(|it| !NEUTRAL_MODIFIERS.contains(it)) {
        return Err(Problem::RelationModifier.with(other));
    }
    let is_masked = meaning != Meaning::Everything && !modifiers.any(|it| it == "unmasked");
    let (mut term, mut letters) = (String::new(), clause.term.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => term.extend(letters.next()),
            '*' | '?' if is_masked => return Err(Problem::Masking.with(&clause.term)),
            '^' if is_masked => return Err(Problem::Anchoring.with(&clause.term)),
            _ => term.push(letter),
        }
    }
    Ok((meaning, relation, term))
}
