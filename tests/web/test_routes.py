"""The routes and their guards, on a real server."""

import io
import json
import re
import socket
import zipfile
from base64 import b64encode
from pathlib import Path

import psutil
import pytest
from cases import GALLERY
from hypothesis import given
from hypothesis import strategies as st
from serving import running, wait_until, workers

import epiproof.web
from epiproof.formats.load import parse_model
from epiproof.web.words import in_language

SIR = (GALLERY / "sir.epi").read_text("utf-8")
STATIC = Path(epiproof.web.__file__).with_name("static")
JSON = {"content-type": "application/json"}


def post(server, route, text=SIR, model=(), **fields):
    return server.post(f"api/{route}", json={"model": {"text": text, **dict(model)}, **fields})


def codes(response):
    return [found["code"] for found in response.json()["diagnostics"]]


def encoded(content):
    return b64encode(content).decode()


def test_the_analysis_is_that_of_the_command(server, command):
    answer = post(server, "analysis", model={"scenario": "distancing"}).json()
    printed = command("analyze", "sir", "--scenario", "distancing", "--no-proofs", "--json").json
    assert answer["r0"]["value"] == pytest.approx(0.00015 * 10 / (0.01 * 0.2))
    assert {key: answer[key] for key in printed} == printed
    assert answer["ranges"]["β"][1] > 0.0002


def test_theorems_and_claims_come_line_by_line(server):
    text = f"{SIR}claim: R0 decreases with β\n"
    theorems, claims = (list(map(json.loads, post(server, r, text).iter_lines())) for r in ("theorems", "claims"))
    verdicts = {line["theorem"]["id"]: line["theorem"]["verdict"] for line in theorems if "theorem" in line}
    assert verdicts["endemic-stable"] == verdicts["disease-free-stable"] == "holds"
    assert [line["claim"]["verdict"] for line in claims if "claim" in line] == [*["holds"] * 5, "fails"]
    assert theorems[-1] == claims[-1] == {"format": 1, "diagnostics": []}


def test_an_error_has_its_place_and_language(server):
    response = post(server, "analysis", "S' = -b S\nI' = (b S", language="id")
    (found,) = response.json()["diagnostics"]
    assert (response.status_code, found["line"], found["column"]) == (422, 2, 6)
    assert "tidak" in found["message"]


def test_every_example_can_be_read_from_its_text(server):
    examples = server.get("api/examples").json()["examples"]
    assert len(examples) > 8
    assert [e["name"] for e in examples if post(server, "model", e["text"]).status_code != 200] == []


def test_a_file_is_opened_in_any_encoding(server):
    answer = server.post("api/open", json={"name": "a.ODE", "content": encoded("x'=-β*x\r\n".encode("utf-16"))}).json()
    assert (answer["text"], answer["model_format"]) == ("x'=-β*x\n", "xppaut")


@pytest.mark.parametrize("suffix", [".epi", ".xml", ".tex", ".ode", ".m", ".mpl"])
def test_a_model_is_downloaded_with_its_changed_values(server, suffix):
    response = post(server, "convert", model={"values": {"gamma": "1/4"}}, suffix=suffix)
    assert f'filename="model{suffix}"' in response.headers["content-disposition"]
    assert 0.25 in map(float, parse_model(response.content, name=f"model{suffix}").values.values())


@pytest.mark.slow
def test_a_latex_chapter_comes_with_its_figures(server):
    archive = zipfile.ZipFile(io.BytesIO(post(server, "report", suffix=".tex").content))
    figures = re.findall(r"\\includegraphics(?:\[.*?\])?\{(.*?)\}", archive.read("chapter.tex").decode())
    assert figures
    assert set(figures) <= set(archive.namelist())


def test_closing_the_connection_cancels_the_job(server):
    body = {"model": {"text": (GALLERY / "diphtheria-covid.epi").read_text("utf-8")}}
    with server.stream("POST", "api/theorems", json=body) as response:
        lines = response.iter_lines()
        next(line for line in lines if "progress" in line)
        assert workers(server, "busy") > 0
        assert post(server, "explore").json()["r0"]["value"] == pytest.approx(2.5)
    wait_until(lambda: workers(server, "busy") == 0, seconds=10)
    assert '"holds"' in post(server, "claims").text


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "site.invalid"},
        {"host": "127.0.0.1.site.invalid"},
        {"origin": "http://site.invalid"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
    ],
)
def test_other_sites_are_refused(server, headers):
    for response in (server.get("api/examples", headers=headers), server.post("api/model", json={}, headers=headers)):
        assert (response.status_code, codes(response)) == (403, ["E851"])


def test_only_loopback_is_listened_on(server):
    listening = [c for c in server.process.net_connections() if c.status == psutil.CONN_LISTEN]
    assert [connection.laddr.ip for connection in listening] == ["127.0.0.1"]


def test_a_form_is_refused(server):
    assert server.post("api/model", content=json.dumps({"model": {"text": SIR}})).status_code == 415


def test_a_large_request_is_refused_with_or_without_its_length(server):
    for content in (b" " * 8_100_000, (b" " * 100_000 for _ in range(81))):
        response = server.post("api/model", content=content, headers=JSON)
        assert (response.status_code, codes(response)) == (413, ["E852"])


def test_no_request_reads_a_file(server, tmp_path):
    table = tmp_path / "private.csv"
    table.write_text("group,population\nyoung,123457\nold,765432\n", "utf-8")
    grouped = f"{SIR}groups: young, old\npopulations: {table.as_posix()}\n"
    fit = {"observe": {"population": "I"}, "estimate": ["β"]}
    responses = [
        post(server, "model", grouped),
        post(server, "model", str(GALLERY / "sir.epi")),
        post(server, "model", model={"table": str(table)}),
        post(server, "fit", table=str(table), **fit),
        server.post("api/table", json={"content": str(table)}),
    ]
    assert codes(responses[0]) == ["E710"]
    assert [response.status_code for response in responses] == [422] * 5
    assert not any("123457" in response.text for response in responses)
    assert server.get("%2e%2e/app.py").status_code == 404


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.text(st.characters()) | st.sampled_from([SIR, ".epi", "β", "\ud800"]),
    lambda inner: st.dictionaries(st.sampled_from(["text", "values", "β", "table", "system", "scenario"]), inner),
    max_leaves=4,
)


@given(
    st.sampled_from(["model", "explore", "convert", "open", "table"]),
    st.dictionaries(st.sampled_from(["model", "moved", "suffix", "content"]), ANYTHING, max_size=2),
    st.booleans(),
)
def test_any_request_gets_an_answer_or_a_reason(server, route, fields, with_model):
    body = {"model": {"text": SIR}, **fields} if with_model else fields
    response = server.post(f"api/{route}", content=json.dumps(body), headers=JSON)
    assert response.status_code == 200 or (response.status_code == 422 and codes(response))


def test_the_manual_lists_every_route(server):
    manual = (Path(__file__).parents[2] / "docs" / "workbench.md").read_text("utf-8")
    paths = server.get("api/openapi.json").json()["paths"]
    routes = {(method.upper(), path) for path, methods in paths.items() for method in methods}
    assert set(re.findall(r"^\| `(GET|POST) (/api/\w+)`", manual, re.MULTILINE)) == routes


def test_the_page_has_every_word_that_it_uses():
    markup = (STATIC / "index.html").read_text("utf-8")
    scripts = "".join(path.read_text("utf-8") for path in STATIC.glob("js/*.js"))
    used = {
        *re.findall(r'data-(?:word|label|title|placeholder)="(\w+)"', markup),
        *re.findall(r'word\("(\w+)"', scripts),
    }
    assert len(used) > 60
    assert used <= in_language("id").keys()


def test_a_port_in_use_is_explained(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = command("serve", "--no-browser", "--port", taken.getsockname()[1], "--json")
    assert (result.status, result.json["diagnostics"][0]["code"]) == (2, "E850")


def test_the_workers_do_not_outlive_the_server():
    with running() as client:
        assert workers(client, "busy") == 0
        children = client.process.children()
        client.process.kill()

    def is_gone(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(children) >= 3
    wait_until(lambda: all(map(is_gone, children)), seconds=60)
