"""The argument and options with which every command takes an instance."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from verify.cli.output import warn
from verify.formats.instances import FORMATS, read_document
from verify.formats.options import Options
from verify.model.arrivals import PAPER_ARRIVALS, Arrival, Fixed, Mixture
from verify.model.arrivals.mixture import FORWARD_BACKWARD
from verify.model.bits import show_set
from verify.model.errors import InputError
from verify.model.instance import Instance

Command = Callable[..., None]

_INSTANCE = "A file, - for standard input, or a built-in name such as hat:3. Or use --x and --rank."


def _flag(name: str, metavar: str | None, about: str) -> Any:
    return typer.Option(name, metavar=metavar, help=about, rich_help_panel="Instance options")


def _order_flag(orders: Sequence[type[Arrival] | str]) -> Any:
    words = [order if isinstance(order, str) else order.name for order in orders]
    if Mixture in orders:
        words[orders.index(Mixture)] = FORWARD_BACKWARD
    if Fixed in orders:
        words.append("or a list such as 2,0,1")
    return _flag("--order", "ORDER", f"{', '.join(words)}.")


@dataclasses.dataclass(frozen=True)
class InstanceSource:
    instance: Annotated[str | None, typer.Argument(metavar="INSTANCE", help=_INSTANCE)] = None
    order: str | None = None  # its help depends on the command
    x: Annotated[
        str | None,
        _flag("--x", "LIST", "x, such as 9/10,1/10 or 1-1e-9,1e-9, or one number for all."),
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
    polytope: Annotated[
        str | None,
        _flag("--polytope", "NAME", "Where x must lie: hull (default), relaxed or none."),
    ] = None
    vanishing: Annotated[
        bool, _flag("--vanishing", None, "Take each x_i = 0 as the limit from above.")
    ] = False
    no_vanishing: Annotated[
        bool, _flag("--no-vanishing", None, "Owe nothing to an element with x_i = 0 (default).")
    ] = False
    vertex_arrival: Annotated[
        bool,
        _flag("--vertex-arrival", None, "Each vertex brings its edges to earlier ones as a batch."),
    ] = False
    vertices: Annotated[
        str | None, _flag("--vertices", "LIST", "Vertex arrival in this order, such as c,a,b.")
    ] = None
    active: Annotated[
        str | None,
        _flag("--active", "KIND", "one (at most one member of a batch is active) or independent."),
    ] = None

    def document(self) -> dict[str, Any]:
        """The instance as plain data with the options applied, not yet validated."""
        return dict(self._read)

    def load(self) -> Instance:
        return Instance.from_dict(self._read)

    def note_unconstrained(self, instance: Instance) -> None:
        """Say so if an x_i is 0 and the user has not said what that means."""
        if self._read.get("vanishing") is not None or instance.joint is not None:
            return
        zeros = [i for i, p in enumerate(instance.x) if not p and instance.is_feasible([i])]
        if zeros:
            which = f"element {zeros[0]}" if len(zeros) == 1 else f"elements {show_set(zeros)}"
            warn(
                f"note: x = 0 leaves {which} unconstrained; "
                "--vanishing takes the limit as x goes to 0 instead"
            )

    @functools.cached_property
    def _read(self) -> dict[str, Any]:
        """Kept, because standard input can be read only once."""
        if self.vanishing and self.no_vanishing:
            raise InputError("give --vanishing or --no-vanishing, not both")
        given = {field.name: getattr(self, field.name) for field in dataclasses.fields(Options)}
        if not (self.vanishing or self.no_vanishing):
            given["vanishing"] = None
        options = Options(**given)
        return read_document(self.instance, options, lambda message: warn(f"note: {message}"))


def takes_instance_in(*orders: type[Arrival] | str) -> Callable[[Command], Command]:
    """`takes_instance` for a command whose help is to list these orders, or words of its own."""
    return functools.partial(takes_instance, orders=orders)


def takes_instance(
    command: Command, orders: Sequence[type[Arrival] | str] = PAPER_ARRIVALS
) -> Command:
    """Replace a command's first parameter, an InstanceSource, with that class's options."""
    # The prefix leaves names such as `n` and `kind` free for the command's own parameters.
    fields = inspect.signature(InstanceSource).parameters.values()
    shared = [p.replace(name=f"source_{p.name}") for p in fields]
    shared[1] = shared[1].replace(annotation=Annotated[str | None, _order_flag(orders)])
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        command(InstanceSource(*[options.pop(p.name) for p in shared]), **options)

    merged = [p.replace(kind=p.KEYWORD_ONLY) for p in [shared[0], *own, *shared[1:]]]
    vars(wrapper)["__signature__"] = inspect.Signature(merged)
    wrapper.__annotations__ = {p.name: p.annotation for p in merged}
    return wrapper
