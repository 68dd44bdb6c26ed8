//! The bounce phase, which returns the coins of a message that failed.

use super::{Refusal, Run, actions::Acted, size_within};
use tycho_executor::phase::ReceivedMessage;
use tycho_types::{
    cell::{Cell, CellBuilder, CellFamily, ExactSize, Lazy, Store},
    error::Error as CellError,
    models::{
        BouncePhase, BounceReason, ComputePhase, ExecutedBouncePhase, GlobalCapability, IntMsgInfo,
        MsgInfo, NewBounceBody, NewBounceComputePhaseInfo, NewBounceOriginalInfo,
        NoFundsBouncePhase, StorageUsedShort,
    },
    num::{Tokens, VarUint56},
};

impl Run<'_> {
    /// Gives nothing unless the message is to bounce.
    pub(super) fn bounce_phase(
        &mut self,
        message: &ReceivedMessage,
        compute_phase: &ComputePhase,
        acted: Option<&Acted>,
    ) -> Result<Option<BouncePhase>, Refusal> {
        // A failed action bounces the message only if its mode asks for that.
        if !message.bounce_enabled || acted.is_some_and(|acted| !acted.bounces) {
            return Ok(None);
        }
        let MsgInfo::Int(info) = message.root.parse()? else { return Ok(None) };
        let sender = self.rules.reachable(&info.src);
        let sender =
            sender.ok_or_else(|| Refusal::invalid("no message can go back to the sender"))?;
        let quotes_body =
            self.state.config.global.capabilities.contains(GlobalCapability::CapBounceMsgBody);
        let body = match quotes_body || info.extra_flags.is_new_bounce_format() {
            true => body_of(message, &info, compute_phase, acted)?,
            false => CellBuilder::new(),
        };

        let mut value = message.balance_remaining.clone();
        let currencies = value.other.as_dict().root().as_ref();
        let currencies = currencies.filter(|_| self.rules.behaviour.bounce_pays_for_currencies);
        let below_root = currencies.into_iter().chain(body.references()).map(Cell::as_ref);
        let size = size_within(below_root, u32::MAX, u32::MAX).ok_or(CellError::InvalidCell)?;
        let (cells, bits) = (VarUint56::new(size.cell_count), VarUint56::new(size.bit_count));
        let msg_size = StorageUsedShort { cells, bits };

        let prices =
            self.state.config.fwd_prices(sender.is_masterchain() || info.dst.is_masterchain());
        let fee = prices.compute_fwd_fee(size);
        let gas_fees = if let ComputePhase::Executed(run) = compute_phase {
            run.gas_fees
        } else {
            Tokens::ZERO
        };
        let spent = gas_fees + acted.map_or(Tokens::ZERO, |acted| acted.fine) + fee;
        if value.try_sub_assign_tokens(spent).is_err() {
            return Ok(Some(BouncePhase::NoFunds(NoFundsBouncePhase {
                msg_size,
                req_fwd_fees: fee,
            })));
        }
        self.state.balance.try_sub_assign(&value)?;
        self.state.balance.try_sub_assign_tokens(fee)?;
        let msg_fees = prices.get_first_part(fee);
        self.state.total_fees.try_add_assign(msg_fees)?;

        let header = MsgInfo::Int(IntMsgInfo {
            ihr_disabled: true,
            bounce: false,
            bounced: true,
            src: info.dst,
            dst: sender,
            value,
            extra_flags: info.extra_flags,
            fwd_fee: fee - msg_fees,
            created_lt: self.state.end_lt,
            created_at: self.block.time,
        });
        let (taken, has_init) = (header.exact_size(), false);
        let root = match body.has_capacity(taken.bits + 2, taken.refs) {
            true => CellBuilder::build_from((header, has_init, false, body.as_full_slice()))?,
            false => CellBuilder::build_from((header, has_init, true, body.build()?))?,
        };
        self.state.out_msgs.push(Lazy::from_raw(root)?);
        self.state.end_lt += 1;
        Ok(Some(BouncePhase::Executed(ExecutedBouncePhase {
            msg_size,
            msg_fees,
            fwd_fees: fee - msg_fees,
        })))
    }
}

/// The start of the failed body, or if its extra flags ask for that, an account of the failure.
fn body_of(
    message: &ReceivedMessage,
    info: &IntMsgInfo,
    compute_phase: &ComputePhase,
    acted: Option<&Acted>,
) -> Result<CellBuilder, CellError> {
    const QUOTED_BITS: u16 = 256;
    let (range, cell) = &message.body;
    let (original, mut body) = (range.apply_allow_exotic(cell), CellBuilder::new());
    if !info.extra_flags.is_new_bounce_format() {
        (u32::MAX, original.get_prefix(QUOTED_BITS, 0))
            .store_into(&mut body, Cell::empty_context())?;
        return Ok(body);
    }
    let (reason, run) = match (compute_phase, acted) {
        (ComputePhase::Skipped(phase), _) => {
            (BounceReason::ComputePhaseSkipped(phase.reason), None)
        }
        (ComputePhase::Executed(run), None) => {
            (BounceReason::ComputePhaseFailed { exit_code: run.exit_code }, Some(run))
        }
        (ComputePhase::Executed(run), Some(acted)) => {
            (BounceReason::ActionPhaseFailed { result_code: acted.phase.result_code }, Some(run))
        }
    };
    let (bounced_by_phase, exit_code) = reason.flatten();
    let (value, created_lt, created_at) = (info.value.clone(), info.created_lt, info.created_at);
    let account = NewBounceBody {
        original_body: match info.extra_flags.is_full_body_in_bounced() {
            true if range.is_full(cell) => cell.clone(),
            true => CellBuilder::build_from(original)?,
            false => CellBuilder::build_from(original.without_references())?,
        },
        original_info: Lazy::new(&NewBounceOriginalInfo { value, created_lt, created_at })?,
        bounced_by_phase,
        exit_code,
        compute_phase: run.map(|run| NewBounceComputePhaseInfo {
            gas_used: run.gas_used.into_inner() as u32,
            vm_steps: run.vm_steps,
        }),
    };
    account.store_into(&mut body, Cell::empty_context()).map(|()| body)
}
