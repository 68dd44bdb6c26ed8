//! Ed25519 keys, for testing wallets and other contracts that check signatures.

use crate::{Cell, cell_of};
use func_core::{BigUint, CellBuilder, tlb::ToCell};
use sha2::{Digest, Sha256};
use std::fmt;
use tycho_crypto::ed25519::{KeyPair, SecretKey};
use tycho_types::cell::HashBytes;

/// An Ed25519 key pair for tests. Anyone can derive it from its name, so never give it real coins.
///
/// ```
/// let key = func_sandbox::Key::from_name("alice");
/// assert_eq!(key.public(), func_sandbox::Key::from_name("alice").public());
/// ```
#[derive(Clone)]
pub struct Key(KeyPair);

impl Key {
    /// The key whose secret is the SHA-256 of `name`.
    pub fn from_name(name: &str) -> Self {
        Self::from_secret(Sha256::digest(name).into())
    }

    /// The key with this secret, which other libraries call its seed.
    pub fn from_secret(secret: [u8; 32]) -> Self {
        Self(KeyPair::from(&SecretKey::from_bytes(secret)))
    }

    /// The public key.
    pub fn public(&self) -> [u8; 32] {
        self.0.public_key.to_bytes()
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
        self.0.sign_raw(bytes)
    }

    /// A cell with the signature of `order`, and then `order` itself. Wallets up to v4 take that.
    ///
    /// # Panics
    ///
    /// If the order does not fit its schema, or leaves no room for 512 bits.
    #[track_caller]
    pub fn signed(&self, order: impl ToCell) -> Cell {
        let order = cell_of(order, "order");
        let mut body = CellBuilder::new();
        body.store_raw(&self.sign(&order), 512)
            .and_then(|()| body.store_slice(order.as_slice()?))
            .and_then(|()| body.build())
            .expect("the order and its signature do not fit in one cell")
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Key({})", HashBytes(self.public()))
    }
}
