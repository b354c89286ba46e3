from tests.spec.fuzz_data import fuzz


def test_a_slice_of_the_fuzzer(tmp_path):
    counts, _ = fuzz(800, 1, tmp_path)
    assert counts.keys() == {"read", "refused"}
