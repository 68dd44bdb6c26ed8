//! Why an action cannot be carried out.

/// A result code of the action phase, other than 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResultCode {
    MalformedList = 32,
    TooManyActions = 33,
    InvalidAction = 34,
    InvalidSource = 35,
    InvalidDestination = 36,
    TooFewCoins = 37,
    TooLittleCurrency = 38,
    RootOverflow = 39,
    MessageTooLarge = 40,
    NoSuchLibrary = 41,
    MalformedLibraries = 42,
    LibraryTooLarge = 43,
    TooManyCurrencies = 44,
    InvalidExtraFlags = 45,
    LibrariesAreFixed = 46,
    MessagesTooLarge = 47,
    AccountTooLarge = 50,
}

use ResultCode::*;

const MEANINGS: [(ResultCode, &str); 17] = [
    (MalformedList, "malformed list of actions"),
    (TooManyActions, "more than 255 actions"),
    (InvalidAction, "invalid action or mode"),
    (InvalidSource, "invalid source address"),
    (InvalidDestination, "invalid destination address"),
    (TooFewCoins, "not enough coins"),
    (TooLittleCurrency, "not enough extra currency"),
    (RootOverflow, "the message does not fit in a cell"),
    (MessageTooLarge, "the message is too large, or its coins do not cover its size"),
    (NoSuchLibrary, "no such library"),
    (MalformedLibraries, "malformed dictionary of libraries"),
    (LibraryTooLarge, "the library is too large"),
    (TooManyCurrencies, "too many extra currencies"),
    (InvalidExtraFlags, "invalid extra flags"),
    (LibrariesAreFixed, "only a special account may publish or remove a library"),
    (MessagesTooLarge, "the messages are too large together"),
    (AccountTooLarge, "the account is too large"),
];

/// A result code and what it means, such as `37 (not enough coins)`.
pub(crate) fn describe_result_code(code: i32) -> String {
    match MEANINGS.iter().find(|(known, _)| *known as i32 == code) {
        Some((_, meaning)) => format!("{code} ({meaning})"),
        None => code.to_string(),
    }
}
