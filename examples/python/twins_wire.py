"""The replica's side of the Twins wire protocol, version 1. Copy it next to your own replica.

Write a class with the methods of `Replica`, and pass it to `serve`.

Importing this module takes standard output for the wire. Whatever else is written there from then
on, by `print`, a logger, a C library or a subprocess, goes to standard error. So import it first.
"""

import json
import os
import socket
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, BinaryIO, Literal, Protocol, TypedDict

DELTA = 1000
"""Δ, in the ticks that timers count."""

_MOST_ANSWERS = 100_000
_encode = json.JSONEncoder(check_circular=False).encode
_decode = json.JSONDecoder().raw_decode


def _take_standard_output() -> int:
    """Points descriptor 1 at standard error, and returns a descriptor for where it pointed."""
    wire = os.dup(1)
    os.dup2(2, 1)
    # What was printed before, and is still in the buffer, follows.
    sys.stdout.flush()
    sys.stdout = sys.stderr
    return wire


_STANDARD_OUTPUT = _take_standard_output()


@dataclass(frozen=True, order=True)
class Block:
    """A proposal in a chain. Messages and statements refer to it by its `id`, which orders it."""

    id: str
    parent: str
    round: int
    height: int
    author: int | None
    content: Any = field(default=None, compare=False)


GENESIS = Block(id="genesis", parent="genesis", round=0, height=0, author=None)


class Signature(TypedDict):
    """An identity's signature, which can go in a message as it is."""

    signer: int
    proof: str


@dataclass(frozen=True)
class Message:
    """The network filters by `kind` and `round`, pictures show `block`, and `body` is any JSON.

    A message whose round is `None` obeys the links of the round that its sender is in.
    """

    kind: str
    round: int | None
    block: str | None = None
    body: Any = None


class Deed(TypedDict):
    """Something that an honest node did. `text` is the phase, rule, name or note that it gave."""

    node: str
    round: int
    did: Literal["propose", "vote", "refuse", "certify", "lock", "commit", "note"]
    block: str | None
    text: str | None


class BlockInfo(TypedDict):
    """A block of a run that has ended. There, blocks go by their names in the history."""

    parent: str | None
    round: int
    height: int


Invariant = Callable[[list[Deed], dict[str, BlockInfo]], str | None]
"""Checks a run that has ended, and says what is wrong with it, if anything."""


class Wire:
    """Lines of JSON, over TCP if Twins gave an address, or else over standard input and output."""

    def __init__(self) -> None:
        self._reader: BinaryIO
        self._writer: BinaryIO
        self._queued: list[str] = []
        self._answers: dict[Hashable, Any] = {}
        if address := os.environ.get("TWINS_ADDRESS"):
            host, port = address.rsplit(":", 1)
            link = socket.create_connection((host, int(port)))
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._reader, self._writer = link.makefile("rb"), link.makefile("wb")
            self._writer.write(f"{os.environ['TWINS_TOKEN']}\n".encode())
        else:
            self._reader, self._writer = sys.stdin.buffer, os.fdopen(_STANDARD_OUTPUT, "wb")

    def write(self, **fields: object) -> None:
        """Queues a line, which leaves with the next `read`."""
        self._queued.append(_encode(fields))

    def read(self) -> Any:
        """Waits for a line, and exits if Twins has gone."""
        self._queued.append("")
        self._writer.write("\n".join(self._queued).encode())
        self._writer.flush()
        self._queued.clear()
        if not (line := self._reader.readline()):
            sys.exit()
        return _decode(line.decode())[0]

    def ask(self, call: str, **fields: object) -> Any:
        """Makes a call, and waits for its answer."""
        self.write(call=call, **fields)
        return self.read()["answer"]

    def recall(self, key: Hashable, call: str, **fields: object) -> Any:
        """Like `ask`, for a call whose answer depends on `key` alone, in every life and run."""
        if key not in self._answers:
            if len(self._answers) >= _MOST_ANSWERS:
                self._answers.clear()
            self._answers[key] = self.ask(call, **fields)
        return self._answers[key]


class Context:
    """Everything that a replica can do, for the length of one life."""

    def __init__(self, wire: Wire, start: dict[str, Any]) -> None:
        self.me: int = start["me"]
        self.n: int = start["n"]
        self.f: int = start["f"]
        self.quorum: int = start["quorum"]
        self.first_round: int = start["first_round"]
        self.stakes: list[int] = start["stakes"]
        self.shared_seed: int = start["shared_seed"]
        self._wire = wire
        self._blocks = {GENESIS.id: GENESIS}

    def stake_of(self, nodes: Iterable[int]) -> int:
        """The voting power of `nodes` together, which is what `f` and `quorum` count."""
        return sum(self.stakes[node] for node in set(nodes))

    def leaders(self, round: int) -> list[int]:
        """The identities that lead `round`: usually one, but there may be several or none."""
        return list(self._ask("leaders", round=round))

    def obeys(self, rule: str) -> bool:
        """Whether to apply one of the `rules` given to `serve`: yes, unless the scenario skips it.

        Ask only where the rule makes a difference, as in `if is_stale and ctx.obeys("lock")`.
        """
        return bool(self._ask("obeys", rule=rule))

    def enter_round(self, round: int) -> None:
        """Reports that this replica is now in `round`. Call it before acting in that round."""
        self._tell("enter_round", round=round)

    def elect(self, leader: int) -> None:
        """Reports whom this replica takes for the leader of the round that it has just entered."""
        self._tell("elect", leader=leader)

    def send(self, to: Iterable[int], message: Message, carries: str | None = None) -> None:
        """Sends `message` to some identities. Explanations tell what it `carries`."""
        self._send(message, carries, to=list(to))

    def broadcast(self, message: Message, carries: str | None = None) -> None:
        """Sends `message` to everyone, this replica included."""
        self._send(message, carries)

    def _send(self, message: Message, carries: str | None, **fields: object) -> None:
        if carries is not None:
            fields["carries"] = carries
        self._tell("send", **fields, **vars(message))

    def set_timer(self, timer: int, after: int) -> None:
        """Makes `timer` fire once, `after` this many ticks. Setting it again replaces it."""
        self._tell("set_timer", timer=timer, after=after)

    def cancel_timer(self, timer: int) -> None:
        """Stops `timer`, if it is running."""
        self._tell("cancel_timer", timer=timer)

    def sign(self, statement: object) -> Signature:
        """Signs any JSON value."""
        key = ("sign", self.me, _encode(statement))
        signature: Signature = self._wire.recall(key, "sign", statement=statement)
        return signature.copy()

    def verify(self, statement: object, signatures: list[Signature], threshold: int = 1) -> bool:
        """Whether every signature is valid, and the signers' stake is at least `threshold`."""
        said = _encode(statement)
        for one in signatures:
            key = ("verify", self.n, said, repr(one))
            fields = {"statement": statement, "signatures": [one], "threshold": 0}
            if not self._wire.recall(key, "verify", **fields):
                return False
        return self.stake_of(one["signer"] for one in signatures) >= threshold

    def propose(self, parent: Block) -> Block:
        """Makes a block of the current round on `parent`. Sending it is up to you."""
        return Block(**self._ask("propose", parent=parent.id))

    def fresh_payload(self) -> str:
        """Something to propose, which differs from call to call and between twins."""
        return str(self._ask("fresh_payload"))

    def make_block(self, parent: Block, round: int, content: object) -> Block:
        """Makes a block of any JSON `content`, with no author: equal arguments, equal block."""
        return Block(**self._ask("make_block", parent=parent.id, round=round, content=content))

    def block(self, id: str) -> Block:
        """The block that has this id."""
        if id not in self._blocks:
            fields = self._wire.recall(id, "block", block=id)
            self._blocks[id] = Block(**(deepcopy(fields) if fields.get("content") else fields))
        return self._blocks[id]

    def extends(self, block: Block, ancestor: Block) -> bool:
        """Whether `ancestor` is `block` or one of its ancestors."""
        return bool(self._ask("extends", block=block.id, ancestor=ancestor.id))

    def commit(self, block: Block) -> None:
        """Commits `block` and its ancestors."""
        self._tell("commit", block=block.id)

    def deliver(self, entry: Block) -> None:
        """Appends `entry` to this replica's log, without its ancestors, in place of `commit`."""
        self._tell("deliver", block=entry.id)

    def delivered(self) -> int:
        """How many entries this replica has delivered, counting those before a recovery."""
        return int(self._ask("delivered"))

    def save(self, key: str, value: object) -> None:
        """Writes any JSON value to durable storage. A crash earlier in the same step loses it."""
        self._tell("save", key=key, value=value)

    def load(self, key: str) -> Any:
        """What was saved under `key` before the crash that this life recovers from, or `None`."""
        return self._ask("load", key=key)

    def note_proposal(self, block: Block) -> None:
        """Notes that this replica proposes a block that did not just come from `propose`."""
        self._tell("note_proposal", block=block.id)

    def note_vote(self, phase: str, block: Block) -> None:
        """Notes a vote for `block`."""
        self._tell("note_vote", phase=phase, block=block.id)

    def note_refusal(self, block: Block, rule: str) -> None:
        """Notes that this replica refuses `block`, and by which rule."""
        self._tell("note_refusal", block=block.id, rule=rule)

    def note_ignored_vote(self, block: Block, rule: str) -> None:
        """Notes that this replica does not count a vote for `block`, and by which rule."""
        self._tell("note_ignored_vote", block=block.id, rule=rule)

    def note_certificate(self, name: str, block: Block | None, signers: Iterable[int]) -> None:
        """Notes that this replica has formed a certificate, on `block` or on none."""
        self._tell("note_certificate", name=name, block=block and block.id, signers=list(signers))

    def note_lock(self, block: Block) -> None:
        """Notes that this replica is now locked on `block`."""
        self._tell("note_lock", block=block.id)

    def note_reason(self, reason: str) -> None:
        """Gives the reason for the next proposal, vote, lock or commit of this step."""
        self._tell("note_reason", reason=reason)

    def note_no_commit(self, block: Block, rule: str) -> None:
        """Notes that this replica has cause to commit `block`, and by which rule it does not."""
        self._tell("note_no_commit", block=block.id, rule=rule)

    def note_no_lock(self, block: Block, rule: str) -> None:
        """Notes that this replica has cause to lock on `block`, and by which rule it does not."""
        self._tell("note_no_lock", block=block.id, rule=rule)

    def note_waiting(self, what: str) -> None:
        """Notes what this replica is waiting for."""
        self._tell("note_waiting", what=what)

    def note(self, text: str) -> None:
        """Notes anything else, as words that can follow the replica's name."""
        self._tell("note", text=text)

    def _tell(self, call: str, **fields: object) -> None:
        self._wire.write(call=call, **fields)

    def _ask(self, call: str, **fields: object) -> Any:
        return self._wire.ask(call, **fields)


class Replica(Protocol):
    """A state machine with no I/O, clock or randomness of its own."""

    def on_message(self, sender: int, message: Message) -> None:
        """Handles a message from the identity `sender`."""

    def on_timer(self, timer: int) -> None:
        """Handles a timer that was set with `Context.set_timer`."""


def serve(
    start: Callable[[Context], Replica],
    name: str,
    kinds: list[str],
    *,
    rules: Iterable[str] = (),
    invariants: Mapping[str, Invariant] | None = None,
    **more: object,
) -> None:
    """Says hello, with `more` as its optional fields, and handles events until Twins has gone.

    Each life gets a new replica from `start`. If replicas keep no state elsewhere, pass
    `reusable=True`, and one process will serve many lives. Every run must pass the `invariants`.
    `rules` names what replicas ask about with `Context.obeys`.
    """
    wire, checks = Wire(), invariants or {}
    wire.write(twins=1, name=name, kinds=kinds, rules=list(rules), invariants=list(checks), **more)
    while True:
        event = wire.read()
        match event["event"]:
            case "start":
                replica = start(Context(wire, event))
            case "message":
                message = Message(event["kind"], event["round"], event["block"], event["body"])
                replica.on_message(event["from"], message)
            case "timer":
                replica.on_timer(event["timer"])
            case "check":
                reason = checks[event["invariant"]](event["events"], event["blocks"])
                if reason is not None:
                    wire.write(call="violation", reason=reason)
        wire.write(call="done", seq=event["seq"])
