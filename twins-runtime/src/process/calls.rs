//! Carries a child's calls out on the [`Context`].

use std::rc::Rc;

use serde_json::json;
use serde_json::value::RawValue;

use super::tokens::{self, Blocks};
use super::wire::{self, Answer, Body, Call};
use crate::{Block, Context, Message, NO_ROUND, NodeId, NodeSet, Round, Time, Timer};

/// A message between children. The executor reads all but the body.
#[derive(Clone)]
pub(super) struct Envelope {
    kind: String,
    pub(super) round: Option<Round>,
    block: Option<Block>,
    carries: Option<String>,
    pub(super) body: Rc<RawValue>,
}

impl Message for Envelope {
    fn round(&self) -> Round {
        self.round.unwrap_or(NO_ROUND)
    }

    fn kind(&self) -> &str {
        &self.kind
    }

    fn block(&self) -> Option<&Block> {
        self.block.as_ref()
    }

    fn carries(&self) -> Option<String> {
        self.carries.clone()
    }
}

pub(super) type Ctx<'a> = Context<'a, Envelope>;

/// What follows a call.
pub(super) enum Next {
    Listen,
    Answer(Answer),
    Done { seq: u64 },
}

/// Does what `line` says. An error is in words that can follow the replica's name.
pub(super) fn perform(ctx: &mut Ctx<'_>, blocks: &Blocks, line: &[u8]) -> Result<Next, String> {
    let optional = |id: Option<String>| id.map(|id| blocks.get(&id)).transpose();
    let answer = |value| Ok(Next::Answer(Answer::Other(value)));
    match wire::parse(line, "a call")? {
        Call::Done { seq } => return Ok(Next::Done { seq }),
        Call::Leaders { round } => {
            return answer(ctx.leaders(round).iter().map(|leader| leader.0).collect());
        }
        Call::Propose { parent } => {
            let block = ctx.propose(&blocks.get(&parent)?);
            blocks.add(&block);
            return Ok(Next::Answer(blocks.describe(&block)));
        }
        Call::MakeBlock { parent, round, mut content } => {
            content.sort_all_objects();
            let block =
                ctx.make_block(&blocks.get(&parent)?, round, content.to_string().as_bytes());
            blocks.add(&block);
            return Ok(Next::Answer(blocks.describe(&block)));
        }
        Call::FreshPayload {} => {
            return answer(json!(format!("{:016x}", u64::from_be_bytes(ctx.fresh_payload()))));
        }
        Call::Obeys { rule } if ctx.env.spec.rules.contains(&rule.as_str()) => {
            return answer(json!(ctx.obeys(&rule)));
        }
        Call::Obeys { rule } => {
            return Err(format!(
                "asked about the rule `{}`, which its hello does not name",
                wire::quote(rule.as_bytes())
            ));
        }
        Call::Delivered {} => return answer(json!(ctx.delivered())),
        Call::Load { key } => {
            let saved = ctx.load::<String>(&key).map(|text| wire::parse(text.as_bytes(), "JSON"));
            return answer(saved.transpose()?.unwrap_or_default());
        }
        Call::Block { block } => return Ok(Next::Answer(blocks.describe(&blocks.get(&block)?))),
        Call::Extends { block, ancestor } => {
            return answer(json!(blocks.get(&block)?.extends(&blocks.get(&ancestor)?)));
        }
        Call::Sign { statement } => {
            return Ok(Next::Answer(Answer::Signature(tokens::sign(ctx.me(), &statement))));
        }
        Call::Verify { statement, signatures, threshold } => {
            let genuine =
                signatures.iter().all(|one| *one == tokens::sign(NodeId(one.signer), &statement));
            let signers = nodes(ctx, signatures.iter().map(|one| one.signer));
            let enough = signers
                .is_ok_and(|signers| ctx.committee().stake_of(signers) >= threshold.unwrap_or(1));
            return answer(json!(genuine && enough));
        }
        Call::Send { to, kind, round, block, carries, .. } => {
            let (block, body) = (optional(block)?, wire::parse::<Body>(line, "a call")?.body);
            let message = Envelope { kind, round, block, carries, body: body.into() };
            match to {
                Some(to) => ctx.send(nodes(ctx, to)?, message),
                None => ctx.broadcast(message),
            }
        }
        Call::EnterRound { round } => ctx.enter_round(round),
        Call::SetTimer { timer, after } => ctx.set_timer(Timer(timer), Time::from_ticks(after)),
        Call::CancelTimer { timer } => ctx.cancel_timer(Timer(timer)),
        Call::Commit { block } => ctx.commit(&blocks.get(&block)?),
        Call::Deliver { block } => ctx.deliver(&blocks.get(&block)?),
        Call::Elect { leader } => ctx.elect(NodeId(leader)),
        Call::Save { key, value } => ctx.save(&key, &value.to_string()),
        Call::Violation { .. } => return Err("reported a violation outside a `check`".to_owned()),
        Call::NoteProposal { block } => ctx.note_proposal(&blocks.get(&block)?),
        Call::NoteVote { phase, block } => ctx.note_vote(&phase, &blocks.get(&block)?),
        Call::NoteRefusal { block, rule } => ctx.note_refusal(&blocks.get(&block)?, rule),
        Call::NoteIgnoredVote { block, rule } => ctx.note_ignored_vote(&blocks.get(&block)?, rule),
        Call::NoteCertificate { name, block, signers } => {
            ctx.note_signers(&name, optional(block)?.as_ref(), nodes(ctx, signers)?);
        }
        Call::NoteLock { block } => ctx.note_lock(&blocks.get(&block)?),
        Call::NoteReason { reason } => ctx.note_reason(reason),
        Call::NoteNoCommit { block, rule } => ctx.note_no_commit(&blocks.get(&block)?, rule),
        Call::NoteNoLock { block, rule } => ctx.note_no_lock(&blocks.get(&block)?, rule),
        Call::NoteWaiting { what } => ctx.note_waiting(what),
        Call::Note { text } => ctx.note(text),
    }
    Ok(Next::Listen)
}

fn nodes(ctx: &Ctx<'_>, numbers: impl IntoIterator<Item = u8>) -> Result<NodeSet, String> {
    let n = ctx.committee().n;
    let node = |number: u8| {
        (usize::from(number) < n)
            .then_some(NodeId(number))
            .ok_or_else(|| format!("named node {number}, but the nodes are 0 to {}", n - 1))
    };
    numbers.into_iter().map(node).collect()
}
