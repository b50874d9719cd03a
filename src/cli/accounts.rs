//! `stemma account` and `stemma token`. They write only SQL, so they work beside a server.

use std::io::{BufRead, IsTerminal, Read};
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand};
use console::Term;

use crate::arguments::Common;
use crate::library::{self, Library};
use crate::{Result, say};
use stemma_circulation::accounts::{Accounts, Policy, Profile, Role};

/// The most that is read of a password. It exceeds any valid one, so that a wrong file is refused and not read whole.
const MAX_PASSWORD_LINE_BYTES: u64 = 16_384;

#[derive(Subcommand)]
pub enum AccountCommand {
    /// Make an account, such as the first admin. The password is asked for, or read from standard input
    Create {
        #[command(flatten)]
        who: Who,
        /// The code of the one branch that a staff account belongs to
        #[arg(long, value_name = "CODE")]
        branch: Option<String>,
    },
    /// Give an account a new password and revoke its tokens. The password is asked for, or read from standard input
    Password {
        /// The account's username
        #[arg(long)]
        name: String,
    },
}

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Print a new token. If the account is missing, it is made with no password
    Create {
        #[command(flatten)]
        who: Who,
        /// How long the token lasts
        #[arg(long, value_name = "N", default_value_t = 90, value_parser = clap::value_parser!(u32).range(1..=3_650))]
        days: u32,
    },
}

#[derive(Args)]
pub struct Who {
    /// The account's role
    #[arg(long, ignore_case = true, value_parser = role())]
    role: Role,
    /// The account's username
    #[arg(long)]
    name: String,
}

fn role() -> impl TypedValueParser<Value = Role> {
    PossibleValuesParser::new(Role::ALL.map(Role::code))
        .try_map(|code| Role::parse(&code.to_lowercase()).ok_or("it is not a role"))
}

pub async fn account(common: &Common, command: AccountCommand) -> Result<ExitCode> {
    let password = tokio::task::block_in_place(read_password)?;
    with_accounts(common, async |accounts| match command {
        AccountCommand::Create { who, branch } => {
            let profile = Profile { branch_code: branch, ..Profile::new(&who.name, who.role) };
            let profile = accounts.create_account(profile, &password).await?.profile;
            Ok(format!("Made the {} account {}.", profile.role.code(), profile.username))
        }
        AccountCommand::Password { name } => {
            accounts.set_password(&name, &password).await?;
            Ok(format!("The account {name} has its new password, and its tokens are revoked."))
        }
    })
    .await
}

pub async fn token(common: &Common, TokenCommand::Create { who, days }: TokenCommand) -> Result<ExitCode> {
    with_accounts(common, async |accounts| Ok(accounts.create_token(&who.name, who.role, days).await?)).await
}

/// Opens the accounts, does some work with them, and prints the line that it returns.
async fn with_accounts(common: &Common, work: impl AsyncFnOnce(Accounts) -> Result<String>) -> Result<ExitCode> {
    let library = Library::open(common, &library::folder(common, false)).await?;
    say(&work(Accounts::new(library.database.clone(), Policy::DEFAULT)).await?);
    library.database.close().await?;
    Ok(ExitCode::SUCCESS)
}

fn read_password() -> Result<String> {
    if !std::io::stdin().is_terminal() {
        let mut line = String::new();
        let read = std::io::stdin().lock().take(MAX_PASSWORD_LINE_BYTES).read_line(&mut line);
        read.map_err(|cause| format!("the password cannot be read from standard input: {cause}"))?;
        return Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).into());
    }
    let terminal = [Term::stderr(), Term::stdout()].into_iter().find(Term::is_term);
    let terminal = terminal.ok_or("there is no terminal to ask for the password on: pipe it to standard input")?;
    let ask = |prompt: &str| terminal.write_str(prompt).and_then(|()| terminal.read_secure_line());
    let password = ask("Password: ")?;
    if ask("Once more: ")? == password { Ok(password) } else { Err("the two passwords differ".into()) }
}
