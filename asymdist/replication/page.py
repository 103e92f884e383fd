"""The replication's report, as one HTML file that needs nothing else."""

import base64
import html
from collections.abc import Mapping, Sequence

from asymdist.replication.exhibits import DIFFERS, Exhibit

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #ccc; }
section > div { display: flex; flex-wrap: wrap; gap: 0 2rem; align-items: flex-start; }
section > div > div { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 0.9rem; }
caption { display: none; }
th, td { padding: 0.12rem 0.7rem; text-align: left; white-space: nowrap; }
th { border-bottom: 1px solid #555; }
tr:nth-child(odd) td { background: #f6f6f6; }
tr:has(mark) td { background: #fde8d7; }
mark { background: none; color: #a33c00; font-weight: bold; }
img { max-width: 100%; height: auto; }
img.small { width: 22rem; position: sticky; top: 1rem; }
section p { max-width: 28rem; color: #555; font-size: 0.9rem; }
"""


def report_page(
    exhibits: Sequence[Exhibit], pictures: Mapping[str, bytes], remarks: Sequence[str]
) -> str:
    """The report in HTML: a summary, and then each exhibit with any PNG picture."""
    summary = "\n".join(
        f'<tr><td><a href="#{e.name}">{e.heading}</a></td><td>{html.escape(e.title)}</td>'
        f"<td>{len(e.rows)}</td>"
        f"<td>{f'<mark>{e.differences}</mark>' if e.differences else 0}</td></tr>"
        for e in exhibits
    )
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Replication of Nishi (arXiv 2309.04926)</title><style>{_STYLE}</style></head><body>
<h1>Replication of Nishi (arXiv 2309.04926)</h1>
{"".join(f"<p>{html.escape(remark)}</p>" for remark in remarks)}
<table><tr><th>Part</th><th>Shows</th><th>Entries</th><th>That differ</th></tr>
{summary}</table>
{"".join(_section(exhibit, pictures.get(exhibit.name)) for exhibit in exhibits)}
</body></html>
"""


def _section(exhibit: Exhibit, picture: bytes | None) -> str:
    heading = html.escape(f"{exhibit.heading}: {exhibit.title}")
    table = exhibit._repr_html_().replace(f"<td>{DIFFERS}</td>", f"<td><mark>{DIFFERS}</mark></td>")
    image = ""
    if picture and exhibit.picture:
        size = "small" if len(exhibit.picture.axes) == 1 else "large"
        source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
        image = f'<img class="{size}" alt="{heading}" src="{source}">'
    body = f"<div><div>{table}</div>{image}</div>"
    return f'<section id="{exhibit.name}"><h2>{heading}</h2>{body}</section>\n'
