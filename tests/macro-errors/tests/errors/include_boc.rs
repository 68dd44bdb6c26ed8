use func_macros::include_boc;

const SYNTAX: &[u8] = include_boc!("contracts/syntax.fc");
const TYPES: &[u8] = include_boc!("contracts/types.fc");
const INCLUDES: &[u8] = include_boc!("contracts/includes.fc");
const ABSENT: &[u8] = include_boc!("contracts/absent.fc");
const OPTION: &[u8] = include_boc!(#[func(fast)] "contracts/good.fc");
const HASH: &[u8] = include_boc!(#[func(hash = "0000000000000000000000000000000000000000000000000000000000000000")] "contracts/good.fc");
const NO_PATH: &[u8] = include_boc!(42);

fn main() {
    let _ = SYNTAX[3];
}
