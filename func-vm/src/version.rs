//! TON's global versions, and the table of how they differ.

/// A version of the rules of TON's VM and transactions. Parameter 8 of the configuration chooses one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum GlobalVersion {
    /// Version 12, which npm's @ton/sandbox 0.41 runs.
    V12 = 12,
    /// Version 13.
    V13,
    /// Version 14.
    V14,
    /// Version 15, which the main network runs.
    #[default]
    V15,
}

use GlobalVersion::*;

impl GlobalVersion {
    /// Every version that can be run, oldest first.
    pub const ALL: &[Self] = &[V12, V13, V14, V15];

    /// The number in parameter 8.
    pub const fn number(self) -> u32 {
        self as u32
    }

    /// What this version does where versions differ.
    pub const fn behaviour(self) -> Behaviour {
        let number = self.number();
        let [since_13, since_14, since_15] = [number >= 13, number >= 14, number >= 15];
        Behaviour {
            logic_keeps_nan: since_13,
            shifts_keep_nan: since_13,
            wide_shifts_keep_nan: since_13,
            ristretto_checks_top_bit: since_13,
            ignore_errors_covers_header: since_13,
            bounce_pays_for_currencies: !since_13,
            records_true_end_status: since_13,
            records_deletion_for_debt: since_13,

            constant_shifts_keep_nan: since_14,
            rounding_shifts_keep_nan: since_14,
            refuses_trivial_keys: since_14,
            recovers_with_27_and_28: since_14,
            ristretto_multiplies_zero: since_14,
            saved_register_stays: since_14,
            estimate_ignores_written_fee: since_14,
            quiet_address_store_keeps_value: since_14,
            failed_actions_restore_message: since_14,

            fines_prepared_messages: since_15,
            only_special_accounts_change_libraries: since_15,
            deploys_with_libraries: !since_15,
            finds_private_libraries: !since_15,
            limits_all_messages: since_15,
        }
    }
}

/// Everything in which global versions differ. Code asks for a behaviour by name, never for a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Behaviour {
    /// `AND` and `OR` of NaN are NaN. Otherwise `NaN AND 0` is 0, and `NaN OR -1` is -1.
    pub logic_keeps_nan: bool,
    /// `LSHIFT` and `RSHIFT` of NaN are NaN, and quiet ones give NaN for a count out of range.
    pub shifts_keep_nan: bool,
    /// The same for the families of `MULRSHIFT` and `LSHIFTDIV`.
    pub wide_shifts_keep_nan: bool,
    /// `LSHIFT#` and `RSHIFT#` of NaN are NaN.
    pub constant_shifts_keep_nan: bool,
    /// As `shifts_keep_nan`, for the family of `RSHIFTR` and `MODPOW2`.
    pub rounding_shifts_keep_nan: bool,
    /// A Ristretto point whose encoding has its highest bit set is invalid.
    pub ristretto_checks_top_bit: bool,
    /// `RIST255_MUL` takes the point 0, and checks the point even if the factor is 0.
    pub ristretto_multiplies_zero: bool,
    /// No signature is valid for the Ed25519 keys 0 and 2²⁴⁸.
    pub refuses_trivial_keys: bool,
    /// `ECRECOVER` takes Ethereum's 27 and 28 for 0 and 1.
    pub recovers_with_27_and_28: bool,
    /// Saving a register in a continuation that has it already does nothing, and is no error.
    pub saved_register_stays: bool,
    /// `SENDMSG` ignores the forward fee that is written in the message.
    pub estimate_ignores_written_fee: bool,
    /// `STOPTSTDADDRQ` gives back a value that is no slice.
    pub quiet_address_store_keeps_value: bool,
    /// The VM also finds the libraries of the account, and of the message's state-init.
    pub finds_private_libraries: bool,

    /// Send mode +2 also skips an invalid mode, source address or dictionary of libraries.
    pub ignore_errors_covers_header: bool,
    /// A failed action phase gives the inbound message back the coins that its sends took.
    pub failed_actions_restore_message: bool,
    /// A failed action phase is also fined for the messages before the failure.
    pub fines_prepared_messages: bool,
    /// Only a special account may add or remove a library, and it may not add a private one.
    pub only_special_accounts_change_libraries: bool,
    /// There is a limit on the size of all of a transaction's messages together.
    pub limits_all_messages: bool,
    /// A state-init with libraries can deploy.
    pub deploys_with_libraries: bool,
    /// A bounce pays for the cells of its extra currencies.
    pub bounce_pays_for_currencies: bool,
    /// A transaction says "uninitialised" if freezing has left its account so.
    pub records_true_end_status: bool,
    /// A transaction says "destroyed" if the storage phase deleted its account.
    pub records_deletion_for_debt: bool,
}
