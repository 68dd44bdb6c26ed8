//! Files of transactions that TON's emulator ran, one JSON object to a line.
//!
//! A line with a `config` sets the configuration for the records after it. A record has the `account`
//! before, a `message` or else `tick_tock`, the block's `now`, `lt`, `seed` and `libraries`, and what is
//! `expected`. Cells are bags of cells in base64.

use func_runtime::{
    Boc, Cell, Config,
    tycho_types::{
        cell::HashBytes,
        models::{MsgInfo, ShardAccount, TickTock, Transaction},
    },
};
use func_sandbox::executor::{Block, Executor, Refusal, StoredAccount, Trigger};
use serde_json::Value;
use std::error::Error;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub(crate) struct Verdict {
    pub(crate) kind: String,
    pub(crate) name: String,
    /// How our result differs from the record, if it does.
    pub(crate) difference: Option<String>,
}

/// Replays each record. The error names a line that cannot be read.
pub(crate) fn replay(text: &str) -> Result<Vec<Verdict>> {
    let (mut executor, mut verdicts) = (None, Vec::new());
    for (index, line) in text.lines().enumerate() {
        let mut read = || -> Result<()> {
            let line: Value = serde_json::from_str(line)?;
            if let Some(config) = line.get("config") {
                executor = Some(Executor::new(Config::from_cell(cell(config)?)?)?);
                return Ok(());
            }
            let executor = executor.as_ref().ok_or("a record comes before any configuration")?;
            let (kind, name) = (text_of(&line, "kind")?.into(), text_of(&line, "name")?.into());
            verdicts.push(Verdict { kind, name, difference: difference(executor, &line)? });
            Ok(())
        };
        read().map_err(|error| format!("line {}: {error}", index + 1))?;
    }
    if verdicts.is_empty() { Err("there are no records".into()) } else { Ok(verdicts) }
}

fn text_of<'a>(record: &'a Value, field: &str) -> Result<&'a str> {
    Ok(record[field].as_str().ok_or(format!("`{field}` is not a string"))?)
}

fn number_of(record: &Value, field: &str) -> Result<u64> {
    Ok(record[field].as_u64().ok_or(format!("`{field}` is not a number"))?)
}

fn cell(base64: &Value) -> Result<Cell> {
    Ok(Boc::decode_base64(base64.as_str().ok_or("a cell is missing")?)?)
}

fn difference(executor: &Executor, record: &Value) -> Result<Option<String>> {
    let mut block = Block::default();
    (block.time, block.lt) = (number_of(record, "now")?.try_into()?, number_of(record, "lt")?);
    block.seed = text_of(record, "seed")?.parse::<HashBytes>()?.0;
    for library in record["libraries"].as_array().ok_or("`libraries` is not an array")? {
        block.add_library(cell(library)?);
    }
    let account: ShardAccount = cell(&record["account"])?.parse()?;
    let (address, trigger) = if let Some(which) = record.get("tick_tock") {
        let kind = if which == "tick" { TickTock::Tick } else { TickTock::Tock };
        (account.load_account()?.ok_or("there is no account")?.address, Trigger::TickTock(kind))
    } else {
        let message = cell(&record["message"])?;
        match message.parse()? {
            MsgInfo::Int(info) => (info.dst, Trigger::Message(message)),
            MsgInfo::ExtIn(info) => (info.dst, Trigger::Message(message)),
            MsgInfo::ExtOut(_) => return Err("the message is an outgoing one".into()),
        }
    };
    let address = address.as_std().ok_or("the address is not a standard one")?;

    let expected = &record["expected"];
    let account = StoredAccount::from_shard_account(&account)?;
    let result = executor.execute(&block, address, &account, &trigger, &mut []);
    if expected["outcome"] == "rejected" {
        return Ok(match (result, &expected["exit_code"]) {
            (Err(Refusal::NotStarted(_)), Value::Null) => None,
            // The emulator gives the exit code 0 for a compute phase that it skipped.
            (Err(Refusal::Skipped(_)), official) if *official == 0 => None,
            (Err(Refusal::NotAccepted(ours)), official) if *official == ours => None,
            (Err(refusal), official) => {
                Some(format!("expected exit code {official}, but {refusal}"))
            }
            (Ok(_), _) => Some("it was not rejected".to_owned()),
        });
    }
    let executed = match result {
        Ok(executed) => executed,
        Err(refusal) => return Ok(Some(format!("there was no transaction: {refusal}"))),
    };
    // The transaction holds the hash of the new account, so this checks that too.
    if executed.record.cell().repr_hash().to_string() == text_of(expected, "hash")? {
        return Ok(None);
    }
    let (Ok(transaction), Ok(account)) =
        (cell(&expected["transaction"]), cell(&expected["account"]))
    else {
        return Ok(Some("the hash differs".to_owned()));
    };
    let official = describe(&transaction, &account.parse()?)?;
    Ok(Some(changed_lines(
        &official,
        &describe(&executed.record.cell(), &executed.account.to_shard_account())?,
    )))
}

fn describe(transaction: &Cell, account: &ShardAccount) -> Result<String> {
    let transaction: Transaction = transaction.parse()?;
    let sent = transaction.iter_out_msgs().map(|message| message.map(|message| message.info));
    let (info, sent) = (transaction.load_info()?, sent.collect::<Vec<_>>());
    let (status, fees) = (transaction.end_status, transaction.total_fees.tokens);
    Ok(format!(
        "{info:#?}\n{sent:#?}\n{:#?}\nend_status: {status:?}\nfees: {fees}",
        account.load_account()?
    ))
}

/// The lines that only one of two texts has.
fn changed_lines(official: &str, ours: &str) -> String {
    let only_in = |text: &str, other: &str| {
        let mut others: Vec<_> = other.lines().collect();
        let is_new = |line: &&str| {
            others.iter().position(|it| it == line).map(|at| others.remove(at)).is_none()
        };
        text.lines().filter(is_new).map(str::trim).collect::<Vec<_>>().join(" ")
    };
    format!("expected {{ {} }}, found {{ {} }}", only_in(official, ours), only_in(ours, official))
}
