"""Bad input, faults, interruption, threads, forks, stored results and checkpoints."""

import json
import multiprocessing
import pickle
import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import masscal
from masscal import InputError, MonteCarlo
from masscal import model as m
from masscal.montecarlo import NonFiniteError, monte_carlo_many, samples
from masscal.sampling.runner import Work

STORED = Path(__file__).parents[1] / "released"


def product():
    return m.Model({"y": m.normal("a", 1, 0.1) * m.rectangular("b", 2, u=0.3)}, unit="mg")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": 1}, "trials must be a whole number from 2"),
        ({"trials": 10.5}, "not 10.5"),
        ({"trials": float("nan")}, "not nan"),
        ({"trials": "many"}, "not 'many'"),
        ({"seed": -1}, "seed must be"),
        ({"seed": 2**64}, "seed must be"),
        ({"threads": 0}, "threads must be"),
        ({"coverage": 95}, "probability such as 0.95"),
        ({"coverage": None, "regions": True}, "regions need a coverage"),
        ({"digits": 0}, "digits must be"),
        ({"backend": "gpu"}, "backend must be"),
        ({"method": "ols"}, "method applies to a job"),
        ({"executor": "somewhere"}, "executor must be"),
        ({"resume": 3}, "resume needs a result"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        masscal.monte_carlo(product(), **options)


def test_bad_subjects(kilogram):
    with pytest.raises(InputError, match=r"masscal\.load"):
        masscal.monte_carlo("examples/kilogram")
    with pytest.raises(InputError, match="gauss-markov"):
        masscal.monte_carlo(kilogram, method="best")
    with pytest.raises(InputError, match="spread too widely"):
        masscal.monte_carlo(m.Model({"y": m.normal("x", 0, 1e200)}), 100)


def test_seeds(figures):
    drawn, other = (masscal.monte_carlo(product(), 1e4, seed=None) for _ in range(2))
    assert drawn.seed != other.seed
    assert drawn.mean != other.mean
    assert figures(masscal.monte_carlo(product(), 10**4, seed=drawn.seed)) == figures(drawn)
    assert masscal.monte_carlo(product(), 100, seed=0).seed == 0


@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 7}, {"backend": "reference"}])
def test_the_first_trial_that_is_not_finite_is_reported(options):
    x = m.normal("volume", 4, 1)
    model = m.Model({"fine": x, "root": m.sqrt(x)})
    first = np.flatnonzero(samples(model, 10**6)[:, 0] < 0)[0]
    message = f"'root' is nan in trial {first} of seed 0, where volume = -"
    with pytest.raises(NonFiniteError, match=message) as caught:
        masscal.monte_carlo(model, **options)
    assert pickle.loads(pickle.dumps(caught.value)).trial == first
    assert masscal.monte_carlo(model, first, **options).trials == first


@pytest.mark.parametrize("many", [False, True])
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_an_endless_run(many):
    before = threading.active_count()
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    timer.start()
    run, subject = (monte_carlo_many, [product()] * 4) if many else (masscal.monte_carlo, product())
    with pytest.raises(KeyboardInterrupt):
        run(subject, 10**15, threads=2)
    timer.join()
    assert threading.active_count() <= before


def test_progress_rises_to_the_total():
    seen = []
    masscal.monte_carlo(product(), 5 * 10**7, threads=1, progress=lambda *pair: seen.append(pair))
    assert len(seen) > 1
    assert seen == sorted(seen)
    assert seen[-1] == (5 * 10**7, 5 * 10**7)


def test_several_python_threads(everything, figures):
    def run(seed):
        return figures(masscal.monte_carlo(everything, 50_000, seed, threads=2))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(8))) == [run(seed) for seed in range(8)]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_after_a_fork(everything, figures):
    parent = masscal.monte_carlo(everything, 50_000, threads=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        child = pool.apply_async(masscal.monte_carlo, (everything, 50_000, 0, 2)).get(60)
    assert figures(child) == figures(parent)


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_many_jobs(kilogram, everything, figures, threads):
    jobs, seen = [kilogram, everything, product(), masscal.calibrate(kilogram, "ols")], []
    results = monte_carlo_many(jobs, 9000, 3, threads, progress=lambda *pair: seen.append(pair))
    assert list(map(figures, results)) == [figures(masscal.monte_carlo(j, 9000, 3)) for j in jobs]
    assert seen[-1] == (4, 4)
    with pytest.raises(NonFiniteError, match=r"jobs\[4\]: output 'y'"):
        monte_carlo_many([*jobs, m.Model({"y": m.log(m.normal("x", 0, 1))})], 100, 0, threads)


@pytest.mark.parametrize(
    ("trials", "given", "used"), [(10**4, None, 1), (10**6, None, 8), (10**4, 3, 3)]
)
def test_a_short_run_starts_no_threads_unless_asked(kilogram, monkeypatch, trials, given, used):
    seen = []
    monkeypatch.setattr("masscal._core.available_threads", lambda: 8)
    monkeypatch.setattr(
        "masscal.sampling.procedure.Work", lambda *parts: seen.append(Work(*parts)) or seen[0]
    )
    masscal.monte_carlo(kilogram, trials, threads=given)
    assert seen[0].threads == used


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("waiting_nodes", [1, 20_000])
def test_short_runs_in_batches(figures, monkeypatch, threads, waiting_nodes):
    monkeypatch.setattr("masscal.montecarlo.many._WAITING_NODES", waiting_nodes)
    jobs, seen = [m.Model({"y": m.normal("x", k, 1)}) for k in range(35)], []
    results = monte_carlo_many(jobs, 1e3, 3, threads, progress=lambda *pair: seen.append(pair))
    assert list(map(figures, results)) == [figures(masscal.monte_carlo(j, 1000, 3)) for j in jobs]
    assert seen == [(done, 35) for done in range(1, 36)]
    with pytest.raises(InputError, match="lacks the partial sums"):
        masscal.monte_carlo(jobs[0], 2000, 3, resume=results[0])
    with pytest.raises(InputError, match=r"jobs\[17\]: Monte Carlo needs a Job"):
        monte_carlo_many([*jobs[:17], "kilogram", *jobs[17:]], 1000, 3, threads)


@pytest.mark.parametrize("backend", ["core", "reference"])
def test_extending_gives_the_bits_of_one_run(everything, figures, backend):
    result = None
    for trials in (10, 100, 4096, 5000, 5000, 21000, 40000):
        result = masscal.monte_carlo(everything, trials, resume=result, backend=backend)
        assert figures(result) == figures(masscal.monte_carlo(everything, trials))


def test_an_interrupted_run_resumes_from_its_checkpoint(everything, figures, tmp_path, monkeypatch):
    monkeypatch.setattr("masscal.sampling.runner._TASK_S", 1e-4)
    path, seen = tmp_path / "run.npz", []

    def interrupt(done, _):
        seen.append(done)
        if done > 40_000:
            raise KeyboardInterrupt

    options = {"threads": 1, "backend": "reference", "checkpoint": path}
    with pytest.raises(KeyboardInterrupt):
        masscal.monte_carlo(everything, 70_001, seed=None, progress=interrupt, **options)
    seen.clear()
    resumed = masscal.monte_carlo(
        everything, 70_001, seed=None, progress=lambda done, _: seen.append(done), **options
    )
    assert seen[0] > 40_000
    assert figures(resumed) == figures(masscal.monte_carlo(everything, 70_001, resumed.seed))
    assert [file.name for file in tmp_path.iterdir()] == ["run.npz"]


def test_an_adaptive_run_resumes_to_the_same_end(figures):
    begun = masscal.monte_carlo(product(), 30_000)
    whole = masscal.monte_carlo(product(), digits=2)
    assert figures(masscal.monte_carlo(product(), digits=2, resume=begun)) == figures(whole)


def test_a_checkpoint_of_another_run_is_refused(everything, tmp_path):
    path = tmp_path / "run.npz"
    masscal.monte_carlo(product(), 5000, coverage=None, checkpoint=path)
    for subject, options, message in (
        (everything, {"coverage": None}, "another model"),
        (product(), {"coverage": None, "seed": 1}, "has seed 0, not 1"),
        (product(), {"coverage": None, "trials": 100}, "already holds 5000 trials"),
        (product(), {}, "holds moments only"),
    ):
        with pytest.raises(InputError, match=message):
            masscal.monte_carlo(subject, checkpoint=path, **options)
    with pytest.raises(InputError, match="cannot be written"):
        masscal.monte_carlo(product(), 100, checkpoint=tmp_path / "absent" / "run.npz")


def test_a_damaged_checkpoint_never_gives_a_wrong_number(figures, tmp_path):
    path, whole = tmp_path / "run.npz", (STORED / "checkpoint-1.npz").read_bytes()
    expected, refused = figures(masscal.monte_carlo(product(), 10_000)), 0
    damaged = [b"", b"weights", whole[:-30]]
    places = [*range(0, len(whole), 499), *range(len(whole) - 600, len(whole), 5)]
    damaged += [whole[:k] + bytes([whole[k] ^ 0x11]) + whole[k + 1 :] for k in places]
    for content in damaged:
        path.write_bytes(content)
        try:
            assert figures(masscal.monte_carlo(product(), 10_000, checkpoint=path)) == expected
        except InputError:
            refused += 1
            assert path.read_bytes() == content
    assert refused > len(damaged) / 3


def test_files_of_format_1_still_load(figures, tmp_path):
    path = shutil.copy(STORED / "checkpoint-1.npz", tmp_path)
    resumed = masscal.monte_carlo(product(), 20_000, checkpoint=path)
    assert figures(resumed) == figures(masscal.monte_carlo(product(), 20_000))
    stored = MonteCarlo.from_json(json.loads((STORED / "monte-carlo-1.json").read_text()))
    again = masscal.monte_carlo(product(), stored.trials, stored.seed, coverage=stored.coverage)
    assert again.fingerprint == stored.fingerprint
    np.testing.assert_array_equal(again.covariance_mg2, stored.covariance_mg2)


@pytest.mark.parametrize("options", [{"coverage": None}, {"regions": True, "digits": 1}])
def test_results_survive_json_and_pickle(kilogram, everything, options):
    for subject in (kilogram, everything):
        result = masscal.monte_carlo(subject, 30_000, **options)
        document = json.loads(json.dumps(result.to_json(), allow_nan=False))
        for copy in (MonteCarlo.from_json(document), pickle.loads(pickle.dumps(result))):
            assert copy.to_json() == document
            assert repr(copy) == repr(result)
            assert not copy.mean.flags.writeable
        assert ("covariance_mg2" in document) == hasattr(result, "u_mg") == (subject is kilogram)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "masscal-monte-carlo/9"}, "this masscal reads"),
        ({"mean_mg": [1, 2]}, "'mean' must hold . finite numbers"),
        ({"seed": 1.5}, "'seed' cannot be read: Expected `int`"),
        ({"symmetric": {}}, "lacks the key 'symmetric.low_mg'"),
    ],
)
def test_damaged_json(change, message):
    with pytest.raises(InputError, match=message):
        MonteCarlo.from_json(json.loads((STORED / "monte-carlo-1.json").read_text()) | change)
