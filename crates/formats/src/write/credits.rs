//! In what capacity each contributor is cited. An editor or a translator is never an author.

use stemma_model::codes::Term;
use stemma_model::description::{Contribution, Description};
use stemma_model::heading::Heading;
use stemma_model::text::fold;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Credit {
    Author,
    Editor,
    Translator,
    Illustrator,
    Narrator,
    Director,
}

/// The relator codes of each.
const ROLES: &[(Credit, &str)] = &[
    (Credit::Author, "aut cre cmp ctg art pht dis ive inv rpt prg"),
    (Credit::Editor, "edt edc edd com"),
    (Credit::Translator, "trl"),
    (Credit::Illustrator, "ill"),
    (Credit::Narrator, "nrt"),
    (Credit::Director, "drt fmd tld"),
];

/// How the words start by which a title page gives each. One that ends in a stop is a whole word.
const WORDS: &[(Credit, &str)] = &[
    (Credit::Author, "written writer author"),
    (Credit::Editor, "edit ed. eds. compil hrsg herausg bearb redig tahqiq"),
    (Credit::Translator, "translat trans. tr. tradu trad. ubers ubertr vertaal tarjam"),
    (Credit::Illustrator, "illus ill. pictures drawings"),
    (Credit::Narrator, "narrat read."),
    (Credit::Director, "direct"),
];

/// Words that give a part in a book for which nobody is cited.
const LESSER_PARTS: &str = "introd foreword preface afterword notes. with. for. photograph";

/// Everyone who is cited in one capacity, in order.
pub fn credited(description: &Description, credit: Credit) -> Vec<&Heading> {
    let all = description.work.contributions.iter();
    all.filter(|it| credits(it, description).contains(&credit)).map(|it| &it.agent).collect()
}

/// Older records give no roles, so that an import takes the main entry for the author and the rest for contributors.
/// Then the title page's own words decide.
pub fn credits(contribution: &Contribution<Heading>, description: &Description) -> Vec<Credit> {
    let has = |codes: &str| {
        contribution.roles.iter().any(|role| matches!(role, Term::Coded(code) if codes.split(' ').any(|it| it == code)))
    };
    let mut stated: Vec<Credit> = ROLES.iter().filter(|(_, codes)| has(codes)).map(|(credit, _)| *credit).collect();
    // `cre` is what an import gives to a main entry that names no role.
    if stated.len() > 1 && !has("aut") && has("cre") {
        stated.retain(|credit| *credit != Credit::Author);
    }
    let is_unspecified = contribution.roles.is_empty() || contribution.roles.len() == 1 && has("ctb");
    if !is_unspecified && stated != [Credit::Author] {
        let is_creator = stated.is_empty() && contribution.primary;
        return if is_creator { vec![Credit::Author] } else { stated };
    }
    let statement = description.edition.responsibility.as_deref().unwrap_or_default();
    let mention = mention(statement, &contribution.agent);
    let worded = mention.as_ref().map(|it| it.credits()).unwrap_or_default();
    match mention {
        // An author who also illustrates or reads is still the author.
        _ if !is_unspecified && !worded.iter().any(|it| matches!(it, Credit::Editor | Credit::Translator)) => stated,
        Some(mention) if !is_unspecified && !mention.is_first => stated,
        _ if !worded.is_empty() => worded,
        Some(mention) if mention.is_first && !mention.says(LESSER_PARTS) => vec![Credit::Author],
        _ if contribution.primary => vec![Credit::Author],
        _ => Vec::new(),
    }
}

/// The words that go with a name in a statement of responsibility.
struct Mention {
    words: Vec<String>,
    /// It is in the statement's first clause.
    is_first: bool,
}

impl Mention {
    fn says(&self, starts: &str) -> bool {
        let fits =
            |start: &str, word: &String| start.strip_suffix('.').map_or(word.starts_with(start), |it| it == word);
        starts.split(' ').any(|start| self.words.iter().any(|word| fits(start, word)))
    }

    fn credits(&self) -> Vec<Credit> {
        WORDS.iter().filter(|(_, starts)| self.says(starts)).map(|(credit, _)| *credit).collect()
    }
}

fn mention(statement: &str, person: &Heading) -> Option<Mention> {
    let (family, given) = person.personal_name.as_ref()?.split_once(',')?;
    let (family, given) = (fold(family), fold(given));
    let (family, given) = (family.rsplit(' ').next()?, given.split(' ').next()?);
    let initial = given.chars().next()?.to_string();
    let clauses: Vec<Vec<String>> =
        statement.split(';').map(|clause| fold(clause).split(' ').map(String::from).collect()).collect();
    // Relatives share a surname, so the forename must be there too, or else its initial.
    let (place, at) = [given, &initial].into_iter().find_map(|forename| {
        clauses.iter().enumerate().find_map(|(place, words)| {
            let follows_forename = |at: usize| words[at.saturating_sub(4)..at].iter().any(|word| word == forename);
            Some((place, (0..words.len()).find(|&at| words[at] == family && follows_forename(at))?))
        })
    })?;
    // What follows the name is its own, as in `Ada Okoro, editor`, unless it leads on to `by` someone else.
    let (before, after) = clauses[place].split_at(at);
    let leads_on = after.iter().any(|word| ["by", "par", "von", "por"].contains(&word.as_str()));
    let words = before.iter().chain(after.iter().filter(|_| !leads_on));
    let own_name = fold(&person.label);
    let words = words.filter(|word| !own_name.split(' ').any(|part| part == *word) && !is_forename(word));
    Some(Mention { words: words.cloned().collect(), is_first: place == 0 })
}

fn is_forename(word: &str) -> bool {
    matches!(word, "edith" | "edita" | "editha")
}
