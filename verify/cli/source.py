"""The argument and options with which every command takes an instance."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from verify.cli.output import warn
from verify.formats.instances import FORMATS, read_document
from verify.formats.options import Options
from verify.model.instance import Instance

_INSTANCE = "A file, - for standard input, or a built-in name such as hat:3. Or use --x and --rank."


def _flag(name: str, metavar: str | None, about: str) -> Any:
    return typer.Option(name, metavar=metavar, help=about, rich_help_panel="Instance options")


@dataclasses.dataclass(frozen=True)
class InstanceSource:
    instance: Annotated[str | None, typer.Argument(metavar="INSTANCE", help=_INSTANCE)] = None
    order: Annotated[
        str | None,
        _flag("--order", "ORDER", "random, offline, fixed, or a list such as 2,0,1."),
    ] = None
    x: Annotated[
        str | None, _flag("--x", "LIST", "x, such as 9/10,1/10, or one number for every element.")
    ] = None
    n: Annotated[
        str | None, _flag("--n", "N", "The number of elements, when --x is one number.")
    ] = None
    rank: Annotated[
        str | None, _flag("--rank", "K", "The rank of a uniform matroid or a revlex string.")
    ] = None
    edges: Annotated[str | None, _flag("--edges", "LIST", "A graph, such as a-b,b-c,a-c.")] = None
    sizes: Annotated[str | None, _flag("--sizes", "LIST", "The sizes in a knapsack.")] = None
    capacity: Annotated[
        str | None, _flag("--capacity", "C", "The capacity of a knapsack, or of every group.")
    ] = None
    revlex: Annotated[str | None, _flag("--revlex", "STRING", "A matroid as a revlex string.")] = (
        None
    )
    kind: Annotated[
        str | None, _flag("--type", "TYPE", "The constraint type, such as matching for a graph.")
    ] = None
    snap: Annotated[
        bool, _flag("--snap", None, "Read a rounded x, such as 0.3334, as a simple fraction.")
    ] = False
    x_column: Annotated[
        str | None, _flag("--x-column", "NAME", "The column or edge attribute that holds x.")
    ] = None
    input_format: Annotated[
        str | None, _flag("--input-format", "NAME", f"{', '.join(FORMATS)}. Default: detected.")
    ] = None
    encoding: Annotated[
        str | None, _flag("--encoding", "NAME", "The file's encoding, such as cp1251.")
    ] = None
    sheet: Annotated[
        str | None, _flag("--sheet", "NAME", "The sheet of a workbook that holds the table.")
    ] = None

    def document(self) -> dict[str, Any]:
        """The instance as plain data with the options applied, not yet validated."""
        return dict(self._read)

    def load(self) -> Instance:
        return Instance.from_dict(self._read)

    @functools.cached_property
    def _read(self) -> dict[str, Any]:
        """Kept, because standard input can be read only once."""
        options = Options(**{f.name: getattr(self, f.name) for f in dataclasses.fields(Options)})
        return read_document(self.instance, options, lambda message: warn(f"note: {message}"))


def takes_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, an InstanceSource, with that class's options."""
    # The prefix leaves names such as `n` and `kind` free for the command's own parameters.
    fields = inspect.signature(InstanceSource).parameters.values()
    shared = [p.replace(name=f"source_{p.name}") for p in fields]
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        command(InstanceSource(*[options.pop(p.name) for p in shared]), **options)

    merged = [p.replace(kind=p.KEYWORD_ONLY) for p in [shared[0], *own, *shared[1:]]]
    vars(wrapper)["__signature__"] = inspect.Signature(merged)
    wrapper.__annotations__ = {p.name: p.annotation for p in merged}
    return wrapper
