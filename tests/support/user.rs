//! An API client for one user, with or without a token.

use serde_json::{Value, json};

use super::{Library, Server, at};

pub struct User<'a> {
    server: &'a Server,
    headers: Vec<(&'static str, String)>,
}

impl Library {
    /// Returns a token for an account, and creates the account if it is missing.
    #[track_caller]
    pub fn token(&self, role: &str, name: &str) -> String {
        let made = self.run(&["token", "create", "--role", role, "--name", name]);
        assert_eq!(made.status, 0, "{}", made.messages);
        made.out.strip_suffix('\n').unwrap().into()
    }
}

impl Server {
    pub fn stranger(&self) -> User<'_> {
        User { server: self, headers: vec![("content-type", "application/json".into())] }
    }

    pub fn user(&self, token: &str) -> User<'_> {
        self.stranger().with_header("authorization", &format!("Bearer {token}"))
    }
}

impl User<'_> {
    pub fn with_header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    /// Posts a query, and returns the whole response, including any errors.
    pub fn post(&self, query: &str, variables: Value) -> Value {
        let body = json!({ "query": query, "variables": variables }).to_string();
        let headers: Vec<_> = self.headers.iter().map(|(name, value)| (*name, value.as_str())).collect();
        serde_json::from_str(&self.server.send("POST", "/graphql", &headers, &body).body).unwrap()
    }

    /// Runs a query that must have no errors, and returns the values at a path in its data.
    #[track_caller]
    pub fn read(&self, query: &str, path: &str) -> Vec<String> {
        let response = self.post(query, json!({}));
        assert!(response.get("errors").is_none(), "{response}");
        at(&response["data"], path)
    }

    /// Returns the codes of a request's top-level errors, or `ok`.
    #[track_caller]
    pub fn verdict(&self, query: &str) -> String {
        self.post(query, json!({})).get("errors").map_or("ok".into(), |errors| at(errors, "extensions.code").join(" "))
    }

    /// Runs a mutation that the user is authorized for, and returns its payload.
    #[track_caller]
    pub fn mutate(&self, name: &str, input: Value, fields: &str) -> Value {
        let mut response = self.send_mutation(name, input, fields);
        assert!(response.get("errors").is_none(), "{response}");
        response["data"][name].take()
    }

    /// Returns the codes of a mutation's errors, at the top level or in its payload, or `ok`.
    #[track_caller]
    pub fn attempt(&self, name: &str, input: Value) -> String {
        let response = self.send_mutation(name, input, "");
        let codes = match response.get("errors") {
            Some(errors) => at(errors, "extensions.code"),
            None => at(&response["data"][name], "errors.code"),
        };
        if codes.is_empty() { "ok".into() } else { codes.join(" ") }
    }

    fn send_mutation(&self, name: &str, input: Value, fields: &str) -> Value {
        let kind = format!("{}{}Input", name[..1].to_uppercase(), &name[1..]);
        let query = format!(
            "mutation($input: {kind}!) {{ {name}(input: $input) {{ {fields} errors {{ code message field }} }} }}"
        );
        self.post(&query, json!({ "input": input }))
    }
}
