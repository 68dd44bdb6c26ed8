//! The bounce phase, which returns the coins of a message that failed.

use super::{Refusal, Run};
use tycho_executor::phase::{ActionPhaseFull, BouncePhaseContext, ReceivedMessage};
use tycho_types::{
    cell::CellTreeStats,
    models::{
        BouncePhase, BounceReason, ComputePhase, MsgInfo, NewBounceComputePhaseInfo,
        NoFundsBouncePhase,
    },
    num::{Tokens, VarUint56},
};

impl Run<'_> {
    /// Gives nothing unless the message is to bounce.
    pub(super) fn bounce_phase(
        &mut self,
        message: &ReceivedMessage,
        compute_phase: &ComputePhase,
        acted: Option<&ActionPhaseFull>,
    ) -> Result<Option<BouncePhase>, Refusal> {
        // A failed action bounces the message only if its mode asks for that.
        let has_failed = acted.is_none_or(|acted| acted.bounce || acted.state_exceeds_limits);
        if !message.bounce_enabled || !has_failed {
            return Ok(None);
        }
        let (reason, executed) = match compute_phase {
            ComputePhase::Skipped(phase) => (BounceReason::ComputePhaseSkipped(phase.reason), None),
            ComputePhase::Executed(phase) => {
                (BounceReason::ComputePhaseFailed { exit_code: phase.exit_code }, Some(phase))
            }
        };
        let context = BouncePhaseContext {
            gas_fees: executed.map_or(Tokens::ZERO, |phase| phase.gas_fees),
            action_fine: acted.map_or(Tokens::ZERO, |acted| acted.action_fine),
            received_message: message,
            reason: acted.map_or(reason, |acted| BounceReason::ActionPhaseFailed {
                result_code: acted.action_phase.result_code,
            }),
            compute_phase_info: executed.map(|phase| NewBounceComputePhaseInfo {
                gas_used: phase.gas_used.into_inner() as u32,
                vm_steps: phase.vm_steps,
            }),
        };
        let mut phase = self.state.bounce_phase(context).map_err(Refusal::invalid)?;

        if let BouncePhase::NoFunds(unfunded) = &mut phase {
            self.mend_unfunded(unfunded, message)?;
        }
        Ok(Some(phase))
    }

    /// Mends the record of a bounce that the message's coins cannot pay for.
    fn mend_unfunded(
        &self,
        phase: &mut NoFundsBouncePhase,
        message: &ReceivedMessage,
    ) -> Result<(), Refusal> {
        let MsgInfo::Int(info) = message.root.parse()? else { return Ok(()) };
        let (mut bit_count, cell_count) =
            (phase.msg_size.bits.into_inner(), phase.msg_size.cells.into_inner());
        // The new format quotes the message's value. tycho quotes what an action has left of it.
        if info.extra_flags.is_new_bounce_format() {
            let bits = |coins: Tokens| u64::from(coins.bit_len().unwrap_or_default());
            bit_count += bits(info.value.tokens) - bits(message.balance_remaining.tokens);
        }
        // TON records the whole fee, and tycho only the part that the coins did not cover.
        let prices =
            self.state.config.fwd_prices(info.src.is_masterchain() || info.dst.is_masterchain());
        phase.req_fwd_fees = prices.compute_fwd_fee(CellTreeStats { bit_count, cell_count });
        phase.msg_size.bits = VarUint56::new(bit_count);
        Ok(())
    }
}
