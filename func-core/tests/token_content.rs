//! Token metadata. The recorded hashes are those of cells built with @ton/core.

use func_core::{
    tycho_types::{
        cell::{HashBytes, Store},
        dict::Dict,
    },
    *,
};

fn cell(content: impl Store) -> Cell {
    CellBuilder::build_from(content).unwrap()
}

fn sample() -> TokenContent {
    let long = "long ".repeat(60);
    TokenContent::on_chain([
        ("symbol", "EX"),
        ("decimals", "6"),
        ("description", &long),
        ("colour", "red"),
    ])
}

/// Reads on-chain content whose dictionary has this value under `name`.
fn read_name<V: Store>(value: V) -> Result<Vec<u8>, String> {
    let mut attributes = Dict::<HashBytes, V>::new();
    attributes.set(HashBytes(TokenContent::key("name")), value).unwrap();
    let content = TokenContent::from_cell(&cell((0u8, attributes)));
    Ok(content.map_err(|error| error.to_string())?.get("name").unwrap().to_vec())
}

#[test]
fn cells_equal_ton_cores_and_read_back() {
    let off_chain = TokenContent::off_chain(format!("https://example.org/{}", "a".repeat(300)));
    for (content, hash) in [
        (sample(), "20e32959cdcf4ead1173aac35b07004839a786c595936207c5fb69a9fcaca90a"),
        (off_chain, "006c9be1025b3ba012f3c4ffa172e375701f935181c6fe3a766381e41bdc5ede"),
    ] {
        let written = content.to_cell().unwrap();
        assert_eq!(written.repr_hash().to_string(), hash);
        assert_eq!(cell(&content), written);
        assert_eq!(written.parse::<TokenContent>().unwrap(), content);
        assert_eq!(content.clone().into_value(), Ok(written.clone().into()));
        assert_eq!(TokenContent::from_value(written.into()), Ok(content));
    }
    assert_eq!((sample().symbol(), sample().text("colour")), (Some("EX"), Some("red")));
}

#[test]
fn decimals_are_never_guessed() {
    let decimals = |name, value| TokenContent::on_chain([(name, value)]).decimals();
    assert_eq!((decimals("decimals", "6"), decimals("name", "x")), (Some(6), Some(9)));
    assert_eq!((decimals("decimals", "six"), decimals("uri", "x")), (None, None));
    assert_eq!(TokenContent::off_chain("x").decimals(), None);
}

#[test]
fn every_layout_of_a_value_is_read() {
    assert_eq!(read_name(cell((0u8, b'a', cell(b'b')))).unwrap(), b"ab");
    assert_eq!(read_name((0u8, b'a', cell(b'b'))).unwrap(), b"ab", "in place");

    let chunks =
        Dict::<u32, Cell>::try_from_sorted_slice(&[(0u32, cell(b'a')), (7, cell(b'b'))]).unwrap();
    assert_eq!(read_name(cell((1u8, chunks))).unwrap(), b"ab");

    // The bits 1, then 0, then 1111_0000 and 11_1100.
    let last = cell((0xf0u8, (true, true, true), (true, false, false)));
    assert_eq!(read_name(cell((0u8, true, cell((false, last))))).unwrap(), [0xbc, 0x3c]);
}

#[test]
fn a_large_image_stays_shallow_enough_to_deploy() {
    let image: Vec<u8> = (0..70_000u32).map(|index| (index % 251) as u8).collect();
    let written = TokenContent::on_chain([("image_data", image.clone())]).to_cell().unwrap();
    assert!(written.repr_depth() < 20);
    assert_eq!(TokenContent::from_cell(&written).unwrap().image_data(), Some(&image[..]));
}

#[test]
fn malformed_content_says_why() {
    for (content, reason) in [
        (cell(b'7'), "get_nft_content"),
        (Cell::default(), "neither the byte 0 nor 1"),
        (cell((1u8, 0xffu8)), "not UTF-8"),
        (cell((1u8, true)), "middle of a byte"),
        (cell((1u8, cell(()), cell(()))), "several references"),
        (cell((0u8, false, true)), "follows the dictionary"),
        (cell((1u8, library_cell([1; 32]))), "exotic"),
    ] {
        let error = TokenContent::from_cell(&content).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

/// Content with the symbol `X`, and this value in the dictionary under `name`.
fn with_symbol(name: &str, value: &Slice) -> Cell {
    let mut attributes = Dict::<HashBytes, Slice>::new();
    let symbol = Slice::from(cell(cell((0u8, b'X'))));
    attributes.set(HashBytes(TokenContent::key("symbol")), symbol).unwrap();
    attributes.set(HashBytes(TokenContent::key(name)), value).unwrap();
    cell((0u8, attributes))
}

#[test]
fn one_odd_attribute_leaves_the_others() {
    for odd in [
        cell(cell(0x9fd3u16)),
        cell(0x9fd3u16),
        cell(cell(())),
        cell(library_cell([1; 32])),
        cell(cell((0u8, b'a', true))),
        cell(cell((0u8, b'a', cell(()), cell(())))),
        cell(cell((1u8, false, true))),
    ] {
        // What is read of an odd attribute must not leak into the next, whichever that is.
        for name in ["name", "wallet"] {
            let odd = Slice::from(odd.clone());
            let written = with_symbol(name, &odd);
            let content = TokenContent::from_value(written.clone().into()).unwrap();
            assert_eq!((content.symbol(), content.raw("symbol")), (Some("X"), None));
            assert_eq!((content.get(name), content.raw(name)), (None, Some(&odd)));
            assert_eq!(content.to_cell(), Ok(written));
        }
    }
}

#[test]
fn an_odd_attribute_is_not_taken_for_an_absent_one_and_can_be_replaced() {
    let read = |name| TokenContent::from_cell(&with_symbol(name, &cell(cell(6u8)).into())).unwrap();
    assert_eq!(["decimals", "uri", "name"].map(|it| read(it).decimals()), [None, None, Some(9)]);

    let TokenContent::OnChain(mut attributes) = read("decimals") else { panic!("it is on chain") };
    attributes.insert(TokenContent::key("decimals"), "6".into());
    let expected = TokenContent::on_chain([("symbol", "X"), ("decimals", "6")]);
    assert_eq!(TokenContent::OnChain(attributes).to_cell(), expected.to_cell());
}

#[cfg(feature = "serde")]
#[test]
fn an_odd_attribute_survives_json() {
    let content = TokenContent::from_cell(&with_symbol("name", &cell(cell(6u8)).into())).unwrap();
    let json = serde_json::to_string(&content).unwrap();
    assert_eq!(serde_json::from_str::<TokenContent>(&json).unwrap(), content);
}

#[test]
fn shared_cells_cannot_blow_up_content() {
    // A dictionary with every key, whose nodes all have empty labels.
    let full = |key_bits, value: Cell| {
        let fork = |below: Cell, _| cell((false, false, below.clone(), below));
        Some((0..key_bits).fold(cell((false, false, value)), fork))
    };
    for value in [cell(0u8), cell(2u8), cell((1u8, false)), cell((1u8, full(32, Cell::default())))]
    {
        let error = TokenContent::from_cell(&cell((0u8, full(256, value)))).unwrap_err();
        assert!(error.to_string().contains("more than 65536 cells"), "{error}");
    }
}

#[test]
fn mutated_content_fails_or_makes_the_round_trip() {
    let original = Boc::encode(sample().to_cell().unwrap());
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..1000 {
        let mut boc = original.clone();
        for _ in 0..random.u8(1..4) {
            boc[random.usize(..original.len())] ^= 1 << random.u8(..8);
        }
        let Ok(Ok(content)) = Boc::decode(boc).map(|cell| TokenContent::from_cell(&cell)) else {
            continue;
        };
        assert_eq!(TokenContent::from_cell(&content.to_cell().unwrap()), Ok(content));
        accepted += 1;
    }
    assert!((100..950).contains(&accepted), "{accepted}");
}
