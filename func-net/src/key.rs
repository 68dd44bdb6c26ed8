//! Ed25519 keys.

use func_core::{BigUint, Cell, CellBuilder, cell_of, tlb::ToCell, tycho_types::cell::HashBytes};
use sha2::{Digest, Sha256};
use std::{fmt, sync::Arc};
use tycho_crypto::ed25519::{KeyPair, PublicKey, SecretKey};
use zeroize::Zeroizing;

/// Why a [`Signer`] did not sign.
pub type SignerError = Box<dyn std::error::Error + Send + Sync>;

/// What signs for a wallet: a [`Key`], or your own way to an Ed25519 key that lives elsewhere.
pub trait Signer: Send + Sync {
    /// The public key.
    fn public_key(&self) -> [u8; 32];

    /// The Ed25519 signature of these 32 bytes. A wallet checks it before it uses it.
    fn sign_hash(&self, hash: &[u8; 32]) -> Result<[u8; 64], SignerError>;
}

/// An Ed25519 key pair.
///
/// Its secret is never printed. Clones share it, and the last one to be dropped overwrites it with zeros.
///
/// ```
/// let key = func_net::Key::from_name("alice");
/// assert_eq!(key.public(), func_net::Key::from_name("alice").public());
/// ```
#[derive(Clone)]
pub struct Key {
    /// It is on the heap, so that a move leaves no copy behind.
    secret: Arc<Zeroizing<[u8; 32]>>,
    public: [u8; 32],
}

impl Key {
    /// The key whose secret is the SHA-256 of `name`, for tests. Anyone can derive it, so never give
    /// it real coins.
    pub fn from_name(name: &str) -> Self {
        Self::from_secret(Sha256::digest(name).into())
    }

    /// The key with this secret, which other libraries call its seed.
    pub fn from_secret(secret: [u8; 32]) -> Self {
        let public = PublicKey::from(&SecretKey::from_bytes(secret)).to_bytes();
        Self { secret: Arc::new(Zeroizing::new(secret)), public }
    }

    /// The public key.
    pub fn public(&self) -> [u8; 32] {
        self.public
    }

    /// The public key as a number, for a field that the contract reads with `load_uint(256)`.
    pub fn public_uint(&self) -> BigUint {
        BigUint::from_bytes_be(&self.public())
    }

    /// The signature of a value's cell hash, which is what `check_signature` wants.
    ///
    /// # Panics
    ///
    /// If the value does not fit its schema.
    #[track_caller]
    pub fn sign(&self, value: impl ToCell) -> [u8; 64] {
        self.sign_bytes(cell_of(value, "value to sign").repr_hash().as_slice())
    }

    /// The signature of some bytes, which is what `check_data_signature` wants.
    pub fn sign_bytes(&self, bytes: &[u8]) -> [u8; 64] {
        KeyPair::from(&SecretKey::from_bytes(**self.secret)).sign_raw(bytes)
    }

    /// A cell with the signature of `order`, and then `order` itself. Wallets up to v4 take that.
    ///
    /// # Panics
    ///
    /// If the order does not fit its schema, or leaves no room for 512 bits.
    #[track_caller]
    pub fn signed(&self, order: impl ToCell) -> Cell {
        let order = cell_of(order, "order");
        SignatureAt::Start.join(&order, self.sign(&order)).expect(NO_ROOM)
    }

    /// Like [`signed`](Self::signed), with the signature at the end. Wallet v5 takes that.
    #[track_caller]
    pub fn signed_at_end(&self, order: impl ToCell) -> Cell {
        let order = cell_of(order, "order");
        SignatureAt::End.join(&order, self.sign(&order)).expect(NO_ROOM)
    }
}

const NO_ROOM: &str = "the order and its signature do not fit in one cell";

/// Where a body has its signature.
#[derive(Clone, Copy)]
pub(crate) enum SignatureAt {
    Start,
    End,
}

impl SignatureAt {
    pub(crate) fn join(self, signed: &Cell, signature: [u8; 64]) -> Option<Cell> {
        let signature = CellBuilder::from_raw_data(&signature, 512).ok()?;
        let (signature, signed) = (signature.as_data_slice(), signed.as_slice().ok()?);
        match self {
            Self::Start => CellBuilder::build_from((signature, signed)).ok(),
            Self::End => CellBuilder::build_from((signed, signature)).ok(),
        }
    }
}

impl Signer for Key {
    fn public_key(&self) -> [u8; 32] {
        self.public
    }

    fn sign_hash(&self, hash: &[u8; 32]) -> Result<[u8; 64], SignerError> {
        Ok(self.sign_bytes(hash))
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Key({})", HashBytes(self.public()))
    }
}
