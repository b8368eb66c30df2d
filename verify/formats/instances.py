"""Loading an instance from wherever it is."""

import json
import os
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from verify.formats.files import PathLike, read_bytes
from verify.model.builtin import BUILTINS, builtin, is_builtin
from verify.model.errors import InputError
from verify.model.fields import suggestion
from verify.model.instance import Instance

Source = Instance | PathLike | Mapping[str, Any]


def load_instance(source: Source) -> Instance:
    if isinstance(source, Instance):
        return source
    if isinstance(source, Mapping):
        return Instance.from_dict(source)
    if isinstance(source, str) and source != "-" and not os.path.isfile(source):
        if is_builtin(source):
            return builtin(source)
        if not os.path.exists(source):
            hint = suggestion(source.split(":")[0], BUILTINS)
            raise InputError(f"{source} is neither a file nor a built-in instance; {hint}")
    try:
        data = json.loads(read_bytes(source), parse_float=Decimal)
    except ValueError as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None
    return Instance.from_dict(data)
