"""The public interface as lines of text. `python -m tests.pipeline.interface HOME` prints them.

`interface.txt` holds those that were released. Add to it at each release, and take nothing out.
"""

import argparse
import dataclasses
import inspect
import sys
from importlib import import_module

from pydantic import BaseModel

from cdlda_assets.definitions import build_definitions
from cdlda_pipeline import Settings
from cdlda_pipeline.cli.main import COMMANDS
from cdlda_pipeline.home import Home

PACKAGES = [
    "ingest",
    "templates",
    "counts",
    "changepoints",
    "topics",
    "events",
    "baselines",
    "simulate",
]


def interface(home):
    return sorted({*_library(), *_commands(), *_settings(Settings), *_graph(home), *_tables(home)})


def _library():
    for module in ["cdlda_pipeline", *(f"cdlda_pipeline.{name}" for name in PACKAGES)]:
        for name in import_module(module).__all__:
            yield from _named(f"{module}.{name}", getattr(import_module(module), name))


def _named(name, value):
    yield f"name {name}"
    if inspect.isfunction(value) or dataclasses.is_dataclass(value):
        yield from _parameters(name, value)
    if inspect.isclass(value) and not issubclass(value, BaseModel | Exception):
        for member in dir(value):
            if not member.startswith("_"):
                yield from _named(f"{name}.{member}", inspect.getattr_static(value, member))


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    needed = [each.name for each in parameters if each.default is each.empty]
    yield f"call {name}({', '.join(needed)})"
    for place, each in enumerate(parameters):
        where = "keyword" if each.kind is each.KEYWORD_ONLY else place
        yield f"argument {name} {where} {each.name}"


def _commands():
    for name in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"cdlda_pipeline.cli.{name}").add_arguments(parser)
        yield f"command {name}"
        places = iter(range(100))
        for action in parser._actions:
            for flag in action.option_strings or [f"argument {next(places)}"]:
                yield f"command {name} {flag}"
                yield from (f"command {name} {flag} '{each}'" for each in action.choices or ())


def _settings(model, prefix=""):
    for name, field in model.model_fields.items():
        key = prefix + (field.alias or name)
        yield f"setting {key}"
        if isinstance(field.default, BaseModel):
            yield from _settings(type(field.default), f"{key}.")


def _graph(home):
    definitions = build_definitions(home)
    yield from (f"asset {s.key.to_user_string()}" for s in definitions.resolve_all_asset_specs())
    for kind in ("jobs", "schedules", "sensors"):
        yield from (f"{kind[:-1]} {each.name}" for each in getattr(definitions, kind))


def _tables(home):
    columns = """
        select 'column ' || table_name || '.' || column_name || ' ' || data_type
        from information_schema.columns where table_schema = 'main'
        union all select 'fact ' || key from facts
        union all select 'check ' || asset || '.' || name from checks
    """
    with home.connect() as connection:
        yield from (line for (line,) in connection.execute(columns).fetchall())


if __name__ == "__main__":
    print(*interface(Home(sys.argv[1])), sep="\n")
