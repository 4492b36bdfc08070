"""The catalogue as the table in docs/formats.md."""

from . import CATALOGUE


def markdown_table() -> str:
    """A row for each entry, with its first sample."""
    rows = ["| format | example |", "| --- | --- |"]
    for entry in sorted(CATALOGUE, key=lambda entry: entry.name.lower()):
        lines = entry.samples[0].content.replace("|", "\\|").replace("\t", "⇥").split("\n")
        rows.append(f"| {entry.name} | {'<br>'.join(f'`{line}`' for line in lines if line)} |")
    return "\n".join(rows)


if __name__ == "__main__":
    print(markdown_table())
