func_macros::func! {
    mod raw = r#"
        int get(int x') method_id {
            return x' + "text";
        }
        int other() method_id { return 1 }
        () recv_internal() { }
    "#;
}

func_macros::func!("int main() { return y; }");

fn main() {
    let _ = (raw::get(1), contract::BOC);
}
