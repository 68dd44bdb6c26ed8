//! A module's layouts at run time, against its generated types.

use func_runtime::{
    Address, Cell, CellBuilder, Code,
    standard::block,
    tlb::{
        __private::{EmbeddedLayouts, EmbeddedTypes},
        layouts::{Change, Choices, Data, Key, Layout, Layouts, Step},
    },
};
use func_schemas_tests::{
    built_vault::{self, Config, Pay, Storage},
    features,
};
use std::collections::BTreeMap;

func_macros::func! {
    #[func(source_map = true)]
    mod till {
        #include "stdlib.fc";

        const op::pay_out = 0x2e0f4a11;
        const op::sweep = 5;

        () recv_internal(slice body) impure {
            slice data = get_data().begin_parse();
            slice owner = data~load_msg_addr();
            int total = data~load_coins();
            int op = body~load_uint(32);
            if (op == op::pay_out) {
                int amount = body~load_coins();
                body.end_parse();
                return set_data(begin_cell().store_slice(owner).store_coins(total + amount).end_cell());
            }
            if (op == op::sweep) {
                while (~ body.slice_empty?()) { raw_reserve(body~load_coins(), 0); }
            }
        }

        () recv_external(slice body) impure {
            if (body~load_uint(8) == 3) { raw_reserve(body~load_uint(16), 0); }
        }
    }
}

struct Random(fastrand::Rng);

impl Choices for Random {
    fn below(&mut self, count: u64) -> u64 {
        self.0.u64(..count)
    }
}

fn layouts(code: &Code) -> Layouts {
    Layouts::of(code).unwrap()
}

fn message(code: &Code, name: &str) -> Layout {
    layouts(code).messages.into_iter().find(|it| it.name == name).unwrap().body.unwrap()
}

fn vault(shares: BTreeMap<u32, u16>) -> Cell {
    Storage { shares, ..Default::default() }.to_cell().unwrap()
}

#[test]
fn handlers_are_listed_with_or_without_their_fields() {
    let listed = |code| -> Vec<_> {
        let messages = layouts(code).messages.into_iter();
        messages
            .map(|it| {
                (it.name, it.op, it.op_bits, it.is_external, it.is_handled, it.body.is_some())
            })
            .collect()
    };
    assert_eq!(
        listed(&till::CODE),
        [
            ("pay_out", Some(0x2e0f4a11), 32, false, true, true),
            ("sweep", Some(5), 32, false, true, false),
            ("op_3", Some(3), 8, true, true, true),
        ]
    );
    assert_eq!(
        listed(&built_vault::CODE)[..2],
        [
            ("deposit", Some(0x1d), 32, false, true, true),
            ("withdraw", Some(0x2e0f4a11), 32, false, false, true)
        ]
    );
    assert_eq!(listed(&built_vault::CODE).iter().filter(|it| it.1 == Some(0x1d)).count(), 1);
}

#[test]
fn an_inferred_storage_is_read_and_written() {
    let (owner, layout) = (Address::new(0, [7; 32]), layouts(&till::CODE).storage.unwrap());
    let cell = till::Storage { owner: Some(owner), total: 30 }.to_cell().unwrap();
    let mut record = layout.from_cell(&cell).unwrap();
    assert_eq!(record.get("total"), Some(&Data::Integer(30.into())));
    assert_eq!(record.addresses(), [("owner", owner)]);
    assert_eq!(layout.write(&record), Ok(cell));
    record.fields[1].1 = Data::Integer((-1).into());
    assert_eq!(layout.write(&record).unwrap_err().path(), "Storage.total");
}

#[test]
fn drawn_and_damaged_cells_read_as_with_the_generated_type() {
    let (layout, mut random) =
        (message(&built_vault::CODE, "pay"), Random(fastrand::Rng::with_seed(1)));
    let mut refused = 0;
    for _ in 0..500 {
        let (record, cell) = layout.draw(&mut random).unwrap();
        assert_eq!(layout.from_cell(&cell).as_ref(), Ok(&record));
        let typed = Pay::from_cell(&cell).unwrap();
        assert_eq!(record.get("amount"), Some(&Data::Integer(typed.amount.into())));
        assert_eq!(record.get("to"), Some(&Data::Address(typed.to)));

        let (bits, references) =
            (random.0.u16(32..=cell.bit_len()), random.0.u8(..=cell.reference_count()));
        let cut =
            CellBuilder::build_from(cell.as_slice().unwrap().get_prefix(bits, references)).unwrap();
        let verdict = |result: Result<(), func_runtime::tlb::Error>| {
            result.map_err(|it| it.to_string().to_lowercase())
        };
        assert_eq!(
            verdict(layout.from_cell(&cut).map(drop)),
            verdict(Pay::from_cell(&cut).map(drop))
        );
        assert_eq!(verdict(layout.read(&cut).map(drop)), verdict(Pay::read(&cut).map(drop)));
        refused += usize::from(layout.read(&cut).is_err());
    }
    assert!((100..490).contains(&refused), "{refused}");
}

#[test]
fn every_kind_of_field_is_read_as_it_was_written() {
    let (mut random, mut tried) = (Random(fastrand::Rng::with_seed(3)), 0);
    for schema in [features::__TYPES, crate::recorded::random::__TYPES] {
        let layout_of = |index: usize| {
            let (block, handlers) = (block::__TYPES, EmbeddedTypes("0", b""));
            let roots = format!("schema {index} - start 0").leak();
            Layouts::from(&EmbeddedLayouts { block, schema, handlers, roots }).storage.unwrap()
        };
        let count: usize = schema.0.split(' ').next().unwrap().parse().unwrap();
        for layout in (0..count).map(layout_of).filter(|it| it.variants()[0].parameters.is_empty())
        {
            // Two of the features have no value.
            let Ok(first) = layout.draw(&mut random) else { continue };
            for (record, cell) in (0..20).map(|_| layout.draw(&mut random).unwrap()).chain([first])
            {
                assert_eq!(layout.from_cell(&cell), Ok(record));
            }
            tried += 1;
        }
    }
    assert!(tried >= 58, "{tried}");
}

#[test]
fn changes_name_the_innermost_field() {
    let layout = layouts(&built_vault::CODE).storage.unwrap();
    let after = Storage { config: Config { fee: 9, paused: false }, ..Default::default() };
    let (before, after) = (vault([].into()), after.to_cell().unwrap());
    let path = vec![Step::Field("config"), Step::Field("fee")];
    let (old, new) = (Some(Data::Integer(0.into())), Some(Data::Integer(9.into())));
    assert_eq!(
        layout.changes(&before, &after).unwrap(),
        [Change { path, before: old, after: new }]
    );
    assert_eq!(layout.changes(&after, &after).unwrap(), []);
}

#[test]
fn the_changes_of_a_dictionary_are_those_of_its_map() {
    let (layout, mut random) =
        (layouts(&built_vault::CODE).storage.unwrap(), fastrand::Rng::with_seed(2));
    for round in 0..300 {
        let mut entry =
            || (random.u32(..16).rotate_right(random.u32(..3) * (round % 3)), random.u16(..2));
        let old: BTreeMap<_, _> = (0..round % 20).map(|_| entry()).collect();
        let mut new = old.clone();
        (0..round % 4).for_each(|_| _ = new.remove(&entry().0));
        new.extend((0..round % 5).map(|_| entry()));

        let (mut keys, value) =
            (old.clone(), |it: Option<&u16>| it.map(|&it| Data::Integer(it.into())));
        keys.extend(&new);
        let change = |key: &u32| Change {
            path: vec![Step::Field("shares"), Step::Entry(Key::Integer((*key).into()))],
            before: value(old.get(key)),
            after: value(new.get(key)),
        };
        let expected: Vec<_> = keys.keys().map(change).filter(|it| it.before != it.after).collect();
        assert_eq!(layout.changes(&vault(old), &vault(new)).unwrap(), expected);
    }
}

#[test]
fn what_two_dictionaries_share_is_not_opened() {
    // Every key of 32 bits, in 33 cells. The second differs in the entry of the last key.
    let leaf = |value: u16| crate::cell(&format!("00 {value:016b}"), &[]);
    let (full, changed) = (0..32).fold((leaf(1), leaf(2)), |(full, changed), _| {
        (crate::cell("00", &[&full, &full]), crate::cell("00", &[&full, &changed]))
    });
    let storage = |root: &Cell| {
        let config = Config::default().to_cell().unwrap();
        crate::cell(&format!("0000 100 {} 1", "0".repeat(264)), &[&config, root])
    };
    let layout = layouts(&built_vault::CODE).storage.unwrap();
    let changes = layout.changes(&storage(&full), &storage(&changed)).unwrap();
    let paths: Vec<_> = changes.iter().map(|it| &it.path[1]).collect();
    assert_eq!(paths, [&Step::Entry(Key::Integer(u32::MAX.into()))]);
    assert!(crate::error(layout.changes(&vault([].into()), &storage(&full))).contains("too large"));

    let broken = layout.changes(&storage(&full), &storage(&Cell::default())).unwrap();
    assert_eq!(Vec::from_iter(broken.iter().map(|it| &it.path[..])), [[Step::Field("shares")]]);
}
