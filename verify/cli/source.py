"""The argument and options with which every command takes an instance."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from verify.formats.instances import read_document
from verify.model.instance import Instance


@dataclasses.dataclass(frozen=True)
class InstanceSource:
    instance: Annotated[
        str, typer.Argument(metavar="INSTANCE", help="A file, or a built-in name such as hat:3.")
    ]
    order: Annotated[
        str | None,
        typer.Option(help="Override the order: random, offline, fixed, or a list such as 2,0,1."),
    ] = None

    def document(self) -> dict[str, Any]:
        """The instance as plain data with the options applied, not yet validated."""
        document = read_document(self.instance)
        word = (self.order or "").strip().lower()
        if word == "fixed":
            if isinstance(document.get("order"), str):
                del document["order"]
        elif word:
            listed = word.strip("[]").replace(",", " ").split()
            document["order"] = word if word.isalpha() else listed
        return document

    def load(self) -> Instance:
        return Instance.from_dict(self.document())


def takes_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, an InstanceSource, with that class's options."""
    shared = list(inspect.signature(InstanceSource).parameters.values())
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        command(InstanceSource(**{p.name: options.pop(p.name) for p in shared}), **options)

    merged = [p.replace(kind=p.KEYWORD_ONLY) for p in [shared[0], *own, *shared[1:]]]
    vars(wrapper)["__signature__"] = inspect.Signature(merged)
    wrapper.__annotations__ = {p.name: p.annotation for p in merged}
    return wrapper
