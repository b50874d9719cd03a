//! Splits a person's name into its parts. Filing, matching and citing all use this, so that they agree.

use crate::text::fold;

/// The words that may stand before a family name, in lower case.
#[rustfmt::skip]
const PARTICLES: &[&str] = &[
    "af", "av", "bin", "da", "das", "de", "dei", "del", "dela", "della", "den", "der", "des", "di", "do", "dos", "du",
    "el", "la", "las", "le", "los", "op", "st.", "'t", "te", "ten", "ter", "van", "vanden", "vander", "vom", "von",
    "zu", "zum", "zur",
];

/// What tells the generations of a family apart, folded.
const GENERATIONS: &[&str] = &["jr", "sr", "jnr", "snr", "ii", "iii", "iv", "2nd", "3rd", "4th"];

/// Degrees and honors, folded. They are no part of a name.
const HONORS: &[&str] = &["phd", "ph d", "md", "m d", "esq"];

/// The names that a Roman numeral follows, so that `Henry V` is not read like `Wang V`.
#[rustfmt::skip]
const NUMBERED_NAMES: &[&str] = &[
    "alexander", "benedict", "catherine", "charles", "clement", "edward", "elizabeth", "frederick", "george", "gregory",
    "henry", "james", "john", "leo", "louis", "malcolm", "mary", "napoleon", "nicholas", "paul", "peter", "philip",
    "pius", "richard", "william",
];

/// A person's name. Only `family` is never empty, and it is the whole of a name that cannot be split.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PersonalName {
    /// The given names. Initials that were run together are set apart: `A. B.`
    pub given: String,
    /// A particle that follows the given names when the name is inverted, as in `Arndt, Lotte von`.
    pub dropping_particle: String,
    /// A particle that stays before the family name, as in `van der Meer, Suzanne`.
    pub particle: String,
    pub family: String,
    /// `Jr.`, `III` or the like.
    pub suffix: String,
    /// Whether the name was written with the given names first.
    is_direct: bool,
}

impl PersonalName {
    /// Parses a name as people and databases write it: `Iris Vale`, `Vale, Iris`, `Vale IB` or `Tom Reed, Jr.`
    pub fn parse(text: &str) -> Self {
        let bare = text.split_once(" (").map_or(text, |(bare, _)| bare);
        let mut parts: Vec<&str> = bare.split([',', '，']).map(str::trim).filter(|part| !part.is_empty()).collect();
        // After a lone family name, `MD` and `IV` are initials.
        let is_initials = matches!(parts[..], [family, last] if are_initials(last) && !family.contains(' '));
        let mut suffix = "";
        if !is_initials && parts.len() > 1 {
            let last = parts.len() - 1;
            for (at, part) in parts.split_off(1).into_iter().enumerate() {
                let may_be_initials = at == 0 && last > 1 && !parts[0].contains(' ') && are_initials(part);
                match &*fold(part) {
                    folded if GENERATIONS.contains(&folded) && !may_be_initials => suffix = part,
                    folded if HONORS.contains(&folded) && !may_be_initials => {}
                    _ => parts.push(part),
                }
            }
        }
        let mut name = match parts[..] {
            [] => Self::whole(text),
            [only] => Self::without_comma(only),
            [family, given, ..] => Self::inverted(family, given),
        };
        if !suffix.is_empty() {
            name.suffix = suffix.to_owned();
        }
        name
    }

    /// Parses a name under authority control, where one that is not inverted has no family name: `Leonardo da Vinci`.
    pub fn parse_controlled(text: &str) -> Self {
        if text.contains(',') { Self::parse(text) } else { Self::whole(text) }
    }

    pub fn with_suffix(self, suffix: String) -> Self {
        Self { suffix, ..self }
    }

    /// Returns whether the name is one that has no parts, such as `Homer`.
    pub fn is_whole(&self) -> bool {
        self.given.is_empty() && self.dropping_particle.is_empty()
    }

    /// Returns the family name with its particle.
    pub fn full_family(&self) -> String {
        join(&[&self.particle, &self.family], " ")
    }

    /// Returns the given names with their particle.
    pub fn full_given(&self) -> String {
        join(&[&self.given, &self.dropping_particle], " ")
    }

    /// Returns the name with its given names first, and without its suffix.
    pub fn direct(&self) -> String {
        join(&[&self.given, &self.dropping_particle, &self.particle, &self.family], " ")
    }

    /// Returns the form that the name files under. `Ludwig van Beethoven` files as `Beethoven, Ludwig van`.
    pub fn filed(&self) -> String {
        if self.is_direct {
            join(&[&self.family, &join(&[&self.given, &self.particle], " "), &self.suffix], ", ")
        } else {
            join(&[&self.full_family(), &self.full_given(), &self.suffix], ", ")
        }
    }

    fn whole(text: &str) -> Self {
        Self { family: text.trim().to_owned(), ..Self::default() }
    }

    fn inverted(family: &str, given: &str) -> Self {
        let mut family: Vec<&str> = family.split_whitespace().collect();
        let mut given: Vec<&str> = given.split_whitespace().collect();
        let suffix = take_suffix(&mut given).or_else(|| take_suffix(&mut family));
        Self { suffix: suffix.unwrap_or_default().to_owned(), ..Self::family_first(&family, &given) }
    }

    fn family_first(family: &[&str], given: &[&str]) -> Self {
        let leading = family.iter().take(family.len().saturating_sub(1)).take_while(|it| is_small_particle(it)).count();
        let trailing = given.iter().rev().take_while(|word| is_small_particle(word)).count();
        let (particle, family) = family.split_at(leading);
        let (given, dropping_particle) = given.split_at(given.len() - trailing);
        let family = family.join(" ");
        // In `LEE, ANN` the capitals show nothing.
        let given = match given {
            [initials] if has_lower_case(&family) && !initials.contains('.') && are_initials(initials) => {
                with_periods(initials)
            }
            _ => join_given(given),
        };
        Self {
            given,
            dropping_particle: dropping_particle.join(" "),
            particle: particle.join(" "),
            family,
            ..Self::default()
        }
    }

    fn without_comma(text: &str) -> Self {
        let mut words: Vec<&str> = text.split_whitespace().collect();
        if is_numbered(&words) {
            return Self::whole(text);
        }
        // `Reed MD` is initials, and so is `de Reed MD`, while `Tom Reed MD` is a degree.
        let has_given_name = words.len() > 2 && !is_particle(words[0]);
        words.pop_if(|last| has_given_name && HONORS.contains(&&*fold(last)));
        let has_initials = words.len() > 2 && are_initials(words[words.len() - 2]);
        let suffix = words.pop_if(|last| (has_given_name || has_initials) && is_generation(last));
        let name = match count_trailing_initials(&words) {
            _ if words.len() < 2 => Self::whole(text),
            0 if is_east_asian(text) => Self::family_first(&words[..1], &words[1..]),
            0 => Self::given_first(&words),
            count => {
                let initials = with_periods(&words.split_off(words.len() - count).join(" "));
                Self::inverted(&words.join(" "), &initials)
            }
        };
        Self { suffix: suffix.map_or(name.suffix.clone(), str::to_owned), ..name }
    }

    fn given_first(words: &[&str]) -> Self {
        let mut start = words.len() - 1;
        // `Ortega y Gasset` is one family name, and so is `Oliveira Filho`.
        if start > 2 && matches!(words[start - 1], "y" | "e" | "i") {
            start -= 2;
        } else if start > 1 && matches!(words[start], "Filho" | "Neto" | "Júnior") {
            start -= 1;
        }
        let first_small = words[1..start].iter().position(|word| is_small_particle(word));
        let capitalized = words[1..start].iter().rev().take_while(|word| is_particle(word)).count();
        let given_end = first_small.map_or(start, |at| at + 1).min(start - capitalized);
        let (given, family) = words.split_at(given_end);
        Self { given: join_given(given), is_direct: true, ..Self::family_first(family, &[]) }
    }
}

/// Returns whether a word may stand before a family name, in any case.
pub fn is_particle(word: &str) -> bool {
    PARTICLES.iter().any(|particle| particle.eq_ignore_ascii_case(word))
}

/// Returns whether a name is a family name and then initials, with no comma: `Okoro AB` or `Ferro N.P.`
pub fn ends_with_initials(name: &str) -> bool {
    let mut words: Vec<&str> = name.split_whitespace().collect();
    let has_more = words.len() > 2;
    words.pop_if(|last| has_more && is_generation(last));
    !name.contains(',') && count_trailing_initials(&words) > 0
}

/// A particle with a capital is part of the family name, as in `Van Doren`.
fn is_small_particle(word: &str) -> bool {
    PARTICLES.contains(&word)
}

fn is_generation(word: &str) -> bool {
    // `J.R.` folds to two words, and `JR` is initials too.
    word.len() <= 4 && !matches!(word, "JR" | "SR") && GENERATIONS.contains(&&*fold(word))
}

fn take_suffix<'a>(words: &mut Vec<&'a str>) -> Option<&'a str> {
    let has_more = words.len() > 1;
    words.pop_if(|last| has_more && is_generation(last))
}

fn is_numbered(words: &[&str]) -> bool {
    let [names @ .., numeral] = words else { return false };
    numeral.bytes().all(|letter| b"IVX".contains(&letter))
        && names.iter().all(|name| NUMBERED_NAMES.contains(&&*fold(name)))
}

fn count_trailing_initials(words: &[&str]) -> usize {
    let Some(first) = words.first().filter(|first| !first.ends_with('.') || first.len() > 2) else { return 0 };
    // Where all is in capitals, as in `ANN LEE`, only a period or a lone letter shows an initial.
    let has_mixed_case = has_lower_case(first);
    let is_clear = |word: &str| has_mixed_case || word.contains('.') || word.chars().count() == 1;
    words[1..].iter().rev().take_while(|word| are_initials(word) && is_clear(word)).count()
}

/// Returns whether a word is `A`, `AB`, `A.B.` or `J.-P.` A family name in capitals, such as `HUGO`, is not.
fn are_initials(word: &str) -> bool {
    let letters = || word.chars().filter(|letter| !matches!(letter, '.' | '-' | '‐'));
    if !letters().all(char::is_uppercase) {
        return false;
    }
    let count = letters().count();
    let vowels = letters().filter(|letter| "AEIOUY".contains(*letter)).count();
    let periods = word.matches('.').count();
    (1..=2).contains(&count) || count > 2 && (periods + 1 >= count || count <= 4 && vowels < 2)
}

/// Joins given names, and sets apart the initials in a word such as `A.B.`
fn join_given(words: &[&str]) -> String {
    let is_run_together = |word: &str| word.trim_end_matches('.').contains('.') && are_initials(word);
    let spelled = words.iter().map(|word| if is_run_together(word) { with_periods(word) } else { (*word).to_owned() });
    spelled.collect::<Vec<_>>().join(" ")
}

/// Turns `AB` into `A. B.`, and `J-P` into `J.-P.`
fn with_periods(initials: &str) -> String {
    let mut spelled = String::new();
    for letter in initials.chars().filter(|letter| !matches!(letter, '.' | ' ')) {
        if !letter.is_alphabetic() {
            spelled.push('-');
            continue;
        }
        if spelled.ends_with('.') {
            spelled.push(' ');
        }
        spelled.extend([letter, '.']);
    }
    spelled
}

fn has_lower_case(text: &str) -> bool {
    text.contains(char::is_lowercase)
}

/// Returns whether a name starts in Han or Hangul, which put the family name first.
fn is_east_asian(text: &str) -> bool {
    text.starts_with(|first| matches!(first, '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}'))
}

fn join(parts: &[&str], separator: &str) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn assert_parts(cases: &[(&str, &str)]) {
        for (text, expected) in cases {
            let name = PersonalName::parse(text);
            let parts = [name.given, name.dropping_particle, name.particle, name.family, name.suffix];
            assert_eq!(parts.join("|"), *expected, "{text}");
        }
    }

    #[test]
    fn initials_may_follow_the_family_name() {
        assert_parts(&[
            ("Okoro AB", "A. B.|||Okoro|"),
            ("Okoro A.B.", "A. B.|||Okoro|"),
            ("Okoro A. B.", "A. B.|||Okoro|"),
            ("Okoro, AB", "A. B.|||Okoro|"),
            ("Okoro, A.B.", "A. B.|||Okoro|"),
            ("A.B. Okoro", "A. B.|||Okoro|"),
            ("Wang X", "X.|||Wang|"),
            ("Ferro J.-P.", "J.-P.|||Ferro|"),
            ("Reed MD", "M. D.|||Reed|"),
            ("Reed JR", "J. R.|||Reed|"),
            ("Reed, IV", "I. V.|||Reed|"),
            ("de Lind Prado ASB", "A. S. B.||de|Lind Prado|"),
            ("OKORO A.B.", "A. B.|||OKORO|"),
        ]);
    }

    #[test]
    fn capitals_and_numerals_are_not_always_initials() {
        assert_parts(&[
            ("Iris HUGO", "Iris|||HUGO|"),
            ("ANN LI", "ANN|||LI|"),
            ("LEE, ANN", "ANN|||LEE|"),
            ("J. R. Vale", "J. R.|||Vale|"),
            ("Henry V", "|||Henry V|"),
            ("John Paul II", "|||John Paul II|"),
            ("Homer", "|||Homer|"),
        ]);
    }

    #[test]
    fn a_suffix_is_found_in_any_place() {
        for text in
            ["Tom Reed Jr.", "Tom Reed, Jr.", "Reed, Tom, Jr.", "Reed, Jr., Tom", "Reed Jr., Tom", "Reed, Tom Jr."]
        {
            assert_parts(&[(text, "Tom|||Reed|Jr.")]);
        }
        assert_parts(&[
            ("Reed TB 3rd", "T. B.|||Reed|3rd"),
            ("Reed Jr. T.B.", "T. B.|||Reed|Jr."),
            ("Tom Reed III", "Tom|||Reed|III"),
            ("Tom Reed, Ph.D.", "Tom|||Reed|"),
            ("Tom Reed MD", "Tom|||Reed|"),
        ]);
    }

    #[test]
    fn a_name_files_under_its_family_name() {
        for (text, filed) in [
            ("Iris Vale", "Vale, Iris"),
            ("Lotte von Arndt", "Arndt, Lotte von"),
            ("Arndt, Lotte von", "Arndt, Lotte von"),
            ("van der Meer, Suzanne", "van der Meer, Suzanne"),
            ("Una K. Le Marais", "Le Marais, Una K."),
            ("Van Hale", "Hale, Van"),
            ("Inés Prado y Lago", "Prado y Lago, Inés"),
            ("Tom Reed, Jr.", "Reed, Tom, Jr."),
            ("王 明", "王, 明"),
        ] {
            assert_eq!(PersonalName::parse(text).filed(), filed);
        }
        assert_eq!(PersonalName::parse_controlled("Leonardo da Vinci").filed(), "Leonardo da Vinci");
    }

    proptest! {
        #[test]
        fn any_name_has_a_family_name(text in "\\pL([ ,.()-]|Jr|MD|II|van|y|[A-Z]{1,3}|[A-Z][a-z]{1,3}|\\PC){0,10}") {
            prop_assert!(!PersonalName::parse(&text).family.is_empty());
        }
    }
}
