"""`ocrs-verify list`."""

from verify.cli.output import JsonFlag, show, show_json
from verify.cli.text import table
from verify.model.builtin import BUILTINS, usage

PANEL = "Certify"


def command(as_json: JsonFlag = False) -> None:
    """List the built-in instances."""
    rows = [
        {"name": usage(name), "default": ":".join([name, *b.defaults.values()]), "about": b.about}
        for name, b in BUILTINS.items()
    ]
    if as_json:
        show_json({"instances": rows})
    else:
        show(table(list(rows[0]), ([*row.values()] for row in rows)))
