"""CmdStan's CSV files, whose comments say which rows are not draws."""

import math
import re

from ...errors import InputError
from .table import Table


def is_stan(table: Table) -> bool:
    return any(column.name == "lp__" for column in table.columns)


def drop_warm_up(table: Table) -> None:
    """Leave out the rows that are not draws from the posterior."""
    settings: dict[str, str] = {}
    for _, comment in table.comments:
        if setting := re.match(r"#\s*(\w+)\s*=\s*(\S+)", comment):
            settings.setdefault(setting[1], setting[2])
    if settings.get("method") == "optimize":
        raise InputError("It holds the result of Stan's optimizer, not draws.")
    marked = [rows for rows, comment in table.comments if "Adaptation terminated" in comment]
    count = 0
    if settings.get("method") == "variational":
        count = 1  # The mean of the approximation comes first.
    elif marked:
        count = marked[0]
    elif (
        settings.get("save_warmup") in ("1", "true") and settings.get("algorithm") != "fixed_param"
    ):
        warm_up, thin = settings.get("num_warmup", settings.get("warmup", "")), settings.get("thin")
        if not (warm_up.isdigit() and (thin or "1").isdigit()):
            raise InputError("It says that its warm-up was saved, but not how long that was.")
        count = math.ceil(int(warm_up) / max(int(thin or 1), 1))
    table.drop_rows(count)
