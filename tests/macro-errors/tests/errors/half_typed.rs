use func_macros::{func, get_methods, include_boc, include_contract};

include_contract!(mod a =);
include_contract!(mod b = "contracts/good.fc" fn get());
include_contract!(mod c = "contracts/good.fc"; fn);
include_contract!(mod d = "contracts/good.fc"; fn get);
include_contract!(mod e = "contracts/good.fc"; fn get(key:));
include_contract!(mod f = "contracts/good.fc"; fn get(key: u8) ->);
include_contract!(mod g = "contracts/good.fc"; fn get(key: u8) -> Option<u8;);
include_contract!(mod h = "contracts/good.fc"; fn get(key: u8) -> Option;);
include_contract!(mod i = "contracts/good.fc"; fn get(key: u8) -> Option<(key: u8, name: Slice)>;);
include_contract!(mod j = "contracts/good.fc"; fn get(key: &[u8]););
include_contract!(mod k = "contracts/good.fc"; fn get(key: [u8; 4]););
include_contract!(mod l = "contracts/good.fc"; fn get(key: impl Into<u8>););
include_contract!(mod m = "contracts/good.fc"; fn get(key: u8 other: u8););
include_contract!(mod n = "contracts/good.fc"; #[func(stdlib)] fn get(key: u8) -> _;);
include_contract!(mod o = "contracts/good.fc"; struct);
include_contract!(#[func(version =)] mod p = "contracts/good.fc");
include_contract!(#[func(stdlib = 1)] mod q = "contracts/good.fc");
include_contract!(#[func(derive(serde::))] mod r = "contracts/good.fc");
include_contract!(#[func(allow)] mod s = "contracts/good.fc");
include_contract!(#[func(stdlib) x] mod t = "contracts/good.fc");
include_contract!(#[] mod u = "contracts/good.fc");
func!(mod v);
get_methods!(mod w { fn first() second });
get_methods!(mod x { #[func(nam = "a")] fn first(); });
const _: &[u8] = include_boc!(#[inline] "contracts/good.fc");

// Each module has its name, so none of these uses adds an error.
fn main() {
    let _ = (a::BOC, e::get(), g::get(), p::BOC, t::BOC, u::BOC, v::BOC, w::first());
}
