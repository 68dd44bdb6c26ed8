//! TON's mnemonics: 24 words from BIP-39's English list, but with a scheme of their own.
//!
//! The phrase is the key of an HMAC over the password. That entropy, stretched with one salt, must start
//! with a zero byte, which is the only check that a phrase has. Stretched with another, it is the secret.

use crate::{Key, record::trim_saved};
use hmac::{Hmac, Mac};
use sha2::Sha512;
use std::fmt;
use zeroize::Zeroizing;

/// In alphabetical order.
static LIST: [&str; 2048] = include!(concat!(env!("OUT_DIR"), "/words.rs"));
const WORDS: usize = 24;
/// Room for the longest phrase. A string that grew would leave copies behind.
const PHRASE_BYTES: usize = WORDS * 9;

/// The 24 words from which a [`Key`] follows. They are never printed, and are zeroed on drop.
///
/// ```no_run
/// use func_runtime::{Key, Mnemonic};
///
/// let mnemonic = Mnemonic::generate()?;
/// println!("write these down: {}", mnemonic.reveal());
/// let key = Key::from_mnemonic(mnemonic.reveal())?;
/// # Ok::<(), func_runtime::wallet::MnemonicError>(())
/// ```
#[derive(Clone)]
pub struct Mnemonic(Zeroizing<String>);

impl Mnemonic {
    /// New words, from the operating system's source of randomness.
    pub fn generate() -> Result<Self, MnemonicError> {
        loop {
            let mut random = Zeroizing::new([0; 2 * WORDS]);
            getrandom::fill(&mut *random)
                .map_err(|error| MnemonicError::NoRandomness(error.to_string()))?;
            // The list has 2,048 words, so each is as likely as the next.
            let pick =
                |pair: &[u8]| LIST[(usize::from(pair[0]) << 8 | usize::from(pair[1])) % LIST.len()];
            let drawn = Self::join(random.chunks(2).map(pick));
            if drawn.entropy("").is_valid() {
                return Ok(drawn);
            }
        }
    }

    /// The words, with a space between each two. Whoever sees them can take the wallet's coins.
    pub fn reveal(&self) -> &str {
        &self.0
    }

    fn read(text: &str) -> Result<Self, MnemonicError> {
        let text = Zeroizing::new(trim_saved(text).to_ascii_lowercase());
        let words =
            || text.split(|it: char| it.is_whitespace() || it == ',').filter(|it| !it.is_empty());
        if let Some(index) = words().position(|word| LIST.binary_search(&word).is_err()) {
            return Err(MnemonicError::UnknownWord(index + 1));
        }
        match words().count() {
            WORDS => Ok(Self::join(words())),
            count => Err(MnemonicError::WordCount(count)),
        }
    }

    fn join<'a>(words: impl Iterator<Item = &'a str>) -> Self {
        let mut phrase = Zeroizing::new(String::with_capacity(PHRASE_BYTES));
        phrase.extend(words.flat_map(|word| [" ", word]).skip(1));
        Self(phrase)
    }

    fn entropy(&self, password: &str) -> Entropy {
        let mac = Hmac::<Sha512>::new_from_slice(self.0.as_bytes()).expect("HMAC takes any key");
        Entropy(Zeroizing::new(mac.chain_update(password).finalize().into_bytes().into()))
    }
}

impl fmt::Debug for Mnemonic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Mnemonic(..)")
    }
}

struct Entropy(Zeroizing<[u8; 64]>);

impl Entropy {
    fn stretch(&self, salt: &str, rounds: u32) -> Zeroizing<[u8; 32]> {
        let mut bytes = Zeroizing::new([0; 32]);
        pbkdf2::pbkdf2_hmac::<Sha512>(&*self.0, salt.as_bytes(), rounds, &mut *bytes);
        bytes
    }

    fn is_valid(&self) -> bool {
        self.stretch("TON seed version", 390)[0] == 0
    }

    fn needs_password(&self) -> bool {
        self.stretch("TON fast seed version", 1)[0] == 1 && !self.is_valid()
    }
}

impl Key {
    /// The key of these 24 words, in any case, and with any white space or commas between them.
    ///
    /// One mistyped phrase in 256 passes the check and gives another key, so compare the wallet's
    /// address with the one that you expect.
    pub fn from_mnemonic(words: impl AsRef<str>) -> Result<Self, MnemonicError> {
        Self::from_mnemonic_with_password(words, "")
    }

    /// Like [`from_mnemonic`](Self::from_mnemonic), for words that were made with a password.
    pub fn from_mnemonic_with_password(
        words: impl AsRef<str>,
        password: &str,
    ) -> Result<Self, MnemonicError> {
        let mnemonic = Mnemonic::read(words.as_ref())?;
        let entropy = mnemonic.entropy(password);
        if !entropy.is_valid() || !password.is_empty() && !mnemonic.entropy("").needs_password() {
            return Err(MnemonicError::Invalid);
        }
        Ok(Self::from_secret(*entropy.stretch("TON default seed", 100_000)))
    }
}

/// Why there is no key or mnemonic. It holds none of the words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MnemonicError {
    /// There are so many words, and not 24.
    WordCount(usize),
    /// The word at this place, from 1, is not in the list.
    UnknownWord(usize),
    /// The words fail TON's check.
    Invalid,
    /// The operating system gave no randomness.
    NoRandomness(String),
}

impl fmt::Display for MnemonicError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WordCount(count) => {
                write!(f, "a mnemonic has {WORDS} words, and this has {count}")
            }
            Self::UnknownWord(place) => {
                write!(f, "word {place} of the mnemonic is not in the English word list")
            }
            Self::Invalid => f.write_str(
                "the mnemonic fails its check: a word or the password is wrong, or it is a BIP-39 \
                 phrase and not one of TON's",
            ),
            Self::NoRandomness(cause) => write!(f, "the system gave no randomness: {cause}"),
        }
    }
}

impl std::error::Error for MnemonicError {}
