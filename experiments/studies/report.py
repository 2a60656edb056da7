"""A study's outputs: summary.csv, summary.tex, the figures and report.html."""

import base64
import io
import json
import warnings
from collections import Counter
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from regretpath.experiments.studies import tables
from regretpath.experiments.studies.figures.charts import charts
from regretpath.experiments.studies.runs import SHAPE_KEYS
from regretpath.experiments.studies.summary import SUMMARY_COLUMNS, Summary
from regretpath.formats.files import write_text, writing
from regretpath.formats.tables.saving import write_table
from regretpath.network.generators import USE_KEYS


def write_report(
    summary: Summary, record: dict[str, Any], folder: Path, total_runs: int | None = None
) -> None:
    """Write the outputs into the folder. `record` is the content of its `study.json`."""
    settings = summary.by("setting", *SHAPE_KEYS, *USE_KEYS)
    rows = ([row[name] for name in SUMMARY_COLUMNS] for row in settings)
    write_table(folder / "summary.csv", SUMMARY_COLUMNS, rows)
    table, overall = tables.sections(settings, tables.mean_cells), summary.by()
    classified = [row for row in (*overall, *settings) if row["classified"]]
    write_text(folder / "summary.tex", tables.latex(table))
    template = resources.files("regretpath.experiments.studies").joinpath("report.html").read_text("utf-8")
    page = jinja2.Template(
        template, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    ).render(
        record=record,
        configuration=json.dumps(record["configuration"], indent=2, ensure_ascii=False, default=str),
        total_runs=total_runs,
        ends=Counter(row["stopped"] for row in summary.rows),
        fault=summary.fault(),
        words=tables.WORDS,
        numbers=tables.MEANS,
        marks=tables.MARKS,
        overall=tables.sections(overall, tables.mean_cells),
        share_headings=tables.SHARES,
        shares=tables.sections(classified, tables.share_cells),
        table=table,
        figures=list(_saved_figures(summary, folder / "figures")),
        unfinished=[row for row in summary.rows if row["stopped"] != "finished"],
    )
    write_text(folder / "report.html", page)


def _saved_figures(summary: Summary, folder: Path) -> Iterator[tuple[str, str, str]]:
    """Each figure's name, its caption, and its PNG in base 64."""
    folder.mkdir(exist_ok=True)
    for name, caption, figure in charts(summary):
        for suffix in ("pdf", "png"):
            content = io.BytesIO()
            with warnings.catch_warnings(), writing(folder / f"{name}.{suffix}") as file:
                warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables have the names in full
                figure.savefig(content, format=suffix, dpi=130)
                file.write(content.getvalue())
            figure.set_layout_engine("none")  # laying out again would double the time
        yield name, caption, base64.b64encode(content.getvalue()).decode()
