"""Descriptor, second-order and port-Hamiltonian models, wherever their matrices are kept."""

import pickle
import re
from fractions import Fraction

import h5py
import jsonschema
import numpy as np
import pytest
import yaml
from scipy import sparse
from scipy.io import mmwrite, savemat

from passivctl import spec
from passivctl.model.matrix import Matrix
from tests.spec.reading import error, plant, ratio

DRAW = np.random.default_rng(4)
A, E, X, Y, W = DRAW.integers(-9, 10, (5, 3, 3)) / 10
B, C, D = DRAW.normal(size=(3, 2)), DRAW.normal(size=(2, 3)), DRAW.normal(size=(2, 2))
J, R, Q = X - X.T, Y @ Y.T, W @ W.T
S = 0.3 + 2j
DESCRIPTOR = {"E": E, "A": A, "B": B, "C": C, "D": D}
G = C @ np.linalg.solve(S * E - A, B) + D
DISPLACEMENT = np.linalg.solve(S * S * Q + S * R + (Q + R), B)
SECOND_ORDER = {"M": Q, "D": R, "K": Q + R, "B": B}
FORMS = [
    (DESCRIPTOR, G),
    (SECOND_ORDER | {"Cp": C, "Cv": B.T}, (C + S * B.T) @ DISPLACEMENT),
    (SECOND_ORDER | {"C": C}, C @ DISPLACEMENT),
    ({"J": J, "R": R, "Q": Q, "B": B}, B.T @ Q @ np.linalg.solve(S * np.eye(3) - (J - R) @ Q, B)),
    ({"E": Q, "J": J, "R": R, "B": B, "D": D}, B.T @ np.linalg.solve(S * Q - J + R, B) + D),
]


def response(problem):
    (system,) = problem.plants
    a, b, c, d = (np.array(m.exact(), float) for m in (system.a, system.b, system.c, system.d))
    assert a == pytest.approx(system.a.values)
    return c @ np.linalg.solve(S * (system.e.values if system.e else np.eye(len(a))) - a, b) + d


def save_7_3(path, variables):
    def add(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for key, field in value.items():
                add(item, key, field)
        elif sparse.issparse(value):
            item, kind, value = group.create_group(name), "double", value.tocsc()
            item.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            item["data"], item["ir"], item["jc"] = value.data, value.indices, value.indptr
        else:
            item = group.create_dataset(name, data=np.atleast_2d(value).T * 1, compression="gzip")
            kind = "logical" if isinstance(value, bool) else "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add(file, name, value)
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def read(folder, variables, keys="", save=savemat):
    save(folder / "m.mat", variables)
    return spec.loads(f"plant: {{file: m.mat, {keys}}}", folder=folder)


def refusal(folder, variables, keys=""):
    savemat(folder / "m.mat", variables)
    return error(f"plant: {{file: m.mat, {keys}}}", folder=folder).message


@pytest.mark.parametrize(("matrices", "expected"), FORMS)
def test_each_form_from_each_source(tmp_path, matrices, expected):
    lower = {name.lower(): sparse.csc_matrix(value) for name, value in matrices.items()}
    problems = [spec.problem(lower), spec.problem({k: v.tolist() for k, v in matrices.items()})]
    for save in (savemat, save_7_3):
        problems.append(read(tmp_path, matrices, save=save))
        problems.append(read(tmp_path, {"run": {"sys": lower}, "a": 1.0}, save=save))
    for problem in problems:
        assert response(pickle.loads(pickle.dumps(problem))) == pytest.approx(expected)
        assert not problem.warnings


@pytest.mark.parametrize("matrix", [A, J, Q, np.diag([1.0, 0, 2])])
@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("A.mtx", mmwrite),
        ("A.mtx", lambda path, m: mmwrite(path, sparse.coo_matrix(m))),
        ("A.npy", lambda path, m: np.save(path, np.asfortranarray(m))),
        ("A.npz", lambda path, m: sparse.save_npz(path, sparse.csr_matrix(m))),
        ("A.npz", lambda path, m: sparse.save_npz(path, sparse.coo_matrix(m))),
        ("A.mat", lambda path, m: savemat(path, {"anything": m})),
        ("A.csv", lambda path, m: np.savetxt(path, m, delimiter=",")),
        ("A.txt", np.savetxt),
        (
            "A.csv",
            lambda p, m: p.write_text(
                "\n".join(";".join(map(str, r)) for r in m).replace(".", ",")
            ),
        ),
    ],
)
def test_one_matrix_a_file(tmp_path, name, save, matrix):
    save(tmp_path / name, matrix)
    problem = spec.loads(f"plant: {{A: {{file: {name}}}, B: [1 2 3], C: -B'}}", folder=tmp_path)
    assert problem.plants[0].a.values == pytest.approx(matrix, rel=1e-14)
    assert problem.plants[0].c.exact() == ((-1, -2, -3),)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("A.csv", "1,2\n3,x", "line 2, column 2"),
        ("A.csv", "1,2\n3", "line 2"),
        ("A.mtx", "coordinate real general\n1 1 1\n1 1 1,5", "damaged"),
        ("A.mtx", "coordinate real general\n2 2 2\n1 1 1", "damaged"),
        ("A.mtx", "coordinate real general\n1 1 1\n0 1 1", "count from 1"),
        ("A.mtx", "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1", "triangle"),
        ("A.mtx", "coordinate pattern general\n1 1 1\n1 1", "real numbers"),
        ("A.mtx", "coordinate real general\n99999999 99999999 0", "limit of 2000"),
    ],
)
def test_bad_matrix_files(tmp_path, name, text, words):
    (tmp_path / name).write_text("%%MatrixMarket matrix " * name.endswith("mtx") + text)
    assert words in error(f"plant: {{A: {{file: {name}}}, B: 1, C: 1}}", folder=tmp_path).message


def test_products_are_exact():
    system = plant("{J: [0 0.1; -0.1 0], R: [0 0; 0 1/3], Q: [3 0; 0 0.7], B: [0 0.1]}")
    assert system.a.exact() == ((0, Fraction("0.07")), (Fraction("-0.3"), Fraction(-7, 30)))
    assert system.c.exact() == ((0, Fraction("0.07")),)
    assert system.energy.exact() == ((3, 0), (0, Fraction("0.7")))
    left, right = DRAW.integers(-99, 99, (2, 9, 9))
    product = (Matrix(left / 10) @ Matrix(right[:, :7] / 100)).transposed()
    assert (np.array(product.exact()) * 1000 == (left @ right[:, :7]).T).all()


@pytest.mark.parametrize(
    ("matrices", "expression"),
    [
        ("{M: 2, D: k, K: k^2, B: 1, Cv: B'}", "s/(2*s^2 + k*s + k^2)"),
        ("{J: [0 1; -1 0], R: [0 0; 0 k], Q: [3 0; 0 1/k], B: [0 1]}", "s/(k*s^2 + k*s + 3)"),
        ("{E: k, A: -1, B: [[1, k]], C: B', inputs: 2, outputs: 1}", "k/(k*s + 1)"),
    ],
)
def test_parameters_in_matrices(matrices, expression):
    box = "parameters: {k: [1, 2]}"
    assert plant(matrices, box) == plant(expression, box)


def test_the_schema_admits_each_form():
    is_valid = jsonschema.Draft202012Validator(spec.schema()).is_valid
    for text in (
        "{M: 1, K: {file: K.mtx}, B: [1], Cv: B'}",
        "{j: 0, r: 1, b: 1, inputs: [1]}",
        "{file: m.mat, variable: sys, C: B', E: null}",
        "{file: scan.csv, columns: [Hz, real, imag]}",
    ):
        assert is_valid({"plant": yaml.safe_load(text)})
    assert not is_valid({"plant": {"A": 1, "B": 1, "C": 1, "K": 1}})


def test_the_energy_of_a_second_order_model():
    system = plant("{M: 2, K: 5, B: 1, Cv: B'}")
    assert (system.e.transposed() @ system.energy).exact() == ((5, 0), (0, 2))
    assert plant("{M: 1, K: 5, B: 1, Cv: B'}").e is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("J: [0 1; 1 0], R: 0", "J is not skew-symmetric"),
        ("J: 0, R: [1 2; 2 1]", "R is not positive semidefinite"),
        ("J: 0, R: 0, Q: [1 0; 0 1], E: [1 1; 0 1]", "E'Q is not symmetric"),
        ("M: [1 0; 0 1], K: [1 0; 0 -1], Cv: B'", "K is not positive semidefinite"),
    ],
)
def test_a_broken_structure_is_pointed_out(text, words):
    (warning,) = spec.loads(f"plant: {{{text}, B: [1 0]}}").warnings
    assert words in warning.message


@pytest.mark.parametrize("order", [3, 70])
def test_only_an_exactly_singular_pencil_is_refused(order):
    e, a = np.eye(order), -np.eye(order)
    e[:2, :2], a[:2, :2] = [[0.1, 0.2], [0.3, 0.6]], [[0.7, 0.1], [2.1, 0.3]]
    model = {"E": e, "A": a, "B": np.ones(order), "C": "B'"}
    with pytest.raises(ValueError, match="singular"):
        spec.problem(model)
    a[1, 1] = np.nextafter(0.3, 1)
    assert spec.problem(model).plants[0].order == order


def test_matrices_beside_the_file_and_channels(tmp_path):
    chosen = read(tmp_path, DESCRIPTOR, "inputs: [2, 1], outputs: 2")
    assert response(chosen) == pytest.approx(G[1:, ::-1])
    assert response(read(tmp_path, DESCRIPTOR, "D: 0")) == pytest.approx(G - D)
    replaced = read(tmp_path, SECOND_ORDER | {"C": C}, "Cv: B'")
    assert response(replaced) == pytest.approx(S * B.T @ DISPLACEMENT)
    assert read(tmp_path, DESCRIPTOR, "E: null").plants[0].e is None
    assert read(tmp_path, DESCRIPTOR, "E: I").plants[0].e is None
    wide = {"A": A, "B": np.ones((3, 20)), "C": C}
    assert "`inputs: [1, 2]`" in refusal(tmp_path, wide)
    assert read(tmp_path, wide, "inputs: [1, 20]").plants[0].shape == (2, 2)


def without(variables, name):
    return {key: value for key, value in variables.items() if key != name}


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        (without(DESCRIPTOR, "C"), B.T @ np.linalg.solve(S * E - A, B) + D),
        (without(DESCRIPTOR, "B"), C @ np.linalg.solve(S * E - A, C.T) + D),
        (without(DESCRIPTOR, "B") | {"B2": B}, G),
        (without(DESCRIPTOR, "A") | {"dynamics": A}, G),
        (DESCRIPTOR | {"a": X}, G),
        ({"full": DESCRIPTOR | {"A": X}, "reduced": DESCRIPTOR}, G),
        (SECOND_ORDER, S * B.T @ DISPLACEMENT),
        (without(SECOND_ORDER, "D") | {"E": R, "C": C}, C @ DISPLACEMENT),
        (without(SECOND_ORDER, "D") | {"C": R, "Cp": C}, C @ DISPLACEMENT),
        (without(FORMS[3][0], "B") | {"G": B, "P": 0 * B}, FORMS[3][1]),
        (FORMS[3][0] | {"C": C}, C @ np.linalg.solve(S * np.eye(3) - (J - R) @ Q, B)),
    ],
)
def test_the_advised_line_supplies_what_is_missing(tmp_path, variables, expected):
    line = re.search(r"add `(.*?)`", refusal(tmp_path, variables))[1]
    assert response(read(tmp_path, variables, line)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("variables", "keys", "words"),
    [
        (DESCRIPTOR | {"Ts": 0.1, "dt": 0.2}, "", "one sample time"),
        (DESCRIPTOR | {"Ts": 0, "tsam": 0.2}, "", "continuous"),
        ({"sys": DESCRIPTOR | {"Ts": 0.1}, "dt": 0.2}, "", "one sample time"),
        (DESCRIPTOR | {"InputDelay": [0, 0.1]}, "", "`InputDelay`"),
        ({"sys": DESCRIPTOR | {"Delay": {"Output": 1}}}, "", "`sys.Delay.Output`"),
        ({"num": 1, "den": [1, 1], "ioDelay": 2}, "", "exp(-s*T)"),
        (DESCRIPTOR | {"TimeUnit": "minutes"}, "", "`minutes`"),
        (DESCRIPTOR | {"E": np.eye(2)}, "", "E is 2 x 2"),
        (FORMS[3][0] | {"P": B}, "", "`P`"),
        (DESCRIPTOR, "C: Cz", "no variable `Cz`; it holds `E` (3 x 3)"),
        (DESCRIPTOR, "variable: sys", "no struct `sys`"),
        (DESCRIPTOR, "inputs: [0]", "from 1 to 2"),
        (DESCRIPTOR, "A: A, K: A", "no one form"),
        ({"M": sparse.eye(1001), "K": 0, "D": 0, "B": np.ones(1001)}, "Cv: B'", "limit of 2000"),
    ],
)
def test_nothing_that_could_change_the_model_is_ignored(tmp_path, variables, keys, words):
    assert words in refusal(tmp_path, variables, keys)


@pytest.mark.parametrize("save", [savemat, save_7_3])
def test_sample_times(tmp_path, save):
    timed = DESCRIPTOR | {"tsam": 0.5, "dt": 0.5, "OutputDelay": [0, 0]}
    assert read(tmp_path, timed, save=save).dt == Fraction(1, 2)
    assert read(tmp_path, DESCRIPTOR | {"Ts": True, "dt": 0.5}, save=save).dt == Fraction(1, 2)
    assert read(tmp_path, DESCRIPTOR | {"Ts": False}, save=save).dt is None


def test_a_list_of_coefficients_for_each_entry(tmp_path):
    num = np.empty((2, 2), object)
    num[0, 0], num[0, 1], num[1, 0], num[1, 1] = [1.0], [2.0, 0], [3.0], [4.0]
    np.savez(tmp_path / "m.npz", num=[[[0, 1], [2, 0]], [[0, 3], [0, 4]]], den=[1, 1])
    from_numpy = spec.loads("plant: {file: m.npz}", folder=tmp_path)
    for problem in (read(tmp_path, {"num": num, "den": [1, 1]}), from_numpy):
        assert problem.plants[0].entries[0] == (ratio([1], [1, 1]), ratio([2, 0], [1, 1]))


def test_version_7_3_opens_no_other_file_and_unpacks_nothing_large(tmp_path):
    save_7_3(tmp_path / "other.mat", DESCRIPTOR)
    (tmp_path / "raw").write_bytes(A.tobytes())
    for name, add in {
        "link": lambda f: f.__setitem__("A", h5py.ExternalLink(tmp_path / "other.mat", "A")),
        "link to": lambda f: f.create_dataset("A", (3, 3), "f8", external=str(tmp_path / "raw")),
        "limit": lambda f: f.create_dataset("A", (10**5, 10**5), "f8", compression="gzip"),
    }.items():
        save_7_3(tmp_path / "m.mat", without(DESCRIPTOR, "A"))
        with h5py.File(tmp_path / "m.mat", "a") as file:
            add(file)
        assert name in error("plant: {file: m.mat}", folder=tmp_path).message


def test_merge_keys():
    text = "plants: [&a {A: -1, B: 1, C: 2}, &b {A: -2, B: 1, C: 1, D: 5}, {<<: [*a, *b], B: 7}]"
    system = spec.loads(text).plants[2]
    assert [m.values.item() for m in (system.a, system.b, system.c, system.d)] == [-1, 7, 2, 5]
