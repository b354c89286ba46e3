"""Tables of frequency and response. Each holds 3+4j at 10 Hz and 4+3j at 1500 Hz."""

import math
import random
import re

import numpy as np
import pytest

from passivctl import spec
from passivctl.model import limits
from passivctl.model.diagnostics import InputError

OMEGA, VALUES = 2 * np.pi * np.array([10, 1500]), np.array([3 + 4j, 4 + 3j])
DB, FIRST, SECOND = "13.979400087", "53.130102354", "36.869897646"
PLAIN = "f_Hz,re,im\n10,3,4\n1500,4,3\n"


def read(folder, text, more="", name="t.csv"):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return spec.loads(f"plant:\n  file: {name}\n  {more}", folder=folder)


def refusal(folder, text, more="", name="t.csv"):
    with pytest.raises(InputError) as caught:
        read(folder, text, more, name)
    (only,) = caught.value.diagnostics
    return only.message


def assert_is_the_response(problem):
    (plant,) = problem.plants
    assert plant.frequencies == pytest.approx(OMEGA)
    assert plant.values.ravel() == pytest.approx(VALUES)


def polar(header, separator=",", size="5"):
    return f"{header}\n10,{size},{FIRST}\n1500,{size},{SECOND}\n".replace(",", separator)


TABLES = {
    "plain": PLAIN,
    "descending, with empty rows": "\nf_Hz,re,im\n\n1500,4,3\n,,\n10,3,4\n,,",
    "a repeated row": PLAIN + "10,3,4\n",
    "quoted": '"Frequency, Hz","Re","Im"\n"10","3,0","4,0"\n"1500","4,0","3,0"',
    "thousands": 'Hz,re,im\n10.00,3,4\n"1,500.00",4,3',
    "continental": "sep=;\nFrequenz [Hz];Realteil;Imaginärteil;\n10,0;3;4;\n1.500,0;4;3;",
    "spaced thousands": "Fréquence (Hz);Re;Im\n10,0;3;4\n1\xa0500,0;4;3",
    "tabs and commas": "f/kHz\tRe(Z)/Ohm\t-Im(Z)/Ohm\n0,01\t3,0\t−4,0\n1,5\t4,0\t−3,0",
    "prefixes": "freqHz,Z' (mΩ),Z'' (kOhm)\n10,3000,.004\n1500,4000,.003",
    "numbers in the preamble": "Start,Stop,Points\n10,1500,2\nIF bandwidth,300 Hz\n" + PLAIN,
    "a footer": "!CSV A.01\nBEGIN CH1_DATA\nFreq(Hz),Z(REAL),Z(IMAG)\n10,3,4\n1500,4,3\nEND\n",
    "frequency last": "id,Im,Re,T (°C),RBW (Hz),Freq (Hz)\na,4,3,20,1,10\nb,3,4,20,1,1500",
    "an index, and remarks": ",f_hz,R (Ohm),X (Ohm),remark\n0,10,3,4\n1,1500,4,3,noisy",
    "both forms": f"Hz,real,imag,|Z|,phase_deg\n10,3,4,5,{FIRST}\n1500,4,3,5,{SECOND}",
    "an unneeded angle": "Hz,real,imag,mag,phase\n10,3,4,5,1\n1500,4,3,5,1",
    "units below": polar("Frequency,Magnitude,Phase\nHz,dB,deg", size=DB),
    "traces": polar("Frequency (Hz),Trace 1: Gain: Magnitude (dB),Trace 2: Phase (°)", ";", DB),
    "impedance": polar("Frequency(Hz), Z(Ohm)-data, theta-z(deg)-data"),
    "a drive level": f"Hz,Ampl (Vpp),Gain (dB),deg\n10,1,{DB},{FIRST}\n1500,1,{DB},{SECOND}",
    "a lag": polar("Hz,Magnitude,Phase lag (deg)").replace(",5,", ",5,-"),
    "camel case": "fTHz,ReZ11,ImZ11\n1e-11,3,4\n1.5e-9,4,3",
    "two traces": "Hz,Trace 1: Re,Trace 1: Im,Trace 2: Re,Trace 2: Im\n10,3,4,3,4\n1500,4,3,4,3",
    "side by side": "Hz,re,Hz,im\n10,3,10,4\n1500,4,1500,3",
    "ohms": polar("Hz,Impedance (Ω),Angle (°)"),
    "an angle in the unit": polar("Hz,Magnitude (rad/Nm),Phase (deg)"),
    "aligned": polar("F(Hz),|Z+|(ohms),PHASE(Z+)(Deg)", "   "),
    "single spaces": polar("# Frequency (Hz),Gain (dB),Phase (deg)", " ", DB),
    "radians": f"omega_rad_s,abs,angle_rad\n{OMEGA[0]},5,0.927295218\n{OMEGA[1]},5,0.643501109",
    "units in cells": f"f,g,p\n10 Hz,{DB} dB,{FIRST}°\n1.5 kHz,{DB} dB,{SECOND}°",
    "Fortran": "% f [Hz], re, im\n 1.0D+01  3.0D0  4.0D0\n 1.5D+03  4.0D0  3.0D0",
    "MATLAB": "f_Hz,Z\n10,3+4i\n1500,4+3i",
    "Julia": "f_Hz Z\n10.0 3.0 + 4.0im\n1500.0 4.0 + 3.0im",
    "NumPy": "# f_Hz Z\n (10+0j)  (3+4j)\n (1500+0j)  (4e+00+3e+00j)",
    "LTspice": f"Freq.\tV(a,b)\nStep: R=1\n10\t({DB}dB,{FIRST}°)\n1500\t({DB}dB,{SECOND}°)",
    "LTspice, Cartesian": "Freq.\tV(ph)/I(V1)\n1.0e1\t3.0e0,4.0e0\n1.5e3\t4.0e0,3.0e0\n",
}


@pytest.mark.parametrize("name", TABLES)
def test_layouts(tmp_path, name):
    problem = read(tmp_path, TABLES[name])
    assert_is_the_response(problem)
    assert not problem.warnings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac-roman"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings(tmp_path, encoding, end):
    assert_is_the_response(read(tmp_path, TABLES["LTspice"].replace("\n", end).encode(encoding)))


NGSPICE = "AC Analysis\n-----\nIndex   frequency   v(1)\n-----\n0\t1.0e1\t3.0e0,\t4.0e0\t\n"
NGSPICE += "\f\nIndex   frequency   v(1)\n-----\n1\t1.5e3\t4.0e0,\t3.0e0\t\n"


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("10 3 4\n1500 4 3", "[Hz, real, imag]"),
        ("0,1,2\n10,3,4\n1500,4,3", "Hz, REAL, imag"),
        ("4;9;0,01;3;7\n3;9;1,5;4;7", "[imag, skip, kHz, real]"),
        ("(10+0j) (3+4j)\n(1500+0j) (4+3j)", "[Hz, complex]"),
        (NGSPICE, "[skip, Hz, real, imag]"),
        (TABLES["LTspice"], "[Hz, complex]"),
        (TABLES["LTspice"], "[Hz, dB, deg]"),
        (TABLES["LTspice, Cartesian"], "[Hz, real, imag]"),
        (TABLES["tabs and commas"], "[kHz, real, imag]"),
    ],
)
def test_columns(tmp_path, text, columns):
    problem = read(tmp_path, text, f"columns: {columns}")
    assert_is_the_response(problem)
    assert not problem.warnings


@pytest.mark.parametrize(
    "text",
    [
        polar("f,mag,phase"),
        polar("Hz,mag,phase"),
        polar("Freq.,mag,deg", "\t"),
        polar("Hz,gain,deg", size=DB),
        f"Hz,In (dB),Out (dB),Phase (deg)\n10,0,{DB},{FIRST}\n1500,0,{DB},{SECOND}",
        "10,3,4\n1500,4,3",
        "Hz,a,b\n10,3,4\n1500,4,3",
        "Hz,S11(REAL),S11(IMAG)\n10,3,4\n1500,4,3",
        "Hz,re1,im1,re2,im2\n10,3,4,1,1\n1500,4,3,1,1",
        "Hz,re,im,mag,deg\n10,3,4,1,1\n1500,4,3,1,1",
        NGSPICE,
    ],
)
def test_the_printed_columns_line_settles_it(tmp_path, text):
    line = re.search(r"`(columns: \[.*?\])`", refusal(tmp_path, text))[1]
    assert_is_the_response(read(tmp_path, text, line))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (polar("Hz,Resistance (Ohm),Susceptance (S)"), "not the parts of one response"),
        (polar("Hz,|Z|,Phase(Y) (deg)"), "not the parts of one response"),
        (polar("Hz,Parallel resistance,Parallel reactance"), "not the parts of one response"),
        (polar("Hz,Gain (dB),Phase margin (deg)"), "do not show the response"),
        (polar("log(f/Hz),re,im"), "a logarithm"),
        ("Hz,re,Hz,im\n10,3,1500,3\n1500,4,10,4", "other frequencies in column 3"),
    ],
)
def test_columns_that_only_look_like_a_response_are_refused(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


@pytest.mark.parametrize(
    ("names", "order", "doubted"),
    [
        ("Z11 Z12 Z21 Z22", [1, 2, 3, 4], False),
        ("Y(1,1) Y(2,1) Y(1,2) Y(2,2)", [1, 3, 2, 4], False),
        ("Zdd Zqq Zdq Zqd", [1, 4, 2, 3], False),
        ("Z00 Z10 Z01 Z11", [1, 3, 2, 4], False),
        ("a b c d", [1, 2, 3, 4], True),
    ],
)
def test_matrices(tmp_path, names, order, doubted):
    header = ";".join(f"{part} {name}" for name in names.split() for part in ("Re", "Im"))
    row = ";".join(f"{k};{-k}" for k in order)
    problem = read(tmp_path, f"Hz;{header}\n1;{row}\n2;{row}")
    assert problem.plants[0].values[1].tolist() == [[1 - 1j, 2 - 2j], [3 - 3j, 4 - 4j]]
    assert bool(problem.warnings) == doubted
    problem = read(tmp_path, f"Hz;{header}\n1;{row}\n2;{row}", "inputs: 1\n  outputs: 2")
    assert problem.plants[0].values[1].tolist() == [[3 - 3j]]


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        (PLAIN + "2000,x,3", "", "line 4, column 2: `x`"),
        (PLAIN + "2000,,3", "", "line 4, column 2: it is empty"),
        (PLAIN + "2000,1,NaN", "", "line 4, column 3"),
        (PLAIN + "#N/A,1,1", "", "line 4, column 1"),
        (PLAIN + "2000,1", "", "line 4, column 3"),
        (PLAIN + "2000", "", "line 4, column 2"),
        (PLAIN + "2000,1,5,3", "", "line 4, column 4"),
        (PLAIN + "-1,1,5", "", "negative frequency"),
        (PLAIN + "10,3,-4", "", "lines 2 and 4"),
        (PLAIN + "Step 2\n20,1,1", "", "line 4"),
        (PLAIN.replace("\n10", "\n5,1,OVLD\n10"), "", "line 2, column 3"),
        (PLAIN.replace("\n10", "\nl,1,1\n10"), "", "line 2, column 1"),
        ("5 ? 1\n10 3 4\n20 4 3", "columns: [Hz, real, imag]", "line 1, column 2"),
        ("Hz;re;im\n1,5;2,5;3\n2,5;2.25;3", "", "line 3, column 2"),
        ("Hz\tre\tim\n1,500\t2\t3\n2,500\t2\t3", "", "ambiguous"),
        ("10,5,3,5,4,5\n20,5,4,5,3,5", "columns: [Hz, real, imag]", "semicolons"),
        (polar("Hz,mag,deg", size="-3"), "", "`dB`"),
        ("Hz,re,im\n1,3,4-\n2,4,3-", "", "line 2, column 3"),
        ("Hz;re;im\n1;3,5;(4,5)\n2;4,5;(3,5)", "", "line 2, column 3"),
        ("re,im,Hz\n3,4,1\n4,3,2\n#N/A,#N/A,3", "", "line 4, column 1"),
        ("Hz,re,im\n10,5,3,5,4,5\n20,5,4,5,3,5", "", "semicolons"),
        ("Hz,re,im\n10,3,4", "", "fewer than two"),
        ("Hz,re,im\n", "", "no rows"),
        ("Hz,dB\n1,2\n3,4", "", "phase"),
        (b"PK\x03\x04", "", "CSV"),
        (PLAIN, "columns: [Hz, reel, imag]", "did you mean `real`"),
        (PLAIN, "columns: [Hz, real, deg]", "goes with"),
        (PLAIN, "columns: [skip, real, imag]", "one frequency"),
        (PLAIN, "columns: [Hz, real, imag, real, imag]", "has 3 columns"),
        (PLAIN, "as: admittance", "Touchstone"),
    ],
)
def test_refusals(tmp_path, text, more, words):
    assert words in refusal(tmp_path, text, more)


def test_the_notes_say_how_the_columns_were_read(tmp_path):
    (note,) = read(tmp_path, TABLES["tabs and commas"]).notes
    for words in ("2 samples", "`f/kHz` as kHz", "as imag times -1", "decimal commas"):
        assert words in note


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        (PLAIN + "1600,4,-3", "", "74° between 1500 Hz and 1600 Hz"),
        (PLAIN + "10,3.01,4", "", "repeats"),
        (PLAIN, "columns: [rad/s, real, imag]", "`f_Hz` as rad/s"),
    ],
)
def test_warnings(tmp_path, text, more, words):
    problem = read(tmp_path, text, more)
    (warning,) = problem.warnings
    assert words in warning.message
    assert len(problem.plants[0].frequencies) == len(text.split()) - 1
    assert (np.diff(problem.plants[0].frequencies) > 0).all()


def test_a_wrapped_phase_is_no_jump(tmp_path):
    assert not read(tmp_path, "Hz,mag,deg\n1,1,179\n2,1,-179").warnings


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(limits.DATA_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        spec.loads("plant: {file: big.csv}", folder=tmp_path)
    assert "limit" in refusal(tmp_path, "\n" * 4_000_001)


def test_random_dialects(tmp_path):
    draw = random.Random(3)
    for _ in range(60):
        separator, mark = draw.choice([",.", ";,", ";.", "\t,", "\t.", " .", " ,", "|.", ",,"])
        quote = '"' if separator == mark or draw.random() < 0.2 else ""
        style = draw.choice([".12g", ".11e", "+.11E", ".13f"])
        rows = [[k + draw.random(), draw.gauss(0, 1e3), draw.gauss(0, 1)] for k in range(30)]
        places, order = draw.sample(range(3), 3), draw.sample(rows, 30)
        lines = [[("f_Hz", "re", "im")[k] for k in places]]
        lines += [[format(row[k], style).replace(".", mark) for k in places] for row in order]
        text = "\n".join(separator.join(quote + cell + quote for cell in line) for line in lines)
        (plant,) = read(tmp_path, draw.choice(["", "Run 7 of 12\n\n"]) + text).plants
        assert plant.frequencies == pytest.approx([2 * math.pi * row[0] for row in rows])
        assert plant.values.ravel() == pytest.approx([complex(*row[1:]) for row in rows])
