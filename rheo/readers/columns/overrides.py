"""What ``--column ROLE=NAME`` refers to."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rheo.errors import UsageError
from rheo.readers.columns.matching import Role, key_of, name_fit
from rheo.readers.tables.headers import name_words, split_header
from rheo.readers.tables.tabular import Column, Table
from rheo.spelling import option
from rheo.units import same_unit


def is_none(choice: str) -> bool:
    return str(choice).strip().lower() == "none"


def applies_to(table: Table, choice: str) -> bool:
    return is_none(choice) or pick_column(table, str(choice))[0] is not None


def roles_called(name: str, roles: Sequence[Role]) -> list[Role]:
    """The role of this name, then any that it is an alias of, for the unit to choose between."""
    meant = [role for role in roles if role.name == name or name_fit(role, name_words(name))]
    if not meant:
        names = [role.name for role in roles]
        near = difflib.get_close_matches(name, names, 1)
        hint = f"did you mean {near[0]}? " if near else ""
        raise UsageError(
            f"{option('column')}: '{name}' is not a role; {hint}The roles are {', '.join(names)}"
        )
    return sorted(meant, key=lambda role: key_of(role.name) != key_of(name))


def pick_column(table: Table, choice: str) -> tuple[Column | None, str | None]:
    """The column that an override names, if exactly one, and the unit that it gives."""
    choice = " ".join(choice.split())
    bracketed = re.fullmatch(r"(.+?) ?\[([^\[\]]+)\]", choice)
    split = (bracketed[1], bracketed[2].strip()) if bracketed else split_header(choice)
    for name, unit in ((choice, None), split):
        for tidy in (str, str.casefold, key_of):
            named = [c for c in table.columns if tidy(name) in map(tidy, _spellings(c))]
            named = (
                [column for column in named if column.unit == unit] if named[1:] and unit else named
            )
            if len(named) == 1 and tidy(name):
                return named[0], unit
        if re.fullmatch("[0-9]{1,4}", name) and 1 <= int(name) <= len(table.columns):
            return table.columns[int(name) - 1], unit
    return _difference(table, choice)


def _difference(table: Table, choice: str) -> tuple[Column | None, str | None]:
    """``P1 - P2``, of two columns that share a unit and their times."""
    terms = choice.split(" - ")
    if len(terms) != 2:
        return None, None
    (a, _), (b, unit) = (pick_column(table, term) for term in terms)
    if not (a and b and a.numeric and b.numeric and same_unit(a.unit or "", b.unit or "")):
        return None, None
    if not np.array_equal(np.asarray(a.times), np.asarray(b.times)):
        return None, None
    return replace(
        a,
        name=f"{a.name} - {b.name}",
        unit=a.unit and re.sub("(?i)(?<=psi|bar)a$", "", a.unit),  # no longer absolute
        values=a.values - b.values,
        text=None,
        diagnostics=a.diagnostics + b.diagnostics,
    ), unit


def _spellings(column: Column) -> tuple[str, ...]:
    return (
        column.name,
        " ".join(column.name.split()),
        " ".join(name_words(column.name, column.unit)),
    )
