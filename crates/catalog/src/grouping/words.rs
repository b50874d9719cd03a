//! Words that say too little, or too much, to match a title by. All are folded.

const SMALL: &str = "a an and at by d de del der des die du e el en et for from his her i in la le les of on or the to \
    und with y";

/// A title of these alone is shared by unrelated works of one author.
const GENERIC: &str = "annual anthology appendix ausgewahlte autobiography biennial book briefe bulletin calendar catalog \
    catalogue chairs choisies collected collection comment complete completas completes contents contes \
    correspondence correspondance cuentos diary directory diwan editor editorial editors erzahlungen essais essays \
    final foreword gedichte gesammelte guest hearing hearings index interview introduction journal letter letters \
    lettres map maps memoirs message minutes new newsletter nominations notes novellen novels obras oeuvres opere \
    other papers photograph photographs plays poemas poemes poems poesias poesie poesies poetical poetry preface \
    proceedings prose quarterly reply report reports review samtliche selected selections short songs speeches \
    stories tales theatre transactions untitled verse werke works writings yearbook";

/// A subtitle of these alone only names the form.
const FORMS: &str = "biography comedy drama erzahlung essay fiction memoir mystery novel novela novella novelle play poem reminiscence \
    roman romance romanzo story tale thriller tragedy trilogy";

const COLLECTIONS: &str = "essays plays poems stories tales";

/// A subtitle with one of these describes the edition, and not the work.
const OF_AN_EDITION: &str = "annotated authoritative edited edition illustrated illustrations text translated translation \
    unabridged";

/// A subtitle with one of these makes another work out of the one in the title.
const OF_ANOTHER_WORK: &[&str] = &[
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

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn telling(folded: &str) -> impl Iterator<Item = &str> {
    folded.split(' ').filter(|word| !word.is_empty() && !is_in(SMALL, word))
}

pub fn is_generic(title: &str) -> bool {
    telling(title).all(|word| is_in(GENERIC, word))
}

/// `and other stories` makes an omnibus, and `a study guide` a companion.
pub fn makes_another_work(subtitle: &str) -> bool {
    ["and ", "und ", "et ", "suivi de "].iter().any(|start| subtitle.starts_with(start))
        || OF_ANOTHER_WORK.iter().any(|phrase| subtitle.contains(phrase))
}

/// `River birds and other stories` is a collection, though catalogers give it the first story's uniform title.
pub fn names_a_collection(title: &str) -> bool {
    const JOINS: &[&str] = &[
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
    JOINS.iter().any(|words| title.contains(words))
}

/// After a comma, `a novel of the sea`, `short stories` or `or, The whale`.
pub fn starts_like_a_subtitle(folded: &str) -> bool {
    let names_a_form = |word: &str| is_in(FORMS, word) || is_in(COLLECTIONS, word);
    let mut words = folded.split(' ');
    match words.next() {
        Some("or") => true,
        Some("a" | "an") => words.take(2).any(names_a_form),
        Some("and") => words.next() == Some("other"),
        _ => telling(folded).next().is_some() && telling(folded).all(|word| word == "short" || names_a_form(word)),
    }
}

/// The words of a subtitle that tell one work from another.
pub fn distinguishing(subtitle: &str) -> Vec<String> {
    if telling(subtitle).any(|word| is_in(OF_AN_EDITION, word)) {
        return Vec::new();
    }
    telling(subtitle).filter(|word| !is_in(FORMS, word) && !is_in(GENERIC, word)).map(String::from).collect()
}

/// `Volume II` and `Band 2` are both `2`.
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
