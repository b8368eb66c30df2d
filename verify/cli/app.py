"""Assembles the command line from the modules in `commands`."""

import pkgutil
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import verify
from verify.cli import commands

_HELP = """Exact optimality certificates for contention resolution schemes.

Start with `ocrs-verify certify hat:3`.

Exit status: 0 done, and any claim holds; 1 claim false, certificate refused or rule broken;
2 bad usage or input; 3 undecided, as after a limit or an internal fault.
"""
_PAPER = (
    'The paper is Lee and Singla, "Optimal Online Contention Resolution Schemes via Ex-Ante '
    'Prophet Inequalities", ESA 2018.'
)
_PANELS = ("Certify", "Read and export", "The paper", "Test code and claims")


def _without_types(parameters: list[Any]) -> list[Any]:
    """Help names a value by what it is, such as FILE, and never by its Python type."""
    for parameter in parameters:
        if parameter.param_type_name == "argument":
            parameter.display_type_rich = lambda ctx: None
        elif parameter.metavar is None:
            word = max(parameter.opts, key=len).lstrip("-").upper()
            parameter.metavar = "" if parameter.is_flag else word
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class _Commands(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def _version(wanted: bool) -> None:
    if wanted:
        print(f"ocrs-verify {verify.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def build_app(arguments: list[str]) -> typer.Typer:
    """Only the command being run is imported, which keeps start-up short."""
    app = typer.Typer(
        cls=_Commands,
        help=_HELP,
        epilog=_PAPER,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    wanted = [name for name in names if [name] == arguments[:1]] or names
    modules = {name: import_module(f"{commands.__name__}.{name}") for name in wanted}
    for name, module in sorted(modules.items(), key=lambda item: _PANELS.index(item[1].PANEL)):
        app.command(name, cls=_Command, epilog=_PAPER, rich_help_panel=module.PANEL)(module.command)
    return app
