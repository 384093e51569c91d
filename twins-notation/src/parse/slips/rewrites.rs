//! The slips, each with its rewriting. [`Tokens::replace`] explains the patterns.

use super::tokens::Tokens;

pub(super) struct Slip {
    pub(super) title: &'static str,
    /// What follows the suggestion, if there is another reading.
    pub(super) hint: &'static str,
    pub(super) rewrite: fn(&mut Tokens),
}

const fn slip(title: &'static str, rewrite: fn(&mut Tokens)) -> Slip {
    Slip { title, hint: "", rewrite }
}

pub(super) const SLIPS: &[Slip] = &[
    slip("a comment begins with `//`", |it| {
        it.replace("^ --/# REST", "// $3");
    }),
    slip("a round begins with the word `round`", |it| {
        it.map_first(|word| {
            let number = word.strip_prefix(['r', 'R', 'v', 'V'])?;
            number.parse::<u64>().is_ok().then(|| number.to_owned())
        });
        it.replace("^ NUMBER :", "round $2:");
        it.replace("^ NUMBER -/..= NUMBER :", "rounds $2..=$4:");
        it.replace("round/view #/- NUMBER", "$1 $3");
        it.replace("rounds/views NUMBER to NUMBER", "$1 $2..=$4");
    }),
    slip("a keyword takes no `:` or `=`", |it| {
        it.replace(
            "protocol/nodes/inputs/seed/delay/leader/leaders/expect/stake :/= REST",
            "$1 $3",
        );
        it.replace("leader/leaders is/are", "$1");
    }),
    slip("a name cannot have a hyphen", |it| it.replace("NAME ~- ~NUMBER", "$1_$3")),
    slip("arrows are `->` and `<->`", |it| {
        it.replace("=>/-->", "->");
        it.replace("<=>/<-->", "<->");
    }),
    slip("a `drop` takes an arrow, with the kind as its label", |it| {
        it.replace("drop from END to END", "drop $3 -> $5");
        it.replace("drop NAME from END to END", "drop $4 -$2-> $6");
        it.replace("drop NAME from END", "drop $4 -$2-> *");
        it.replace("drop END to END", "drop $2 -> $4");
        it.replace("drop NAME END ->/→", "drop $3 -$2$4");
        it.replace("drop NAME END <->/↔", "drop $3 <-$2->");
    }),
    slip("several nodes at one end of an arrow need brackets", |it| {
        it.replace("ARROW LIST", "$1 ($2)");
        it.replace("^ NAMES , NAME ARROW", "($2, $4) $5");
        it.replace("drop/: NAMES , NAME ARROW", "$1 ($2, $4) $5");
    }),
    Slip {
        title: "a `drop` cuts links, so it needs an arrow",
        hint: " To stop the node instead, write `crash` for `drop` and leave the arrow out",
        rewrite: |it| {
            it.replace("isolate/disconnect", "drop");
            it.replace("drop LIST $", "drop ($2) <-> *");
            it.replace("drop NAME $", "drop $2 <-> *");
            it.replace("drop NAME ,", "drop $2 <-> *,");
        },
    },
    slip("a fault is a `crash`, a `restart` or a `recover`", |it| {
        it.replace("kill/stop/fail NAME", "crash $2");
        it.replace("NAME crashes", "crash $1");
        it.replace("NAME restarts", "restart $1");
        it.replace("NAME recovers", "recover $1");
    }),
    slip("a leader is named with `leader`", |it| it.replace("NAME leads", "leader $1")),
    slip("a fraction has a decimal point", |it| {
        it.replace("NUMBER ~, ~NUMBER delta/Δ", "$1.$3Δ");
    }),
    slip("a moment follows its node, after `@`", |it| {
        it.replace("NAME at NUMBER ~. ~NUMBER", "$1@$3.$5Δ");
        it.replace("NAME at NUMBER", "$1@$3Δ");
        it.replace("Δ delta/Δ", "Δ");
    }),
    slip("partitions stand side by side, each in braces", |it| {
        it.replace("partition/partitions/split : REST", "$3");
        it.replace("partition/partitions/split REST", "$2");
        it.replace("{/[ {/[ REST", "{$3");
        it.replace("}/] }/] $", "}");
        it.replace("[/( NAMES ]", "{$2}");
        it.replace("( NAMES ) |/||/( REST", "{$2} $4$5");
        it.replace("} ( NAMES ) $", "} {$3}");
        it.replace("} |/|| ( NAMES ) $", "} {$4}");
        it.replace("{ NAMES |/|| NAMES |/||", "{$2} {$4} {");
        it.replace("{ NAMES |/|| NAMES }", "{$2} {$4}");
        it.replace("NAMES |/|| NAMES |/|| NAMES", "{$1} {$3} {$5}");
        it.replace("NAMES |/|| NAMES", "{$1} {$3}");
    }),
    slip("this outcome has another name", |it| {
        it.replace("expect fork/unsafe", "expect safety violation");
        it.replace("expect a fork", "expect safety violation");
        it.replace("expect no fork/violation", "expect safe");
        it.replace("expect deadlock/livelock", "expect liveness violation");
        it.replace("safety/liveness - violation", "$1 violation");
        it.replace("expect safety_violation", "expect safety violation");
        it.replace("expect liveness_violation", "expect liveness violation");
    }),
];
