//! Word lists for comparing titles. Every list, and every argument here, is folded text.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

type WordList = LazyLock<FxHashSet<&'static str>>;

static STOP_WORDS: WordList = LazyLock::new(|| {
    list(
        "a an and at by d de del der des die du e el en et for from his her i in la le les of on or the to \
    und with y au aux da das dem den di do du ein eine het il im l lo los las un une van vom von zu zum zur",
    )
});

/// Unrelated works of one author share a title that has only these words.
static GENERIC: WordList = LazyLock::new(|| {
    list(
        "annual anthology appendix ausgewahlte autobiography biennial book briefe bulletin calendar catalog \
    catalogue chairs choisies collected collection comment complete completas completes contents contes \
    correspondence correspondance cuentos diary directory diwan editor editorial editors erzahlungen essais essays \
    final foreword gedichte gesammelte guest hearing hearings index interview introduction journal letter letters \
    lettres lieder map maps memoirs message minutes new newsletter nominations notes novellen novels obras oeuvres opere \
    other papers photograph photographs plays poemas poemes poems poesias poesie poesies poetical poetry preface \
    proceedings prose quarterly reply report reports review samtliche selected selections short songs speeches \
    stories tales theatre transactions untitled verse werke works writings yearbook",
    )
});

/// A title of only these words names one work of an ancient author, but no anonymous work.
static CLASSICAL_FORMS: WordList = LazyLock::new(|| {
    list(
        "carmen carmina elegiae epigram epigramma epigrammata epigrams epistolae epistula epistulae fabulae fragment \
        fragmenta fragments fragmentum hymni opera orationes sententiae testimonia",
    )
});

/// A subtitle with only these words names the literary form, and does not identify a work.
static FORMS: WordList = LazyLock::new(|| {
    list(
        "biography comedy drama erzahlung essay fable fiction kriminalroman memoir mystery novel novela \
    novella novelle play poem recit reminiscence roman romance romanzo story tale thriller tragedy trilogy",
    )
});

static COLLECTIONS: WordList = LazyLock::new(|| list("essays plays poems stories tales"));

/// A subtitle with one of these words describes the edition, and not the work.
static EDITION_WORDS: WordList = LazyLock::new(|| {
    list(
        "annotated authoritative edited edition illustrated illustrations text translated translation \
    unabridged",
    )
});

/// A subtitle with one of these phrases marks a work that is derived from the one in the title.
const DERIVATIVE_PHRASES: &[&str] = &[
    "adaptation",
    "answer key",
    "casebook",
    "commentary",
    "concordance",
    "dramatization",
    "graphic novel",
    "instructors manual",
    "retold",
    "screenplay",
    "solutions manual",
    "study guide",
    "teachers guide",
    "teachers manual",
    "workbook",
];

fn list(words: &'static str) -> FxHashSet<&'static str> {
    words.split(' ').collect()
}

pub fn significant_words(folded: &str) -> impl Iterator<Item = &str> {
    folded.split(' ').filter(|word| !word.is_empty() && !STOP_WORDS.contains(word))
}

/// Whether a title is too common to identify a work, as `poems` and `annual report` are.
pub fn is_generic(title: &str) -> bool {
    significant_words(title).all(|word| GENERIC.contains(word))
}

/// Whether a title is too common to identify a work that has no author, as `fragmenta` is too.
pub fn is_generic_without_author(title: &str) -> bool {
    significant_words(title).all(|word| GENERIC.contains(word) || CLASSICAL_FORMS.contains(word))
}

/// Whether a subtitle marks another work than its main title names, as `and other stories` and `a study guide` do.
pub fn makes_another_work(subtitle: &str) -> bool {
    ["and ", "und ", "et ", "suivi de "].iter().any(|start| subtitle.starts_with(start))
        || DERIVATIVE_PHRASES.iter().any(|phrase| subtitle.contains(phrase))
}

/// Whether a title is like `river birds and other stories`. Catalogers give such a collection the uniform title of its
/// first story.
pub fn names_a_collection(title: &str) -> bool {
    const CONNECTIVES: &[&str] = &[
        " and other ",
        " und andere ",
        " et autres ",
        " suivi de ",
        " y otr",
        " e altr",
        " och andra ",
        " og andre ",
        " a jine ",
    ];
    CONNECTIVES.iter().any(|words| title.contains(words))
}

/// Whether the text after a comma is a subtitle, as `a novel of the sea`, `short stories` and `or the whale` are.
pub fn starts_like_a_subtitle(folded: &str) -> bool {
    let names_a_form = |word: &str| FORMS.contains(word) || COLLECTIONS.contains(word);
    let mut words = folded.split(' ');
    match words.next() {
        Some("or") => true,
        Some("a" | "an") => words.take(2).any(names_a_form),
        Some("and") => words.next() == Some("other"),
        _ => {
            significant_words(folded).next().is_some()
                && significant_words(folded).all(|word| word == "short" || names_a_form(word))
        }
    }
}

/// Returns the words of a subtitle that tell one work from another.
pub fn distinguishing(subtitle: &str) -> Vec<&str> {
    // Publishers reword `a story of the sea` and `or, The whale` from one edition to the next.
    let has_number = subtitle.contains(|it: char| it.is_ascii_digit());
    let is_description = (starts_like_a_subtitle(subtitle) || subtitle.starts_with("being ")) && !has_number;
    if COLLECTIONS.contains(subtitle) {
        return vec![subtitle];
    }
    if is_description || significant_words(subtitle).any(|word| EDITION_WORDS.contains(word)) {
        return Vec::new();
    }
    significant_words(subtitle)
        .filter(|word| COLLECTIONS.contains(word) || !(FORMS.contains(word) || GENERIC.contains(word)))
        .collect()
}

/// Returns the numbers in the name of a part, as digits: `volume ii` and `band 2` both give `2`.
pub fn numbers(folded: &str) -> String {
    const ROMAN: &str = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx";
    const SPELLED: &str = "one two three four five six seven eight nine ten eleven twelve";
    let arabic: Vec<&str> = folded.split(|it: char| !it.is_ascii_digit()).filter(|digits| !digits.is_empty()).collect();
    if !arabic.is_empty() {
        return arabic.join(" ");
    }
    let value = |word: &str| [ROMAN, SPELLED].iter().find_map(|list| list.split(' ').position(|it| it == word));
    folded.rsplit(' ').find_map(value).map(|index| (index + 1).to_string()).unwrap_or_default()
}
