"""Loading an instance from wherever it is."""

import json
import os
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from verify.formats.files import PathLike, read_bytes
from verify.model.builtin import BUILTINS, builtin, is_builtin
from verify.model.errors import InputError
from verify.model.fields import mapping, suggestion
from verify.model.instance import Instance

Source = Instance | PathLike | Mapping[str, Any]


def load_instance(source: Source) -> Instance:
    return source if isinstance(source, Instance) else Instance.from_dict(read_document(source))


def read_document(source: Source) -> dict[str, Any]:
    """The instance as plain data with its top-level keys in lower case, not yet validated."""
    if isinstance(source, Instance):
        return source.to_dict()
    if isinstance(source, Mapping):
        return mapping(source, "the instance")
    if isinstance(source, str) and source != "-" and not os.path.isfile(source):
        if is_builtin(source):
            return builtin(source).to_dict()
        if not os.path.exists(source):
            hint = suggestion(source.split(":")[0], BUILTINS)
            raise InputError(f"{source} is neither a file nor a built-in instance; {hint}")
    try:
        data = json.loads(read_bytes(source), parse_float=Decimal)
    except ValueError as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None
    return mapping(data, "the instance")
