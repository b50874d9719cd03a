//! Passwords: which are taken, and their hashes.

use std::ops::RangeInclusive;
use std::sync::Arc;

use argon2::password_hash::Error as HashError;
use argon2::{Argon2, PasswordHasher, PasswordVerifier};
use icu_normalizer::ComposingNormalizerBorrowed;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::account::username_key;
use super::{Error, Result, random_bytes};
use stemma_model::refusal::{Code, Refusal};

const LENGTHS: RangeInclusive<usize> = 8..=1_000;
const SALT_BYTES: usize = 16;

pub fn check(field: &'static str, password: &str, username: &str) -> Result<(), Refusal> {
    let fault = if !LENGTHS.contains(&password.chars().count()) {
        format!("A password must be {} to {} characters long.", LENGTHS.start(), LENGTHS.end())
    } else if username_key(password) == username_key(username) {
        "A password must differ from the username.".into()
    } else {
        return Ok(());
    };
    Err(Refusal::of_field(field, Code::Invalid, fault))
}

/// Eighty random bits, in letters and digits that are not mistaken for each other.
pub fn random() -> Result<String> {
    const SIGNS: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let signs = random_bytes::<16>()?.map(|byte| char::from(SIGNS[usize::from(byte) % SIGNS.len()]));
    Ok(signs.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-"))
}

/// Runs argon2 off the request threads, a few at a time, since each run takes a core and 19 MiB.
pub struct Hasher(Arc<Semaphore>);

/// The right to one run.
pub struct Slot(OwnedSemaphorePermit);

impl Hasher {
    pub fn new(at_once: usize) -> Self {
        Self(Arc::new(Semaphore::new(at_once)))
    }

    pub async fn slot(&self) -> Result<Slot> {
        self.0.clone().acquire_owned().await.map(Slot).map_err(failed)
    }

    pub async fn hash(&self, password: &str) -> Result<String> {
        let salt = random_bytes::<SALT_BYTES>()?;
        let hash = move |password: &[u8]| Ok(Argon2::default().hash_password_with_salt(password, &salt)?.to_string());
        self.slot().await?.run(password, hash).await
    }
}

impl Slot {
    /// Where there is no hash to match, it does the same work and says no.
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
        let (password, Self(permit)) = (password.to_owned(), self);
        let running = tokio::task::spawn_blocking(move || {
            // Held here, so that a client that hangs up frees no slot early.
            let _permit = permit;
            // Keyboards differ in how they compose an accented letter.
            work(ComposingNormalizerBorrowed::new_nfkc().normalize(&password).as_bytes())
        });
        running.await.map_err(failed)?.map_err(failed)
    }
}

fn failed(cause: impl std::fmt::Display) -> Error {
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
