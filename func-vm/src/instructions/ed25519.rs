//! A quick way to find a signature valid in an unoptimised build.
//!
//! curve25519-dalek multiplies points with vector instructions, each of which is then several calls.
//! That takes 5 ms, or as long as fifty transactions. Its plain addition of points is far quicker there,
//! so the same sum is made of that. Whatever does not pass here is left to tycho-vm to judge.

use curve25519_dalek::{
    EdwardsPoint, Scalar, constants::ED25519_BASEPOINT_POINT, edwards::CompressedEdwardsY,
    traits::Identity,
};
use num_bigint::Sign;
use sha2::{Digest, Sha512};
use std::sync::LazyLock;
use tycho_vm::RcStackValue;

/// Whether the stack ends with a hash, a valid signature of it, and the key.
pub(super) fn signs_hash(stack: &[RcStackValue]) -> Option<bool> {
    let [.., hash, signature, key] = stack else { return None };
    let mut bytes = [0; 64];
    signature.as_cell_slice()?.apply().get_raw(0, &mut bytes, 512).ok()?;
    is_valid(&bytes_of(hash)?, &bytes, bytes_of(key)?)
}

fn bytes_of(number: &RcStackValue) -> Option<[u8; 32]> {
    let ((Sign::Plus, digits), mut bytes) = (number.as_int()?.to_bytes_be(), [0; 32]) else {
        return None;
    };
    bytes[32usize.checked_sub(digits.len())?..].copy_from_slice(&digits);
    Some(bytes)
}

/// RFC 8032's check that `R = s·B − k·A`.
fn is_valid(message: &[u8], signature: &[u8; 64], key: [u8; 32]) -> Option<bool> {
    static OF_BASE: LazyLock<[EdwardsPoint; 8]> =
        LazyLock::new(|| multiples(ED25519_BASEPOINT_POINT));
    let (r, s) = (signature.first_chunk::<32>()?, *signature.last_chunk()?);
    let s = Scalar::from_canonical_bytes(s).into_option()?;
    let k = Sha512::new().chain_update(r).chain_update(key).chain_update(message).finalize();
    let k = Scalar::from_bytes_mod_order_wide(&k.into());
    let of_key = multiples(-CompressedEdwardsY(key).decompress()?);

    // The scalars are below 2²⁵³, and are taken three bits at a time because the cofactor is 8.
    let mut sum = EdwardsPoint::identity();
    for place in (0..85).rev() {
        sum = sum.mul_by_cofactor();
        for (scalar, multiples) in [(&s, &*OF_BASE), (&k, &of_key)] {
            let bit = |index: usize| usize::from(scalar[index / 8] >> (index % 8) & 1);
            if let digit @ 1.. = bit(3 * place) | bit(3 * place + 1) << 1 | bit(3 * place + 2) << 2
            {
                sum += multiples[digit];
            }
        }
    }
    Some(sum.compress().as_bytes() == r)
}

/// From 0 to 7 times the point.
fn multiples(point: EdwardsPoint) -> [EdwardsPoint; 8] {
    let mut multiples = [EdwardsPoint::identity(); 8];
    (1..8).for_each(|index| multiples[index] = multiples[index - 1] + point);
    multiples
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signature_is_valid_until_any_part_changes() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let [secret, nonce, message] = [(); 3].map(|()| [(); 32].map(|()| random.u8(..)));
            let [secret, nonce] = [secret, nonce].map(Scalar::from_bytes_mod_order);
            let [key, r] = [secret, nonce].map(|it| EdwardsPoint::mul_base(&it).compress().0);
            let k = Scalar::from_bytes_mod_order_wide(
                &Sha512::digest([r, key, message].concat()).into(),
            );
            let parts = [message, r, (nonce + k * secret).to_bytes(), key];
            let check = |[message, r, s, key]: [[u8; 32]; 4]| {
                is_valid(&message, &[r, s].concat().try_into().unwrap(), key) == Some(true)
            };
            assert!(check(parts));
            for part in 0..4 {
                let mut changed = parts;
                changed[part][random.usize(..32)] ^= 1 << random.u8(..8);
                assert!(!check(changed));
            }
        }
    }
}
