//! Validating, generating and hashing passwords.

use std::ops::RangeInclusive;
use std::sync::Arc;

use argon2::password_hash::Error as HashError;
use argon2::{Argon2, PasswordHasher, PasswordVerifier};
use icu_normalizer::ComposingNormalizerBorrowed;
use stemma_model::refusal::{Code, Refusal};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{common_passwords, random_bytes, username_key};
use crate::{Error, Result};

const LENGTHS: RangeInclusive<usize> = 8..=1_000;
const SALT_BYTES: usize = 16;

pub fn check(field: &'static str, password: &str, username: &str) -> Result<(), Refusal> {
    let fault = if !LENGTHS.contains(&password.chars().count()) {
        format!("A password must be {} to {} characters long.", LENGTHS.start(), LENGTHS.end())
    } else if username_key(password) == username_key(username) {
        "A password must differ from the username.".into()
    } else if common_passwords::is_common(&username_key(password), &username_key(username)) {
        "This password is too easy to guess. Choose another, such as a phrase of three or four words.".into()
    } else {
        return Ok(());
    };
    Err(Refusal::of_field(field, Code::Invalid, fault))
}

/// Returns a password of 80 random bits, in letters and digits that are not mistaken for each other.
pub fn random() -> Result<String> {
    const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let letters = random_bytes::<16>()?.map(|byte| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]));
    Ok(letters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-"))
}

/// Runs argon2 off the request threads, a few at a time, since each run takes a core and 19 MiB.
pub struct Hasher(Arc<Semaphore>);

/// A permit to run argon2 once.
pub struct Slot(OwnedSemaphorePermit);

impl Hasher {
    pub fn new(max_concurrent: usize) -> Self {
        Self(Arc::new(Semaphore::new(max_concurrent)))
    }

    pub async fn slot(&self) -> Result<Slot> {
        self.0.clone().acquire_owned().await.map(Slot).map_err(secret_error)
    }

    pub async fn hash(&self, password: &str) -> Result<String> {
        let salt = random_bytes::<SALT_BYTES>()?;
        let hash = move |password: &[u8]| Ok(Argon2::default().hash_password_with_salt(password, &salt)?.to_string());
        self.slot().await?.run(password, hash).await
    }
}

impl Slot {
    /// Checks a password. With no hash it does the same work and returns false, so that timing reveals nothing.
    pub async fn verify(self, password: &str, hash: Option<String>) -> Result<bool> {
        self.run(password, move |password| match hash {
            Some(hash) => match Argon2::default().verify_password(password, hash.as_str()) {
                Err(HashError::PasswordInvalid) => Ok(false),
                outcome => outcome.map(|()| true),
            },
            None => {
                std::hint::black_box(Argon2::default().hash_password_with_salt(password, &[0; SALT_BYTES])?);
                Ok(false)
            }
        })
        .await
    }

    async fn run<T: Send + 'static>(
        self,
        password: &str,
        work: impl FnOnce(&[u8]) -> Result<T, HashError> + Send + 'static,
    ) -> Result<T> {
        let password = password.to_owned();
        let Self(permit) = self;
        let running = tokio::task::spawn_blocking(move || {
            // The thread holds the permit, so that a client that disconnects cannot free it early.
            let _permit = permit;
            // Keyboards differ in how they compose an accented letter.
            work(ComposingNormalizerBorrowed::new_nfkc().normalize(&password).as_bytes())
        });
        running.await.map_err(secret_error)?.map_err(secret_error)
    }
}

fn secret_error(cause: impl std::fmt::Display) -> Error {
    Error::Secret(cause.to_string())
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_hash_is_salted_argon2id_at_the_stated_cost() {
        let hasher = Hasher::new(1);
        let hash = hasher.hash("a long pass phrase").await.unwrap();
        assert!(hash.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{hash}");
        assert_ne!(hash, hasher.hash("a long pass phrase").await.unwrap());
    }

    #[tokio::test]
    async fn a_run_waits_for_a_free_slot() {
        let hasher = Hasher::new(1);
        let slot = hasher.slot().await.unwrap();
        assert!(hasher.slot().now_or_never().is_none());
        assert!(!slot.verify("a long pass phrase", None).await.unwrap());
        assert!(hasher.slot().now_or_never().is_some());
    }
}
