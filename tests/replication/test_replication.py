"""The replication of the paper."""

import re

import pandas as pd
import pytest
from support import GOYAL

from asymdist import AsymdistWarning, replicate
from asymdist.replication import printed


def test_chosen_parts_are_written_and_their_differences_flagged(cli, tmp_path, monkeypatch):
    wrong = printed.ADJUSTED_POWER | {(0.6, 0.01): (0.6, 0.099, 0.1, 0.097)}
    monkeypatch.setattr(printed, "ADJUSTED_POWER", wrong)
    done = cli("replicate --out r --quick --parts figure1,table4,table7")
    assert (done.status, "--data FILE" in done.err) == (0, True)
    written = {path.name for path in (tmp_path / "r").iterdir()}
    expected = {f"{p}.{end}" for p in ("figure1", "table4") for end in ("png", "pdf", "csv", "tex")}
    assert written > expected | {"figure1-size.csv", "report.html"}

    table = pd.read_csv(tmp_path / "r" / "table4.csv")
    assert (len(table), list(table.paper[~table.agrees])) == (64, [0.6])
    page = (tmp_path / "r" / "report.html").read_text()
    assert page.count("<mark>differs</mark>") == 2  # that, and the paper's 0.47 for 0.46136
    assert {source[:22] for source in re.findall(r'src="([^"]*)', page)} == {
        "data:image/png;base64,"
    }
    assert all(link.startswith("#") for link in re.findall(r'href="([^"]*)', page))


def test_without_data_its_tables_are_skipped(tmp_path):
    with pytest.warns(AsymdistWarning, match="Goyal"):
        assert replicate(tmp_path, parts="Table 6").rows == ()


@pytest.mark.parametrize("line", ["--parts table8", "--data absent.xlsx", "--reps 10"])
def test_bad_input_is_refused_before_any_work(cli, tmp_path, line):
    assert (cli(f"replicate {line}").status, list(tmp_path.iterdir())) == (2, [])


@pytest.mark.slow
@pytest.mark.skipif(not GOYAL.exists(), reason="Goyal's workbook is not beside the checkout")
def test_the_quick_replication(tmp_path, typeset_page):
    found = replicate(tmp_path, quick=True, data=GOYAL).exhibits
    assert len(found) == 13
    assert {name for name, exhibit in found.items() if exhibit.differences} == {
        *("figure1", "figure3", "table6")
    }
    for exhibit in found.values():
        assert "Overfull" not in typeset_page(exhibit)
