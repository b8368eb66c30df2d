"""`ocrs-verify write`."""

import json
from typing import Annotated, Any

import typer

from verify.cli.output import OutputOption, deliver
from verify.cli.source import InstanceSource, takes_instance_in
from verify.formats.files import pretty_json
from verify.formats.instances import format_of
from verify.model.arrivals import ARRIVALS
from verify.model.errors import InputError
from verify.solve.polytope import decompose

PANEL = "Certify"


def _yaml(document: dict[str, Any]) -> str:
    import yaml

    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, allow_unicode=True)


def _toml(document: dict[str, Any]) -> str:
    def inline(value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {inline(v)}" for key, v in value.items()) + "}"
        if isinstance(value, list):
            return f"[{', '.join(map(inline, value))}]"
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    return "".join(f"{key} = {inline(value)}\n" for key, value in document.items())


_WRITERS = {"json": pretty_json, "yaml": _yaml, "toml": _toml}


@takes_instance_in(*ARRIVALS.values())
def command(
    source: InstanceSource,
    output: OutputOption = None,
    decomposed: Annotated[
        bool,
        typer.Option("--decompose", help="Add a decomposition of x, or show that there is none."),
    ] = False,
) -> None:
    """Write an instance out as a JSON file to edit, or as YAML or TOML if -o has that extension."""
    kind = (output and format_of(output)) or "json"
    if kind not in _WRITERS:
        raise InputError(
            f"the format {kind} cannot hold every key of an instance, so it is not written; "
            "end the name in .json, .yaml or .toml"
        )
    instance = decompose(source.load()) if decomposed else source.load()
    deliver(_WRITERS[kind](instance.to_dict()), output)
