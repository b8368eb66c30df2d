"""`ocrs-verify refute`."""

from typing import Annotated

import typer

from verify.api import save
from verify.cli.output import CertificateOption, JsonFlag, finish, show, show_json
from verify.formats.files import require_writable
from verify.model.arrivals import Fixed
from verify.model.errors import InputError
from verify.model.rational import both, optional_text, short
from verify.present.phrases import clipped

PANEL = "The paper"


def command(
    constant: Annotated[
        str | None, typer.Argument(metavar="C", help="A rational, or 1-1/e.", show_default=False)
    ] = None,
    claim: Annotated[str | None, typer.Option(metavar="C", help="Another way to give C.")] = None,
    order: Annotated[
        str, typer.Option("--order", metavar="ORDER", help="fixed, random or offline.")
    ] = Fixed.name,
    output: CertificateOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Find a matroid instance on which no scheme is C-selectable. Success is exit status 0."""
    from verify.paper.tightness.refute import refute

    typed = claim if constant is None else constant
    if typed is None or None not in (constant, claim):
        raise InputError("give one constant to refute, as in `refute 0.51`")
    if output:
        require_writable(output)
    result = refute(typed, order)
    refuted, instance = result.holds is False, result.instance
    if output:
        save(result, output)
    if as_json:
        document = result.certificate.to_dict()
        head = {"holds": refuted, "refuted": result.claim, "upper": document["upper"]}
        proof = {"instance": document["instance"], "certificate": document}
        show_json(head | {"optimum": optional_text(result.value)} | proof)
        finish(refuted)
    name = instance.name if len(instance.name or "") <= 60 else f"pair:{short(instance.x[-1])}"
    stated, relation = clipped(typed.strip(), 60), "≤" if result.value is None else "="
    lines = [
        f"{name}: {instance.describe()}",
        f"The checker accepted the certificate: c* {relation} {both(result.upper)}",
        f"So no scheme is {stated}-selectable here." if refuted else f"{stated} is NOT refuted.",
        f"Wrote {output}." if output else "Add -o FILE to keep the instance and the certificate.",
    ]
    show(lines)
    finish(refuted)
