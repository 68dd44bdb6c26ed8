//! Random values of random types, against the cells that npm's tlb-codegen made of them.
//! `scripts/record-tlb.mjs` writes the other files of this folder.

use crate::{cell, error};
use func_runtime::{
    Address, Comment, Either, Slice, StateInit,
    standard::{block, jetton, nft},
    tlb::{FromCell, ToCell},
};
use random::*;
use std::{fmt::Debug, str::FromStr};

func_macros::include_tlb! { #[func(allow(short_tag))] pub mod random = "random.tlb"; }
func_macros::tlb! { mod lists = "_ all:OutList = Actions;"; }

fn big<T: FromStr<Err: Debug>>(digits: &str) -> T {
    digits.parse().unwrap()
}

#[track_caller]
fn same<T: ToCell + FromCell + PartialEq + Debug>(value: &T, hash: &str) {
    let cell = value.to_cell().unwrap();
    assert_eq!(cell.repr_hash().to_string(), hash);
    assert_eq!(&T::from_cell(&cell).unwrap(), value);
}

#[track_caller]
fn overflows(value: &impl ToCell) {
    assert!(error(value.to_cell()).contains("the cell is full"));
}

include!("samples.rs");
include!("standard.rs");
