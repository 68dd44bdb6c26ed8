use func_macros::include_contract;

include_contract!("contracts/syntax.fc");
include_contract!("contracts/types.fc");
include_contract!("contracts/absent.fc");
include_contract!(mod two = ["contracts/lint.fc", "contracts/includes.fc"]);
include_contract! {
    #[func(hash = "0000000000000000000000000000000000000000000000000000000000000000")]
    mod pinned = "contracts/good.fc";
}

// None of these uses adds an error.
use types::{consts::NOTHING, get};

fn main() {
    let _: absent::Output = syntax::get(NOTHING, get().0, two::CODE, pinned::BOC);
}
