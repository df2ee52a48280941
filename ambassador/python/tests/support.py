"""What the tests share."""

import re
import subprocess
import sys
import textwrap
from concurrent.futures import Future
from pathlib import Path
from threading import Barrier, Thread

ROOT = Path(__file__).parents[3]


def start(function, *arguments) -> Future:
    """Runs a function on a thread that cannot keep a failed test from ending."""
    future = Future()

    def run():
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


def together(*functions):
    """Runs each function on a thread, and gives their results."""
    return [future.result() for future in [start(function) for function in functions]]


def python(*arguments, cwd=None, check=True) -> subprocess.CompletedProcess:
    done = subprocess.run([sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, timeout=100)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def rti(*arguments, **options) -> subprocess.CompletedProcess:
    return python("-m", "tutti_rti", *arguments, **options)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def printed(done: subprocess.CompletedProcess, federate: str) -> list[str]:
    """The lines that `rti` has passed on from a federate."""
    return re.findall(rf"^\[{federate}\] (.*)", done.stderr, re.MULTILINE)


def federation_file(folder: Path, text: str, until=100) -> Path:
    path = folder / "federation.toml"
    path.write_text(f'name = "test"\nuntil = {until}\n{textwrap.dedent(text)}')
    return path


def one_link(queue="", link="") -> str:
    """The federates `a` and `b`, with a link from `a.out` to `b.in`."""
    return f"""
        [federates.a]
        external = true
        [federates.b]
        external = true
        queues.in = {{ {queue} }}
        [[links]]
        from = "a.out"
        to = "b.in"
        {link}
    """


def start_split(couple, server, file: Path, models: dict) -> dict[str, Future]:
    """Starts each model as a federate by hand. A model takes its site and a list, which becomes its result."""

    joined = Barrier(len(models))

    def play(name):
        log = []
        with couple(file, name, rti=server.address) as site:
            joined.wait()
            models[name](site, log)
            site.run()
        return log

    return {name: start(play, name) for name in models}


def run_split(couple, server, file: Path, models: dict) -> dict[str, list]:
    return {name: future.result() for name, future in start_split(couple, server, file, models).items()}
