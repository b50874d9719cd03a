//! Names the main classes of the Dewey and Library of Congress schemes.

/// Returns a short name for the class that a Dewey number's first digit, or a Library of Congress number's first
/// letter, stands for.
pub fn label(initial: char) -> String {
    let subject = match initial {
        '0' => "Computing and general works",
        '1' => "Philosophy and psychology",
        '2' => "Religion",
        '3' | 'H' => "Social sciences",
        '4' => "Language",
        '5' | 'Q' => "Science",
        '6' | 'T' => "Technology",
        '7' => "Arts and recreation",
        '8' => "Literature",
        '9' => "History and geography",
        'A' => "General works",
        'B' => "Philosophy, psychology and religion",
        'C' => "Archaeology and biography",
        'D' => "World history",
        'E' => "History of the United States",
        'F' => "Local history of the Americas",
        'G' => "Geography, anthropology and sport",
        'J' => "Politics",
        'K' => "Law",
        'L' => "Education",
        'M' => "Music",
        'N' => "Fine arts",
        'P' => "Language and literature",
        'R' | 'W' => "Medicine",
        'S' => "Agriculture",
        'U' => "Military science",
        'V' => "Naval science",
        'Z' => "Books and libraries",
        _ => return initial.into(),
    };
    format!("{subject} ({initial}{})", if initial.is_ascii_digit() { "00s" } else { "" })
}
