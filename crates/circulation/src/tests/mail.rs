//! The outbox, against a mail server on loopback that refuses on request.

use std::sync::{Arc, Mutex};

use stemma_model::id::Id;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

use super::*;
use crate::outbox::{Mailer, mail_problems};
use crate::patrons::Preferences;
use crate::tables::{Delivery, Notice};
use crate::{Circulation, Clock};

#[derive(Default)]
struct Relay {
    /// The start of a command, and the reply to it.
    replies: Mutex<Vec<(&'static str, &'static str)>>,
    heard: Mutex<String>,
}

impl Relay {
    /// Starts a relay, and makes it the town's mail server.
    async fn serving(town: &mut Town, credentials: &str) -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("smtp://{credentials}{}", listener.local_addr().unwrap());
        let mailer = Mailer::new(&url, "desk@example.org".parse().unwrap()).unwrap();
        town.circulation =
            Circulation::new(town.database.clone(), Clock::starting_at(town.now().utc()), Some(mailer), Vec::new());
        let relay = Arc::new(Self::default());
        let serving = relay.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let _ = serving.talk(stream).await;
            }
        });
        relay
    }

    async fn talk(&self, stream: TcpStream) -> std::io::Result<()> {
        let (input, mut output) = stream.into_split();
        output.write_all(b"220 relay\r\n").await?;
        let mut lines = BufReader::new(input).lines();
        let mut is_in_message = false;
        while let Some(line) = lines.next_line().await? {
            self.heard.lock().unwrap().push_str(&format!("{line}\n"));
            if is_in_message && line != "." {
                continue;
            }
            is_in_message = line == "DATA";
            let chosen = self.replies.lock().unwrap().iter().find(|it| line.starts_with(it.0)).map(|it| it.1);
            let reply = chosen.unwrap_or(if is_in_message { "354 go on" } else { "250 ok" });
            output.write_all(format!("{reply}\r\n").as_bytes()).await?;
        }
        Ok(())
    }

    fn answer(&self, replies: &[(&'static str, &'static str)]) {
        *self.replies.lock().unwrap() = replies.to_vec();
    }

    fn has_heard(&self, text: &str) -> bool {
        self.heard.lock().unwrap().contains(text)
    }
}

async fn set_email(town: &Town, patron: Id, email: &str) {
    let preferences = Preferences { email: Some(Some(email.into())), ..Preferences::default() };
    town.circulation.update_preferences(&town.librarian, Some(patron), preferences).await.unwrap();
}

async fn remind(town: &Town) -> Notice {
    let patron = town.add_patron("a").await;
    set_email(town, patron, "a@example.org").await;
    town.circulation.remind(&town.librarian, patron, Some("Please call.".into())).await.unwrap()
}

/// Sends all mail again, and returns the state of a notice.
async fn resend(town: &Town, notice: Id) -> Delivery {
    town.circulation.resend_mail(&town.librarian, None).await.unwrap();
    town.circulation.send_mail().await.unwrap();
    town.load::<Notice>(notice).await.delivery
}

on_both_databases! {
    async fn only_a_refused_recipient_fails_a_message_and_staff_send_it_again(backend) {
        let mut town = Town::open(backend).await;
        let relay = Relay::serving(&mut town, "").await;
        let notice = remind(&town).await;
        for refusal in [("EHLO", "554 No"), ("MAIL", "553 5.7.1 Not you"), (".", "550 5.4.5 Over quota")] {
            relay.answer(&[refusal]);
            assert_eq!(resend(&town, notice.id).await, Delivery::Queued, "{refusal:?}");
            assert!(town.list(mail_problems()).await[0].problem.as_ref().unwrap().ends_with(&refusal.1[4..]));
        }
        relay.answer(&[("RCPT", "550 5.1.1 No such user")]);
        assert_eq!(resend(&town, notice.id).await, Delivery::Failed);
        assert_eq!(crate::messages::outbox_size(town.db()).await.unwrap(), 0);

        relay.answer(&[]);
        set_email(&town, notice.patron_id, "right@example.org").await;
        assert_eq!(resend(&town, notice.id).await, Delivery::Sent);
        assert!(relay.has_heard("RCPT TO:<right@example.org>") && relay.has_heard("MIME-Version: 1.0"));
        assert!(town.list(mail_problems()).await.is_empty());
    }

    async fn a_password_is_not_sent_if_the_tls_on_offer_fails(backend) {
        let mut town = Town::open(backend).await;
        let replies = [("EHLO", "250-relay\r\n250-STARTTLS\r\n250 AUTH PLAIN"), ("STARTTLS", "454 Not now")];
        let relay = Relay::serving(&mut town, "desk:secret@").await;
        relay.answer(&replies);
        let notice = remind(&town).await;
        assert_eq!(resend(&town, notice.id).await, Delivery::Queued);
        assert!(relay.has_heard("STARTTLS") && !relay.has_heard("AUTH"));

        Relay::serving(&mut town, "").await.answer(&replies);
        assert_eq!(resend(&town, notice.id).await, Delivery::Sent);
    }
}
