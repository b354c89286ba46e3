"""Mutated certificates: `python -m tests.certificate.fuzz COUNT [FIRST_SEED]`.

Each must be refused, rejected or verified. Where a mutant is verified, its claims must agree with
the original's; or, if its problem has changed, with those of solving that problem.
"""

import faulthandler
import json
import math
import random
import re
import sys
import tempfile
from collections import Counter, defaultdict
from fractions import Fraction
from pathlib import Path

import pytest

import passivctl
from passivctl import InputError, certificate
from passivctl.report.audit import audit_text
from passivctl.report.screen import Screen
from tests.certificate.specimens import EVERY, document, is_term, kind_of, slots

ODDITIES = [
    *(None, True, False, 0, 1, -1, 2, 1.5, 1e300, [], {}, [[]], ["0"], [["0"]], [[["1"]]]),
    *("0", "1", "-1", "2", "0.5", "1/3", "-7/2", "1/0", "1e-300", "1e300", "1e999999999", "inf"),
    *(
        "nan",
        "",
        "x",
        "\0",
        "\ud800",
        "٣",
        "9" * 500,
        "yes",
        "no",
        "constraint 1",
        "plant 1 pole 1",
    ),
    *("cuts", "poles", "boundary-zero", "unstable", "unbounded", "direct", "edges", "witness"),
    *("cover", "storage", "energy", "modes", "loop", "inverse", "pole", "1e400", "-1e400"),
    *("holds", "fails", "excluded", "unsettled", {"leaf": "holds"}, {"leaf": "unsettled"}),
    *("objective", "point", "origin", "infinity", "notch", "track", "hurwitz", "supply", "zero"),
    *("stable", "passive", "ifp", "ofp", "gain", "decay", ["0", "inf"], 3, 200, 10**9),
]
FACTORS = [Fraction(x) for x in ("-1", "0.5", "0.999", "0.99999", "1.00001", "1.001", "2", "1000")]
PATIENCE = 60

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e-?[0-9]{1,3})?")


def mutant(original, draw):
    copy = json.loads(json.dumps(original))
    if draw.random() < 0.5:
        # With fewer claims to break, more mutants are verified.
        kept = {"format", "problem", "optimum", draw.choice([*copy][2:])}
        copy = {key: copy[key] for key in copy if key in kept}
    for _ in range(draw.choice((1, 1, 1, 2, 4))):
        # Each kind of place is as likely as another, however many entries a matrix has.
        kinds = defaultdict(list)
        for holder, key, path in slots(copy):
            kinds[kind_of(path)].append((holder, key))
        if not kinds:
            break
        (holder, key), (other, other_key) = map(draw.choice, draw.choices([*kinds.values()], k=2))
        choice = draw.random()
        if choice < 0.15:
            del holder[key]
        elif choice < 0.25 and isinstance(holder, list):
            holder.append(json.loads(json.dumps(holder[key])))
        elif choice < 0.25 and is_term(key):
            powers = key.split()
            powers[draw.randrange(len(powers))] = draw.choice(("0", "1", "2", "3", "7", "1001"))
            holder[" ".join(powers)] = holder[key]
        elif choice > 0.8 and isinstance(holder[key], str) and _NUMBER.fullmatch(holder[key]):
            holder[key] = str(Fraction(holder[key]) * draw.choice(FACTORS))
        else:
            value = other[other_key] if choice < 0.45 else draw.choice(ODDITIES)
            holder[key] = json.loads(json.dumps(value))
    data = bytearray(json.dumps(copy).encode())
    if draw.random() < 0.1:
        start = draw.randrange(len(data))
        data[start : start + draw.choice((0, 1, 50, 10**6))] = draw.randbytes(draw.randint(0, 3))
    return bytes(data)


def assert_brackets_overlap(first, second, bound, sign=1):
    """Neither achieves more than the other's bound allows."""
    assert (first.get("value") is None) == (second.get("value") is None)
    for low, high in ((first, second), (second, first)):
        if low.get("value") is not None and high[bound] != "inf":
            assert sign * Fraction(low["value"]) <= sign * Fraction(high[bound])


def assert_same_intervals(first, second):
    def ends(pairs):
        return [math.inf if x == "inf" else float(Fraction(x)) for pair in pairs for x in pair]

    assert ends(first) == pytest.approx(ends(second), rel=2e-6, abs=2e-9)


def assert_consistent(original, forged):
    both = {name for name, section in original.items() if section and forged.get(name)}
    for name in ("stable", "passive", "required") if "ranges" in both else ():
        assert_same_intervals(original["ranges"][name], forged["ranges"][name])
    if "optimum" in both:
        ours, theirs = original["optimum"], forged["optimum"]
        assert ours["verdict"] == theirs["verdict"]
        sign = -1 if "minimize" in original["problem"].get("objective", ()) else 1
        assert_brackets_overlap(ours, theirs, "bound", sign)
        if ours["parameters"] != theirs.get("parameters"):
            return
    for name in both & {"stability", "passivity"}:
        assert forged[name]["verdict"] == original[name]["verdict"]
    for name in both & {"ifp", "ofp"}:
        assert_brackets_overlap(original[name], forged[name], "upper")
    if "violations" in both:
        ours, theirs = original["violations"], forged["violations"]
        if ours["worst_case"] == theirs.get("worst_case"):
            assert_same_intervals(ours["bands"], theirs["bands"])


def outcome(seed, path):
    draw = random.Random(seed)
    original = document(draw.choice(list(EVERY)))
    data = mutant(original, draw)
    path.write_bytes(data)
    try:
        audit = certificate.verify(path)
    except InputError:
        return "refused"
    assert audit_text(audit, path.name, Screen())
    if audit.failed:
        return "rejected"
    if (forged := json.loads(data))["problem"] != original["problem"]:
        result = passivctl.solve(audit.problem, effort=0.05)
        original = json.loads(certificate.dumps(audit.problem, result))
    assert_consistent(original, forged)
    return "verified"


def main(count, first=0):
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            faulthandler.dump_traceback_later(PATIENCE, exit=True)
            try:
                tally[outcome(seed, Path(folder, "mutant.cert.json"))] += 1
            except Exception as error:
                tally["faults"] += 1
                print(f"seed {seed}: {error!r}", flush=True)
    print(dict(tally))
    return 1 if tally["faults"] else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
