// Warnings are shown as errors, so that this file fails to build.
#![deny(deprecated)]

func_macros::include_contract!("contracts/lint.fc");
func_macros::include_contract!(#[allow(deprecated)] mod silenced = "contracts/lint.fc");

func_macros::func! {
    () owner::check?() { throw(7); }
    () recv_internal(int flags) {
        owner::check?();
    }
}

func_macros::include_contract!(#[func(deny(dropped_call))] mod denied = "contracts/lint.fc");

fn main() {}
