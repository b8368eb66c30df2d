"""A certificate as a proof that a person can read."""

from collections.abc import Callable, Iterable, Iterator

from verify.model.errors import InputError
from verify.model.fields import choice, natural
from verify.model.limits import MAX_STATES
from verify.model.policies import CoinPolicy
from verify.present.document import Block, Heading, say
from verify.present.game_proof import GameProof
from verify.present.mixture_proof import MixtureProof
from verify.present.phrases import claim_sentence
from verify.present.reading import CheckedProof, Proved, read
from verify.present.render import as_latex, as_markdown, as_text
from verify.present.statement import instance_blocks
from verify.present.summary import bounds, checked_title

FORMATS: dict[str, Callable[[Iterable[Block]], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "latex": as_latex,
}
ROWS = 32
ALGORITHMS = 8


def explain(
    certificate: Proved,
    *,
    format: str = "text",
    claim: object = None,
    at_most: object = None,
    rows: int = ROWS,
    algorithms: int = ALGORITHMS,
    max_states: int = MAX_STATES,
) -> str:
    """Check a certificate and write out its proof as "text", "markdown" or "latex".

    Each table stops after `rows` rows. Only the heaviest `algorithms` are spelt out, and as many
    of an adaptive adversary's plays.

    >>> "Hence c* = 10/19." in explain("pair:1/10")
    True
    """
    render = FORMATS[choice(format, "format", FORMATS)]
    rows, algorithms = natural(rows, "rows"), natural(algorithms, "algorithms")
    if not rows:
        raise InputError("rows must be at least 1")
    return render(proof_blocks(read(certificate, claim, max_states, at_most), rows, algorithms))


def proof_blocks(reading: CheckedProof, rows: int, algorithms: int) -> Iterator[Block]:
    certificate, instance = reading.certificate, reading.instance
    yield from checked_title(instance)
    yield say(
        "The checker accepted this certificate. It proves "
        f"{bounds(certificate.lower, certificate.upper)}. ",
        *claim_sentence(reading.typed.at_least, reading.holds, reading.typed.at_most),
    )
    yield Heading(2, "The instance")
    yield say(
        "A scheme selects a feasible set of active elements. The selectability of $i$ is the "
        "chance that it is selected, given that it is active, and $c*$ is the most that a "
        "scheme can give every element."
    )
    yield from instance_blocks(instance, rows)
    if reading.least is None:
        yield Heading(2, "The proof")
        yield say("No element has $x_i > 0$, so $c* = 1$ by definition.")
        return
    policy = certificate.scheme[0][1]
    if isinstance(policy, CoinPolicy):
        yield from GameProof(reading, policy, rows, algorithms).blocks(reading.least)
    else:
        yield from MixtureProof(reading, rows, algorithms).blocks(reading.least)
    yield say("A number after $≈$ is rounded for display. Every comparison was made exactly.")
