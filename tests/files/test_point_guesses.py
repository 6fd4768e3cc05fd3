"""What is taken for a point or a coordinate is right, or is noted, and can be overruled."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import dump_svmlight_file

import fastfw
from fastfw._cli import main
from fastfw._files.points.given import given_points

POINTS = np.array([[1.5, 0], [2.25, -1], [0, 7.5], [8.5, 3.25], [9, 0.5], [7.75, 2.5]])
ROWS = [f"{x:g} {y:g}" for x, y in POINTS]
BODY = "".join(f"{row}\n" for row in ROWS)


def each(form, start=0):
    return "".join(form.format(n, x, y, n % 2) + "\n" for n, (x, y) in enumerate(POINTS, start))


ARFF = (
    "% a toy\n@RELATION 'a toy'\n@attribute 'x 1' NUMERIC\n@attribute c {0, 1}\n@attribute y real\n"
)
TSPLIB = "NAME : toy\nDIMENSION : 6\nEDGE_WEIGHT_TYPE : GEO\nNODE_COORD_SECTION\n"
FILES = {
    "both sizes": ("6 2\n" + BODY, "line 1 skipped as the number of points; header=False"),
    "sizes, turned": ("2 6\n" + BODY, "number of points"),
    "sizes and k": ("6 2 3\n" + BODY, "number of points"),
    "one size": ("6\n" + BODY, "number of points"),
    "a size a line": ("6\n2\n" + BODY, "number of points"),
    "sizes above commas": ("6 2\n" + BODY.replace(" ", ","), "number of points"),
    "sizes above titles": ("6 2\nx y\n" + BODY, "number of points"),
    "sizes above names": ("6 2\n" + each("p{0} {1} {2}"), "number of points"),
    "xyz": ("6\nstep 12 at -3.5\n" + each("C {1} {2}"), "line 2 skipped as a title"),
    "xyz, blank": ("6\n\n" + each("C {1} {2}"), "number of points"),
    "comments": ("# 3 4\n" + BODY, "1 comment skipped"),
    "classes": ("x,y,Class\n" + each("{1},{2},{3}"), "'Class' ignored"),
    "arff": (ARFF + "@data\n" + each("{1}, '{3}', {2} % here"), "ARFF.*'x 1', 'y'.*'c'"),
    "sparse arff": (
        ARFF + "@DATA\n{0 1.5}\n" + each("{{0 {1}, 2 {2}}}").partition("\n")[2],
        "ARFF",
    ),
    "tsplib": (TSPLIB + each("{0} {1} {2}", 1) + "DEMAND_SECTION\n1 9\nEOF\n", "DEMAND.*not.*GEO"),
    "libsvm": ("# a toy\n" + each("{3} qid:4 2:{2} 1:{1} # here"), "LIBSVM.*labels are ignored"),
}


@pytest.fixture
def file(tmp_path):
    def write(text):
        (path := tmp_path / "points.txt").write_text(text)
        return path

    return write


@pytest.mark.parametrize("form", FILES)
def test_what_is_no_point_is_left_out_with_a_note(form, file):
    text, note = FILES[form]
    result = fastfw.kmeans(path := file(text), 1)
    assert result.inertia == pytest.approx(len(POINTS) * POINTS.var(axis=0).sum())
    assert result.centers[0] == pytest.approx(POINTS.mean(axis=0))
    assert re.search(note, " ".join(result.notes))
    fastfw.verify(path, result)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 2\n1 1\n4 0\n5 5\n", "may be a point, or give the size"),
        ("NA,NA\n" + each("{1},{2}"), "line 1: in column 1, the value is missing"),
        (ARFF + "@data\n1,0,?\n", "line 7: in column 'y', the value is missing"),
        (ARFF + "@data\n1,0\n", "line 7: the ARFF file declares 3 attributes"),
        (ARFF + "@data\n1,0,2,{5}\n", "weights of an ARFF"),
        (ARFF, "ARFF file holds no points"),
        (TSPLIB + "1 0.5 2\n", "declares 6 nodes, but the file has 1"),
        ("DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n", "TSPLIB file has distances"),
        ("1 1:2\n0 3:1 3:2\n", "line 2: this LIBSVM row gives an index twice"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 0.5\n", "Matrix Market"),
        ("v 0 0 0\nv 0 1 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\nf 1 2 4\n", "OBJ"),
        ("OFF\n3 1 0\n0 0 0\n0 1 0\n1 0 0\n3 0 1 2\n", "OFF"),
    ],
)
def test_what_cannot_be_told_is_refused_by_its_cause(text, cause, file):
    with pytest.raises(ValueError, match=cause):
        given_points(file(text))


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        ("3 2\n1 1\n4 0\n5 5\n", {"header": True}, [[1, 1], [4, 0], [5, 5]]),
        ("3 2\n1 1\n4 0\n5 5\n", {"header": False}, [[3, 2], [1, 1], [4, 0], [5, 5]]),
        ("2 2\n0.5 1\n1.5 2\n", {"header": False}, [[2, 2], [0.5, 1], [1.5, 2]]),
        ("1,5\n2,25\n", {"sep": ";"}, [[1.5], [2.25]]),
        ("7 12:30\n9 14:05\n", {"sep": "space"}, [[7], [9]]),
        ("x,class\n0.5,1\n1.5,2\n", {"columns": ["class", 1]}, [[1, 0.5], [2, 1.5]]),
        (ARFF + "@data\n4,1,2\n", {"columns": "2-3"}, [[1, 2]]),
    ],
)
def test_a_guess_is_overruled_everywhere(text, keywords, expected, file, tmp_path, capsys):
    path, saved = file(text), tmp_path / "run.npz"
    result = fastfw.kmeans(path, len(expected), **keywords)
    assert_array_equal(result.centers, expected)
    fastfw.verify(path, result, **keywords)
    ((name, value),) = keywords.items()
    value = ",".join(map(str, value)) if isinstance(value, list) else value
    flag = {True: "--header", False: "--no-header"}.get(value, f"--{name}={value}")
    assert (
        main(["cluster", str(path), f"-k{len(expected)}", flag, "--json", f"--save={saved}"]) == 0
    )
    assert json.loads(capsys.readouterr().out)["centers"] == expected
    assert main(["verify", str(path), str(saved), flag]) == 0


DOUBTFUL = {
    "the rows' numbers": [1, 2, 3, 4, 5, 6],
    "classes": [3, 1, 1, 3, 3, 1],
    "dates": [20240131, 20240201, 20240301, 20240302, 20240402, 20240501],
    "codes": ["01067", "10115", "80331", "20095", "50667", "04109"],
}


@pytest.mark.parametrize("kind", DOUBTFUL)
@pytest.mark.parametrize("saved", [False, True])
def test_a_doubtful_column_is_noted_with_advice_that_works(kind, saved, file):
    frame = pd.DataFrame({"x": POINTS[:, 0], "town": list("abcdef"), "y": POINTS[:, 1]})
    frame["day"] = DOUBTFUL[kind]
    source = file(frame.to_csv(index=False)) if saved else frame
    note = given_points(source).notes[-1]
    assert f"'day' taken for coordinates, but may hold {kind}" in note
    assert_array_equal(
        given_points(source, columns=re.search("columns='(.*?)'", note)[1]).values, POINTS
    )


@pytest.mark.parametrize(
    ("title", "column"),
    [
        ("grade", pd.Categorical([1, 2, 3] * 2)),
        ("area", pd.Categorical(["020", "030"] * 3)),
        ("seen", pd.date_range("2020-01-01", periods=6)),
        ("stay", pd.to_timedelta(range(6), "D")),
        ("target", [0, 1, 2] * 2),
        ("Postal Code", ["01067", "10115"] * 3),
    ],
)
def test_a_frames_categories_and_dates_are_no_coordinates(title, column):
    points = given_points(pd.DataFrame(POINTS).assign(**{title: column}))
    assert_array_equal(points.values, POINTS)
    assert points.notes == [f"no coordinates: '{title}'"]


def test_truth_values_and_digits_are_coordinates_with_a_note():
    points = given_points(pd.DataFrame({"member": [True, False], "age": ["41", "7.5"]}))
    assert_array_equal(points.values, [[1, 41], [0, 7.5]])
    assert re.search("truth values.*'member'.*text.*'age'", " ".join(points.notes))


def test_a_structured_array_is_a_frame(tmp_path):
    records = np.rec.fromarrays([range(6), *POINTS.T, list("abcdef")], names="id,x,y,town")
    np.save(tmp_path / "points.npy", records)
    for source in records, tmp_path / "points.npy":
        assert_array_equal(given_points(source).values, POINTS)
        assert_array_equal(given_points(source, columns=["y"]).values, POINTS[:, 1:])


def test_no_mask_is_dropped():
    masked = np.ma.masked_less(POINTS, 0)
    records = np.ma.masked_array(np.zeros(2, "f8,f8"), [(False, True), (False, False)])
    for source in masked, list(masked), records:
        with pytest.raises(ValueError, match="masked"):
            given_points(source)


def test_distances_and_shuffled_weights_are_noted():
    distances = np.linalg.norm(POINTS[:, np.newaxis] - POINTS, axis=2)
    assert "matrix of distances" in fastfw.kmeans(distances, 1).notes[0]
    frame = pd.DataFrame(POINTS)
    assert not fastfw.kmeans(frame, 1, sample_weight=frame[0]).notes
    assert "by position" in fastfw.kmeans(frame, 1, sample_weight=frame[0][::-1]).notes[0]


@pytest.mark.parametrize("zero_based", [False, True])
def test_libsvm_files_of_scikit_learn(zero_based, tmp_path):
    rows = np.vstack([np.zeros(2), POINTS])
    dump_svmlight_file(rows, np.arange(7), path := str(tmp_path / "rows"), zero_based=zero_based)
    assert_array_equal(given_points(path).values.toarray(), rows)
    flags = [f"--{name}={tmp_path / file}" for name, file in (("out", "a.csv"), ("save", "a.npz"))]
    assert main(["cluster", path, "-k2", "--threads=1", *flags]) == 0
    assert main(["verify", path, str(tmp_path / "a.npz")]) == 0
