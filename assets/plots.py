"""The plots in Dagster's UI, as PNG. This imports no Dagster, so that a helper can draw them."""

import io
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_likelihood(scores: pd.DataFrame) -> bytes:
    """Held-out likelihood against K, from the `model_scores` table."""
    by_k = scores.dropna().groupby("k")["log_likelihood"].mean()
    figure, axes = _figure("K, the number of events", "held-out log-likelihood per message")
    axes.plot(scores["k"], scores["log_likelihood"], ".", color="silver", label="folds")
    axes.plot(by_k.index, by_k, "o-", markersize=4, label="mean")
    for k in scores.loc[scores["selected"].astype(bool), "k"].unique():
        axes.axvline(k, color="firebrick", linestyle="--", label=f"selected: {k}")
    axes.locator_params("x", integer=True)
    axes.legend(frameon=False, loc="lower right")
    return _png(figure)


def draw_episodes(episodes: pd.DataFrame) -> bytes:
    """The rate of messages in each episode, from the `episodes` table."""
    minutes = (episodes["end"] - episodes["start"]).dt.total_seconds() / 60
    edges = pd.concat([episodes["start"], episodes["end"].tail(1)]).dt.tz_localize(None)
    rates = (episodes["messages"] / minutes).to_numpy()
    figure, axes = _figure("episodes (UTC)", "messages per minute")
    axes.step(edges.to_numpy(), [*rates, rates[-1]], where="post", linewidth=1)
    axes.set_yscale("symlog")
    axes.yaxis.set_major_formatter("{x:,.0f}")  # powers of ten would load a parser of formulas
    axes.tick_params("x", labelrotation=20)
    return _png(figure)


def _figure(across: str, up: str) -> tuple["Figure", "Axes"]:
    from matplotlib.figure import Figure  # here, since only two steps draw

    figure = Figure(figsize=(7, 3.4), dpi=90)
    figure.subplots_adjust(left=0.12, right=0.98, bottom=0.24, top=0.97)
    axes = figure.add_subplot(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _png(figure: "Figure") -> bytes:
    png = io.BytesIO()
    figure.savefig(png, format="png")
    return png.getvalue()
