"""Functions that compute differently hash differently, and one function hashes alike everywhere."""

import os
import subprocess
import sys
import types
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import mdrm_nb as md
from mdrm_nb.runs.solvers.function_hash import function_hash

IMPORTS = """\
import collections, dataclasses, enum, functools, math, cmath, operator, types, weakref
import numpy as np, pandas as pd
from functools import partial
from scipy import sparse, stats
from scipy.sparse.linalg import splu
A, B = [2], [3]
"""
# Each cell defines f, with its two choices in place of HOLE.
EDITS = {
    "repeated object": ("def m(x, a, b, c): return c[0]\nf = partial(m, a=A, b=B, c=HOLE)", "A", "B"),
    "repeated global": ("C = HOLE\ndef f(x): return A[0] + B[0] + C[0]", "A", "B"),
    "shared constants": (
        "def a(): return 2\ndef b(): return 3\ndef c(): return HOLE\nf = lambda x: a() + b() + c()",
        "2",
        "3",
    ),
    "list or tuple": ("K = HOLE\nf = lambda x: K == [1]", "[1]", "(1,)"),
    "dict or list": ("K = [HOLE]\nf = lambda x: len(K[0])", "{1: 2}", "[1, 2]"),
    "nested sets": ("K = HOLE\nf = lambda x: len(K[0])", "[{1}, {2, 3}]", "[{1, 2}, {3}]"),
    "dict order": ("K = HOLE\nf = lambda x: next(iter(K))", "{1: 0, 2: 0}", "{2: 0, 1: 0}"),
    "default": ("def f(x, k=HOLE): return k", "1", "2"),
    "keyword default": ("def f(x, *, k=HOLE): return k", "1", "2"),
    "signature": ("def g(HOLE): return a\nf = lambda x: g(x)", "a", "*a"),
    "nested code": ("def f(x): return [(lambda: HOLE)() for _ in 'a']", "1", "2"),
    "closure": ("f = (lambda k: lambda x: k)(HOLE)", "1", "2"),
    "function attribute": ("def f(x): return f.k\nf.k = HOLE", "1", "2"),
    "eval": ("k, text = HOLE, 'k * x'\ndef f(x): return eval(text)", "1", "2"),
    "globals": ("k = HOLE\ndef f(x): return globals()['k']", "1", "2"),
    "named tuple": ("K = collections.namedtuple('S', HOLE)(1, 2)\nf = lambda x: K.b", "'b h'", "'h b'"),
    "default factory": ("K = collections.defaultdict(lambda: HOLE)\nf = lambda x: K[x]", "1", "2"),
    "float subclass": ("class U(float):\n def si(s): return HOLE\nK = U(1)\nf = lambda x: K.si()", "1", "2"),
    "list subclass": ("class L(list): pass\nK = L()\nK.k = HOLE\nf = lambda x: K.k", "1", "2"),
    "held function": ("def g(): return HOLE\nK = types.SimpleNamespace(g=g)\nf = lambda x: K.g()", "1", "2"),
    "held class": (
        "class M:\n def k(s): return HOLE\nK = types.SimpleNamespace(m=M())\nf = lambda x: K.m.k()",
        "1",
        "2",
    ),
    "set of objects": (
        "class M:\n __repr__ = lambda s: 'M'\nm = M()\nm.k = HOLE\nK = {m}\nf = lambda x: [*K][0].k",
        "1",
        "2",
    ),
    "slots": ("class M:\n __slots__ = 'g',\nK = M()\nK.g = lambda: HOLE\nf = lambda x: K.g()", "1", "2"),
    "decorated call": ("class M:\n @staticmethod\n def __call__(x): return HOLE\nf = M()", "1", "2"),
    "setter": (
        "class M:\n k = property(None, lambda s, v: A.append(HOLE))\ndef f(x):\n M().k = 0\n return A[-1]",
        "1",
        "2",
    ),
    "metaclass": ("class T(type): k = HOLE\nclass M(metaclass=T): pass\nf = lambda x: M.k", "1", "2"),
    "wrapper's state": (
        "class W:\n def __call__(s, x): return s.k\nf = functools.update_wrapper(W(), abs)\nf.k = HOLE",
        "1",
        "2",
    ),
    "bound method": ("class M:\n def g(s, x): return s.k\nm = M()\nm.k = HOLE\nf = m.g", "1", "2"),
    "builtin method": ("f = {1: HOLE}.get", "1", "2"),
    "builtin": ("f = HOLE.sqrt\nf = partial(lambda g, x: g(x), f)", "math", "cmath"),
    "enum": ("class G(enum.IntEnum):\n a = 1\n def k(s): return HOLE\nK = G.a\nf = lambda x: K.k()", "1", "2"),
    "cycle": ("A.append(B)\nB.append(HOLE)\nf = lambda x: A[1][1][0]", "A", "B"),
    "read-only dict": ("K = types.MappingProxyType({1: HOLE})\nf = lambda x: K[1]", "1", "2"),
    "dict view": ("K = {1: HOLE}.values()\nf = lambda x: sum(K)", "1", "2"),
    "weak reference": ("def g(): return HOLE\nK = weakref.ref(g)\nf = lambda x: K()()", "1", "2"),
    "module without a file": ("K = types.ModuleType('k')\nK.k = HOLE\nf = lambda x: K.k", "1", "2"),
    "array's shape": ("K = np.zeros(HOLE)\nf = lambda x: len(K)", "(2, 3)", "(3, 2)"),
    "array's type": ("K = np.ones(1).view(HOLE)\nf = lambda x: K[0]", "float", "np.int64"),
    "array's middle": ("K = np.zeros(9999)\nK[5000] = HOLE\nf = lambda x: K.sum()", "1", "2"),
    "array of functions": ("K = np.array([lambda: HOLE])\nf = lambda x: K[0]()", "1", "2"),
    "mask": ("K = np.ma.array([1, 2], mask=HOLE)\nf = lambda x: K.sum()", "[0, 1]", "[1, 0]"),
    "frame's columns": ("K = pd.DataFrame([[1, 2]], columns=list(HOLE))\nf = lambda x: K.a[0]", "'ab'", "'ba'"),
    "frame's index": ("K = pd.DataFrame({'a': [1, 2]}, HOLE)\nf = lambda x: K.a[0]", "[0, 1]", "[1, 0]"),
    "vectorize": ("g = np.vectorize(lambda x: 1.5, [HOLE])\nf = lambda x: g(x)", "int", "float"),
    "ufunc": ("f = np.frompyfunc(lambda x: HOLE, 1, 1)", "1", "2"),
    "distribution": ("K = stats.norm(HOLE)\nf = lambda x: K.mean()", "1", "2"),
    "factorised matrix": ("K = splu(sparse.csc_array([[HOLE]]))\nf = lambda x: K.solve(np.ones(1))[0]", "1.0", "2.0"),
    "our distribution": ("import mdrm_nb as md\nK = md.Normal(HOLE, 1)\nf = lambda x: K.mean", "1", "2"),
}


@pytest.fixture(scope="module")
def define():
    """Runs a cell as a kernel does, in a module in which pickle can find its classes."""

    def run(cell):
        module = sys.modules["a_kernel"] = types.ModuleType("a_kernel")
        exec(IMPORTS + cell, vars(module))
        return module.f

    yield run
    del sys.modules["a_kernel"]


def hash_and_result(function):
    return function_hash(function), repr(function(1))


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_changes_the_hash_and_running_a_cell_again_does_not(define, name):
    cell, one, other = EDITS[name]
    first, again, edited = (hash_and_result(define(cell.replace("HOLE", text))) for text in (one, one, other))
    assert first[1] != edited[1]
    assert first[0] == again[0] != edited[0]


# Few leaves, so that two draws are often nearly the same.
LEAVES = st.sampled_from(["A", "B", "1", "1.0", "True", "'1'", "None", "()", "[]", "np.ones(1)", "np.ones((1, 1))"])
HOLDERS = [
    *("[{}, {}]", "({}, {})", "[[{}], {}]", "dict(a={}, b={})", "dict(b={}, a={})", "Pair({}, {})", "Box({}, {})"),
    *("Box({}, {}).both", "partial(both, {}, b={})", "(lambda a={}, *, b={}: [a, b])", "closed({}, {})"),
    *("(lambda: [{}, {}])", "collections.deque([{}, {}])"),
]
DATA = st.recursive(LEAVES, lambda inner: st.builds(str.format, st.sampled_from(HOLDERS), inner, inner), max_leaves=4)
SHOWING = """
Pair = collections.namedtuple("Pair", "a b")
def both(a, b): return [a, b]
def closed(a, b): return lambda: [a, b]
class Box:
    def __init__(self, a, b): self.a, self.b = a, b
    def both(self): return [self.a, self.b]
def show(v):
    if callable(v): return "call", show(v())
    if isinstance(v, Box): return "box", show(vars(v))
    if isinstance(v, dict): return {key: show(item) for key, item in v.items()}
    if isinstance(v, (list, tuple, collections.deque)): return type(v).__name__, [show(item) for item in v]
    return v
"""


@settings(deadline=None, max_examples=60, derandomize=True)
@given(st.sampled_from(HOLDERS), DATA, st.lists(DATA, min_size=2, max_size=6, unique=True))
def test_functions_that_compute_differently_hash_differently(define, holder, shared, choices):
    results = {}
    for choice in ["A", "B", *choices]:
        data = holder.format(shared, choice)
        digest, result = hash_and_result(define(f"{SHOWING}f = partial(lambda k, x: show(k), [A, B, {data}])"))
        assert results.setdefault(digest, result) == result


def test_the_store_keeps_apart_models_that_differ_in_a_repeated_argument(tmp_path):
    def capacity(x, web, flange, plate):
        return (web["t"] + flange["t"] + plate["t"]) * x

    thin, thick = {"t": 1}, {"t": 10}
    for plate, expected in ((thin, 12), (thick, 21)):
        study = md.Study({"x": md.Normal(1, 0.1)}, partial(capacity, web=thin, flange=thick, plate=plate))
        assert study.analyze(store=tmp_path, checks=False)["Y"].moments.mean == approx(expected)


def test_every_kernel_gives_the_same_hashes():
    cells = [cell.replace("HOLE", text) for cell, text, _ in EDITS.values()]
    cells.append("K = {'a', 'b', 'c', ('d', 'e'), frozenset('fgh')}\nf = lambda x: x in K or x in {'i', 'j', 'k'}")
    script = "from mdrm_nb.runs.solvers.function_hash import function_hash\n"
    script += f"for cell in {cells!r}:\n exec({IMPORTS!r} + cell)\n print(function_hash(f))"
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}).split()
        for seed in "12"
    )
    assert first == second and len(first) == len(cells)


def test_a_long_chain_of_objects():
    def chain(end):
        for _ in range(5000):
            end = [end]
        return partial(max, end)

    assert function_hash(chain(1)) != function_hash(chain(2))


def test_the_hash_is_the_same_wherever_our_modules_are():
    def hash_with_ours_in(name):
        ours = types.ModuleType(name)
        exec("class Law: pass\ndef helper(): pass", vars(ours))
        return function_hash(partial(max, ours, ours.Law(), ours.helper))

    assert hash_with_ours_in("mdrm_nb.here") == hash_with_ours_in("mdrm_nb.moved.there")


def test_an_examples_model_is_hashed_by_what_it_computes():
    def hash_of(module, factor):
        scope = {"__name__": f"mdrm_nb.examples.models.{module}", "k": factor}
        exec("def pushover(x): return k * x", scope)
        return function_hash(scope["pushover"])

    assert hash_of("steel", 1) == hash_of("moved.steel", 1) != hash_of("concrete", 2)
