"""Reading and templating alone, as `cdlda run` does them, in a process of their own.

python -m benchmarks.reading LOGS HOME
"""

import sys

from cdlda_pipeline import Settings
from cdlda_pipeline.ingest import find_files
from cdlda_pipeline.stages.building import build_days
from cdlda_pipeline.stages.day_stages import templated_messages
from cdlda_pipeline.stages.days import Days
from cdlda_pipeline.stages.window import Window
from cdlda_pipeline.store import Home
from cdlda_pipeline.store.reading import read_files


def main() -> None:
    """Store every line, give it its shape, and merge the shapes into templates."""
    logs, home = sys.argv[1], Home(sys.argv[2])
    home.create()
    read_files(home, find_files([logs]), Settings())
    days = Days(home, Settings())
    build_days(days, templated_messages, list(days.pieces))
    print(len(Window(days).catalog.table("templates")), "templates")


if __name__ == "__main__":
    main()
