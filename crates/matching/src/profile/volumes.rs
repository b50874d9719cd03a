//! Recognizes the designation of a volume, such as `Vol. 2`, `Books I-IV` or `Erster Band`, in folded text.

const VOLUME_WORDS: &[&str] = &[
    "band", "bd", "book", "books", "buch", "deel", "del", "fasc", "heft", "liber", "libri", "libro", "livre", "livres",
    "pars", "part", "parte", "partie", "parts", "pt", "teil", "theil", "tom", "tome", "tomo", "tomus", "tomvs", "vol",
    "vols", "volume", "volumen", "volumes",
];
/// These are a volume's only before digits.
const ABBREVIATIONS: &[&str] = &["t", "v"];
const CONNECTIVES: &[&str] = &["and", "et", "to", "und", "bis"];

/// The words for 1, 2, 3 and so on. One that ends in `-` stands for all its inflected forms.
const NUMBER_WORDS: &[&str] = &[
    "one first prim- prior premier- erste- un uno",
    "two second- secund- alter alter- posterior deuxieme zweite- duo deux",
    "three third terti- troisieme dritte- tres trois",
    "four fourth quart- quatrieme vierte- quattuor quatuor",
    "five fifth quint- cinquieme funfte- quinque qvinqve",
    "six sixth sext- sixieme sechste- sex",
    "seven seventh septim- septieme siebente- siebte- septem",
    "eight eighth octav- huitieme achte- octo",
    "nine ninth nonus neuvieme neunte- novem",
    "ten tenth decim- dixieme zehnte- decem",
    "eleven eleventh undecim",
    "twelve twelfth duodecim",
];

/// A text around the designation of a volume.
pub struct Split {
    pub before: String,
    /// The volume's numbers in digits. It is empty for `libri IV`, which counts the books of a whole work.
    pub volume: String,
    pub after: String,
}

/// Finds the first designation of a volume.
pub fn split(folded: &str) -> Option<Split> {
    let words: Vec<&str> = folded.split(' ').collect();
    (0..words.len()).find_map(|start| {
        let (end, numbers) = designation_at(&words, start)?;
        // `The part I play` has no volume.
        let is_pronoun = start > 0 && words[start + 1..end] == ["i"] && end < words.len();
        let is_count = words[start] == "libri" && numbers.len() == 1;
        (!is_pronoun).then(|| Split {
            before: words[..start].join(" "),
            volume: if is_count { String::new() } else { numbers.join(" ") },
            after: words[end..].join(" "),
        })
    })
}

/// Returns the end and the numbers of a designation that starts at a word.
fn designation_at(words: &[&str], start: usize) -> Option<(usize, Vec<String>)> {
    let is_volume_word = |at: usize| {
        let is_before_digits = words.get(at + 1).is_some_and(|next| next.starts_with(|it: char| it.is_ascii_digit()));
        words.get(at).is_some_and(|it| VOLUME_WORDS.contains(it) || (is_before_digits && ABBREVIATIONS.contains(it)))
    };
    if !is_volume_word(start) {
        // An ordinal comes first only in a designation that stands alone, unlike that of `The first book of birds`.
        let is_ordinal_first = start == 0 && words.len() == 2 && is_volume_word(1);
        return is_ordinal_first.then(|| number(words[0])).flatten().map(|number| (2, vec![number]));
    }
    let mut numbers = Vec::new();
    let mut end = start;
    for (at, word) in words.iter().enumerate().skip(start + 1) {
        let is_letter = word.len() == 1 && !numbers.is_empty() && at + 1 == words.len();
        if let Some(number) = number(word).or_else(|| is_letter.then(|| word.to_string())) {
            numbers.push(number);
            end = at + 1;
        } else if numbers.is_empty() || !(is_volume_word(at) || CONNECTIVES.contains(word)) {
            break;
        }
    }
    (!numbers.is_empty()).then_some((end, numbers))
}

/// Returns a number below 1000 in digits. A higher one is a year.
pub fn number(word: &str) -> Option<String> {
    let digits = word.trim_end_matches(|it: char| it.is_ascii_lowercase());
    if let Ok(value @ 0..1000) = digits.parse::<u32>() {
        let suffix = &word[digits.len()..];
        return Some(if suffix.len() == 1 && suffix != "e" { format!("{value} {suffix}") } else { value.to_string() });
    }
    let is_word = |listed: &str| match listed.strip_suffix('-') {
        Some(stem) => word.strip_prefix(stem).is_some_and(|ending| ending.len() <= 2),
        None => listed == word,
    };
    let spelled = || NUMBER_WORDS.iter().position(|list| list.split(' ').any(is_word)).map(|index| index as i32 + 1);
    roman(word).or_else(spelled).map(|value| value.to_string())
}

fn roman(word: &str) -> Option<i32> {
    const MAX_LETTERS: usize = 8;
    let value =
        |letter: char| [('i', 1), ('v', 5), ('x', 10), ('l', 50)].iter().find(|it| it.0 == letter).map(|it| it.1);
    let values: Vec<i32> = word.chars().map(value).collect::<Option<_>>()?;
    let signed =
        |at: usize| if values.get(at + 1).is_some_and(|next| *next > values[at]) { -values[at] } else { values[at] };
    let is_word = matches!(word, "il" | "ill" | "vil" | "li");
    ((1..=MAX_LETTERS).contains(&values.len()) && !is_word).then(|| (0..values.len()).map(signed).sum())
}
