//! A library with a long hold queue on one edition, one copy of another edition of that work, and other titles.

use std::fmt::Write as _;
use std::path::Path;

use serde_json::{Value, json};

use super::{Result, Server, librarians_token, mutate, stemma};

pub const COPIES: usize = 300;
pub const HOLDS: usize = 1_500;
/// The patrons after the first [`HOLDS`] have no hold.
pub const PATRONS: usize = 2_000;
pub const OTHER_TITLES: usize = 2_000;
const HOLDS_PER_REQUEST: usize = 50;

pub struct BestSeller {
    pub server: Server,
    /// The edition with the queue. Its copies are `k0` and so on, and those of the other titles `b0` and so on.
    pub edition: String,
    pub branch: String,
}

impl BestSeller {
    /// Builds the library in a folder, and starts its server. The copies arrive after the holds, and are on the shelf.
    pub fn open(folder: &Path) -> Result<Self> {
        let data = &folder.join("data");
        let import = |header: &str, count: usize, row: &dyn Fn(usize) -> String| -> Result<()> {
            let (mut table, path) = (format!("{header}\n"), folder.join("table.csv"));
            (0..count).try_for_each(|number| writeln!(table, "{}", row(number)))?;
            std::fs::write(&path, table)?;
            let output = stemma("import", data).arg(&path).output()?;
            if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
        };
        import("id,title,author,year", 2 + OTHER_TITLES, &|it| match it {
            0 | 1 => format!("best{it},Middlemarch,\"Eliot, George\",{}", 1994 + it),
            _ => format!("t{},History of the river {it},Writer{},1900", it - 2, it % 20),
        })?;
        let server = Server::start(data, Some(librarians_token(data)?))?;
        let category = json!({ "code": "adult", "name": "Adult", "maxLoans": 9, "loanPeriod": "P14D" });
        mutate(&server, "patronCategoryCreate", category, "")?;
        let mut branches = Vec::new();
        for code in ["B0", "B1", "B2"] {
            let input = json!({ "code": code, "name": code, "timeZone": "UTC" });
            branches.push(text(&mutate(&server, "branchCreate", input, "branch { id }")?.0["branch"]["id"]));
        }
        import("card number,name,category,branch", PATRONS, &|it| format!("p{it},Patron {it},adult,B{}", it % 3))?;
        import("record id,barcode,branch", 2 + OTHER_TITLES, &|it| match it {
            0 => "best0,k0,B0".into(),
            1 => "best1,large-print,B0".into(),
            _ => format!("t{0},b{0},B{1}", it - 2, it % 3),
        })?;
        let edition =
            text(&server.post(r#"{ item(barcode: "k0") { instance { id } } }"#, json!({}))?.0["instance"]["id"]);
        for first in (0..HOLDS).step_by(HOLDS_PER_REQUEST) {
            let mut holds = String::new();
            for number in first..first + HOLDS_PER_REQUEST {
                let input = format!(
                    r#"targetId: "{edition}", pickupBranchId: "{}", cardNumber: "p{number}""#,
                    branches[number % 3]
                );
                write!(holds, "h{number}: holdPlace(input: {{ {input} }}) {{ hold {{ id }} }} ")?;
            }
            server.post(&format!("mutation {{ {holds} }}"), json!({}))?;
        }
        import("record id,barcode,branch", COPIES - 1, &|it| format!("best0,k{},B{}", it + 1, it % 3))?;
        let (counts, _) = server
            .post(&format!(r#"{{ instance(id: "{edition}") {{ availability {{ copies holds }} }} }}"#), json!({}))?;
        if counts["availability"] != json!({ "copies": COPIES, "holds": HOLDS }) {
            return Err(format!("the queue was not built whole: {counts}").into());
        }
        Ok(Self { server, edition, branch: branches.swap_remove(0) })
    }
}

/// Returns a token for the patron with a card.
pub fn patrons_token(folder: &Path, card: &str) -> Result<String> {
    let mut command = stemma("token", &folder.join("data"));
    let made =
        command.args(["create", "--role", "patron", "--name", card]).stdout(std::process::Stdio::piped()).output()?;
    Ok(String::from_utf8(made.stdout)?.trim().into())
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}
