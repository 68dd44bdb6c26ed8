//! The instructions on the curves secp256k1 and P-256.
//!
//! They use the curve crates' arithmetic and the textbook formulas, not those crates' signature
//! types, which refuse signatures that TVM accepts: those whose `s` is in the upper half.

use super::{
    Opcode,
    operands::{all_bytes, first_bytes, from_bytes, in_range, pop_small, pop_uint256, require},
};
use crate::rules::Rules;
use k256::elliptic_curve::{
    Curve, PrimeField,
    bigint::{ArrayEncoding, CheckedAdd, U256},
    ops::Reduce,
    point::{AffineCoordinates, DecompressPoint},
    sec1::ToEncodedPoint,
};
use sha2::{Digest, Sha256};
use tycho_vm::{Stack, VmResult, VmState};

type Bytes = [u8; 32];

/// `ECRECOVER`: `hash v r s -- 4 x y -1`, or 0.
pub(super) fn recover(vm: &mut VmState<'_>, _: Opcode, rules: &Rules<'_>) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    require(stack, 4)?;
    let (s, r) = (pop_uint256(stack)?, pop_uint256(stack)?);
    let (v, hash) = (pop_small(stack, 0..=255)?, pop_uint256(stack)?);
    let (hash, r, s) = (in_range(hash)?, in_range(r)?, in_range(s)?);
    vm.gas.try_consume(1500)?;
    let v =
        if rules.behaviour.recovers_with_27_and_28 && matches!(v, 27 | 28) { v - 27 } else { v };
    push_key(stack, recover_key(hash, v as u8, r, s))
}

/// `v` tells which point has the x coordinate `r`: bit 0 is the parity of y, and bit 1 adds the order.
fn recover_key(hash: Bytes, v: u8, r: Bytes, s: Bytes) -> Option<k256::ProjectivePoint> {
    let x = match v {
        0 | 1 => U256::from_be_slice(&r),
        2 | 3 => Option::from(U256::from_be_slice(&r).checked_add(&k256::Secp256k1::ORDER))?,
        _ => return None,
    };
    let point = k256::AffinePoint::decompress(&x.to_be_byte_array(), (v & 1).into());
    let (r, s) = (nonzero::<k256::Scalar>(&r)?, nonzero::<k256::Scalar>(&s)?);
    let hash = <k256::Scalar as Reduce<U256>>::reduce_bytes(&hash.into());
    let inverse = r.invert().into_option()?;
    Some(point.into_option()? * (s * inverse) - k256::ProjectivePoint::GENERATOR * (hash * inverse))
}

/// `SECP256K1_XONLY_PUBKEY_TWEAK_ADD`: `key tweak -- 4 x y -1`, or 0.
pub(super) fn add_tweak(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    require(stack, 2)?;
    let (tweak, key) = (pop_uint256(stack)?, pop_uint256(stack)?);
    let (key, tweak) = (in_range(key)?, in_range(tweak)?);
    vm.gas.try_consume(1250)?;
    let key = k256::AffinePoint::decompress(&key.into(), 0.into()).into_option();
    let tweak = k256::Scalar::from_repr(tweak.into()).into_option();
    push_key(stack, key.zip(tweak).map(|(key, t)| k256::ProjectivePoint::GENERATOR * t + key))
}

/// Pushes the three parts of an uncompressed key, and a flag. The point at infinity is no key.
fn push_key(stack: &mut Stack, key: Option<k256::ProjectivePoint>) -> VmResult<i32> {
    let encoded = key.map(|key| key.to_affine().to_encoded_point(false));
    let coordinates = encoded.as_ref().and_then(|key| key.x().zip(key.y()));
    if let Some((x, y)) = coordinates {
        [&[4], &x[..], &y[..]].into_iter().try_for_each(|part| stack.push_int(from_bytes(part)))?;
    }
    stack.push_bool(coordinates.is_some())?;
    Ok(0)
}

/// `P256_CHKSIGNU` and `P256_CHKSIGNS`: `data signature key -- ok`. The data is an integer or a slice.
pub(super) fn check_p256_signature(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    require(stack, 3)?;
    let (key, signature) = (stack.pop_cs()?, stack.pop_cs()?);
    let data = match opcode.second_byte() & 1 {
        0 => in_range(pop_uint256(stack)?)?.to_vec(),
        _ => all_bytes(stack.pop_cs()?.apply())?,
    };
    let (signature, key) = (first_bytes(signature.apply())?, first_bytes(key.apply())?);
    vm.gas.try_consume(3500)?;
    stack.push_bool(is_signed(&data, signature, key).unwrap_or(false))?;
    Ok(0)
}

fn is_signed(data: &[u8], signature: [u8; 64], key: [u8; 33]) -> Option<bool> {
    let [tag @ (2 | 3), x @ ..] = key else { return None };
    let key = p256::AffinePoint::decompress(&x.into(), (tag & 1).into()).into_option()?;
    let (r, s) = signature.split_at(32);
    let (r, s) = (nonzero::<p256::Scalar>(r)?, nonzero::<p256::Scalar>(s)?);
    let hash = p256::Scalar::reduce_bytes(&Sha256::digest(data));
    let inverse = s.invert().into_option()?;
    let point = p256::ProjectivePoint::GENERATOR * (hash * inverse) + key * (r * inverse);
    Some(p256::Scalar::reduce_bytes(&point.to_affine().x()) == r)
}

/// Half of a signature, if it is above 0 and below the order of the curve.
fn nonzero<S: PrimeField>(bytes: &[u8]) -> Option<S> {
    let mut repr = S::Repr::default();
    repr.as_mut().copy_from_slice(bytes);
    S::from_repr(repr).into_option().filter(|scalar| !scalar.is_zero_vartime())
}
