//! The program of scripts/check-probe. It switches off each sender check of other people's contracts in
//! turn, and probing must show that as a change in its table.

use func_explore_tests::compile;
use func_runtime::{BigUint, Cell, CellBuilder, tlb::ToCell};
use func_sandbox::{Access, Address, Chain, ton};
use std::{collections::BTreeMap, env, fs, ops::Range, path::Path, process::ExitCode};

const LEAST_PERCENT: usize = 90;
const MOST_SECONDS: f64 = 10.0;

func_macros::tlb! {
    mod data = "
        _ supply:Coins admin:MsgAddressInt content:^Cell wallet_code:^Cell = Minter;
        _ balance:Coins owner:MsgAddressInt minter:MsgAddressInt code:^Cell = Wallet;
        _ numerator:uint16 denominator:uint16 destination:MsgAddressInt = Royalty;
        _ owner:MsgAddressInt next_index:uint64 ^[ content:^Cell prefix:^Cell ] item_code:^Cell
            royalty:^Royalty = Collection;
        _ owner:MsgAddressInt ^[ content:^Cell dns:(Maybe ^Cell) info:^Cell ] auction:(Maybe ^Cell)
            royalty:^Royalty = ItemState;
        _ ^[ index:uint256 collection:MsgAddressInt ] state:(Maybe ^ItemState) = Item;
        _ state:uint8 nominators_count:uint16 stake_sent:Coins validator_amount:Coins
            ^[ validator:uint256 share:uint16 most_nominators:uint16 least_validator_stake:Coins
               least_nominator_stake:Coins ]
            nominators:(Maybe ^Cell) requests:(Maybe ^Cell) stake_at:uint32 set_hash:uint256
            set_changes:uint8 set_change_time:uint32 held_for:uint32 votings:(Maybe ^Cell) = Pool;
    ";
}

/// Puts a contract with this code on a chain, in a state that it could have in use.
type SetUp = fn(&mut Chain, Cell, &Path) -> Address;

const WALLET: &str = "jetton-wallet/jetton-wallet.fc";
/// Each main file, its set-up, and whether no op of the original may be open.
const CONTRACTS: [(&str, SetUp, bool); 5] = [
    ("jetton-minter/jetton-minter.fc", minter, true),
    (WALLET, wallet, true),
    ("nft-collection/nft-collection-editable.fc", collection, true),
    ("tele-nft-item/nft-item.fc", item, true),
    ("nominator-pool/pool.fc", pool, false),
];

fn place(
    chain: &mut Chain,
    workchain: i8,
    code: Cell,
    storage: impl ToCell,
    balance: u128,
) -> Address {
    // One address for all variants, so that their tables differ only in what the code does.
    let address = Address::new(workchain, [0x5a; 32]);
    chain.set_account(address, code, storage, balance);
    chain.set_name(address, "contract");
    address
}

fn minter(chain: &mut Chain, code: Cell, folder: &Path) -> Address {
    let (admin, wallet_code) = (chain.user("admin"), compile(&folder.join(WALLET), &[]));
    let storage = data::Minter { supply: 1_000, admin, content: Cell::default(), wallet_code };
    place(chain, 0, code, storage, ton("1"))
}

fn wallet(chain: &mut Chain, code: Cell, _: &Path) -> Address {
    let [owner, minter] = chain.users(["owner", "minter"]);
    place(chain, 0, code.clone(), data::Wallet { balance: 1_000, owner, minter, code }, ton("0.05"))
}

fn royalty(chain: &mut Chain) -> data::Royalty {
    data::Royalty { numerator: 5, denominator: 100, destination: chain.user("artist") }
}

fn collection(chain: &mut Chain, code: Cell, _: &Path) -> Address {
    let [content, prefix, item_code] = [1u8, 2, 0].map(|it| CellBuilder::build_from(it).unwrap());
    let (owner, royalty) = (chain.user("owner"), royalty(chain));
    let storage = data::Collection { owner, next_index: 3, content, prefix, item_code, royalty };
    place(chain, 0, code, storage, ton("1"))
}

fn item(chain: &mut Chain, code: Cell, _: &Path) -> Address {
    let ([owner, collection], royalty) = (chain.users(["owner", "collection"]), royalty(chain));
    let [content, info] = Default::default();
    let state = data::ItemState { owner, content, dns: None, info, auction: None, royalty };
    place(
        chain,
        0,
        code,
        data::Item { index: 7u8.into(), collection, state: Some(state) },
        ton("2"),
    )
}

fn pool(chain: &mut Chain, code: Cell, _: &Path) -> Address {
    let storage = data::Pool {
        validator_amount: ton("2000"),
        validator: BigUint::from_bytes_be(&chain.user_in(-1, "validator").hash),
        share: 4_000,
        most_nominators: 40,
        least_validator_stake: ton("1000"),
        least_nominator_stake: ton("100"),
        ..Default::default()
    };
    let (pool, nominator) = (place(chain, -1, code, storage, ton("2020")), chain.user("nominator"));
    // A variant may refuse the deposit, which then shows in its table.
    let _ = chain.send(nominator, pool, ton("500"), "d");
    pool
}

/// The condition of each `throw_unless` and each `if` that is about the sender.
fn sender_checks(source: &str) -> Vec<Range<usize>> {
    let starts = ["throw_unless(", "if ("].into_iter().flat_map(|it| source.match_indices(it));
    let conditions = starts.filter_map(|(start, opening)| {
        let (start, mut depth) = (start + opening.len(), 1);
        let length = source[start..].find(|letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            depth == 0
        })?;
        let exit_code = if opening == "if (" { 0 } else { source[start..].find(',')? + 1 };
        Some(start + exit_code..start + length)
    });
    let is_about_sender = |it: &str| it.contains("sender") || it.trim() == "authorized";
    let mut checks = Vec::from_iter(conditions.filter(|it| is_about_sender(&source[it.clone()])));
    checks.sort_by_key(|it| it.start);
    checks
}

/// The user and system time of this process, by Linux's count of hundredths.
fn cpu_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").expect("this check needs Linux");
    let fields = stat.rsplit(')').next().unwrap().split_whitespace();
    fields.skip(11).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

fn timed_probe(folder: &Path, file: &str, set_up: SetUp, source: &str) -> (Access, f64) {
    let mut chain = Chain::new();
    let contract =
        set_up(&mut chain, compile(&folder.join(file), &[(file, source.into())]), folder);
    let start = cpu_seconds();
    (chain.probe(contract), cpu_seconds() - start)
}

/// Each cell of the table, by its row and column. A row for later messages is named with the one above it.
fn cells(access: &Access) -> BTreeMap<(String, String), String> {
    let table = access.to_string();
    let split =
        |line| Vec::from_iter(str::split(line, "   ").map(str::trim).filter(|it| !it.is_empty()));
    let mut rows = table.lines().skip(1).map(split);
    let (senders, mut op, mut cells) = (rows.next().unwrap(), "", BTreeMap::new());
    for row in rows {
        let is_later = row[0].starts_with("after ");
        op = if is_later { op } else { row[0] };
        let name = if is_later { format!("{op} {}", row[0]) } else { op.to_owned() };
        for (sender, cell) in senders.iter().zip(&row).skip(1) {
            cells.insert((name.clone(), (*sender).to_owned()), (*cell).to_owned());
        }
    }
    cells
}

/// Only a refusal that has become something else counts, since the search itself may vary with the code.
fn lifted_refusal(before: &Access, after: &Access) -> Option<String> {
    let after = cells(after);
    let mut refusals = cells(before).into_iter().filter(|(_, cell)| cell.starts_with("exit"));
    refusals.find_map(|(place, old)| {
        // A sender who fares just as the stranger may lose their column.
        let new = after.get(&place).or(after.get(&(place.0.clone(), "stranger".to_owned())));
        let new = new.filter(|new| **new != old)?;
        Some(format!("{} from {}: {old} -> {new}", place.0, place.1))
    })
}

fn main() -> ExitCode {
    let arguments = Vec::from_iter(env::args().skip(1));
    let [folder, only @ ..] = &arguments[..] else {
        panic!("usage: check-probe CONTRACTS [FILE]...")
    };
    let folder = Path::new(folder);
    let (mut total, mut shown, mut slowest) = (0, 0, 0f64);
    for (file, set_up, is_closed) in CONTRACTS {
        if !only.is_empty() && !only.iter().any(|part| file.contains(part)) {
            continue;
        }
        let source = fs::read_to_string(folder.join(file)).expect(file);
        let (original, seconds) = timed_probe(folder, file, set_up, &source);
        println!("\n{file}, {seconds:.1} s\n{original}\n");
        if is_closed {
            original.assert_open_ops([]);
        }
        let checks = sender_checks(&source);
        assert!(!checks.is_empty(), "{file} has no sender checks");
        for check in checks {
            let line = source[..check.start].lines().count();
            let variant = [&source[..check.start], "true", &source[check.end..]].concat();
            let (access, seconds) = timed_probe(folder, file, set_up, &variant);
            let change = lifted_refusal(&original, &access);
            println!(
                "  line {line:3}, {seconds:.1} s: {}",
                change.as_deref().unwrap_or("NO CHANGE")
            );
            total += 1;
            shown += usize::from(change.is_some() && seconds <= MOST_SECONDS);
            slowest = slowest.max(seconds);
        }
    }
    println!(
        "\n{shown} of {total} checks showed within {MOST_SECONDS} CPU-seconds; the slowest took {slowest:.1}"
    );
    if total > 0 && 100 * shown >= LEAST_PERCENT * total {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
