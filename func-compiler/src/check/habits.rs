//! Names from other languages and from other TON libraries, and what FunC has instead.

use crate::diagnostic::wording::READ_THE_SENDER;

/// What to do about a name.
pub(super) enum Advice {
    /// Another name, or a short expression, takes its place. Of several, the first that is defined.
    Write(&'static [&'static str]),
    Explain(&'static str),
}

/// The advice for a name. `storeAddress` counts as `store_address`.
pub(super) fn advice(name: &str) -> Option<Advice> {
    use Advice::*;
    let plain: String = name.chars().filter(|&it| it != '_').collect();
    Some(match plain.to_ascii_lowercase().as_str() {
        "none" | "nullptr" | "undefined" => Write(&["null()"]),
        "null" if name != "null" => Write(&["null()"]),
        "print" | "println" | "printf" | "dump" | "log" => Write(&["~dump"]),
        "revert" | "panic" => Write(&["throw"]),
        "nativethrow" => Write(&["throw"]),
        "nativethrowif" | "throwwhen" => Write(&["throw_if"]),
        "nativethrowunless" => Write(&["throw_unless"]),
        "equalslices" | "equalslicebits" | "equalslicesbits" | "bitsequal" | "isslicebitsequal" => {
            Write(&["equal_slices_bits", "equal_slice_bits", "equal_slices"])
        }
        "storeaddress" | "storeaddr" | "storemsgaddr" => Write(&["store_slice"]),
        "loadaddress" | "loadaddr" => Write(&["load_msg_addr"]),
        "storecell" => Write(&["store_ref"]),
        "loadcell" => Write(&["load_ref"]),
        "asslice" | "toslice" => Write(&["begin_parse"]),
        "ascell" | "tocell" => Write(&["end_cell"]),
        "assertend" | "assertendofslice" => Write(&["end_parse"]),
        "isnull" => Write(&["null?"]),
        "isempty" | "isendofslice" => Write(&["slice_empty?"]),
        "remainingbits" | "remainingbitscount" | "getremainingbitscount" => Write(&["slice_bits"]),
        "remainingrefs" | "remainingrefscount" | "getremainingrefscount" => Write(&["slice_refs"]),
        "getcontractdata" => Write(&["get_data"]),
        "setcontractdata" => Write(&["set_data"]),
        "getmyaddress" | "getaddress" => Write(&["my_address"]),
        "acceptexternalmessage" => Write(&["accept_message"]),
        "sendmessage" | "nativesendmessage" => Write(&["send_raw_message"]),
        "reservetoncoinsonbalance" | "nativereserve" => Write(&["raw_reserve"]),
        "issignaturevalid" => Write(&["check_signature"]),
        "emptymap" | "createemptydict" | "createemptymap" => Write(&["new_dict"]),
        "createemptytuple" => Write(&["empty_tuple"]),
        "sha256" => Write(&["string_hash"]),

        "require" | "assert" => Explain("write `throw_unless(code, condition)`"),
        "ton" | "tonano" => {
            Explain("amounts are whole nanotons: 1 TON is 1000000000, and 0.05 TON is 50000000")
        }
        "address" | "addr" => Explain("an address is a string with the suffix `a`: `\"EQ…\"a`"),
        "storebit" | "storebool" | "storeboolean" => {
            Explain("write `store_int(flag, 1)` for -1 or 0, and `store_uint(bit, 1)` for 1 or 0")
        }
        "loadbit" | "loadbool" | "loadboolean" => {
            Explain("write `load_int(1)`, which gives -1 or 0")
        }
        "storestring" | "storestringtail" | "storebuffer" => {
            Explain("a string is a slice: write `store_slice(\"text\")`")
        }
        "emptycell" | "createemptycell" => Explain("write `begin_cell().end_cell()`"),
        "mybalance" | "getmyoriginalbalance" => Explain(
            "write `get_balance().pair_first()`, or take it as the first of four parameters of `recv_internal`",
        ),
        "hash" => Explain("write `cell_hash(c)` for a cell, or `slice_hash(s)` for a slice"),
        "sender" | "msgsender" | "context" => Explain(READ_THE_SENDER),
        "send" | "createmessage" | "emit" => Explain(
            "build the message with `begin_cell()`, and pass it to `send_raw_message(message, mode)`",
        ),
        "self" | "this" | "contract" => Explain(
            "a contract is no object: its storage is the cell of `get_data()` and `set_data(c)`, and its address is `my_address()`",
        ),
        _ => return None,
    })
}
