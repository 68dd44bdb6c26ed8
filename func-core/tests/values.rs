//! Addresses, stacks and conversions. The recorded values come from @ton/core.

use func_core::*;

const CODE: Code = Code::__new(
    b"\xb5\xee\x9c\x72\x01\x01\x02\x01\x00\x08\x00\x01\x04\xff\x00\x01\x00\x02\x07",
    [0; 32],
    None,
);

fn data() -> Cell {
    CellBuilder::build_from(42u32).unwrap()
}

fn tuple<const N: usize>(items: [Value; N]) -> Value {
    Vec::from(items).into()
}

#[test]
fn state_init_and_addresses_equal_ton_cores() {
    let state_init = Boc::decode_base64("te6cckEBBAEAEwACATQBAwEE/wACAAIHAAgAAAAqKMfA4A==");
    assert_eq!(CODE.state_init(data()), state_init.unwrap());

    let hash = "56892cbdae64966afef7160bc4e89e7e5a8f3b2c950881fd9fa1be9986158ae7";
    let (base, master) = (CODE.address(0, data()), CODE.address(-1, data()));
    assert_eq!(base.to_string(), format!("0:{hash}"));
    assert_eq!(master.to_string(), format!("-1:{hash}"));
    for (friendly, address, text) in [
        (base.friendly(), base, "EQBWiSy9rmSWav73FgvE6J5-Wo87LJUIgf2fob6ZhhWK50yV"),
        (
            base.friendly().bounceable(false),
            base,
            "UQBWiSy9rmSWav73FgvE6J5-Wo87LJUIgf2fob6ZhhWK5xFQ",
        ),
        (
            master.friendly().testnet(true),
            master,
            "kf9WiSy9rmSWav73FgvE6J5-Wo87LJUIgf2fob6ZhhWK5whX",
        ),
    ] {
        assert_eq!(friendly.to_string(), text);
        assert_eq!(text.parse(), Ok(address));
        assert_eq!(address.to_string().parse(), Ok(address));
    }
    assert_eq!("0f9WiSy9rmSWav73FgvE6J5+Wo87LJUIgf2fob6ZhhWK51WS".parse(), Ok(master));
}

#[test]
fn bad_addresses_say_why() {
    for (text, reason) in [
        ("EQBWiSy9rmSWav73FgvE6J5-Wo87LJUIgf2fob6ZhhWK50yW", "checksum"),
        ("AABWiSy9rmSWav73FgvE6J5-Wo87LJUIgf2fob6ZhhWK50yV", "tag"),
        ("300:00", "workchain"),
        ("0:é", "64 hexadecimal"),
        ("", "48 characters"),
    ] {
        assert!(text.parse::<Address>().unwrap_err().to_string().contains(reason), "{text}");
    }
}

const STACK: &str = "te6cckEBGgEA7wADDAAADAcABQEQGQMGBwACAhMVAgYHAAEDEwEGBwAABAICBQUPAgkEAAEAYAYNAgIDBw8BBAL/CAFEAgEAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAkBRAIA//////////////////////////////////////////8KARIB//////////sLAQIADAAAAQT/AA4AAgcACAAAACoCABEYAgASFwIAExQAEgEAAAAAAAAAAQIGBwACFRYAEgEAAAAAAAAAAgACAAASAQAAAAAAAAADABIBAAAAAAAAAAQAEgEAAAAAAAAABYSvaA4=";

#[test]
fn stack_cells_equal_ton_cores() {
    let limit: BigInt = BigInt::from(1) << 256;
    let mut builder = Builder::new();
    builder.store_u32(42).unwrap();
    let values = [
        Value::Null,
        (-5).into(),
        (&limit - 1u8).into(),
        (-limit).into(),
        Value::NaN,
        data().into(),
        Slice::from(CODE.cell()).into(),
        builder.into(),
        tuple([]),
        tuple([1.into()]),
        tuple([1.into(), 2.into()]),
        tuple([1.into(), tuple([2.into(), Value::Null]), 3.into(), 4.into(), 5.into()]),
    ];
    let cell = Boc::decode_base64(STACK).unwrap();
    assert_eq!(stack::from_cell(&cell).unwrap(), values);
    assert_eq!(stack::to_cell(&values).unwrap(), cell);
    assert_eq!(stack::from_cell(&stack::to_cell(&[]).unwrap()).unwrap(), []);
}

#[test]
fn a_long_list_makes_the_round_trip() {
    let list: List<u32> = (0..20_000).collect();
    let cell = stack::to_cell(&[list.clone().into_value().unwrap()]).unwrap();
    assert_eq!(List::from_value(stack::from_cell(&cell).unwrap().remove(0)), Ok(list));
}

#[test]
fn shared_cells_cannot_blow_up_a_stack() {
    let pair = |half: &Cell| (7u8, 2u16, half.clone(), half.clone());
    let mut bomb = CellBuilder::build_from(0u8).unwrap();
    for _ in 0..200 {
        bomb = CellBuilder::build_from(pair(&bomb)).unwrap();
    }
    let cell = CellBuilder::build_from((0u16, 1u8, Cell::default(), pair(&bomb))).unwrap();
    assert!(stack::from_cell(&cell).unwrap_err().to_string().contains("more than 262144 values"));
}

#[test]
fn the_value_limit_is_exact() {
    // Each row is 256 values, and all share one cell.
    let row = stack::to_cell(&[vec![Value::Null; 255].into()]).unwrap();
    let mut row = row.as_slice().unwrap();
    row.skip_first(24, 1).unwrap();
    let rows = MAX_VALUES / 256;
    let link = |rest: Cell, _| CellBuilder::build_from((rest, row)).unwrap();
    let below = (1..rows).fold(Cell::default(), link);
    let full = CellBuilder::build_from((0u8, rows as u16, below.clone(), row)).unwrap();
    assert_eq!(stack::from_cell(&full).unwrap().len(), rows);
    let one_more = CellBuilder::build_from((0u8, rows as u16 + 1, link(below, 0), 0u8)).unwrap();
    assert!(stack::from_cell(&one_more).unwrap_err().to_string().contains("more than"));
}

#[test]
fn mutated_stacks_fail_or_make_the_round_trip() {
    let original = Boc::encode(Boc::decode_base64(STACK).unwrap());
    let (mut seed, mut accepted) = (1u64, 0);
    let mut random = || {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize
    };
    for _ in 0..3000 {
        let mut boc = original.clone();
        for _ in 0..=random() % 2 {
            boc[random() % original.len()] ^= 1 << (random() % 8);
        }
        let Ok(Ok(values)) = Boc::decode(boc).map(|cell| stack::from_cell(&cell)) else { continue };
        assert_eq!(stack::from_cell(&stack::to_cell(&values).unwrap()).unwrap(), values);
        accepted += 1;
    }
    assert!((100..2900).contains(&accepted), "{accepted}");
}

fn misfit<T: FromValue + std::fmt::Debug>(value: impl Into<Value>) -> String {
    T::from_value(value.into()).unwrap_err().to_string()
}

#[test]
fn integers_are_never_truncated() {
    assert_eq!(u8::from_value(255.into()), Ok(255));
    assert_eq!(misfit::<u8>(256), "256 does not fit in `u8`; declare a wider type, or `BigInt`");
    assert!(misfit::<u64>(-1).contains("-1 does not fit"));
    assert!(misfit::<BigUint>(-1).contains("-1 does not fit"));
    assert!(misfit::<[u8; 32]>(-1).contains("-1 does not fit"));
    let error = Call::named("f", [Value::Int(BigInt::from(1) << 256)]).to_stack().unwrap_err();
    assert!(error.to_string().starts_with("argument `0` of `f`: an integer of 257 bits"));
}

#[test]
fn misfits_say_what_to_declare() {
    assert_eq!(
        misfit::<Cell>(Value::Null),
        "expected a cell, found null; wrap the type in `Option`"
    );
    let none = None::<Address>.into_value().unwrap();
    assert_eq!(Option::<Address>::from_value(none.clone()), Ok(None));
    assert!(misfit::<Address>(none.clone()).contains("`Option<Address>`"));
    assert!(misfit::<Option<String>>(none).contains("whole bytes"));
    assert!(misfit::<String>(vec![0xffu8].into_value().unwrap()).contains("`Vec<u8>`"));
    assert!(misfit::<Vec<u32>>(List(vec![1, 2]).into_value().unwrap()).contains("`List<T>`"));
    assert!(
        misfit::<(u8, Vec<u8>)>(tuple([1.into(), tuple([data().into()])]))
            .starts_with("item 1: item 0: expected an integer, found a cell")
    );
    assert!(vec![0u16; 256].into_value().is_err());
}

#[test]
fn long_text_is_a_chain_of_cells_as_in_ton_core() {
    let text = "é".repeat(200);
    let value = text.as_str().into_value().unwrap();
    assert_eq!(
        Slice::from_value(value.clone()).unwrap().to_cell().repr_hash().to_string(),
        "d535875bf1528ce6e5878e4c82c4935c524f88c1d04b3b0d7e62da09f6a036b5"
    );
    assert_eq!(String::from_value(value), Ok(text));
    assert_eq!(String::from_value("".into_value().unwrap()), Ok(String::new()));
}

#[test]
fn calls_and_errors_cross_threads() {
    fn assert_send_sync<T: Send + Sync + 'static>(_: T) {}
    let call = Call::named("seqno", []);
    let error = call.decode_stack(11, &Cell::default()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "`seqno` failed with exit code 11: the contract has no such method"
    );
    assert_send_sync((call, error));
}

#[test]
fn friendly_addresses_keep_their_flags() {
    let address = CODE.address(-1, data());
    for (bounceable, testnet) in [(false, false), (false, true), (true, false), (true, true)] {
        let text = address.friendly().bounceable(bounceable).testnet(testnet).to_string();
        let parsed: FriendlyAddress = text.parse().unwrap();
        assert_eq!((parsed.is_bounceable(), parsed.is_testnet()), (bounceable, testnet));
        assert_eq!((parsed.address(), parsed.to_string()), (address, text));
    }
    let raw = address.to_string().parse::<FriendlyAddress>();
    assert!(raw.unwrap_err().to_string().contains("not the raw one"));
}

#[test]
fn addresses_and_slices_are_padded() {
    let address = Address::new(0, [0x33; 32]);
    assert_eq!(format!("{address:>70}"), format!("    {address}"));
    assert_eq!(format!("{:.<50}", address.friendly()), format!("{}..", address.friendly()));
    assert_eq!(format!("{:^5}", Slice::default()), " x{} ");
}

#[test]
fn a_library_cell_has_the_address_that_ton_core_gives() {
    let address = Address::of_contract(0, CODE.library_cell(), data());
    let hash = "6df9823efbf36306596870dbe5be7bf22bc9a1eef24dab50845e08af55a72c86";
    assert_eq!(address.to_string(), format!("0:{hash}"));
    assert_eq!(Address::of_contract(-1, CODE.cell(), data()), CODE.address(-1, data()));
}

#[test]
fn slices_display_hash_and_convert_by_their_contents() {
    let slice = Slice::from(CellBuilder::build_from((0x2au8, false, data())).unwrap());
    assert_eq!(slice.to_string(), "x{2A4_} + 1 ref");

    // A stack holds a slice as a range of a cell: here the bits 16 to 32, and no references.
    let mut entry = CellBuilder::new();
    entry.store_reference(data()).unwrap();
    entry.store_uint((16 << 16) | (32 << 6), 26).unwrap();
    let stack = (0u16, 1u8, Cell::default(), 4u8, entry.as_full_slice());
    let part = stack::from_cell(&CellBuilder::build_from(stack).unwrap()).unwrap().remove(0);
    let whole = Slice::from(CellBuilder::build_from(42u16).unwrap());
    let set = std::collections::HashSet::from([Slice::from_value(part).unwrap(), whole, slice]);
    assert_eq!(set.len(), 2);

    let address = Address::new(-1, [1; 32]);
    assert_eq!(Slice::from(address).to_address(), Some(address));
    assert_eq!(Slice::from(CellBuilder::build_from((address, true)).unwrap()).to_address(), None);
}
