struct Storage;
struct TokenContent;
struct BTreeMap<K, V>(K, V);
type Same<T> = T;

func_macros::func! {
    #[func(stdlib, allow(stdlib_nearby))]
    mod a {
        int total() method_id { return get_data().begin_parse().preload_uint(64); }
        cell data() method_id { return get_data(); }
        cell echo(cell value) method_id { return value; }
        () recv_internal() { set_data(begin_cell().store_uint(total() + 1, 64).end_cell()); }
    }

    fn data() -> Same<Storage>;
    fn echo(value: BTreeMap<u8, u8>) -> Option<TokenContent>;
}

fn main() {}
