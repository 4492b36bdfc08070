"""The graph's last asset: the HTML report."""

import dagster as dg
import humanize

from cdlda_pipeline.report.html import refresh_report
from cdlda_pipeline.store.progress import task

from .resources import Pipeline


@dg.asset(
    deps=[
        "incident_timeline",
        "event_summaries",
        "source_impact",
        "daily_volumes",
        "family_summaries",
        "repeat_offenders",
    ],
    group_name="warehouse",
    kinds={"html", "plotly"},
)
def report(pipeline: dg.ResourceParam[Pipeline]) -> dg.MaterializeResult:
    """What happened, for a person: one HTML file that works offline."""
    path = pipeline.home.report_path
    with task("report"):
        reused = not refresh_report(pipeline.home)
    return dg.MaterializeResult(
        metadata={
            "report": dg.MetadataValue.url(path.as_uri()),
            "path": dg.MetadataValue.path(path),
            "bytes": path.stat().st_size,
            "size": humanize.naturalsize(path.stat().st_size),
            "reused": reused,
        }
    )
