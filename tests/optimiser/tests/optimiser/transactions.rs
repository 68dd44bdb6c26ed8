//! Upgrades through `set_c3`, tick-tock, and the ways into a contract.

use super::*;
use func_sandbox::Trace;

/// The exit codes, and the contract's data afterwards.
fn outcome(trace: &Trace, chain: &Chain, address: Address) -> (Vec<Option<i32>>, Cell) {
    let exit_codes = trace.transactions_of(address).map(|it| it.exit_code());
    (exit_codes.collect(), chain.storage(address).unwrap())
}

#[track_caller]
pub(super) fn send(twins: &mut Twins, body: &Cell) -> (Vec<Option<i32>>, Cell) {
    twins.both(|chain, address| {
        let sender = chain.user("sender");
        outcome(&chain.send(sender, address, ton("1"), body.clone()), chain, address)
    })
}

fn number(value: u32) -> Cell {
    CellBuilder::build_from(value).unwrap()
}

/// After `set_c3`, the old code's calls by id reach the new code's functions. Inline ones stay old.
fn upgradable(version: u32) -> String {
    format!(
        "
        int version() {{ return {version}; }}
        int pasted() inline {{ return {version}; }}
        int report() {{ return version() * 10 + pasted(); }}
        () after_upgrade(int seen) impure method_id(1666) {{ set_data(begin_cell().store_uint(seen * 100 + report(), 32).end_cell()); }}
        () upgrade(cell code) impure {{ set_code(code); set_c3(bless(code.begin_parse())); }}
        () recv_internal(slice body) impure {{
            int before = version();
            if (body.slice_refs()) {{ upgrade(body~load_ref()); }}
            after_upgrade(before * 100 + version() * 10 + pasted());
        }}
        "
    )
}

#[test]
fn set_c3_redirects_the_same_calls_to_default_and_to_optimised_new_code() {
    let next = built(&compiler(&upgradable(2)));
    for new_code in [next.default_build().unwrap(), &next] {
        let mut twins = Twins::new(&upgradable(1));
        assert_eq!(send(&mut twins, &Cell::default()), (vec![Some(0)], number(11_111)));
        let upgrade = CellBuilder::build_from(code_of(new_code)).unwrap();
        assert_eq!(send(&mut twins, &upgrade), (vec![Some(0)], number(12_122)));
        assert_eq!(send(&mut twins, &Cell::default()), (vec![Some(0)], number(22_222)));
        assert_eq!(twins.conservative(), ["upgrade", "recv_internal"]);
    }
}

const COUNTER: &str = "
    int load() inline_ref { slice s = get_data().begin_parse(); return s.slice_empty?() ? 0 : s.preload_uint(32); }
    () add(int amount) impure { set_data(begin_cell().store_uint(load() + amount, 32).end_cell()); }
    () run_ticktock(int balance, int account, int is_tock) impure { throw_if(90, load() > 1100); add(is_tock ? 1000 : 100); }
    () recv_internal(slice body) impure { if (body.slice_empty?()) { return (); } add(body~load_uint(32)); }
    () recv_external(slice body) impure { throw_unless(91, body~load_uint(32) == load()); accept_message(); add(10); }
    int total() method_id { return load(); }
";

#[test]
fn each_kind_of_transaction_finds_its_entry_point() {
    for standard_entry in [false, true] {
        let mut twins = Twins::of(compiler(COUNTER).standard_entry(standard_entry));
        let mut tick_tock = |is_tock: bool| {
            twins.both(|chain, address| {
                let trace = if is_tock { chain.tock(address) } else { chain.tick(address) };
                outcome(&trace, chain, address)
            })
        };
        assert_eq!(tick_tock(false), (vec![Some(0)], number(100)));
        assert_eq!(tick_tock(true), (vec![Some(0)], number(1100)));
        assert_eq!(tick_tock(true), (vec![Some(0)], number(2100)));
        assert_eq!(tick_tock(false), (vec![Some(90)], number(2100)));
        assert_eq!(send(&mut twins, &number(1)), (vec![Some(0)], number(2101)));
        assert_eq!(send(&mut twins, &Cell::default()), (vec![Some(0)], number(2101)));
        for (seen, is_accepted) in [(7, false), (2101, true)] {
            assert_eq!(
                twins.both(|chain, to| chain.send_external(to, number(seen)).is_ok()),
                is_accepted
            );
        }
        assert_eq!(twins.call("total", &[]), Ok(ints(&[2111])));
        assert_eq!(twins.call("missing", &[]), Err(11));
    }
}

#[test]
fn a_missing_entry_point_throws_11() {
    let mut twins = Twins::new("() recv_internal() { }");
    let ticked = twins.both(|chain, address| outcome(&chain.tick(address), chain, address));
    assert_eq!(ticked.0, [Some(11)]);
    assert!(!twins.both(|chain, address| chain.send_external(address, ()).is_ok()));
}

#[test]
fn a_receiver_that_calls_itself_clears_its_stack() {
    let mut twins = Twins::new(
        "() recv_internal(slice body) impure {
            if (body.slice_empty?()) { return (); }
            (int a, int b) = (body~load_uint(8), body~load_uint(8));
            recv_internal(body);
            set_data(begin_cell().store_uint(a * 1000 + b, 32).end_cell());
        }",
    );
    assert_eq!(send(&mut twins, &number(0x0102_0304)), (vec![Some(0)], number(1002)));
}

#[test]
fn optimised_code_pays_less() {
    let mut twins = Twins::new(COUNTER);
    let [default, optimised] = twins.chains.each_mut().map(|chain| {
        let sender = chain.user("sender");
        chain.send(sender, twins.address, ton("1"), number(5)).assert_ok().gas_used()
    });
    assert!(4 * optimised < 3 * default, "{optimised} of {default}");
}
