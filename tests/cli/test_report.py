import base64
import io
from html.parser import HTMLParser
from pathlib import Path

import networkx as nx
import pytest
from matplotlib.image import imread

import commdetect as cd
from commdetect._io.writers.outcome import Outcome
from commdetect._report.page import page


class Page(HTMLParser):
    """The tags of a page, and the words in each cell of its tables' bodies."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.text, self.in_body = [], [], "", False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.in_body |= tag == "tbody"
        if self.in_body and tag == "tr":
            self.rows.append([])
        if self.in_body and tag in ("th", "td"):
            self.rows[-1].append([])

    def handle_endtag(self, tag):
        self.in_body &= tag != "tbody"

    def handle_data(self, data):
        self.text += data
        if self.in_body and data.strip():
            self.rows[-1][-1].append(data)


def report(graph, labels, source="graph"):
    return Page(page(Outcome(cd.Partition(graph, labels), source, "as given", {})))


def test_the_table_agrees_with_networkx():
    graph = nx.les_miserables_graph()
    groups = list(cd.Partition(graph, nx.community.louvain_communities(graph, seed=0)))
    shown = report(graph, groups)
    assert f"{nx.community.modularity(graph, groups):.3f}" in shown.text
    assert len(shown.rows) == len(groups)
    for number, (row, group) in enumerate(zip(shown.rows, groups, strict=True)):
        label, size, _, inside, [nearest], leaders = row
        within = dict(graph.subgraph(group).degree(weight="weight"))
        share = sum(within.values()) / nx.volume(graph, group, "weight")
        assert (label, size, inside) == ([str(number)], [str(len(group))], [f"{share:.0%}"])
        assert [within[name] for name in leaders] == sorted(within.values())[::-1][:5]
        cuts = [nx.cut_size(graph, group, other, "weight") * (other != group) for other in groups]
        assert cuts[int(nearest)] == max(cuts)


def test_the_page_is_self_contained_and_names_stay_text():
    names = ["<script>alert(1)</script>", '"><img src=x>', "=1+1", r"$\oops$", "&amp;", "東京"]
    graph = nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate(names)))
    shown = report(graph, [0, 0, 0, 1, 1, 1], source="</title><script>.csv")
    assert sorted(name for row in shown.rows for name in row[-1]) == sorted(names)
    assert not {tag for tag, _ in shown.tags} & {"script", "link", "iframe", "object", "a"}
    assert "url(" not in shown.text
    pictures = [attributes for _, attributes in shown.tags if "src" in attributes]
    assert len(pictures) == 4
    for picture in pictures:
        assert picture["alt"]
        png = base64.b64decode(picture["src"].removeprefix("data:image/png;base64,"), validate=True)
        assert imread(io.BytesIO(png))[..., :3].min() < 0.5


@pytest.mark.parametrize("n", [0, 3])
def test_a_graph_without_edges_has_a_page(n):
    shown = report(nx.empty_graph(n), range(n))
    assert f"0 communities in a graph of {n} nodes" in shown.text
    assert len(shown.rows) == n


def test_a_large_graph_gets_a_map_and_a_table_that_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr("commdetect._report.evidence.is_quick", lambda _: False)
    shown = report(nx.path_graph(12_000), [node // 10 for node in range(12_000)])
    assert "A map of the communities" in shown.text
    assert len(shown.rows) == 1000
    assert "Not listed: 200 more groups, 2,000 nodes" in shown.text
    assert "Left out, because it is slow" in shown.text


def test_the_page_repeats_exactly_and_names_no_folder(run, tmp_path):
    for name in ("one.html", "two.html"):
        run(["detect", str(tmp_path / "ring.csv"), "--truth", "truth.csv", "--report", name])
    html = Path("one.html").read_text("utf-8")
    assert html == Path("two.html").read_text("utf-8")
    assert tmp_path.name not in html
    assert "overlap 1.000" in html


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_the_ending_chooses_the_kind_of_picture(run, kind, start):
    run(f"score ring.csv truth.csv --plot graph.{kind}")
    assert Path(f"graph.{kind}").read_bytes().startswith(start)


def test_a_real_network(run, shared):
    run(["detect", str(shared / "networks/ca-GrQc/ca-GrQc.txt"), "--report", "page.html"])
    shown = Page(Path("page.html").read_text("utf-8"))
    assert sum(int(row[1][0].replace(",", "")) for row in shown.rows) == 5242
    assert Path("page.html").stat().st_size < 2.5e6


def test_a_group_that_stability_does_not_test_has_no_score():
    graph = nx.union(nx.barbell_graph(8, 0), nx.empty_graph([16]))
    found = cd.Partition(graph, [node // 8 for node in graph])
    stability = cd.stability(graph, found, trials=3)
    rows = Page(page(Outcome(found, "graph", "", {}, stability=stability))).rows
    expected = [*(f"{score:.2f}" for score in stability.by_community[:2]), "–"]
    assert [row[4][0] for row in rows] == expected
