"""Writes the modules of `tutti_rti` that follow from the tables of services and callbacks.

Run it after changing a table, with the Python of `target/venv`. A test fails while the modules are stale.
"""

import json
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any

from tutti_rti import _native, vocabulary

Row = dict[str, Any]

PACKAGE = Path(__file__).parent / "tutti_rti"
NOTICE = "# Written by generate.py, from the tables in proto/."
# What an exception is besides an `RTIException`, so that ordinary handlers catch it.
BUILT_IN_BASES = {
    "ConnectionFailed": "ConnectionError",
    "NotConnected": "ConnectionError",
    "CouldNotDecode": "ValueError",
    "CouldNotEncode": "ValueError",
    "NameNotFound": "LookupError",
    "TimedOut": "TimeoutError",
}


def snake(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()


def docstring(text: str, indent: int) -> str:
    margin = " " * indent
    lines = textwrap.wrap(f'"""{text}"""', 120, initial_indent=margin, subsequent_indent=margin)
    return "\n".join(lines) + "\n"


def parameters(row: Row) -> list[str]:
    return [f"{name}: {hint}" for name, hint in row["arguments"]]


def service(row: Row) -> str:
    declared = ["self", *parameters(row)]
    names = [name for name, _ in row["arguments"]]
    if names[-1:] == ["user_supplied_tag"]:
        declared[-1] += ' = b""'
    declared += {"Wait": [], "Send": ["*", "wait: bool = False"], "Advance": ["*", "wait: bool = True"]}[row["pace"]]
    call = f"self._call({', '.join([str(row['number']), 'True' if row['pace'] == 'Wait' else 'wait', *names])})"
    clause = f" Clause {row['clause']}." if row["clause"] else ""
    return (
        f"    def {row['name']}({', '.join(declared)}) -> {row['result']}:\n"
        + docstring(row["summary"] + clause, 8)
        + (f"        {call}\n" if row["result"] == "None" else f"        return cast({row['result']!r}, {call})\n")
    )


def services(group: str, rows: list[Row]) -> str:
    summary = f"The {snake(group).replace('_', ' ')} services."
    methods = "".join(service(row) for row in rows if row["group"] == group)
    return f"{docstring(summary, 0)}IMPORTS\nclass {group}Services(Services):\n{methods}"


def callbacks(rows: list[Row]) -> str:
    text = docstring("A class for each callback. Its overloads are one class, with `None` for what is absent.", 0)
    text += "IMPORTS\n@dataclass(frozen=True)\nclass Callback:\n"
    text += docstring("Something that the RTI tells a federate.", 4)
    for row in rows:
        text += f"@dataclass(frozen=True)\nclass {row['class']}(Callback):\n{docstring(row['summary'], 4)}"
        text += "".join(f"    {field}\n" for field in parameters(row))
    return text


def federate_ambassador(rows: list[Row]) -> str:
    text = docstring("The federate's side of the standard's interface.", 0)
    text += "IMPORTS\nclass FederateAmbassador(Dispatcher):\n"
    text += docstring("Receives callbacks. Override those that matter: each does nothing by default.", 4)
    for row in rows:
        assert snake(row["class"]) == row["name"], "the dispatcher finds a method by its callback's class"
        text += f"    def {row['name']}({', '.join(['self', *parameters(row)])}) -> None:\n"
        text += docstring(row["summary"], 8)
    return text


def enums(enumerations: list[tuple[str, list[str]]]) -> str:
    text = docstring("The enumerations of the standard.", 0) + "IMPORTS\n"
    for name, values in enumerations:
        text += f"class {name}(Enum):\n"
        text += "".join(f"    {snake(value).upper()} = {number}\n" for number, value in enumerate(values))
    return text


def exceptions(names: list[str]) -> str:
    text = docstring("The exceptions of IEEE 1516.1-2025, and `TimedOut` and `Interrupted`, which end a wait.", 0)
    text += "IMPORTS\n"
    for name in names:
        text += f"class {name}({', '.join(filter(None, ['RTIException', BUILT_IN_BASES.get(name)]))}): ...\n"
    return text


def tidy(path: Path, text: str, enum_names: list[str]) -> str:
    """Gives a module every import that it could need, and has ruff drop the rest and lay it out."""
    imports = [
        NOTICE,
        "from collections.abc import Iterable, Mapping",
        "from dataclasses import dataclass",
        "from enum import Enum",
        "from typing import cast",
        "from tutti_rti._base import Dispatcher, Services",
        "from tutti_rti.errors import RTIException",
        f"from tutti_rti.vocabulary import {', '.join(vocabulary.__all__)}",
        *([f"from tutti_rti.enums import {', '.join(enum_names)}"] if path.stem != "enums" else []),
    ]
    text = f"{imports[0]}\n" + text.replace("IMPORTS", "\n".join(imports[1:]))
    for command in (["check", "--fix-only", "--quiet", "--select", "F401,I"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--stdin-filename", str(path)]
        text = subprocess.run(ruff, input=text, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    return text


def modules() -> dict[Path, str]:
    """The text that each generated module should have."""
    tables = json.loads(_native.describe_tables())
    groups = dict.fromkeys(row["group"] for row in tables["services"])
    texts = {f"_services/{snake(group)}.py": services(group, tables["services"]) for group in groups} | {
        "_federate_ambassador.py": federate_ambassador(tables["callbacks"]),
        "callbacks.py": callbacks(tables["callbacks"]),
        "enums.py": enums(tables["enumerations"]),
        "exceptions.py": exceptions(tables["exceptions"]),
    }
    enum_names = [name for name, _ in tables["enumerations"]]
    return {PACKAGE / name: tidy(PACKAGE / name, text, enum_names) for name, text in texts.items()}


if __name__ == "__main__":
    for module, content in modules().items():
        module.write_text(content, encoding="utf-8", newline="\n")
