"""The public names: their docstrings, their examples, and what they say to an argument of the wrong type."""

import doctest
import inspect
import os
import pickle
import re

import numpy as np
import pytest

import api_reference
import padflex
from builders import WORKFLOWS

PUBLIC = dict(api_reference.public())
QUICK = re.compile(r"formulas|Error|Case|Fields|Result|State|solve|load_case|make_case|register")
JOURNAL = padflex.load_case(WORKFLOWS / "hybrid_journal.toml")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if QUICK.search(name) else [pytest.mark.slow])
        for name, thing in PUBLIC.items()
        if ">>>" in thing.__doc__
    ],
)
def test_the_example_in_each_docstring_holds(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    given = {}
    exec(re.search(r"```python\n(.*?)```", api_reference.HEAD, re.S)[1], given)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), given, name, None, 0)
    report = []
    doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    if "OpenGL" in "".join(report) and not os.environ.get("PADFLEX_REQUIRE_TOOLS"):
        pytest.skip("no OpenGL")
    assert not report, "".join(report)


@pytest.mark.parametrize("name", [name for name in PUBLIC if re.fullmatch(r"padflex(\.formulas)?\.[a-z_]+", name)])
def test_each_public_function_explains_each_argument_and_has_an_example(name):
    text = inspect.getdoc(PUBLIC[name])
    explained = re.findall(r"\w+", " ".join(re.findall(r"^\S.*(?=\n    \S)", text, re.M)))
    assert set(inspect.signature(PUBLIC[name]).parameters) <= set(explained)
    assert ">>>" in text


def test_the_reference_is_that_of_the_docstrings():
    assert api_reference.PAGE.read_text("utf-8") == api_reference.text(), "run tests/api_reference.py"


@pytest.mark.parametrize(
    "call",
    [
        lambda: padflex.solve("journal.toml"),
        lambda: padflex.solve(JOURNAL.to_tables()),
        lambda: padflex.solve(JOURNAL, mesh=2),
        lambda: padflex.load_case(JOURNAL),
        lambda: padflex.load_case("journal.toml", ["operation.speed=0 rpm"]),
        lambda: padflex.make_case("journal.toml"),
        lambda: padflex.sweep("journal.toml", {"operation.speed": ["0 rpm"]}),
        lambda: padflex.size(None),
        lambda: padflex.size(JOURNAL, out=3),
        lambda: padflex.run_study(JOURNAL),
        lambda: padflex.estimate({}),
        lambda: padflex.write_results(JOURNAL, "out"),
        lambda: padflex.view(JOURNAL),
        lambda: padflex.mesh_parts("journal.toml"),
        lambda: padflex.export_ross("journal.toml", "out"),
        lambda: padflex.load_result(JOURNAL),
        lambda: padflex.copy_example(1),
        lambda: padflex.first_design(JOURNAL),
        lambda: padflex.validate(3),
        lambda: JOURNAL.with_values("operation.speed=0 rpm"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(call):
    with pytest.raises(padflex.InputError, match=r"must be .*, not ") as raised:
        call()
    assert isinstance(raised.value, TypeError)


@pytest.mark.slow
def test_findings_are_attributes_and_keys_and_can_be_sent_to_another_process():
    findings = padflex.size(JOURNAL, ratio=0.4, workers=1, progress=False).findings
    assert findings.goal == findings["goal"] == "pressure"
    assert findings.missed is None
    assert "missed" not in findings
    np.testing.assert_equal(pickle.loads(pickle.dumps(findings)).figures, findings["figures"])
