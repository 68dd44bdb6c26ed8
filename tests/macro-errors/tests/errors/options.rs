use func_macros::include_contract;

include_contract!(#[func(verison = "0.4.4")] mod a = "contracts/good.fc");
include_contract!(#[func(version = "9.9")] mod b = "contracts/good.fc");
include_contract!(#[func(version = 4)] mod c = "contracts/good.fc");
include_contract!(#[func(hash = "feb5")] mod d = "contracts/good.fc");
include_contract!(#[func(allow(everything))] mod e = "contracts/good.fc");
include_contract!(#[func(stdlib, stdlib)] mod f = "contracts/good.fc");
include_contract!(#[func(include = ["nowhere"])] mod g = "contracts/good.fc");
include_contract!(#[func] "contracts/good.fc");
include_contract!(mod h = []);
include_contract!(mod i "contracts/good.fc");
include_contract!();

fn main() {
    let _ = (a::BOC, b::get(), good::CODE, h::CODE, i::CODE);
}
