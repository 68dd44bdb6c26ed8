//! Why a call failed.

use crate::ValueError;
use crate::{debug::Report, exit_code::meaning};
use std::{fmt, mem};
use tycho_types::cell::HashBytes;

/// Why a call failed.
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// The method ran and threw.
    #[non_exhaustive]
    Exit {
        /// The FunC name of the method.
        method: String,
        /// TVM's exit code.
        code: i32,
        /// The gas spent, where known.
        gas_used: Option<u64>,
        /// What the local VM was not given, if that is why the method threw.
        missing: Option<Missing>,
        /// The backtrace and more, if the method ran in this process. `==` ignores it.
        report: Report,
    },
    /// An argument has no TVM form.
    #[non_exhaustive]
    Argument {
        /// The FunC name of the method.
        method: String,
        /// The parameter.
        name: String,
        /// What is wrong with it.
        cause: ValueError,
    },
    /// A result does not fit its Rust type.
    #[non_exhaustive]
    Result {
        /// The FunC name of the method.
        method: String,
        /// The field, or the empty string for the whole result.
        field: String,
        /// What was found, and what to declare instead.
        cause: ValueError,
    },
    /// The method left another number of values than its FunC type says.
    #[non_exhaustive]
    ResultCount {
        /// The FunC name of the method.
        method: String,
        /// The number in the FunC source.
        expected: usize,
        /// The number on the stack.
        found: usize,
    },
    /// The method reached a `BLS_*` instruction, and the feature `bls` is off.
    #[non_exhaustive]
    UnsupportedInstruction {
        /// The FunC name of the method.
        method: String,
        /// The mnemonic, or its family.
        instruction: &'static str,
    },
    /// The local VM's configuration is malformed, or has a global version that is not known.
    #[non_exhaustive]
    Config {
        /// What is wrong with it.
        reason: String,
    },
    /// The method read a parameter that the real network has, and the bundled configuration leaves out.
    /// It got null, so its result is not the one that the network would give.
    #[non_exhaustive]
    LeftOutParam {
        /// The FunC name of the method.
        method: String,
        /// The parameter.
        number: i32,
    },
    /// A stack is malformed or too large, or cannot be carried this way.
    #[non_exhaustive]
    Stack {
        /// What is wrong with it.
        reason: String,
    },
    /// The server or provider was not reached, or refused.
    #[non_exhaustive]
    Transport {
        /// The HTTP status, if there was an answer.
        status: Option<u16>,
        /// What went wrong.
        message: String,
    },
}

/// Something that a method needed, and that the local VM was not given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Missing {
    /// The library with this hash.
    Library([u8; 32]),
    /// The blockchain's configuration, or the prices or the network's id in it.
    Config,
    /// This parameter of the configuration.
    ConfigParam(i32),
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Library(hash) => write!(f, "the library {}", HashBytes(*hash)),
            Self::Config => f.write_str("the blockchain's configuration, or a part of it,"),
            Self::ConfigParam(number) => write!(f, "parameter {number} of the configuration"),
        }
    }
}

impl Error {
    /// TVM's exit code, if the method ran and threw.
    pub fn exit_code(&self) -> Option<i32> {
        match self {
            Self::Exit { code, .. } => Some(*code),
            _ => None,
        }
    }

    /// The backtrace, dumps and gas by line. It is empty unless the method threw in this process.
    pub fn report(&self) -> &Report {
        match self {
            Self::Exit { report, .. } => report,
            _ => Report::EMPTY,
        }
    }

    /// An [`Error::Stack`].
    pub fn stack(reason: impl fmt::Display) -> Self {
        Self::Stack { reason: reason.to_string() }
    }

    /// An [`Error::Transport`].
    pub fn transport(status: Option<u16>, message: impl fmt::Display) -> Self {
        Self::Transport { status, message: message.to_string() }
    }

    /// An [`Error::Config`].
    pub fn config(reason: impl fmt::Display) -> Self {
        Self::Config { reason: reason.to_string() }
    }

    /// An [`Error::LeftOutParam`].
    pub fn left_out_param(method: &str, number: i32) -> Self {
        Self::LeftOutParam { method: method.to_owned(), number }
    }

    /// An [`Error::UnsupportedInstruction`].
    pub fn unsupported_instruction(method: &str, instruction: &'static str) -> Self {
        Self::UnsupportedInstruction { method: method.to_owned(), instruction }
    }

    /// An [`Error::Exit`].
    pub fn exit(
        method: &str,
        code: i32,
        gas_used: Option<u64>,
        missing: Option<Missing>,
        report: Report,
    ) -> Self {
        Self::Exit { method: method.to_owned(), code, gas_used, missing, report }
    }
}

/// Two are equal if they are of one kind and say the same, for the same gas. Reports are not compared.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        let key = |error: &Self| {
            let gas = if let Self::Exit { gas_used, .. } = error { *gas_used } else { None };
            (mem::discriminant(error), gas, error.to_string())
        };
        key(self) == key(other)
    }
}

impl Eq for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit { method, code, missing, .. } => {
                write!(f, "`{method}` failed with exit code {code}: ")?;
                let Some(missing) = missing else { return f.write_str(meaning(*code)) };
                let setting = match missing {
                    Missing::Library(_) => "`LocalVm::library` or `Chain::add_library`",
                    _ => "`LocalVm::config` or `Chain::set_config`",
                };
                write!(f, "{missing} is missing; pass it to {setting}")
            }
            Self::Argument { method, name, cause } => {
                write!(f, "argument `{name}` of `{method}`: {cause}")
            }
            Self::Result { method, field, cause } if field.is_empty() => {
                write!(f, "the result of `{method}`: {cause}")
            }
            Self::Result { method, field, cause } => {
                write!(f, "result `{field}` of `{method}`: {cause}")
            }
            Self::ResultCount { method, expected, found } => write!(
                f,
                "`{method}` returned {found} value{} where its source declares {expected}; \
                 check that the contract runs this code",
                if *found == 1 { "" } else { "s" }
            ),
            Self::UnsupportedInstruction { method, instruction } => {
                write!(f, "`{method}` uses {instruction}, which needs func-runtime's feature `bls`")
            }
            Self::Config { reason } => f.write_str(reason),
            Self::LeftOutParam { method, number } => write!(
                f,
                "`{method}` read parameter {number}, which the network has and this configuration \
                 leaves out; add it with `Config::with_param`, or use `Config::without_param`"
            ),
            Self::Stack { reason } => write!(f, "unusable TVM stack: {reason}"),
            Self::Transport { status: Some(status), message } => {
                write!(f, "the server answered {status}: {message}")
            }
            Self::Transport { status: None, message } => write!(f, "the call failed: {message}"),
        }
    }
}

/// The text of `Display` and then any backtrace, since this is what `unwrap` and `?` in `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Exit { method, code, missing, report, .. } = self
            && let Some(backtrace) = report.backtrace()
        {
            // The backtrace knows better than `meaning`, which takes `throw(9)` for an underflow.
            match (missing, backtrace.code_name) {
                (Some(_), _) => write!(f, "{self}")?,
                (None, name) => {
                    let name = name.map(|name| format!(" ({})", name.escape_debug()));
                    write!(
                        f,
                        "`{method}` failed with exit code {code}{}",
                        name.unwrap_or_default()
                    )?;
                }
            }
            return f.write_str(&report.indented());
        }
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    /// The report, if its backtrace has source lines. This is how anyhow and the like show it.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let report = self.report();
        (!report.backtrace()?.frames.is_empty()).then_some(report)
    }
}
