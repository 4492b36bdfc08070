"""How a stage's output is described in Dagster's UI: columns, previews and plots."""

import base64
from collections.abc import Callable
from typing import Any

import dagster as dg
import pandas as pd

from cdlda_pipeline.beside import beside
from cdlda_pipeline.report.text import markdown_safe

from .plots import draw_episodes, draw_likelihood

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
    return _image(draw_likelihood, scores)


def episode_plot(episodes: pd.DataFrame) -> dg.MetadataValue:
    """The rate of messages in each episode, from the `episodes` table."""
    return _image(draw_episodes, episodes)


def _image(draw: Callable[[pd.DataFrame], bytes], table: pd.DataFrame) -> dg.MetadataValue:
    encoded = base64.b64encode(beside(draw, table)).decode()
    return dg.MetadataValue.md(f"![plot](data:image/png;base64,{encoded})")
