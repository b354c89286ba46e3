import pytest

from passivctl import spec
from passivctl.model.diagnostics import InputError
from tests.spec.reading import LOOP, error, errors

GAINS = "plant: 1\nparameters: {a: [0, 1], b: [0, 1]}\n"
GAIN = "plant: 1\ncontroller: k\nparameters:\n"
EQUATIONS = "port: y/u\nequations:\n"
PORT = "port: 1/(s + k)\nparameters: {k: [0, 1]}\n"

# The mark § stands where the error must point.
REFUSED = [
    ("plant: 1/2§s", "`1/(2*s)` or `(1/2)*s`"),
    ("plant: 1/(s+1)§(s+2)", "ambiguous"),
    ("plant: 1/(s+0§,5)", "comma"),
    ("plant: (s+1)§2", "operator"),
    ("plant: 1/§(s+1", "never closed"),
    ("plant: 1/s§)", "closes nothing"),
    ("plant: s §+", "missing"),
    ("plant: 1/§(s-s)", "zero"),
    ("plant: §exp(s)/s", "time advance"),
    ("plant: §e^(-2s)/s", "delay"),
    ("plant: 1/§sqrt(s)", "rational"),
    ("plant: §tanh(s)", "rational"),
    ("plant: §sqrt(-1)", "not real"),
    ("plant: 1/(§S+1)", "`s`"),
    ("plant: 1/(§s2+1)", "`s^2`"),
    ("plant: 1/(§Ts+1)\nconstants: {T: 1}", "`T*s`"),
    ("plant: §G(s) = 1/s", "right-hand side"),
    ("name: é😀\nplant: '1/(s+§q)'", "`q`"),
    ("plant: >\n  (s+1)\n  /(s+§q)", "`q`"),
    ("plant: 1/(s +\n   §q)", "`q`"),
    ("plant: {num: 1, den: [§1,5, 2]}", "comma"),
    ("plant: {num: 1, den: [§1,5 2,5]}", "comma"),
    ("plant: {num: 1, den: [§1,000]}", "thousands"),
    ("plant: {num: 1, den: [1 §000]}", "ambiguous"),
    ("plant: {num: 1, den: [1, 2 §-3]}", "ambiguous"),
    ("plant: {num: 1,§5, den: 1}", "comma"),
    ("plant: {num: 1, §den: [0, 0]}", "zero"),
    ("plant: {num: [§s, 1], den: 1}", "coefficient"),
    ("plant: §{num: 1}", "`den`"),
    ("plant: {num: 1, §dem: 1}", "`den`"),
    ("plant: §{num: 1, den: 1, A: 1}", "just one of"),
    ("plant: §{poles: [-1]}", "`gain`"),
    ("plant: {poles: [§1+j, 1-j, 1+j], gain: 1}", "conjugate"),
    ("plant: {poles: [2§j], gain: 1}\nconstants: {j: 1}", "ambiguous"),
    ("plant: {§A: [1 2], B: 1, C: 1}", "square"),
    ("plant: {A: [1 2; §3], B: 1, C: 1}", "row 2"),
    ("plant: {A: [1 2; 3 §x], B: [1 1], C: [1 1]}", "`x`"),
    ("plant: {A: 1, B: 1, §C: [1 2 3]}", "C is 1 x 3"),
    ("plant: {A: 1, B: [1 2], C: 1, §D: 3}", "1 x 2"),
    ("plant: {A: §1e400, B: 1, C: 1}", "double"),
    ("plants: [1, §[[1, 2]]]", "same ports"),
    ("plant: 1\n§plants: [1]", "not both"),
    ("§plants: 1/s", "list"),
    ("§controller: 1", "plant"),
    ("§", "plant"),
    ("plant: 1\n§Plant: 2", "duplicate"),
    ("plant: 1\ndt: 1\n§Ts: 1", "duplicate"),
    ("plant: 1\n§controler: 2", "`controller`"),
    ("format: §2\nnew: key", "format"),
    ("plant: 1\n---\n§plant: 2", "second document"),
    ("plant:\n§\tnum: 1", "tab"),
    ("plant: 1§\x07", "U+0007"),
    ("plant: 1\nband: §[0, 1\nname: x", "never closed"),
    ("plant: 1\n§band:[0, 1]\nname: x", "space after the colon"),
    ("plant: 1\nband: [0 1]§;", "`;`"),
    ("plant: &a [§*a]", "alias"),
    ("§```yaml\nplant: 1\n```", "Markdown"),
    ("plant: a\nconstants: {§a: b, b: a}", "circular"),
    ("plant: 1\nconstants: {§s: 1}", "reserved"),
    ("plant: 2*G\nconstants: {G: §{A: -1, B: 1, C: 1}}", "state space"),
    ("plant: 1\nconstants: {§k p: 1}", "cannot be a name"),
    ("plant: 1\nconstants: {k: 1}\nparameters: {§k: 1}", "duplicate"),
    (GAIN + "  §k: [1, 0]", "swap"),
    (GAIN + "  k: [0, §inf]", "finite"),
    (GAIN + "  k: §0-1", "ambiguous"),
    (GAIN + "  k: §[0,5,1,5]", "comma"),
    (GAIN + "  §k:", "bounds"),
    (GAIN + "  §k:[0, 1]", "space"),
    (GAIN + "  k: §{min: 0}", "`max`"),
    (GAINS + "controller: §s^a", "exponent"),
    (GAINS + "controller: §exp(a)", "rationally"),
    (GAINS + "controller: §[[a, 0], [0, b]]", "1 x 1"),
    (GAINS + "constants: {c: 2*a}\ndt: §c", "parameter `a`"),
    (LOOP + "constraints: [§a*b <= 1]", "convex"),
    (LOOP + "constraints: [§a^2 >= b]", "convex"),
    (LOOP + "constraints: [§a^2 = 1]", "convex"),
    (LOOP + "constraints: [§a^3 <= 1]", "convex"),
    (LOOP + "constraints: [a §< 1]", "<="),
    (LOOP + "constraints: [§a + b]", "compares nothing"),
    (LOOP + "constraints: [a <= §s]", "`s`"),
    (LOOP + "constraints: [psd: [1 a; §b 1]]", "symmetric"),
    (LOOP + "constraints: [psd: [§a^2]]", "affine"),
    ("plant: 1/s\ndt: §0.1", "sample time"),
    ("dt: 0\nplant: 1/§z", "continuous"),
    ("plant: 1/(s+§z)", "sampled"),
    ("plant: 1\ndt: §-2", "positive"),
    ("plant: 1\ndt: 0.1 §s", "unit"),
    ("plant: 1\ndt: 10 §ms", "unit"),
    (LOOP + "band: [2, §1]", "above"),
    (LOOP + "band: [§-1, 1]", "negative"),
    ("plant: 1/z\ndt: 0.1\nband: §[32, 40]", "Nyquist"),
    (LOOP + "expect: {stable: §1}", "true or false"),
    (LOOP + "expect: {ifp: §true}", "number"),
    (LOOP + "expect: {§pasive: true}", "`passive`"),
    (LOOP + "expect:\n  ifp: >§= 1", "quotes"),
    (LOOP + "expect: {violations: [§[2, 1]]}", "low at most high"),
    ("plant: {num: [[[1], [1]]], §den: [[[1]], [[1]]]}", "1 x 2"),
    ("plant: §log(0)", "logarithm"),
    ("plant: §sin(s)", "rational"),
    ("port: 1\n§plant: 1", "not both"),
    ("port: 1\n§controller: 1", "not both"),
    ("plant: 1\n§equations: [y = u]", "`port`"),
    ("port: 1/k\nparameters: {§k: 0}", "divides by zero"),
    (EQUATIONS + "- s*y = u - torque\n- §torqe = y", "misspelling of `torque`"),
    (EQUATIONS + "  §- s*y = u - d", "1 for these 2: `d`, `y`"),
    (EQUATIONS + "  §- y = u\n  - s*y = u", "remove an equation"),
    (EQUATIONS + "- §s*y = u*y", "linear"),
    (EQUATIONS + "- §y = u/y", "linear"),
    (EQUATIONS + "- §y = Kp*u\nconstants: {kp: 1}", "`kp` for `Kp`"),
    (EQUATIONS + "- §y = u + 1", "no signal"),
    (EQUATIONS + "- y = §sin(u)", "linear"),
    (EQUATIONS + "- §y(s) = u", "without `(s)`"),
    (EQUATIONS + "- §y <= u", "one `=`"),
    (EQUATIONS + "- x + y = u\n- §2*x + 2*y = u", "singular"),
    ("equations: [y = u]\nport: §y", "ratio"),
    ("equations: [speed = u]\nport: §sped/u", "`speed`"),
    ("equations: [y = u]\nport: {inputs: [u, §u], outputs: y}", "once"),
    ("port: §exp(-s*T)\nparameters: {T: [-1, 1]}", "range of `T`"),
    ("port: §delay(1/f)\nuncertain: {f: [0, 1]}", "finite"),
    ("port: §1/(delay(1)*(s + 1))", "time advance"),
    ("port: §exp(-s^2)", "delay"),
    ("port: §delay(s)", "length"),
    ("dt: 1\nport: §delay(1)/z", "z^-n"),
    ("plant: §zoh(1/s)", "`dt`"),
    ("dt: 1\nplant: §zoh(s)", "proper"),
    ("dt: 1\nplant: §zoh(1/z)", "function of s"),
    ("dt: 1\nplant: §zoh(delay(1)/s)", "z^-n"),
    ("dt: 1\nplant: §zoh(1/(s + a))\nuncertain: {a: [1, 2]}", "factor"),
    ("port: a\nuncertain: {a: 1 ± §-2}", "negative"),
    ("port: a\nuncertain: {a: 5 Hz ± §2}", "both sides"),
    ("port: a\nparameters: {a: §1 ± 2}", "`uncertain`"),
    ("port: a\nuncertain: {a: [1, 2]}\nmaximize: §a", "uncertain"),
    ("port: a\nuncertain: {a: [1, 2]}\nconstraints: §a <= 1", "uncertain"),
    (PORT + "require: §pasive", "`passive`"),
    (PORT + "require: gain §>= 1", "`gain <= x`"),
    (PORT + "require: gain <= §-20", "dB"),
    (PORT + "require: ifp >= §k", "parameter `k`"),
    (PORT + "require: §k <= 1", "`constraints`"),
    (PORT + "require: stable §from 1 to 2", "no band"),
    (PORT + "require: passive §from 1", "from LOW to HIGH"),
    (PORT + "require: passive §>= 1", "unexpected"),
    (PORT + "require: passive(§H)", "`H`"),
    ("port: [[1, 0], [0, 1]]\nrequire: passive(§G)", "one port"),
    (PORT + "maximize: §gain", "`minimize`"),
    (PORT + "maximize: §stable", "`require`"),
    (PORT + "maximize: k*§s", "`s`"),
    (PORT + "maximize: k\n§minimise: k", "one objective"),
    ("dt: 1\nport: 1/z\nrequire: §passive from 4 to 5", "Nyquist"),
]


@pytest.mark.parametrize(("marked", "words"), REFUSED)
def test_refusal(marked, words):
    text = marked.replace("§", "")
    *above, before = marked.partition("§")[0].split("\n")
    found = error(text)
    assert words in found.message
    assert (found.line, found.column) == (len(above) + 1, len(before) + 1)
    assert found.place.source == text.split("\n")[len(above)]


def test_all_errors_come_at_once_and_none_follows_from_another():
    text = (
        "plant: x/(s+y) + c\ncontroller: k/(s^k)\nparamters:\n  k: [0, 1]\n  m: [2, 1]\n"
        "constants: {c: 1/0}\nconstraints: [m <= 1, k^2 >= 1]\nband: 3\n"
    )
    assert [found.line for found in errors(text)] == [1, 1, 2, 3, 5, 6, 7, 8]


def test_a_flood_of_errors_is_cut_short():
    found = errors("plant: " + "+".join(f"q{k}" for k in range(500)))
    assert len(found) == 51
    assert "stopped" in found[-1].message


def test_an_error_names_its_file(tmp_path):
    path = tmp_path / "loop.yaml"
    with pytest.raises(InputError, match=r"loop\.yaml: cannot read"):
        spec.load(path)
    path.write_text("plant: 1/q")
    with pytest.raises(InputError, match=r"loop\.yaml:1:10: "):
        spec.load(path)
