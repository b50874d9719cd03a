//! Decides in which role each contributor is cited. An editor or a translator is never cited as an author.

use stemma_model::codes::Term;
use stemma_model::description::{Contribution, Description};
use stemma_model::heading::Heading;
use stemma_model::text::fold;

/// A role in which a contributor is cited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Credit {
    Author,
    Editor,
    Translator,
    Illustrator,
    Narrator,
    Director,
}

/// The relator codes for each credit.
const RELATOR_CODES: &[(Credit, &str)] = &[
    (Credit::Author, "aut cre cmp ctg art pht dis ive inv rpt prg"),
    (Credit::Editor, "edt edc edd com"),
    (Credit::Translator, "trl"),
    (Credit::Illustrator, "ill"),
    (Credit::Narrator, "nrt"),
    (Credit::Director, "drt fmd tld"),
];

/// The beginnings of the words that give each credit on a title page. One that ends in a period is a whole word.
const CREDIT_WORDS: &[(Credit, &str)] = &[
    (Credit::Author, "written writer author"),
    (Credit::Editor, "edit ed. eds. compil hrsg herausg bearb redig tahqiq"),
    (Credit::Translator, "translat trans. tr. tradu trad. ubers ubertr vertaal tarjam"),
    (Credit::Illustrator, "illus ill. pictures drawings"),
    (Credit::Narrator, "narrat read."),
    (Credit::Director, "direct"),
];

/// The beginnings of words for contributions that are not cited, in the same notation.
const UNCITED_WORDS: &str = "introd foreword preface afterword notes. with. for. photograph";

/// Returns the contributors who have a credit, in order.
pub fn credited(description: &Description, credit: Credit) -> Vec<&Heading> {
    let all = description.work.contributions.iter();
    all.filter(|it| credits(it, description).contains(&credit)).map(|it| &it.agent).collect()
}

/// Returns the roles in which a contributor is cited.
///
/// Older records give no relators, so an import takes the main entry for the author and the others for contributors. In
/// that case the statement of responsibility decides.
pub fn credits(contribution: &Contribution<Heading>, description: &Description) -> Vec<Credit> {
    let has = |codes: &str| {
        contribution.roles.iter().any(|role| matches!(role, Term::Coded(code) if codes.split(' ').any(|it| it == code)))
    };
    let mut stated: Vec<Credit> =
        RELATOR_CODES.iter().filter(|(_, codes)| has(codes)).map(|(credit, _)| *credit).collect();
    // An import gives `cre` to a main entry that has no relator.
    if stated.len() > 1 && !has("aut") && has("cre") {
        stated.retain(|credit| *credit != Credit::Author);
    }
    let is_unspecified = contribution.roles.is_empty() || contribution.roles.len() == 1 && has("ctb");
    if !is_unspecified && stated != [Credit::Author] {
        let is_creator = stated.is_empty() && contribution.primary;
        return if is_creator { vec![Credit::Author] } else { stated };
    }
    let statement = description.edition.responsibility.as_deref().unwrap_or_default();
    let mention = find_mention(statement, &contribution.agent);
    let worded = mention.as_ref().map(|it| it.credits()).unwrap_or_default();
    match mention {
        // An author who also illustrates or reads is still the author.
        _ if !is_unspecified && !worded.iter().any(|it| matches!(it, Credit::Editor | Credit::Translator)) => stated,
        Some(mention) if !is_unspecified && !mention.is_first => stated,
        _ if !worded.is_empty() => worded,
        Some(mention) if mention.is_first && !mention.has_word(UNCITED_WORDS) => vec![Credit::Author],
        _ if contribution.primary => vec![Credit::Author],
        _ => Vec::new(),
    }
}

/// The words that go with a name in a statement of responsibility.
struct Mention {
    words: Vec<String>,
    /// Whether the name is in the statement's first clause.
    is_first: bool,
}

impl Mention {
    fn has_word(&self, prefixes: &str) -> bool {
        let fits =
            |prefix: &str, word: &String| prefix.strip_suffix('.').map_or(word.starts_with(prefix), |it| it == word);
        prefixes.split(' ').any(|prefix| self.words.iter().any(|word| fits(prefix, word)))
    }

    fn credits(&self) -> Vec<Credit> {
        CREDIT_WORDS.iter().filter(|(_, prefixes)| self.has_word(prefixes)).map(|(credit, _)| *credit).collect()
    }
}

/// Finds a person's name in a statement of responsibility.
fn find_mention(statement: &str, person: &Heading) -> Option<Mention> {
    let name = person.person()?;
    let family = fold(&name.family);
    let given = fold(&name.given);
    let family = family.rsplit(' ').next()?;
    let given = given.split(' ').next()?;
    let initial = given.chars().next()?.to_string();
    let clauses: Vec<Vec<String>> =
        statement.split(';').map(|clause| fold(clause).split(' ').map(String::from).collect()).collect();
    // Relatives share a surname, so the forename must be there too, or else its initial.
    let (clause_index, at) = [given, &initial].into_iter().find_map(|forename| {
        clauses.iter().enumerate().find_map(|(clause_index, words)| {
            let follows_forename = |at: usize| words[at.saturating_sub(4)..at].iter().any(|word| word == forename);
            Some((clause_index, (0..words.len()).find(|&at| words[at] == family && follows_forename(at))?))
        })
    })?;
    // The words after a name belong to it, as in `Ada Okoro, editor`, unless they introduce someone else with `by`.
    let (before, after) = clauses[clause_index].split_at(at);
    let introduces_another = after.iter().any(|word| ["by", "par", "von", "por"].contains(&word.as_str()));
    let words = before.iter().chain(after.iter().filter(|_| !introduces_another));
    let own_name = fold(&person.label);
    let words = words.filter(|word| !own_name.split(' ').any(|part| part == *word) && !is_forename(word));
    Some(Mention { words: words.cloned().collect(), is_first: clause_index == 0 })
}

/// Returns whether a word is a forename that starts like `editor`.
fn is_forename(word: &str) -> bool {
    matches!(word, "edith" | "edita" | "editha")
}
