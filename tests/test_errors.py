import ast
import importlib
import subprocess
import sys

import pytest

from acquisition import PvscoutError
from tests.sources import ROOT, nodes

WITH_ERRORS = ["acquisition", "telemetry", "sync"]


def test_every_error_has_the_one_root():
    defined = [getattr(importlib.import_module(module), node.name, None) for module, node in nodes(ast.ClassDef)]
    errors = [each for each in defined if each and issubclass(each, BaseException)]
    assert len(errors) > 15
    assert [error for error in errors if not issubclass(error, PvscoutError)] == []


@pytest.mark.slow
@pytest.mark.parametrize("first", WITH_ERRORS)
def test_the_root_is_one_class_whichever_package_comes_first(first):
    code = f"""
import pickle
from {first} import PvscoutError
import acquisition, sync, telemetry
assert acquisition.PvscoutError is sync.PvscoutError is telemetry.PvscoutError is PvscoutError
assert isinstance(pickle.loads(pickle.dumps(sync.StoreError("full"))), PvscoutError)
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_copies_of_the_root_are_alike():
    assert len({(ROOT / package / "root_error.py").read_text() for package in WITH_ERRORS}) == 1
