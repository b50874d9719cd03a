//! Recognizes the passwords that an attacker tries first: common words, keyboard runs, years and repeats.
//!
//! A password is split into such parts in the way that is cheapest to guess, and the parts' guesses are multiplied.

/// A password that takes fewer guesses than this is refused. Eight random digits take 100 million.
const MIN_GUESSES: u64 = 3_000_000;
/// No common password is longer than this.
const MAX_CHARS: usize = 40;
const MIN_RUN_CHARS: usize = 3;

const GUESSES_FOR_USERNAME: u64 = 2;
const GUESSES_FOR_REPEAT: u64 = 4;
const GUESSES_FOR_DIGIT: u64 = 10;
const GUESSES_FOR_CHARACTER: u64 = 30;
const GUESSES_FOR_RUN: u64 = 100;
const GUESSES_FOR_YEAR: u64 = 200;
const GUESSES_FOR_WORD: u64 = 500;

/// Sequences that people type a stretch of, forwards or backwards.
const RUNS: &[&str] = &[
    "abcdefghijklmnopqrstuvwxyz",
    "01234567890",
    "qwertyuiopasdfghjklzxcvbnm",
    "qwertzuiop",
    "azertyuiopqsdfghjklm",
    "!@#$%^&*()",
    "1qaz2wsx3edc4rfv5tgb6yhn",
    "zaq12wsxcde34rfv",
    "zaq1xsw2cde3vfr4",
    "qazwsxedcrfvtgbyhn",
    "qweasdzxc",
    "1q2w3e4r5t6y7u8i9o0p",
    "q1w2e3r4t5y6u7i8o9p0",
    "a1b2c3d4e5f6g7",
    "1a2b3c4d5e6f7g",
    "11223344556677889900",
    "102030405060",
    "147258369",
    "789456123",
    "741852963",
    "159753",
    "159357",
    "1357924680",
];

/// Words about signing in and libraries, endearments, and popular names, pastimes, animals and seasons.
const WORDS: &str = "\
    access account admin administrator changeme computer default demo guest internet letmein login master nothing \
    opensesame pass passphrase passwd password passwort contrasena contraseña motdepasse senha wachtwoord private root \
    secret secure security server system temp test testing trustno user username welcome whatever \
    book books bibliothek biblioteca catalog circulation clerk college koha librarian library patron reader reading \
    school staff stemma student teacher university \
    angel angels baby babygirl babyboy beautiful blessed darling family forever friend friends fuckyou happy heaven \
    hello honey ilove iloveu iloveyou jesus love lovely loveme lover loveyou myself princess sexy sunshine sweet \
    sweetheart sweetie sweety teamo \
    alex alexander alexandra amanda andrea andrew anthony ashley benjamin brandon caroline charles charlie charlotte \
    christian christine christopher daniel danielle david elizabeth george hannah heather jackson jasmine jennifer \
    jessica jonathan jordan joseph joshua justin katherine lauren maggie maria marina matthew melissa michael michelle \
    natalie nicholas nicole patricia patrick rebecca richard robert samantha stephanie steven taylor thomas veronica \
    victoria william \
    arsenal barcelona baseball basketball chelsea cowboys cricket eagles football golfer guitar hockey lakers \
    liverpool manchester music redskins soccer softball steelers swimming tennis united yankees \
    batman blink eminem fortnite gandalf harrypotter hellokitty kitty matrix metallica mickey minecraft naruto \
    nintendo nirvana pikachu playstation pokemon slipknot snoopy spiderman spongebob startrek starwars superman \
    superstar tigger tinkerbell warcraft \
    bailey buster butterfly dolphin dolphins dragon eagle elephant falcon ginger kitten monkey mustang panther \
    penguin phoenix rabbit scorpion tiger unicorn \
    apple banana cheese chicken chocolate cocacola coffee cookie orange peanut pepper pineapple pumpkin snickers \
    strawberry black blue golden green purple silver yellow diamond flower midnight rainbow shadow thunder \
    spring summer autumn winter january february march april june july august september october november december \
    monday friday sunday christmas \
    america boston canada chicago london corvette ferrari harley mercedes porsche facebook google linkedin microsoft \
    myspace samsung windows champion freedom hardcore hunter killer legend marlboro maverick money monster ninja \
    player ranger rockstar success warrior winner wizard";

/// Whether a password is easy to guess. It and the username must already be in lower case.
pub fn is_common(password: &str, username: &str) -> bool {
    let characters: Vec<char> = password.chars().collect();
    if characters.len() > MAX_CHARS {
        return false;
    }
    // The fewest guesses for each length of the password's start.
    let mut fewest = vec![1_u64];
    for end in 1..=characters.len() {
        let splits = (0..end).filter_map(|start| {
            let guesses = guesses_for(&characters[..start], &characters[start..end], username)?;
            Some(fewest[start].saturating_mul(guesses))
        });
        fewest.push(splits.min().unwrap_or(u64::MAX));
    }
    fewest[characters.len()] < MIN_GUESSES
}

/// Returns the guesses that one part takes, given what comes before it, or `None` if it follows no pattern.
fn guesses_for(before: &[char], part: &[char], username: &str) -> Option<u64> {
    let text = String::from_iter(part);
    if text == username {
        Some(GUESSES_FOR_USERNAME)
    } else if is_repeat(before, part) {
        Some(GUESSES_FOR_REPEAT)
    } else if let [single] = part {
        Some(if single.is_ascii_digit() { GUESSES_FOR_DIGIT } else { GUESSES_FOR_CHARACTER })
    } else if part.len() >= MIN_RUN_CHARS && is_run(&text) {
        Some(GUESSES_FOR_RUN)
    } else if part.len() == 4 && text.parse().is_ok_and(|year: u16| (1900..2100).contains(&year)) {
        Some(GUESSES_FOR_YEAR)
    } else {
        WORDS.split(' ').any(|word| spells(part, word)).then_some(GUESSES_FOR_WORD)
    }
}

/// Whether a part only goes on repeating the end of what comes before it.
fn is_repeat(before: &[char], part: &[char]) -> bool {
    (1..=before.len().min(part.len())).any(|period| {
        let unit = &before[before.len() - period..];
        part.chunks(period).all(|chunk| unit.starts_with(chunk))
    })
}

fn is_run(text: &str) -> bool {
    let backwards: String = text.chars().rev().collect();
    RUNS.iter().any(|run| run.contains(text) || run.contains(&backwards))
}

/// Whether a part is a word, perhaps with digits or signs for letters, as in `p@ssw0rd`.
fn spells(part: &[char], word: &str) -> bool {
    let stands_for = |(typed, letter): (&char, char)| {
        *typed == letter
            || matches!(
                (*typed, letter),
                ('@' | '4', 'a') | ('3', 'e') | ('1' | '!', 'i' | 'l') | ('0', 'o') | ('$' | '5', 's') | ('7', 't')
            )
    };
    part.iter().zip(word.chars()).all(stands_for) && word.chars().count() == part.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_runs_dates_and_repeats_are_common() {
        let common = "password password1 p@ssw0rd123 12345678 987654321 123123123 11111111 aaaaaaaaaaaa qwertyuiop \
            qwerty123 1q2w3e4r asdfghjkl abcd1234 iloveyou trustno1 library2027 summer2030! 01011990 \
            passwordpassword mlopez7!! 1234qwer admin123";
        for password in common.split(' ') {
            assert!(is_common(password, "mlopez7"), "{password}");
        }
    }

    #[test]
    fn phrases_and_random_text_are_not() {
        for password in
            ["a long pass phrase", "my library password", "48213907", "kx7#pq2m", "tide-mill", "水車小屋の川の流れ"]
        {
            assert!(!is_common(password, "mlopez7"), "{password}");
        }
    }
}
