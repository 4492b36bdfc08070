"""Grouping accuracy and group F1 of the default miner, the bigram method and Drain3.

python -m benchmarks.templates [--data DIR]
"""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow as pa

from cdlda_pipeline.settings import Settings
from cdlda_pipeline.templates import add_templates, find_shapes

_VARIABLES = {"IP": r"\d{1,3}(?:\.\d{1,3}){3}", "HEX": r"0x[0-9A-Fa-f]+", "NUM": r"[-+]?\d+"}
# Two spellings of "a whole word" that mask the same. Drain3's own is the slower.
README_MASKS = "as its README writes them"
DRAIN_WORDS = {
    README_MASKS: "((?<=[^A-Za-z0-9])|^)({})((?=[^A-Za-z0-9])|$)",
    "tuned": "(?<![A-Za-z0-9]){}(?![A-Za-z0-9])",
}


def our_groups(texts: Sequence[str], miner: str) -> list[str]:
    """The template id of each text."""
    messages = pd.DataFrame({"text": texts, "kind": "syslog", "count": 1})
    settings = Settings.model_validate({"templates": {"miner": miner}})
    return add_templates(messages, settings)["template_id"].tolist()


def drain_groups(texts: Sequence[str], masks: str = "tuned") -> list[str]:
    """The cluster of each text, by Drain3 with its defaults and IP, hex and number masks."""
    from drain3 import TemplateMiner
    from drain3.masking import MaskingInstruction
    from drain3.template_miner_config import TemplateMinerConfig

    config = TemplateMinerConfig()
    config.masking_instructions = [
        MaskingInstruction(DRAIN_WORDS[masks].format(pattern), name)
        for name, pattern in _VARIABLES.items()
    ]
    miner = TemplateMiner(config=config)
    return [str(miner.add_log_message(text)["cluster_id"]) for text in texts]


def score_groups(true: Sequence[str], found: Sequence[str]) -> tuple[float, float]:
    """The share of lines whose group is exactly right, and the F1 of such groups."""
    cells = pd.DataFrame({"true": true, "found": found}).value_counts().reset_index()
    exact = ~cells["true"].duplicated(keep=False) & ~cells["found"].duplicated(keep=False)
    groups = cells["true"].nunique() + cells["found"].nunique()
    return cells["count"][exact].sum() / len(true), 2 * exact.sum() / groups


def lines_per_second(work: Callable[[], object], lines: int) -> float:
    """By CPU time, after a first call that compiles."""
    work()
    start = time.process_time()
    work()
    return lines / (time.process_time() - start)


def main() -> None:
    """Print the scores for each system and their mean, then the speed on one core."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    folder = parser.parse_args().data / "loghub-templates"
    logs = {
        path.name.split("_")[0]: pd.read_csv(path, dtype=str, keep_default_na=False)
        for path in sorted(folder.glob("*_structured.csv"))
    }
    if not logs:
        parser.error(f"{folder} holds no *_structured.csv")
    miners: dict[str, Callable[[Sequence[str]], list[str]]] = {
        "default": partial(our_groups, miner="default"),
        "bigram": partial(our_groups, miner="bigram"),
        "Drain3": drain_groups,
    }
    scores = pd.DataFrame(
        [
            [s for mine in miners.values() for s in score_groups(log.EventId, mine(log.Content))]
            for log in logs.values()
        ],
        index=list(logs),
        columns=pd.MultiIndex.from_product([miners, ["accuracy", "F1"]]),
    )
    scores.loc["mean"] = scores.mean()
    print(scores.round(3))

    texts = [text for log in logs.values() for text in log.Content]
    many = pa.array(texts * 20)
    ours = lines_per_second(lambda: find_shapes(many, "syslog", Settings()), len(many))
    drain = lines_per_second(lambda: drain_groups(texts), len(texts))
    print(
        f"\nlines/s on a core: shapes {ours:,.0f}, Drain3 {drain:,.0f} ({ours / drain:.0f} times)"
    )


if __name__ == "__main__":
    main()
