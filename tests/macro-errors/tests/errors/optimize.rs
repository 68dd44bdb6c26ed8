use func_macros::{func, include_boc, include_contract};

include_contract!(#[func(optimize)] mod a = "contracts/good.fc");
include_contract!(#[func(optimize = true, standard_entry)] mod b = "contracts/good.fc");
include_contract!(#[func(optimize = 0)] mod c = "contracts/good.fc");
func!(#[func(optimize)] mod d = "() main() { }";);
const BOC: &[u8] = include_boc!(#[func(optimize)] "contracts/good.fc");
include_contract!(#[func(stdlib, standard_entry)] mod e = "contracts/good.fc");

fn main() {
    let _ = (a::BOC, b::BOC, c::BOC, d::BOC, BOC);
}
