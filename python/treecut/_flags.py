"""Puts the readers' messages, which speak of the command's flags, in terms of keywords."""

from __future__ import annotations

import re

_FLAGS = (
    "columns|cut|delimiter|existing|forbid|force|format|group-by|groups|header|invert-weights|missing|names|pairs|"
    "separate|tree|unrooted|weights|weight"
)
# What follows a flag and is not its value.
_PROSE = "and|both|can|chooses|groups|has|is|may|needs|or|takes|to|weighs"
_QUOTED_OR_FLAG = re.compile(
    rf"""`[^`]*`
    | (?<![^\s(])--(?P<flag>{_FLAGS})(?![\w-])
      (?:[ =] (?!(?:{_PROSE})\b(?!=)) (?:(?P<table>pairs|weights|groups|elements)=)? (?P<value>[^\s;,]*(?:,[^\s;,]+)*))?""",
    re.VERBOSE,
)
_PHRASES = {
    "--tree N, or --tree all": "tree_number=N, or Problem.each_tree",
    "give --pairs FILE, or --groups FILE or --group-by RULE with --separate": "give pairs, or groups or group_by with separate",
    "start the value with its name, as in pairs=": 'give a dictionary, as in header={"pairs": True}',
    "--weight length, distance or unit": 'weight="length", "distance" or "unit"',
    "--missing none": "missing=[]",
}


def in_keywords(message: str) -> str:
    """Leaves what the message quotes from a file as it is.

    >>> print(in_keywords("`--cut` may be a header; see --header pairs=yes, or choose with --weight unit"))
    `--cut` may be a header; see header={"pairs": True}, or choose with weight="unit"
    """
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    return _QUOTED_OR_FLAG.sub(_keyword, message)


def _keyword(match: re.Match[str]) -> str:
    flag, table, value = match.group("flag", "table", "value")
    if flag is None:
        return match[0]
    keyword = "tree_number" if flag == "tree" else flag.replace("-", "_")
    if not value:
        return f'{keyword}["{table}"]' if table else keyword
    if flag == "header":
        value = str(value == "yes")
    elif flag == "missing":
        value = f'["{value}"]'
    elif not value.isupper() or "," in value:
        value = f'"{value}"'
    return f'{keyword}={{"{table}": {value}}}' if table else f"{keyword}={value}"
