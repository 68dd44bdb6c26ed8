//! Our reader of transactions against tycho-types', on the odd cases that TON's emulator has recorded.

use func_runtime::{
    Address, Boc, Cell, CellBuilder, Config,
    node::{Compute, Message, Transaction},
    tycho_types::{cell::HashBytes, models as theirs},
};
use func_sandbox::executor::{Block, Executor, StoredAccount, Trigger};
use serde_json::Value as Json;
use std::collections::HashSet;

const RECORDS: &str = include_str!("../../../../func-sandbox/tests/emulator.jsonl");

fn cell(base64: &Json) -> Cell {
    Boc::decode_base64(base64.as_str().unwrap()).unwrap()
}

/// The records hold only hashes, so the sandbox makes the transactions again.
fn transaction_of(executor: &Executor, record: &Json) -> Option<Cell> {
    let mut block = Block::default();
    (block.time, block.lt) = (record["now"].as_u64()? as u32, record["lt"].as_u64()?);
    block.seed = record["seed"].as_str()?.parse::<HashBytes>().ok()?.0;
    record["libraries"].as_array()?.iter().for_each(|root| block.add_library(cell(root)));
    let account: theirs::ShardAccount = cell(&record["account"]).parse().ok()?;
    let (address, trigger) = match record.get("message").map(cell) {
        Some(message) => {
            (Message::from_cell(message.clone()).unwrap().to?, Trigger::Message(message))
        }
        None => {
            let address = Address::try_from(account.load_account().ok()??.address).ok()?;
            (address, Trigger::TickTock(theirs::TickTock::Tock))
        }
    };
    let account = StoredAccount::from_shard_account(&account).ok()?;
    Some(executor.execute(&block, &address.into(), &account, &trigger, &mut []).ok()?.record.cell())
}

fn compare_messages(ours: &Message) {
    let message: theirs::OwnedMessage = ours.cell.parse().unwrap();
    let (range, body) = &message.body;
    let body = CellBuilder::build_from(range.apply_allow_exotic(body)).unwrap();
    assert!(ours.body() == body || ours.body().is_exotic());
    assert_eq!(ours.has_state_init, message.init.is_some());
    assert_eq!(ours.attached_code(), message.init.and_then(|it| it.code));
    assert_eq!(ours.is_internal(), matches!(message.info, theirs::MsgInfo::Int(_)));
    if let theirs::MsgInfo::Int(info) = message.info {
        assert_eq!([ours.from, ours.to], [info.src, info.dst].map(|it| it.try_into().ok()));
        assert_eq!(
            [ours.value, ours.forward_fee],
            [info.value.tokens, info.fwd_fee].map(u128::from)
        );
        assert_eq!(
            (ours.bounce, ours.bounced, ours.created_lt),
            (info.bounce, info.bounced, info.created_lt)
        );
    }
}

fn compare(ours: &Transaction) {
    let it: theirs::Transaction = ours.cell.parse().unwrap();
    assert_eq!((ours.address.hash, ours.id.lt, ours.time), (it.account.0, it.lt, it.now));
    assert_eq!(ours.previous.map_or(0, |id| id.lt), it.prev_trans_lt);
    assert_eq!(ours.leaves_contract, it.end_status == theirs::AccountStatus::Active);
    assert_eq!(ours.phases.was_active, it.orig_status == theirs::AccountStatus::Active);
    assert_eq!(ours.sent.len(), usize::from(it.out_msg_count.into_inner()));
    ours.message.iter().chain(&ours.sent).for_each(compare_messages);

    let (storage, compute, action, bounce) = match it.load_info().unwrap() {
        theirs::TxInfo::Ordinary(it) => {
            (it.storage_phase, it.compute_phase, it.action_phase, it.bounce_phase)
        }
        theirs::TxInfo::TickTock(it) => {
            (Some(it.storage_phase), it.compute_phase, it.action_phase, None)
        }
    };
    let is_lost =
        storage.is_some_and(|it| it.status_change != theirs::AccountStatusChange::Unchanged);
    assert_eq!(ours.phases.lost_to_debt, is_lost);
    match (ours.phases.compute, compute) {
        (Compute::Exited(code), theirs::ComputePhase::Executed(it)) => {
            assert_eq!(code, it.exit_code)
        }
        (Compute::Skipped(why), theirs::ComputePhase::Skipped(it)) => {
            assert_eq!(format!("{why:?}"), format!("{:?}", it.reason));
        }
        both => panic!("{both:?}"),
    }
    assert_eq!(ours.phases.action_code, action.as_ref().map(|it| it.result_code));
    assert_eq!(ours.phases.skipped_actions, action.map_or(0, |it| it.skipped_actions));
    assert_eq!(ours.bounced(), matches!(bounce, Some(theirs::BouncePhase::Executed(_))));
}

#[test]
fn every_recorded_transaction_is_read_as_tycho_reads_it() {
    let records = std::env::var("RECORDS").map(|path| std::fs::read_to_string(path).unwrap());
    let (mut executor, mut outcomes, mut count) = (None, HashSet::new(), 0);
    for line in records.as_deref().unwrap_or(RECORDS).lines() {
        let record: Json = line.parse().unwrap();
        if let Some(config) = record.get("config") {
            executor = Executor::new(Config::from_cell(cell(config)).unwrap()).ok();
        } else if let Some(cell) = transaction_of(executor.as_ref().unwrap(), &record) {
            let transaction = Transaction::from_cell(0, cell).unwrap();
            compare(&transaction);
            outcomes.insert(transaction.phases.to_string());
            count += 1;
        }
    }
    println!("{count} transactions, with {} outcomes", outcomes.len());
    assert!(outcomes.len() >= 20, "{outcomes:#?}");
}
