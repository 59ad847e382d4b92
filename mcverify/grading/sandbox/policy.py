"""What a confined child may use, and the layers that enforce it."""

import glob
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

# In the order in which they are tried. Each is kept if it works together with those before it.
LAYERS = {
    "limits": "limits on memory and on the size of files",
    "network": "no network (a network namespace)",
    "processes": "no sight of other processes, and none left behind (a PID namespace)",
    "view": "a read-only view of the system and the submission alone (a mount namespace)",
    "landlock": "no access to other files (Landlock)",
    "user": "an unprivileged user, with a limit on processes",
}
DEVICES = ("/dev/null", "/dev/zero", "/dev/random", "/dev/urandom")
PACKAGE = Path(__file__).parents[2]
# Of /etc, only what programs need to start, since root could otherwise read all of it.
_SYSTEM = (
    "/usr", "/bin", "/sbin", "/lib*", "/nix/store", "/sys/devices/system/cpu", "/etc/ld.so.*",
    "/etc/alternatives", "/etc/localtime", "/etc/passwd", "/etc/group", "/etc/nsswitch.conf",
    "/etc/python3*", "/etc/R", "/etc/java*", "/etc/julia", "/etc/octave*", "/etc/ssl/openssl.cnf",
)  # fmt: skip


@dataclass(frozen=True)
class Policy:
    """The child works in `folder`, and can write only there. Sizes are in megabytes.

    Where a `readable` and a `hidden` path lie one inside the other, the inner one decides.
    With `keep`, what it writes in `folder` outlasts it, as a compiler's output must.
    """

    folder: str
    readable: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    memory: int = 1024
    disk: int = 256
    layers: tuple[str, ...] = ()
    keep: bool = False

    def rules(self) -> list[tuple[Path, bool]]:
        """Each path at which the right to read changes, with that right, outermost first."""
        wanted = dict.fromkeys(_real(self.readable), True) | dict.fromkeys(
            _real(self.hidden), False
        )
        rules: dict[Path, bool] = {}
        for path in sorted(wanted):
            around = next((rules[parent] for parent in path.parents if parent in rules), False)
            if wanted[path] != around:
                rules[path] = wanted[path]
        return list(rules.items())


class Request(TypedDict):
    """What a worker asks of the server: the fields of a `Policy`, and a command or None."""

    policy: dict[str, Any]
    command: list[str] | None


def system_paths() -> tuple[str, ...]:
    """What Python, its packages and the system's programs need."""
    python = (sys.prefix, sys.base_prefix, sys.executable, str(PACKAGE), *sys.path)
    libraries = os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    system = (path for pattern in _SYSTEM for path in glob.glob(pattern))
    return tuple(path for path in (*system, *python, *libraries) if os.path.isabs(path))


def _real(paths: Iterable[str]) -> list[Path]:
    return [Path(path).resolve() for path in paths if os.path.exists(path)]
