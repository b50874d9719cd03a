//! The headers that mean something of their own in the exports of particular programs.

/// What a header stands for where its column is not imported.
pub const IGNORE: &str = "ignore";

/// A program that exports tables. Its headers are given in lower case, without spaces or punctuation.
struct Program {
    /// The headers that together show a table to be this program's.
    signature: &'static [&'static str],
    /// Each header, and the known column that it stands for.
    headers: &'static [(&'static str, &'static str)],
}

const PROGRAMS: &[Program] = &[
    // PubMed
    Program { signature: &["pmid", "firstauthor"], headers: &[("citation", "nlm citation")] },
    // Covidence, whose notes and tags are those of the people who screened the studies
    Program {
        signature: &["covidence"],
        headers: &[("accessionnumber", IGNORE), ("notes", IGNORE), ("tags", IGNORE), ("pages", "first page")],
    },
    // EBSCOhost
    Program { signature: &["plink"], headers: &[("accessionnumber", IGNORE)] },
    Program { signature: &["shortdbname"], headers: &[("source", "journal"), ("contributors", "author")] },
    // RefWorks
    Program {
        signature: &["titleprimary"],
        headers: &[("accessionnumber", IGNORE), ("links", IGNORE), ("callnumber", IGNORE), ("availability", IGNORE)],
    },
    // Ovid, which has its field codes for headers
    Program {
        signature: &["ui", "ti", "au"],
        headers: &[
            ("ti", "title"),
            ("au", "author"),
            ("ab", "abstract"),
            ("do", "doi"),
            ("yr", "year"),
            ("jn", "journal"),
            ("vo", "volume"),
            ("ip", "issue"),
            ("pg", "first page"),
            ("is", "issn"),
            ("lg", "language"),
            ("kw", "subject"),
        ],
    },
    // OpenAlex, with the names of its API and with those of its website
    Program { signature: &["displayname", "publicationyear"], headers: &[("displayname", "title")] },
    Program { signature: &["workid", "fwci"], headers: &[("source", "journal")] },
    // LibraryThing, whose summary only repeats the title and the author
    Program {
        signature: &["primaryauthor", "secondaryauthor"],
        headers: &[
            ("primaryauthor", "author full name"),
            ("publication", "publication statement"),
            ("media", "type"),
            ("summary", IGNORE),
        ],
    },
    // Zotero
    Program { signature: &["key", "itemtype", "publicationtitle"], headers: &[("pages", "first page")] },
];

/// Returns each header of the program that wrote a table, with the column that it stands for.
pub fn headers_of(keys: &[String]) -> impl Iterator<Item = (&'static str, &'static str)> {
    let wrote_it = |program: &&Program| program.signature.iter().all(|wanted| keys.iter().any(|key| key == wanted));
    PROGRAMS.iter().filter(wrote_it).flat_map(|program| program.headers).copied()
}
