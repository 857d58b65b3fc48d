"""Hubs and triadic closure, in the generator, the studies and the command line."""

import json

import numpy as np
import pytest

import commdetect as cd
from commdetect._cli import main

MODEL = {"n": 500, "k": 2, "degree": 8, "snr": 2}
PLAIN, TRUTH = cd.generators.sbm(**MODEL)


def added(**noise):
    graph, truth = cd.generators.sbm(**MODEL, **noise)
    np.testing.assert_array_equal(truth, TRUTH)
    extra = (graph.adjacency - PLAIN.adjacency).toarray()
    assert set(np.unique(extra)) == {0, 1}
    assert not extra.diagonal().any()
    return extra


def test_closure_links_only_nodes_with_a_common_neighbour():
    extra = added(closure=1.5)
    assert (PLAIN.adjacency @ PLAIN.adjacency).toarray()[extra > 0].min() >= 1
    assert 0.9 * 750 < extra.sum() / 2 <= 750


def test_hubs_link_to_their_share_of_both_groups():
    extra = added(hubs=3, hub_share=0.4)
    hubs = np.flatnonzero(extra.sum(axis=1) > 3)
    assert len(hubs) == 3
    np.testing.assert_allclose(extra[hubs] @ np.eye(2)[TRUTH], 100, rtol=0.25)
    assert np.delete(np.delete(extra, hubs, 0), hubs, 1).sum() == 0


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        ({"hubs": 501}, "from 0 to 500"),
        ({"hubs": 0.5}, "hubs must be an integer"),
        ({"hub_share": 2}, "at most 1"),
        ({"closure": -1}, "at least 0"),
        ({"closure": float("nan")}, "finite"),
    ],
)
@pytest.mark.parametrize("function", [cd.generators.sbm, cd.studies.phase_transition])
def test_bad_noise_is_refused(function, noise, message):
    with pytest.raises(ValueError, match=message):
        function(**MODEL, **noise)


def test_a_study_runs_on_those_graphs_and_saves_them_in_format_2(tmp_path):
    path, seen, noise = tmp_path / "study.jsonl", [], {"hubs": 2, "closure": 1}

    def method(graph):
        seen.append(graph)
        return [0] * len(graph)

    options = {**MODEL, "trials": 1, "methods": method, "workers": 1, "results": path}
    study = cd.studies.phase_transition(**options, **noise)
    again = cd.generators.sbm(**MODEL, **noise, seed=int(study.to_frame().seed[0]))[0]
    assert (seen[0].adjacency != again.adjacency).nnz == 0
    assert json.loads(path.read_text().splitlines()[0])["version"] == 2
    axes = cd.studies.load(path).plot()
    assert "with 2 hubs and closure 1" in axes.get_title()
    axes.figure.clear()
    with pytest.raises(ValueError, match="hubs is 2 there and 0 here"):
        cd.studies.phase_transition(**options)


def test_the_command_line_draws_the_same_graph(tmp_path):
    flags = "-n 500 -k 2 --degree 8 --snr 2 --hubs 2 --hub-share 0.5 --closure 1 -q -o"
    assert main(["generate", *flags.split(), str(tmp_path / "graph.csv")]) == 0
    graph = cd.generators.sbm(**MODEL, hubs=2, hub_share=0.5, closure=1)[0]
    assert cd.read(tmp_path / "graph.csv").adjacency.nnz == graph.adjacency.nnz
