"""What syntax alone shows to be one variable, whatever other shapes there are."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from .vocabulary import (
    AROUND_USER,
    COMMAND_FIELD,
    DISRUPTIVE,
    FREE_TEXT_FIELD,
    METHOD,
    QUOTED,
    SQL,
    UNIT,
    USER_FIELD,
    USER_PHRASE,
    VAR,
    VARIABLE,
)
from .words import matches

_KEEP, _KEEP_BOTH = rf"\1{VARIABLE}", rf"\1{VARIABLE}\2"
# Stands between a field and a command that is to stay. Level one leaves no control code.
_SPARED = "\x1d"
_COMMAND = rf"\b{COMMAND_FIELD}(?:=|:| = )"

# Fields whose value a person has typed. The rules apply in this order.
_FIELDS = (
    (r'\\"([^"\s]*?)\\?"', r"'\1'"),  # a quoted name inside a quoted text
    (
        rf"([Ii](?:nvalid|llegal) user )(?:.*? )?(from (?:::ffff:)?{VAR}|{VAR} port)",
        rf"\1{VARIABLE} \2",
    ),
    (rf"([\[(]{USER_FIELD}: )[^\s\])]*", _KEEP),
    (rf"\b({USER_FIELD}(?:=| = ))[\w.$-]*\w", _KEEP),
    (rf"\b({USER_PHRASE} )[!#]?[\w.$-]*\w", _KEEP),
    (rf"\b((?:{USER_FIELD}|{FREE_TEXT_FIELD})(?:[ =]|: ?| = )){QUOTED}", _KEEP),
    *((rf"({left})[\w.$-]+({right})", _KEEP_BOTH) for left, right in AROUND_USER),
    (rf"(\({FREE_TEXT_FIELD}: )[^()]*(\))", _KEEP_BOTH),
    (r"(\) CMD(?:END)? \().*(\))$", _KEEP_BOTH),
    (r"(\bSTATEMENT: |(?:^|: | ms )statement: ).+", _KEEP),
    (r"(\bexecute )[^ :]+: .+", _KEEP),
    (rf"(?i)((?:^|[:=] ?)){SQL}\b.*", _KEEP),
    (rf"(?i)\"{SQL}\b[^\"]*\"|'{SQL}\b[^']*'", VARIABLE),
    (rf"({_COMMAND} ?|\b{COMMAND_FIELD} |executed the )(['\"]?{DISRUPTIVE}\b)", rf"\1{_SPARED}\2"),
    (rf"({_SPARED}['\"]{DISRUPTIVE}) [^'\"]+", rf"\1 {VARIABLE}"),
    (rf"({_SPARED}{DISRUPTIVE}) [^=]+$", rf"\1 {VARIABLE}"),
    (rf"({_COMMAND} ?|\b{COMMAND_FIELD} ){QUOTED}", _KEEP),
    (rf"(executed the ){QUOTED}( command)", _KEEP_BOTH),
    (rf"({METHOD} )[/*] {VAR}", _KEEP),
    (r"(; COMMAND=).+", _KEEP),
    (rf"(\b{COMMAND_FIELD}=|(?:logged|[Ee]xecuted) {COMMAND_FIELD}: ?)[^=,;(){_SPARED}]+$", _KEEP),
    (_SPARED, ""),
)
# Each rule makes one variable of a variable and what belongs to it. They apply in this order.
_VARIABLES = (
    (rf"([\[(]|\w=) {VAR}", _KEEP),  # padding
    (rf"{VAR} ([\])])", rf"{VARIABLE}\1"),
    (rf"(= ?)(?:null\b|\(null\)|\w+\{{{VAR}\}}|\[{VAR}\]|<>)", _KEEP),
    (rf"{VAR} \w+[/\\][\w-]+\.\w+", VARIABLE),  # the rest of a path with a blank
    (rf"<?{VAR} {UNIT}($|[^\w=])", rf"{VARIABLE}\1"),
    (rf"(?:\bu)?'{VAR}'|\"{VAR}\"|<{VAR}>|\B\.\.?{VAR}|::ffff:{VAR}", VARIABLE),
    (rf"{VAR}(?:(?: [a-f]{{2}})+ {VAR})+", VARIABLE),  # a hex dump, and then its end
    (rf"{VAR}(?: [a-f]{{2}})* [a-f]{{1,2}}$", VARIABLE),
    (rf"{VAR}(?: ?\({VAR}\)| \(\)|(?:\.? )?\[{VAR}\]| \*\*+|(?: -){{2,}})+|\*\*+ {VAR}", VARIABLE),
    (rf"([Ii]nterface {VAR}) \([^()]*\)(, changed)", r"\1\2"),  # its description
    (rf"{VAR}(?:(?:[ ,:/-]+|>| ?-+> ?){VAR})+", VARIABLE),
)
_MAX_ITEM_CHARACTERS = 30  # of the wording that comes with each item of a list
_REPEATS = re.compile(rf"( {VAR}[^*]{{2,{_MAX_ITEM_CHARACTERS}}}?)\1+(?!\w)")


def fold_fields(shapes: pa.Array) -> pa.Array:
    """Mask user names, descriptions, typed commands and SQL."""
    return _replace(shapes, _FIELDS)


def fold_variables(shapes: pa.Array) -> pa.Array:
    """Join a number with its unit, a value with its aside, and the items of a list."""
    return _replace(shapes, _VARIABLES)


def fold_repeats(shapes: pa.Array) -> pa.Array:
    """Keep one item of a list such as "<*> ok <*> ok <*> ok". RE2 cannot match a repeat."""
    may_repeat = pa.array(matches(shapes, rf" {VAR}[^*]{{2,{_MAX_ITEM_CHARACTERS}}} {VAR}"))
    folded = [_REPEATS.sub(r"\1", shape) for shape in shapes.filter(may_repeat).to_pylist()]
    return pc.replace_with_mask(shapes, may_repeat, pa.array(folded, shapes.type))


def _replace(shapes: pa.Array, rules: tuple[tuple[str, str], ...]) -> pa.Array:
    encoded = shapes.dictionary_encode()
    folded = encoded.dictionary
    for pattern, replacement in rules:
        folded = pc.replace_substring_regex(folded, pattern, replacement)
    return folded.take(encoded.indices)
