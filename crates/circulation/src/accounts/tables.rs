//! The tables of accounts.

use stemma_db::table;

table! {
    account "account" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub username: String,
        /// The username without its case.
        pub username_key: String,
        pub name: String,
        pub role: String,
        pub branch_code: Option<String>,
        /// Argon2id, as a PHC string. Without one, the account works by token alone.
        pub password_hash: Option<String>,
        pub is_disabled: bool,
        /// Made by the demo, and changed by nobody since.
        pub is_demo: bool,
        pub created_at: i64,
    }
}

table! {
    /// A token is revoked by deleting its row.
    token "token" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub account_id: i64,
        pub digest: Vec<u8>,
        pub is_session: bool,
        pub created_at: i64,
        pub expires_at: i64,
    }
}

table! {
    /// An attempt that has failed or is still being checked. It holds digests, since people mistake the two boxes.
    attempt "sign_in_attempt" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub username: Vec<u8>,
        pub origin: Vec<u8>,
        pub at: i64,
    }
}
