import pandas as pd
import pytest

from cdlda_pipeline.events.family_names import named_apart

CISCO = "%LINK-3-UPDOWN: Interface <*>, changed state to down"
HUAWEI = "%%01IFNET/4/IF_STATE(l)[<*>]:Interface <*> has turned into DOWN state."
LINUX = "kernel: <*>: NIC Link is Down"
RECOVERY = "kernel: <*>: NIC Link is Up"


def tables(*families):
    """Each family is its templates and the roots of its incidents."""
    numbered = list(enumerate(families, 1))
    return (
        pd.DataFrame([(n, "Link down") for n, _ in numbered], columns=["family_id", "label"]),
        pd.DataFrame(
            [(n, each, 1 / len(said)) for n, (said, _) in numbered for each in said],
            columns=["family_id", "template", "probability"],
        ),
        pd.DataFrame(
            [(n, root) for n, (_, roots) in numbered for root in roots],
            columns=["family_id", "root_source"],
        ),
    )


@pytest.mark.parametrize(
    ("families", "endings"),
    [
        ([([CISCO], "a")], [""]),
        (
            [([CISCO], "a"), ([HUAWEI], "a"), ([RECOVERY, LINUX], "a")],
            [" (LINK-3-UPDOWN)", " (IFNET/4/IF_STATE)", " (kernel: … NIC Link is Down)"],
        ),
        ([([CISCO], "a"), ([CISCO, "ETH_LOS"], "a")], ["", " (ETH_LOS)"]),
        ([([CISCO], "abb"), ([CISCO], "c")], [", mostly on b", " on c"]),
        ([([CISCO], "ab"), ([CISCO], "cd")], [" (family 1)", " (family 2)"]),
        ([([CISCO], "a"), ([CISCO], "a")], [" on a (family 1)", " on a (family 2)"]),
    ],
)
@pytest.mark.parametrize("has_words", [True, False])
def test_namesakes_are_told_apart_and_stay_so(families, endings, has_words):
    plain, said, roots = tables(*families)
    evidence = (
        (said, said.assign(template="FLOOD_OF_ONE"), roots)
        if has_words
        else (said[:0], said, roots)
    )
    named = named_apart(plain, *evidence)
    assert named["label"].tolist() == [f"Link down{ending}" for ending in endings]
    assert named_apart(named, *evidence).equals(named)
