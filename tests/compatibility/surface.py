"""The names that programs use."""

import inspect

from typer.main import get_command

import oido
from oido.cli import app


def surface():
    """Each name, with its parameters in order."""
    names = {}
    for name, command in get_command(app).commands.items():
        flags = [flag for it in command.params for flag in it.opts if flag.startswith("-")]
        names |= {f"oido {name} {flag}": [] for flag in flags}
    for name in oido.__all__:
        value = getattr(oido, name)
        members = {
            key: it for key, it in vars(value).items() if inspect.isclass(value) and key[0] != "_"
        }
        for key, it in {"": value, **{f".{key}": it for key, it in members.items()}}.items():
            has_signature = inspect.isfunction(it) or (it is value and name != "OidoError")
            names[f"oido.{name}{key}"] = (
                [*inspect.signature(it).parameters] if has_signature else []
            )
    return names
