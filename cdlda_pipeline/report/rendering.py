"""The report's templates. They escape all text, and are compiled once for each user."""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from ..errors import InputError
from ..store.places import cache_folder
from . import fragments, wording


@cache
def template(name: str) -> jinja2.Template:
    """The template `page/NAME.html`."""
    return _environment().get_template(f"{name}.html")


class _Compiled(jinja2.FileSystemBytecodeCache):
    """Compiling takes longer than writing a small report. A fault here only costs that time."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # damaged bytes can make unpickling raise anything
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _compiled() -> _Compiled | None:
    # Jinja notices a change in a template, but not in itself or in the options below.
    options = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:16]
    try:
        return _Compiled(str(cache_folder("pages")), f"{jinja2.__version__}-{options}-%s")
    except InputError:
        return None


def _plain(value: object) -> object:
    """Markup and numbers stay as they are. Escaping follows."""
    return fragments.shortened(value) if type(value) is str else value


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "page"),
        autoescape=True,
        finalize=_plain,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=_compiled(),
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars}
    environment.filters.update(
        clock=wording.clock,
        counted=wording.counted,
        duration=wording.duration,
        figure="{:,}".format,
        moment=wording.moment,
        percent=wording.percent,
        place=wording.place,
        some_of=wording.some_of,
        times=wording.times,
        as_conditions=fragments.conditions,
        as_lines=fragments.lines,
        as_link=fragments.link,
        as_occurrences=fragments.occurrences,
        as_svg=fragments.svg,
        marks=fragments.marks,
        as_shares=fragments.shares,
        as_steps=fragments.steps,
    )
    return environment
