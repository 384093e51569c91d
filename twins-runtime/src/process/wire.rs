//! The lines that follow the handshake.

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::tail::printable;
use crate::Round;

/// How many characters of a bad line are quoted.
const QUOTED: usize = 120;

/// What happens to a replica.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(super) enum Event<'a> {
    Start {
        me: u8,
        n: usize,
        f: usize,
        quorum: usize,
        first_round: Round,
        stakes: Vec<usize>,
        shared_seed: u64,
    },
    Message {
        from: u8,
        kind: &'a str,
        round: Option<Round>,
        block: Option<&'a str>,
        body: &'a RawValue,
    },
    Timer {
        timer: u64,
    },
    /// Comes in place of `start`, to a child that has declared `invariant`.
    Check {
        invariant: &'a str,
        blocks: Value,
        events: Value,
    },
}

/// An event with its number in the replica's life, which `done` repeats.
#[derive(Serialize)]
pub(super) struct Numbered<'a> {
    pub(super) seq: u64,
    #[serde(flatten)]
    pub(super) event: Event<'a>,
}

/// What a replica does or asks while it handles an event.
#[derive(Deserialize)]
#[serde(tag = "call", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Call {
    Done {
        seq: u64,
    },
    EnterRound {
        round: Round,
    },
    Send {
        to: Option<Vec<u8>>,
        kind: String,
        round: Option<Round>,
        block: Option<String>,
        carries: Option<String>,
        /// Read by [`Body`], since a tagged enum cannot keep raw text.
        #[serde(default, rename = "body")]
        _body: IgnoredAny,
    },
    SetTimer {
        timer: u64,
        after: u64,
    },
    CancelTimer {
        timer: u64,
    },
    Commit {
        block: String,
    },
    Deliver {
        block: String,
    },
    Elect {
        leader: u8,
    },
    Save {
        key: String,
        value: Value,
    },
    Violation {
        reason: String,
    },
    Load {
        key: String,
    },
    Delivered {},
    FreshPayload {},
    MakeBlock {
        parent: String,
        round: Round,
        content: Value,
    },
    Obeys {
        rule: String,
    },
    Leaders {
        round: Round,
    },
    Propose {
        parent: String,
    },
    Block {
        block: String,
    },
    Extends {
        block: String,
        ancestor: String,
    },
    Sign {
        statement: Value,
    },
    Verify {
        statement: Value,
        signatures: Vec<Signature>,
        threshold: Option<usize>,
    },
    NoteProposal {
        block: String,
    },
    NoteVote {
        phase: String,
        block: String,
    },
    NoteRefusal {
        block: String,
        rule: String,
    },
    NoteIgnoredVote {
        block: String,
        rule: String,
    },
    NoteCertificate {
        name: String,
        block: Option<String>,
        signers: Vec<u8>,
    },
    NoteLock {
        block: String,
    },
    NoteReason {
        reason: String,
    },
    NoteNoCommit {
        block: String,
        rule: String,
    },
    NoteNoLock {
        block: String,
        rule: String,
    },
    NoteWaiting {
        what: String,
    },
    Note {
        text: String,
    },
}

/// The answer to a call that asks something.
#[derive(Serialize)]
pub(super) struct Reply {
    pub(super) answer: Answer,
}

/// Objects have types of their own, so that their fields keep the order that children know.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Answer {
    Block(BlockFields),
    Signature(Signature),
    Other(Value),
}

#[derive(Serialize)]
pub(super) struct BlockFields {
    pub(super) id: String,
    pub(super) parent: String,
    pub(super) round: Round,
    pub(super) height: u64,
    pub(super) author: Option<u8>,
    /// Left out of a proposed block, since released clients refuse a field that they do not know.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) content: Option<Value>,
}

/// The body of a `send`, which its receivers get byte for byte.
#[derive(Deserialize)]
pub(super) struct Body {
    #[serde(default)]
    pub(super) body: Box<RawValue>,
}

#[derive(Deserialize, Serialize, PartialEq)]
pub(super) struct Signature {
    pub(super) signer: u8,
    pub(super) proof: String,
}

/// Reads `line` as `what`, or says what is wrong in words that can follow the child's name.
pub(super) fn parse<T: DeserializeOwned>(line: &[u8], what: &str) -> Result<T, String> {
    serde_json::from_slice(line).map_err(|error| {
        let why = if error.is_data() { error.to_string() } else { "it is not JSON".to_owned() };
        let why = why.split(" at line ").next().unwrap_or_default();
        format!("wrote `{}`, which is not {what}: {}", quote(line), quote(why.as_bytes()))
    })
}

/// The beginning of something that a child wrote, fit for a terminal.
pub(super) fn quote(text: &[u8]) -> String {
    let text = printable(text.trim_ascii_end());
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
