func_macros::include_contract! {
    mod a = "contracts/good.fc";
    fn get(key: Address) -> (u8, Slice);
    fn gett();

    mod b = "contracts/good.fc";
    fn get() -> (u8, Slice);
    fn Get();

    mod c = "contracts/good.fc";
    fn get(key: u8) -> (only: u8);

    mod d = "contracts/good.fc";
    fn get(key: u8) -> (key: u8, name: Option<Vec<u32>>);

    mod e = "contracts/good.fc";
    fn get(key: u8);

    mod f = "contracts/good.fc";
    fn get(key: u8) -> _;
    fn get(key: u8) -> _;
}

func_macros::include_contract!(mod g = "contracts/good.fc"; fn get(key: f64) -> _);
func_macros::include_contract!(mod h = "contracts/good.fc"; fn get(u8) -> _);
func_macros::include_contract!(mod i = "contracts/good.fc"; fn get(key: BTreeMap<u8, u8>) -> _);

fn main() {
    let _ = (a::get(1), b::get(1), h::get(1));
}
