//! Finds the people and organizations in a cell, however they are listed.

use crate::marc::mapping::punctuation::{Style, clean, trim};
use crate::marc::mapping::wording::{is_unknown, name_and_dates, roles, script_of};
use stemma_model::codes::Term;
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::name::ends_with_initials;
use stemma_model::text::fold;

/// Words that only an organization has in its name.
#[rustfmt::skip]
const ORGANIZATION_WORDS: &[&str] = &[
    "academy", "administration", "agency", "association", "bureau", "center", "centre", "college", "commission",
    "committee", "company", "congress", "consortium", "corp", "corporation", "council", "department", "dept",
    "foundation", "gmbh", "group", "inc", "institute", "institution", "laboratory", "library", "llc", "ltd",
    "ministry", "museum", "office", "orchestra", "organisation", "organization", "publishing", "society", "university",
];

/// What may follow a comma and still belong to the name before it.
const SUFFIXES: &[&str] = &["jr", "sr", "ii", "iii", "iv", "phd", "ph d", "md", "esq", "sir", "inc", "ltd", "llc"];

/// Words that start a surname, and never a name in direct order.
const PARTICLES: &[&str] = &["da", "de", "del", "della", "di", "du", "la", "le", "st", "ten", "ter", "van", "von"];

/// Authors who go by one name, and are mostly listed with a translator or editor.
#[rustfmt::skip]
const SINGLE_NAMES: &[&str] = &[
    "aeschylus", "aesop", "anonymous", "apuleius", "aristophanes", "aristotle", "boethius", "catullus", "cicero",
    "colette", "confucius", "epictetus", "euclid", "euripides", "herge", "herodotus", "hesiod", "homer", "horace",
    "juvenal", "laozi", "livy", "lucretius", "mencius", "moliere", "novalis", "ovid", "petrarch", "petronius", "pindar",
    "plato", "plautus", "plutarch", "rumi", "saki", "sappho", "seneca", "sophocles", "stendhal", "suetonius", "tacitus",
    "thucydides", "unknown", "various", "virgil", "voltaire", "xenophon",
];

/// Spanish and Portuguese forenames that are seldom surnames. People who have two of them often have two surnames too.
#[rustfmt::skip]
const IBERIAN_FORENAMES: &[&str] = &[
    "adolfo", "alberto", "alejandro", "alfredo", "ana", "andres", "antonio", "arturo", "beatriz", "camilo", "carlos",
    "carmen", "cristina", "diego", "eduardo", "elena", "emilio", "enrique", "eugenia", "federico", "felipe", "fernanda",
    "fernando", "francisco", "gabriel", "guillermo", "gustavo", "ignacio", "ines", "isabel", "javier", "jesus", "joao",
    "joaquim", "joaquin", "jorge", "jose", "juan", "juana", "julio", "laura", "luis", "luisa", "luiz", "manuel", "maria",
    "mario", "mercedes", "miguel", "pablo", "paulo", "pedro", "pilar", "rafael", "ramon", "ricardo", "roberto", "sofia",
    "teresa", "victor",
];

/// Returns each agent, with any roles that follow its name in parentheses.
pub fn agents(cell: &str) -> Vec<(Heading, Vec<Term>)> {
    // Whoever separates names with one of these does not also do it with commas.
    let names: Vec<String> = if cell.trim_end_matches(';').contains([';', '|', '\n']) {
        // PubMed puts a semicolon only before the name of a group: `Okoro AB, Lind T; Tide Study Group`.
        let split =
            |part: String| if part.split(',').all(ends_with_initials) { split_at_commas(&part) } else { vec![part] };
        cell.split([';', '|', '\n']).map(clean).flat_map(split).collect()
    } else {
        let cell = clean(cell);
        // An organization's name may hold `and` and commas, and surely ends only at a word such as `Society`.
        match cell.split(',').next().filter(|first| is_organization(first)) {
            Some(first) if first.rsplit(' ').next().is_some_and(is_organization) => split_at_commas(&cell),
            Some(_) => vec![cell],
            None => split_at_conjunctions(&cell).into_iter().flat_map(split_at_commas).collect(),
        }
    };
    names.iter().filter_map(|name| agent(name)).collect()
}

pub fn agent(text: &str) -> Option<(Heading, Vec<Term>)> {
    let text = tidied(text);
    let text = trim(&text, Style::Name);
    let text = ["et al.", "et al", "[et al.]"].iter().find_map(|rest| text.strip_suffix(rest)).unwrap_or(text);
    let (label, roles) = split_off_roles(trim(text.strip_prefix("and ").unwrap_or(text), Style::Name));
    if is_unknown(label) || label == "others" {
        return None;
    }
    let kind = if is_organization(label) { AgentKind::Organization } else { AgentKind::Person };
    let mut heading = Heading { transcribed: true, ..Heading::new(HeadingKind::Agent(kind), label) };
    if kind == AgentKind::Person {
        let (name, dates) = name_and_dates(label);
        heading.personal_name = Some(name.to_owned());
        heading.dates = dates.map(str::to_owned);
    }
    Some((heading, roles))
}

/// Removes what databases add to a name: Scopus its number for the author, and RefWorks `null` for no forename.
fn tidied(text: &str) -> String {
    let is_number = |text: &str| text.len() > 4 && text.bytes().all(|digit| digit.is_ascii_digit());
    let numbered = text.trim_end().strip_suffix(')').and_then(|rest| rest.rsplit_once(" ("));
    let text = numbered.filter(|(_, number)| is_number(number)).map_or(text, |(name, _)| name);
    let parts: Vec<&str> = text.split(',').map(str::trim).filter(|part| *part != "null").collect();
    // ERIC marks an editor as `Okoro, Ada, Ed`.
    match &parts[..] {
        [family, given, "Ed" | "Ed."] => format!("{family}, {given}, editor"),
        _ => parts.join(", "),
    }
}

/// Takes `(Translator)` or `, editor` off a name.
fn split_off_roles(text: &str) -> (&str, Vec<Term>) {
    let in_parentheses = text.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let split = in_parentheses.or_else(|| text.rsplit_once(',').filter(|(_, last)| is_lower_case(last.trim())));
    // A forename may spell a code: `Young, Art (Art)`.
    let split = split.filter(|(_, last)| last.len() > 3 || last.ends_with('.') || is_lower_case(last));
    match split.map(|(name, last)| (name, roles(last))) {
        Some((name, roles)) if matches!(roles[..], [Term::Coded(_), ..]) => (trim(name, Style::Name), roles),
        _ => (text, Vec::new()),
    }
}

fn is_lower_case(text: &str) -> bool {
    text.starts_with(char::is_lowercase)
}

pub fn is_organization(name: &str) -> bool {
    fold(name).split(' ').any(|word| ORGANIZATION_WORDS.contains(&word))
}

/// `Jane Austen and Tony Tanner` are two, while `Food and Wine` is one.
fn split_at_conjunctions(cell: &str) -> Vec<&str> {
    let parts: Vec<_> = cell.split(" and ").flat_map(|part| part.split(" & ")).collect();
    if parts.iter().all(|part| part.contains(' ') || *part == "others") { parts } else { vec![cell] }
}

fn split_at_commas(text: &str) -> Vec<String> {
    // Each name or half of an inverted name, and what trails it.
    let mut pieces: Vec<(&str, String)> = Vec::new();
    let mut is_in_parentheses = false;
    for piece in text.split(',').map(str::trim).filter(|piece| !piece.is_empty()) {
        match pieces.last_mut().filter(|_| is_in_parentheses || continues_name(piece)) {
            Some((_, trailer)) => trailer.extend([", ", piece]),
            None => pieces.push((piece, String::new())),
        }
        is_in_parentheses = piece.rfind('(') > piece.rfind(')') || is_in_parentheses && !piece.contains(')');
    }
    let whole = |(piece, trailer): &(&str, String)| format!("{piece}{trailer}");
    let are_inverted = pieces.len() > 1
        && pieces.chunks(2).all(|pair| matches!(pair, [surname, forenames] if is_inverted(surname.0, forenames)));
    if are_inverted {
        pieces.chunks(2).map(|pair| pair.iter().map(whole).collect::<Vec<_>>().join(", ")).collect()
    } else {
        pieces.iter().map(whole).collect()
    }
}

fn continues_name(piece: &str) -> bool {
    SUFFIXES.contains(&&*fold(piece))
        || piece.contains(|letter: char| letter.is_ascii_digit()) && !piece.starts_with(char::is_uppercase)
        || is_lower_case(piece) && matches!(roles(piece)[..], [Term::Coded(_), ..])
}

/// Returns whether two pieces are a surname and its forenames, and not two people.
fn is_inverted(surname: &str, (forenames, trailer): &(&str, String)) -> bool {
    let is_initials =
        |word: &str| word.chars().all(|letter| letter.is_uppercase() || ".-".contains(letter)) && word.len() <= 6;
    let is_initial = |word: &str| is_initials(word) && (word.ends_with('.') || word.chars().count() == 1);
    let first_word = surname.split(' ').next().unwrap_or_default();
    let stands_alone = forenames.contains(' ') && SINGLE_NAMES.contains(&&*fold(surname));
    if stands_alone
        || ends_with_initials(surname) && ends_with_initials(forenames)
        || surname.split(' ').any(is_initial)
        || script_of(surname) != script_of(forenames)
    {
        return false;
    }
    let (forenames, _) = split_off_roles(forenames);
    let last_word = forenames.rsplit(' ').next().unwrap_or_default();
    !surname.contains(' ')
        || !forenames.contains(' ')
        || PARTICLES.contains(&&*fold(first_word))
        || PARTICLES.contains(&last_word)
        || is_initial(last_word)
        || are_forenames(forenames) && !are_forenames(first_word)
        || last_word.ends_with(')')
        || trailer.contains(|letter: char| letter.is_ascii_digit())
}

fn are_forenames(text: &str) -> bool {
    fold(text).split(' ').all(|word| IBERIAN_FORENAMES.contains(&word))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(cell: &str) -> String {
        agents(cell).into_iter().map(|(agent, _)| agent.label).collect::<Vec<_>>().join(" | ")
    }

    #[test]
    fn a_list_is_split_however_it_is_separated() {
        for (cell, names) in [
            ("Austen, Jane; Tanner, Tony", "Austen, Jane | Tanner, Tony"),
            ("Jane Austen, Tony Tanner", "Jane Austen | Tony Tanner"),
            ("Ada Okoro, Lena T. Marsh, and Tom Reed, Jr.", "Ada Okoro | Lena T. Marsh | Tom Reed, Jr."),
            ("Okoro, Ada and Marsh, Lena T. and others", "Okoro, Ada | Marsh, Lena T."),
            ("Okoro, A., Marsh, L. T., & Reed, T.", "Okoro, A. | Marsh, L. T. | Reed, T."),
            ("Homer, Ada Okoro, Tom Reed", "Homer | Ada Okoro | Tom Reed"),
            ("Homer, Ada Okoro", "Homer | Ada Okoro"),
            ("Colette, Ada Okoro", "Colette | Ada Okoro"),
            ("Ana Reed, Juan Gabriel", "Ana Reed | Juan Gabriel"),
            ("Fish and Tide Society, Ada Okoro", "Fish and Tide Society | Ada Okoro"),
            ("L.T. Marsh, Homer", "L.T. Marsh | Homer"),
            ("Okoro AB, Lind T.", "Okoro AB | Lind T."),
            ("Okoro AB, de la Vale IM, Reed TB Jr, Li X", "Okoro AB | de la Vale IM | Reed TB Jr | Li X"),
            ("Okoro AB, Lind TM; Tide Study Group", "Okoro AB | Lind TM | Tide Study Group"),
            ("Okoro,Ada;Lind,null", "Okoro, Ada | Lind"),
            ("Okoro, Ada (57190000001); Lind, Tomas (7004000002)", "Okoro, Ada | Lind, Tomas"),
            ("Ada Okoro et al.", "Ada Okoro"),
        ] {
            assert_eq!(labels(cell), names);
        }
    }

    #[test]
    fn one_name_with_commas_stays_one() {
        for name in [
            "Austen, Jane",
            "Van Doren, Mark",
            "Homer, Ada",
            "García Márquez, Gabriel José",
            "Le Guin, Ursula K.",
            "King, Martin Luther, Jr., 1929-1968",
            "Marsh Reed, L. T. (Lena Tarn)",
            "Acme Tools, Inc.",
            "Department of Parks, Rivers and Lakes",
            "Food and Wine",
        ] {
            assert_eq!(labels(name), name);
        }
    }

    #[test]
    fn dates_and_roles_are_taken_from_a_name() {
        let agents = agents("Marsh, L. T. (Lena Tarn), 1901-1985, editor; Ada Okoro (Translator)");
        let marsh = &agents[0];
        let okoro = &agents[1];
        assert_eq!(
            (marsh.0.personal_name.as_deref(), marsh.0.dates.as_deref()),
            (Some("Marsh, L. T."), Some("1901-1985"))
        );
        assert_eq!(marsh.1, [Term::Coded("edt".into())]);
        assert_eq!((okoro.0.label.as_str(), &okoro.1[..]), ("Ada Okoro", &[Term::Coded("trl".into())][..]));
    }
}
