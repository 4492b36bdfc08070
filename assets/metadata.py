"""How a stage's output is described in Dagster's UI: columns, previews and plots."""

import base64
import io
from typing import TYPE_CHECKING, Any

import dagster as dg
import pandas as pd

from cdlda_pipeline.report.text import markdown_safe

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PREVIEW_ROWS = 10
PREVIEW_WIDTH = 120


def column_schema(**columns: tuple[str, str]) -> dict[str, dg.TableSchema]:
    """Definition metadata from each column's type and meaning."""
    listed = [dg.TableColumn(name, kind, meaning) for name, (kind, meaning) in columns.items()]
    return {"dagster/column_schema": dg.TableSchema(listed)}


def describe(table: pd.DataFrame, rows: int | None = None) -> dict[str, Any]:
    """The row count, which is the table's unless it is given, and the first rows."""
    return {
        "dagster/row_count": len(table) if rows is None else rows,
        "preview": markdown(table.head(PREVIEW_ROWS)),
    }


def markdown(table: pd.DataFrame) -> dg.MetadataValue:
    """A table whose cells stay text."""
    cells = [table.columns, *table.itertuples(index=False)]
    lines = [" | ".join(markdown_safe(str(cell)[:PREVIEW_WIDTH]) for cell in row) for row in cells]
    lines.insert(1, " | ".join(["---"] * len(table.columns)))
    return dg.MetadataValue.md("\n".join(f"| {line} |" for line in lines))


def likelihood_plot(scores: pd.DataFrame) -> dg.MetadataValue:
    """Held-out likelihood against K, from the `model_scores` table."""
    by_k = scores.dropna().groupby("k")["log_likelihood"].mean()
    figure, axes = _figure("K, the number of events", "held-out log-likelihood per message")
    axes.plot(scores["k"], scores["log_likelihood"], ".", color="silver", label="folds")
    axes.plot(by_k.index, by_k, "o-", markersize=4, label="mean")
    for k in scores.loc[scores["selected"].astype(bool), "k"].unique():
        axes.axvline(k, color="firebrick", linestyle="--", label=f"selected: {k}")
    axes.locator_params("x", integer=True)
    axes.legend(frameon=False)
    return _image(figure)


def episode_plot(episodes: pd.DataFrame) -> dg.MetadataValue:
    """The rate of messages in each episode, from the `episodes` table."""
    minutes = (episodes["end"] - episodes["start"]).dt.total_seconds() / 60
    edges = pd.concat([episodes["start"], episodes["end"].tail(1)]).dt.tz_localize(None)
    figure, axes = _figure("episodes (UTC)", "messages per minute")
    axes.stairs(episodes["messages"] / minutes, edges.to_numpy())
    axes.set_yscale("symlog")
    figure.autofmt_xdate()
    return _image(figure)


def _figure(across: str, up: str) -> tuple["Figure", "Axes"]:
    from matplotlib.figure import Figure  # here, since only two steps draw

    figure = Figure(figsize=(7, 3.4), dpi=90, layout="constrained")
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _image(figure: "Figure") -> dg.MetadataValue:
    png = io.BytesIO()
    figure.savefig(png, format="png")
    encoded = base64.b64encode(png.getvalue()).decode()
    return dg.MetadataValue.md(f"![plot](data:image/png;base64,{encoded})")
