"""What a long log has shown, for reading a short one: the last few minutes, or one fresh file."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Learned:
    """The warehouse keeps each table in its schema `state`, but for `links`.

    - `opposites`: each `template` of a numbered `pair`, its `edge`, and the `kind` of its object.
    - `ends`, `links`: as in `Links`.
    - `usual`: for each `source` and `template` of the notable lines, the `minutes` that hold it,
      how many separate `times` it came, and at how many of those an outage was `near`; and how
      often it broke a link (`linked`), and the far end `agreed`.
    - `scales`: one row, with the log's `span` and `flap_seconds`, and whether it has
      `timed_alarms`, which mostly come with their clear time.
    """

    opposites: pd.DataFrame
    ends: pd.DataFrame
    links: pd.DataFrame
    usual: pd.DataFrame
    scales: pd.DataFrame
