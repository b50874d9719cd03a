//! Decides what a mail server's refusal is about, by its reply code (RFC 5321) and enhanced status code (RFC 3463).

use std::error::Error as _;

use lettre::transport::smtp;

const MAX_REPLY_CHARS: usize = 300;

/// Words by which a reply says that the fault is the sender's, whichever command it answers. Postfix, for one, refuses
/// a sender only at `RCPT`.
const SENDER_WORDS: [&str; 14] = [
    "sender",
    "sendas",
    "from address",
    "not verified",
    "authenticat",
    "relay",
    "client host",
    "helo",
    "quota",
    "rate limit",
    "sending limit",
    "daily",
    "per hour",
    "too many",
];

/// A step of the conversation with a mail server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Connection,
    Encryption,
    SignIn,
    Sender,
    Recipient,
    Message,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No message can be sent at present. This one waits for as long as that lasts.
    ServerFault,
    /// The refusal may pass, or may not be about this message. The message is tried again for some days.
    Temporary,
    /// The recipient or the message is refused for good.
    Final,
}

pub struct Failure {
    pub verdict: Verdict,
    /// The reason, for the log. It never quotes the address.
    pub summary: String,
    /// The server's own words, which may quote the address.
    reply: Option<String>,
}

impl Failure {
    pub fn new(verdict: Verdict, summary: &str) -> Self {
        Self { verdict, summary: summary.into(), reply: None }
    }

    pub fn at(step: Step, error: &smtp::Error) -> Self {
        let what = match step {
            Step::Connection => "the connection",
            Step::Encryption => "the encrypted connection",
            Step::SignIn => "the username and password",
            Step::Sender => "the sender",
            Step::Recipient => "the recipient",
            Step::Message => "the message",
        };
        let text = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        let text: String = text.replace(char::is_control, " ").chars().take(MAX_REPLY_CHARS).collect();
        let Some(code) = error.status().map(u16::from) else {
            // A message that makes the server hang up is not retried for ever.
            let verdict = if step == Step::Message { Verdict::Temporary } else { Verdict::ServerFault };
            return Self::new(verdict, &format!("The mail server could not be given {what}: {text}"));
        };
        let summary = format!("The mail server refused {what} with {code}");
        Self { verdict: judge(step, code, &text), summary, reply: Some(text) }
    }

    /// Returns the reason, for staff.
    pub fn problem(&self) -> String {
        match &self.reply {
            Some(reply) => format!("{}: {reply}", self.summary),
            None => self.summary.clone(),
        }
    }
}

fn judge(step: Step, code: u16, text: &str) -> Verdict {
    const CLOSING: u16 = 421;
    const AUTHENTICATION_REQUIRED: u16 = 530;
    if !matches!(step, Step::Recipient | Step::Message) || matches!(code, CLOSING | AUTHENTICATION_REQUIRED) {
        return Verdict::ServerFault;
    }
    let is_final = code >= 500
        && match permanent_status(text) {
            // The address is bad, the mailbox is disabled, or the message's size or content is refused.
            Some((1, 1..=4 | 6 | 10) | (2, 1 | 3) | (3, 4) | (6, _)) => true,
            _ if blames_sender(text) => false,
            // At `RCPT`, a refusal by policy is nearly always of the client.
            Some((7, 0 | 1)) => step == Step::Message,
            // RFC 5321 has a client take 552 at `RCPT` for 452.
            None | Some((0..=2, 0)) if step == Step::Recipient => matches!(code, 501 | 550 | 551 | 553 | 556),
            None | Some((0..=2, 0)) => matches!(code, 550 | 552 | 554),
            Some(_) => false,
        };
    if is_final { Verdict::Final } else { Verdict::Temporary }
}

/// Returns the subject and the detail of a reply that starts with an enhanced status code such as `5.1.1`.
fn permanent_status(text: &str) -> Option<(u16, u16)> {
    let (subject, detail) = text.split_whitespace().next()?.strip_prefix("5.")?.split_once('.')?;
    Some((subject.parse().ok()?, detail.parse().ok()?))
}

fn blames_sender(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().filter(|word| !word.contains('@')).collect();
    let text = words.join(" ").to_lowercase();
    SENDER_WORDS.iter().any(|word| text.contains(word))
}

#[cfg(test)]
mod tests {
    use super::Step::*;
    use super::Verdict::*;
    use super::*;

    #[test]
    fn only_a_refusal_of_the_recipient_or_the_message_is_final() {
        for (step, code, text, verdict) in [
            (Connection, 554, "No service here", ServerFault),
            (SignIn, 535, "5.7.8 Bad credentials", ServerFault),
            (Sender, 553, "5.7.1 Rejected", ServerFault),
            (Recipient, 530, "5.7.0 Sign in first", ServerFault),
            (Recipient, 450, "4.2.0 Greylisted", Temporary),
            (Recipient, 554, "5.7.1 Access denied", Temporary),
            (Recipient, 550, "5.1.8 No such domain", Temporary),
            (Recipient, 550, "5.1.0 Sender address rejected", Temporary),
            (Recipient, 550, "Relaying denied", Temporary),
            (Recipient, 552, "5.2.2 Mailbox full", Temporary),
            (Recipient, 552, "Storage exceeded", Temporary),
            (Message, 550, "5.4.5 Over the limit", Temporary),
            (Message, 554, "5.7.1 Daily quota exceeded", Temporary),
            (Message, 554, "5.3.1 System full", Temporary),
            (Recipient, 550, "5.1.1 Unknown in relay recipient table", Final),
            (Recipient, 550, "<sender@example.org> is unknown", Final),
            (Recipient, 550, "5.2.1 Disabled", Final),
            (Message, 552, "5.3.4 Too big", Final),
            (Message, 554, "5.7.1 Looks like spam", Final),
            (Message, 554, "Content refused", Final),
        ] {
            assert_eq!(judge(step, code, text), verdict, "{code} {text}");
        }
    }
}
