use func_macros::func;

func! {
    mod syntax {
        int get() method_id { return 1 }
        () recv_internal() { }
    }

    mod types {
        int get(int seqno, slice s) method_id {
            return seqno+1;
        }
        int other(slice s) method_id {
            return s~load_uint(8, 1);
        }
        int unknown() asm "NOT_AN_INSTRUCTION";
        () recv_internal() { }
    }

    mod assembly {
        int unknown() asm "NOT_AN_INSTRUCTION";
        int main() { return unknown(); }
    }

    mod absent { #include "contracts/absent.fc"; }

    mod includes { #include "contracts/types.fc"; }

    #[func(hash = "0000000000000000000000000000000000000000000000000000000000000000")]
    mod pinned { () recv_internal() { } }

    mod signature { int get() method_id { return 1; } () recv_internal() { } }
    fn get() -> Cell;
}

func! {
    #[func(fast)]
    () recv_internal() { }
}

fn main() {
    let _ = (syntax::get(), types::get(1), absent::CODE, signature::get(), contract::BOC);
}
