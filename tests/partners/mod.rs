//! Tests partner libraries: a second Stemma, `yaz-ztest`, and servers that misbehave.

mod harvest;
mod interloans;
mod search;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::support::{Library, Marc, Ran, Server, User, at, book, eventually};

/// A served library with one branch and one category of patrons.
pub struct Site {
    pub library: Library,
    pub server: Server,
    token: String,
    pub branch: String,
    category: String,
}

impl Site {
    pub fn new(library: Library, records: &[Marc], flags: &[&str]) -> Self {
        library.load(records);
        let (token, server) = (library.token("admin", "root"), library.serve_with(flags));
        let mut site = Self { library, server, token, branch: String::new(), category: String::new() };
        site.branch = site.make("branch", json!({ "code": "MAIN", "name": "Main", "timeZone": "UTC" }));
        let terms = json!({ "code": "A", "name": "Adults", "maxLoans": 9, "maxHolds": 3, "loanPeriod": "P28D" });
        site.category = site.make("patronCategory", terms);
        site
    }

    pub fn admin(&self) -> User<'_> {
        self.server.user(&self.token)
    }

    /// Runs a mutation that must not be refused, and returns its payload.
    #[track_caller]
    pub fn act(&self, name: &str, input: Value, fields: &str) -> Value {
        let payload = self.admin().mutate(name, input, fields);
        assert_eq!(payload["errors"], json!([]), "{name}");
        payload
    }

    /// Creates something, and returns its id.
    #[track_caller]
    pub fn make(&self, kind: &str, input: Value) -> String {
        at(&self.act(&format!("{kind}Create"), input, &format!("{kind} {{ id }}"))[kind], "id").remove(0)
    }

    pub fn card(&self, number: &str) -> String {
        let (name, password) = (format!("Demo {number}"), "a long pass phrase");
        let (category, branch) = (&self.category, &self.branch);
        let patron = json!({ "cardNumber": number, "name": name, "categoryId": category, "branchId": branch, "password": password });
        self.make("patron", patron)
    }

    pub fn signed_in(&self, card: &str) -> User<'_> {
        let input = json!({ "username": card, "password": "a long pass phrase" });
        self.server.user(self.server.stranger().mutate("sessionCreate", input, "token")["token"].as_str().unwrap())
    }

    pub fn edition(&self, number: &str) -> String {
        at(&self.server.editions("id")[number], "id").remove(0)
    }

    /// Creates a copy of the edition with a control number, with any further fields.
    pub fn copy(&self, number: &str, more: Value) -> String {
        self.make("item", with(json!({ "instanceId": self.edition(number), "branchId": self.branch }), more))
    }

    fn partner(&self, name: &str, url: &str, more: Value) -> String {
        self.make("partner", with(json!({ "name": name, "sruUrl": format!("{url}/sru") }), more))
    }

    /// Returns the key of the first record that a search of the partners finds.
    fn key(&self, arguments: &str) -> String {
        let query = format!("{{ partnerSearch({arguments}) {{ records {{ key }} }} }}");
        self.admin().read(&query, "partnerSearch.records.key").remove(0)
    }
}

fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

fn two_books() -> [Marc; 2] {
    [
        book("1", "Okoro, Ada", "River birds").year(1990).with("020 ##$a080442957X").with("541 0#$aA. Donor"),
        book("2", "Marsh, Lena", "Birds of the harbor").year(2005).with("264 #1$aLeeds :$bQuai,$c2005"),
    ]
}

/// A mock server that computes each response from the request's path and query.
pub struct Mock {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Mock {
    /// Starts the server. If `answer` returns `None`, the server sends nothing and keeps the connection open.
    pub fn new(mut answer: impl FnMut(&str) -> Option<String> + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self { url: format!("http://{}", listener.local_addr().unwrap()), requests: Arc::default() };
        let requests = mock.requests.clone();
        std::thread::spawn(move || {
            let mut unanswered = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let Some(target) = head.first().and_then(|line| line.split(' ').nth(1)) else { continue };
                let target = percent_encoding::percent_decode_str(target).decode_utf8_lossy().into_owned();
                requests.lock().unwrap().push(target.clone());
                match answer(&target) {
                    Some(response) => _ = stream.write_all(response.as_bytes()),
                    None => unanswered.push(stream),
                }
            }
        });
        mock
    }

    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}

/// Builds an HTTP response. `status` may be followed by header lines.
pub fn response(status: &str, body: &str) -> Option<String> {
    Some(format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len()))
}

/// Builds a MARCXML record. An empty `number` omits field 001.
fn marcxml(number: &str, title: &str) -> String {
    let number =
        if number.is_empty() { String::new() } else { format!("<controlfield tag='001'>{number}</controlfield>") };
    format!(
        "<record xmlns='http://www.loc.gov/MARC21/slim'><leader>00000nam a2200000   4500</leader>{number}\
         <datafield tag='245' ind1='0' ind2='0'><subfield code='a'>{title}</subfield></datafield></record>"
    )
}
