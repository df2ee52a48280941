"""Federates that `rti` starts by a `command`."""

import json
import os
import textwrap

import pytest
from support import federation_file, printed, rti, together

# A package with no events. The part of a script before JOIN runs before it joins.
JOIN = """
import math, os, sys, types
from tutti_rti.coupling import Member
member = Member(types.SimpleNamespace(peek=lambda: math.inf, step=None, advance=lambda time: None))
"""

# Returns when `rti run` has the results and has destroyed the federation.
OUTLAST = """
from tutti_rti import RtiAmbassador
member.run()
with RtiAmbassador() as onlooker:
    while onlooker.list_federation_executions() or onlooker.next_callback().report:
        pass
"""


def one_script(folder, script, keys="", arguments=""):
    (folder / "model.py").write_text(script)
    return federation_file(folder, f'[federates.model]\ncommand = ["python", "model.py"{arguments}]\n{keys}')


def test_it_gets_its_words_folder_and_seed_and_its_output_is_prefixed(tmp_path):
    script = """
print(sys.argv[1:], os.getcwd(), member.seed, os.environ["TUTTI_SEED"], os.environ["TUTTI_UNTIL"], file=sys.stderr)
"""
    script += OUTLAST + 'sys.stdout.buffer.write(b"its own \\xff results")'
    file = one_script(tmp_path, JOIN + script, arguments=', "a b; $HOME *", "", 3')
    done = rti("run", file, "--json", "--seed", 7, "--replications", 2)
    assert json.loads(done.stdout)["seed"] == 7
    lines = [[f"['a b; $HOME *', '', '3'] {tmp_path} {seed} {seed} 100", "its own \ufffd results"] for seed in (7, 8)]
    assert printed(done, "model") == lines[0] + lines[1]


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("import nonsense", "[model] ModuleNotFoundError: No module named 'nonsense'\nerror: federate `model` ended"),
        ("pass", "federate `model` ended before the run did"),
        (JOIN + "os._exit(3)", "federate `model` ended before the run did (exit status: 3)"),
        (JOIN + "os._exit(0)", "federate `model` ended before the run did (exit status: 0)"),
        (JOIN + OUTLAST + "sys.exit(4)", "(exit status: 4)"),
    ],
    ids=["before joining", "without joining", "crash", "quiet crash", "after the run"],
)
def test_one_that_ends_badly_fails_the_run(tmp_path, script, reason):
    done = rti("run", one_script(tmp_path, script), check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert reason in done.stderr


def test_the_others_do_not_repeat_a_failure(tmp_path):
    script = """
print("ready", file=sys.stderr)
with member:
    assert member.name != "b", "out of paint"
    member.run()
"""
    (tmp_path / "model.py").write_text(JOIN + script)
    wiring = "".join(f'federates.{name}.command = ["python", "model.py"]\n' for name in "abc")
    done = rti("run", federation_file(tmp_path, wiring), check=False)
    assert "federate `b` failed: Traceback" in done.stderr
    assert {*printed(done, "a"), *printed(done, "c")} <= {"ready"}
    assert printed(done, "b")[-1] == "AssertionError: out of paint"


def test_one_that_never_joins_is_named_and_ended(tmp_path):
    script = "import os, time; print(os.getpid()); time.sleep(600)"
    done = rti("run", one_script(tmp_path, script, "join_within = 1"), check=False)
    assert "error: federate `model` has not joined within 1 s" in done.stderr
    with pytest.raises(ProcessLookupError):
        os.kill(int(printed(done, "model")[0]), 0)


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ('command = "python model.py"', 'write command = ["python", "model.py"]'),
        ("command = []", "`command` names no program"),
        ('command = ["python", true]', "each of `command` must be a word in quotes"),
        ('command = ["python"]\nmodel = "a.toml"', "needs exactly one of"),
        ('command = ["python"]\njoin_within = 0', "`join_within` must be a number above 0"),
        ("external = true\njoin_within = 5", "only for a `command` or an `fmu`"),
        ('command = ["./absent"]', "cannot start the federate `model`"),
    ],
)
def test_a_wrong_command_is_refused(tmp_path, keys, problem):
    done = rti("run", federation_file(tmp_path, f"[federates.model]\n{keys}"), check=False)
    assert done.returncode == 1
    assert problem in done.stderr


def test_standard_federates_start_together_by_run_or_by_hand(tmp_path, server):
    (tmp_path / "fom.toml").write_text('interactions.Ping.parameters.From = "string"')
    script = """
        import json, os, subprocess, sys
        from tutti_rti import Federate
        federation, name = (os.environ["TUTTI_" + key] for key in ("FEDERATION", "FEDERATE"))
        def waiting():
            why = [sys.executable, "-m", "tutti_rti", "why", "--json", "--rti", os.environ["TUTTI_RTI"]]
            return [wait["federate"] for wait in json.loads(subprocess.check_output(why))]
        with Federate(federation, name, fom="fom.toml", lookahead=1) as federate:
            while name == "a" and "b" not in waiting():
                pass
            federate.publish("Ping")
            federate.subscribe("Ping")
            federate.wait_for()
            federate.send("Ping", {"From": name}, at=1)
            print([event.values for event in federate.advance_to(100)])
    """
    (tmp_path / "ping.py").write_text(textwrap.dedent(script))
    ping = '{ command = ["python", "ping.py"], standard = true }'
    file = federation_file(tmp_path, f"federates = {{ a = {ping}, b = {ping} }}")
    by_hand = together(*(lambda name=name: rti("federate", file, name, "--rti", server.address) for name in "ba"))
    for b, a in (by_hand, [rti("run", file)] * 2):
        assert (printed(a, "a"), printed(b, "b")) == (["[{'From': 'b'}]"], ["[{'From': 'a'}]"])
