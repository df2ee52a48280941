"""`rti fom gen --python`. `test_federate.py` sends what it writes."""

import dataclasses
import json

from support import python, rti


def generated(*arguments):
    names = {"__name__": __name__}
    exec(rti("fom", "gen", "--python", *arguments).stdout, names)
    return names


def test_real_object_models_give_modules_that_load(shared):
    sets = json.loads(shared("foms/expected.json").read_text())["sets"]
    largest = {}
    for found in sorted((found for found in sets.values() if found["ok"]), key=lambda found: len(found["files"])):
        largest[found["files"][-1].split("/")[0]] = found
    assert len(largest) > 8
    for found in largest.values():
        names = generated(*(shared("foms") / file for file in found["files"]))
        described = [value.__fom__.name for value in names.values() if hasattr(value, "__fom__")]
        assert sum("Root." in name for name in described) >= found["object_classes"] + found["interaction_classes"]


def test_awkward_names_and_texts_stay_names_and_texts(tmp_path):
    semantics = 'ends in \\ and """ and "'
    (tmp_path / "odd.toml").write_text(f"""
        enums.None.values = {{ name = 0, Name = 1, "_1st" = 2 }}
        records.Empty.fields = {{ str = "string" }}
        [interactions.Odd]
        semantics = '''{semantics}'''
        parameters = {{ class = "None", float = "f64", Float = "f64[]", self = "Empty", __init__ = "bool" }}
    """)
    (tmp_path / "odd.py").write_text(rti("fom", "gen", "--python", tmp_path / "odd.toml").stdout)
    python("-m", "mypy", "--strict", tmp_path / "odd.py")
    odd = generated(tmp_path / "odd.toml")["Odd"]
    assert odd.__doc__ == semantics
    assert [field.name for field in dataclasses.fields(odd)] == ["class_", "float_", "float_2", "self_", "init"]
    assert list(odd.__fom__.members.values()) == ["class", "float", "Float", "self", "__init__"]
