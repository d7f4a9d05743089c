"""One policy, or a list of candidates, in our names or the paper's symbols."""

import logging
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from orbitspares.formulation.errors import InputError, faults_in, suggest
from orbitspares.formulation.paper.outcome import complete_policy
from orbitspares.formulation.paper.policy import Policy
from orbitspares.formulation.schema.scenario import Scenario
from orbitspares.formulation.top_up.completion import complete_top_up_policy
from orbitspares.formulation.top_up.earlier_policies import EarlierPolicy, with_given_orders
from orbitspares.formulation.top_up.policy import ALL_RISKS, TopUpPolicy
from orbitspares.readers.delimited import Sheet, every_split, find_sheet, parse_number
from orbitspares.readers.documents import is_json, parse_json, parse_value
from orbitspares.readers.results import current, is_result
from orbitspares.readers.text import BLANK, MEGABYTE, read_text

MAX_CANDIDATES = 20_000
MAX_CANDIDATE_BYTES = 20 * MEGABYTE
_MOST_FAULTS = 50
_NO_POLICY = "holds no policy; give a result that found one"

_SPELLINGS = {
    "parking_orbits": "parkingorbits nparking npark np n",
    "parking_altitude_km": (
        "parkingaltitudekm parkingaltitude hparking hparkingkm hpark hp h hkm altitude altitudekm"
    ),
    "r1": "r1",
    "r2": "r2",
    "q1": "q1",
    "q2": "q2",
    "k_r": "kr kr1 kr13",
    "k_q": "kq kq1 kq13",
    "alpha_w": "alphaw alpha aw",
    "launcher": "launcher",
} | {name: name.replace("_", "") for name in EarlierPolicy.model_fields if name not in Policy.model_fields}
_VARIABLES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_SIGNS_OF_TOP_UP = {"top_up_to", "direct_at", "top_up_risk", "direct_risk", "start_spares"}
"""Every policy of the top-up rule has one of these."""
_SYMBOLS = str.maketrans("\u2081\u2082\u2083\u03b1", "123a")
_ASSIGNMENT = re.compile(r"(?:\[[^][]*\]|\{[^{}]*\}|[^,;])+")
"""Commas within brackets belong to a list, or to a label such as `k_{R_1,3}`."""
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|average|mean):?", re.IGNORECASE)


@runtime_checkable
class AnyResult(Protocol):
    """What a public function returns. Results stand on the readers, so they are known here by their shape."""

    def to_dict(self) -> dict[str, Any]: ...

    def records(self) -> list[dict[str, Any]]: ...


@runtime_checkable
class HasPolicy(Protocol):
    """A part of a result, such as an alternative or a point."""

    @property
    def policy(self) -> Policy | TopUpPolicy | None: ...


PolicySource = Policy | TopUpPolicy | AnyResult | HasPolicy | Mapping[str, Any] | str | os.PathLike[str]
PolicyRow = tuple[str, dict[str, Any]]
"""Where a policy stands in its file, and its values by variable."""

log = logging.getLogger(__name__)


def variable_named(label: Any) -> str | None:
    """The variable behind a label such as `k_{R_1,3}` or `h_parking (km)`."""
    bare = re.sub(
        r"\(.*?\)|\[.*?\]|\\(?:text|mathrm|rm)|^policy\.", "", str(label).lower().translate(_SYMBOLS)
    )
    return _VARIABLES.get(re.sub(r"[^a-z0-9]", "", bare))


def load_policy(source: PolicySource, scenario: Scenario) -> Policy:
    """Read a policy of the paper's rule, and refuse one of the top-up rule."""
    return _of_the_papers_rule(load_any_policy(source, scenario))


def _of_the_papers_rule(policy: Policy | TopUpPolicy) -> Policy:
    if isinstance(policy, TopUpPolicy):
        raise InputError("policy: is of the top-up rule, which has no equations; give it to simulate")
    return policy


def _completed(scenario: Scenario, values: Mapping[str, Any]) -> Policy | TopUpPolicy:
    """Any variable of the top-up rule's own makes a policy of that rule."""
    given = {name: value for name, value in values.items() if value is not None}
    if given.keys() <= Policy.model_fields.keys():
        return complete_policy(scenario, values)
    if foreign := [name for name in given if name not in EarlierPolicy.model_fields]:
        raise InputError(
            f"policy.{foreign[0]}: belongs to the paper's rule, and others to the top-up rule; keep to one"
        )
    return complete_top_up_policy(given, scenario)


def load_any_policy(source: PolicySource, scenario: Scenario) -> Policy | TopUpPolicy:
    """Read a policy, a dict, text such as `r1=4,q1=40`, or a result or file that holds one policy."""
    if isinstance(source, HasPolicy) and source.policy is not None:
        source = source.policy
    elif isinstance(source, AnyResult) or (isinstance(source, Mapping) and _is_stored(source)):
        return _only_policy(source, scenario, "policy")
    elif isinstance(source, HasPolicy):
        raise InputError(_NO_POLICY, "policy")
    if isinstance(source, Policy):
        return source
    source = source.to_dict() if isinstance(source, TopUpPolicy) else source
    if isinstance(source, Mapping):
        return _completed(scenario, _named(source.items(), strict=True))
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"policy: must be a policy, a result, a dict, text or a path, not {type(source).__name__}"
        )
    if "=" in os.fspath(source) and not os.path.exists(source):
        pairs = [pair.partition("=") for pair in _ASSIGNMENT.findall(os.fspath(source)) if pair.strip()]
        if stray := [key for key, equals, _ in pairs if not equals]:
            raise InputError(
                f"policy: {stray[0]!r:.30} is not name=value; use a point for decimals, as in alpha_w=0.5"
            )
        return _completed(
            scenario, _named(((key, parse_value(value)) for key, _, value in pairs), strict=True)
        )
    return _only_policy(source, scenario, os.fspath(source))


def _is_stored(source: Mapping[str, Any]) -> bool:
    """Whether it is a result, or a part of one, as against a policy's variables."""
    return is_result(source) or "policy" in source


def _only_policy(source: Any, scenario: Scenario, name: str) -> Policy | TopUpPolicy:
    with faults_in(name):
        policies = _load_policies(source, scenario)
    if len(policies) > 1:
        raise InputError(f"holds {len(policies)} policies; give one, or use certify", name)
    return policies[0]


def load_candidates(source: Any, scenario: Scenario, columns: Sequence[str] | None = None) -> list[Policy]:
    """Read a CSV or JSON file, a DataFrame, a result or a list. `columns` names those of a bare matrix."""
    return list(map(_of_the_papers_rule, _load_policies(source, scenario, columns)))


def _load_policies(
    source: Any, scenario: Scenario, columns: Sequence[str] | None = None
) -> list[Policy | TopUpPolicy]:
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    with faults_in(name):
        if name is not None:
            text = read_text(Path(name), MAX_CANDIDATE_BYTES)
            records = (
                _from_json(parse_json(text), columns)
                if is_json(text, Path(name))
                else _from_sheet(text, columns)
            )
        elif isinstance(source, AnyResult):
            records = _from_json(source.to_dict(), columns)
        elif isinstance(source, Mapping):
            records = _from_json(dict(source), columns)
        elif hasattr(source, "columns"):
            records = _from_json(
                source.astype(object).where(source.notna(), None).to_dict("records"), columns
            )
        else:
            records = _from_json(
                [each.to_dict() if isinstance(each, Policy | TopUpPolicy) else each for each in source],
                columns,
            )
        return _policies(records, scenario)


def _policies(records: list[PolicyRow], scenario: Scenario) -> list[Policy | TopUpPolicy]:
    if not 1 <= len(records) <= MAX_CANDIDATES:
        raise InputError(f"holds {len(records):,} policies; give from 1 to {MAX_CANDIDATES:,}")
    policies = []
    faults = []
    for place, values in records:
        unreadable = {name: value for name, value in values.items() if isinstance(value, ValueError)}
        faults += [f"{place}: {name}: {error}" for name, error in unreadable.items()]
        try:
            policies += [] if unreadable else [_completed(scenario, values)]
        except InputError as error:
            faults += [f"{place}: {fault.removeprefix('policy.')}" for fault in error.faults]
    if faults:
        more = [f"and {len(faults) - _MOST_FAULTS} more"] if len(faults) > _MOST_FAULTS else []
        raise InputError(faults[:_MOST_FAULTS] + more)
    return policies


def _named(pairs: Iterable[tuple[Any, Any]], *, strict: bool = False) -> dict[str, Any]:
    """Values by variable. Other labels are ignored or, if `strict`, refused."""
    values: dict[str, Any] = {}
    faults = []
    for label, value in pairs:
        name = variable_named(label)
        if name in values:
            faults.append(f"{name}: given twice (once as {str(label).strip()}); keep one")
        elif name:
            values[name] = value
        elif strict:
            faults.append(
                f"policy.{str(label).strip()}: unknown key; {suggest(str(label).strip(), _SPELLINGS)}"
            )
    if faults:
        raise InputError(faults)
    return values


def _from_json(document: Any, columns: Sequence[str] | None) -> list[PolicyRow]:
    if is_result(document):
        document = current(document)
    if isinstance(document, dict) and "shells" in document:
        raise InputError("is a fleet's result, with a policy for each shell; give one of them")
    if isinstance(document, dict):
        listed = [
            document[key] for key in ("candidates", "policies", "segments", "points") if document.get(key)
        ]
        if listed:
            document = listed[0]
        elif _is_stored(document) and document.get("policy") is None:
            raise InputError(_NO_POLICY)
        elif document.keys() - {"orders"} and all(isinstance(column, list) for column in document.values()):
            document = [
                dict(zip(document, row, strict=True)) for row in zip_longest(*document.values(), fillvalue="")
            ]
        else:
            document = [document]
    if not isinstance(document, list):
        raise InputError("must hold a policy or a list of them")
    records = []
    for number, entry in enumerate(document, 1):
        entry = with_given_orders(entry).get("policy", entry) if isinstance(entry, Mapping) else entry
        if isinstance(entry, list | tuple) and columns and len(entry) == len(columns):
            entry = dict(zip(columns, entry, strict=True))
        if entry is None:
            continue  # a stored result or point with no feasible policy
        if not isinstance(entry, Mapping):
            raise InputError(
                f"candidate {number}: must be an object of variables; name a bare row's with --columns"
            )
        values = {name: _cell(name, value, ",") for name, value in _named(entry.items()).items()}
        _refuse_lost_r2(values)
        records.append((f"candidate {number}", values))
    return records


def _is_header(cells: list[str]) -> bool:
    names = {variable_named(cell) for cell in cells}
    return {"r1", "q1"} <= names or bool(_SIGNS_OF_TOP_UP & names)


def _from_sheet(text: str, columns: Sequence[str] | None) -> list[PolicyRow]:
    sheet = find_sheet(text, _is_header)
    unit = "line"
    if sheet is None and columns:
        sheet = _bare_matrix(text, list(columns))
    elif sheet is None:
        sheet = _transposed(text)
        unit = "column"
    index = _named((label, position) for position, label in enumerate(sheet.header))
    _refuse_lost_r2(index)
    if ignored := [label for label in sheet.header if label and not variable_named(label)]:
        log.info(f"Ignoring {', '.join(ignored[:10]):.200}: not among a policy's variables.")
    records = []
    faults = []
    for number, cells in sheet.lines:
        if any(cells[len(sheet.header) :]):
            faults.append(
                f"{unit} {number}: has {len(cells)} cells under {len(sheet.header)} headings; "
                "if a number has a decimal comma, use a point or separate cells with semicolons"
            )
        elif len(cells) <= max(index.values()) and sum(map(bool, cells)) > 1:
            faults.append(f"{unit} {number}: has only {len(cells)} of {len(sheet.header)} cells; complete it")
        values = {
            name: _cell(name, cells[at], sheet.delimiter) for name, at in index.items() if at < len(cells)
        }
        numeric = any(isinstance(value, float) for value in values.values()) or sum(map(bool, cells)) > 2
        if numeric and not any(_SUMMARY.fullmatch(cell) for cell in cells):
            records.append((f"{unit} {number}", _without_padding(values)))
            if values.get("r2") is None and isinstance(q2 := values.get("q2"), float) and q2 > 0:
                log.warning(f"{unit.title()} {number} has q2 but no r2, so it is read as an indirect policy.")
        else:
            log.warning(f"Skipping {unit} {number}, which holds no policy: {' '.join(cells):.60}")
    if faults:
        raise InputError(faults[:_MOST_FAULTS])
    return records


def _without_padding(values: dict[str, Any]) -> dict[str, Any]:
    """MATLAB writes NaN for an empty cell: it means "none" only if the whole auxiliary channel is NaN."""
    channel = [name for name in ("r2", "q2", "alpha_w") if name in values]
    if all(values[name] != values[name] or values[name] is None for name in channel):
        return {name: value for name, value in values.items() if name not in channel}
    return values


def _refuse_lost_r2(variables: Mapping[str, Any]) -> None:
    if "r2" not in variables and any(variables.get(name) is not None for name in ("q2", "alpha_w")):
        raise InputError(
            "r2: missing, though q2 or alpha_w is given; add it, or drop those for an indirect policy"
        )


def _cell(name: str, cell: Any, delimiter: str) -> Any:
    """A cell's value; for one that cannot be read, the ValueError, so that all faults are shown together."""
    if not isinstance(cell, str):
        return None if isinstance(cell, list) and not cell and name != "orders" else cell
    if cell.strip().lower() in BLANK - {"nan"}:  # a calculation that failed is no absent value
        return None
    if name == "learns" or (name in (*ALL_RISKS, "orders") and cell.lstrip().startswith("[")):
        return parse_value(cell.lower())
    try:
        return cell if name.endswith("launcher") else parse_number(cell.strip(), delimiter)
    except ValueError as error:
        return error


def _bare_matrix(text: str, columns: list[str]) -> Sheet:
    for delimiter, lines in every_split(text):
        if lines and len(lines[-1][1]) == len(columns):
            return Sheet(columns, lines, delimiter)
    raise InputError(
        f"columns: {len(columns)} are named, but the rows have another number of cells; name each one"
    )


def _transposed(text: str) -> Sheet:
    """The paper's layout: variables down the first column, and a policy in each of the others."""
    for delimiter, lines in every_split(text):
        rows = [cells for _, cells in lines if variable_named(cells[0])]
        if _is_header([cells[0] for cells in rows]):
            header, *policies = (list(column) for column in zip_longest(*rows, fillvalue=""))
            return Sheet(header, [line for line in enumerate(policies, 2) if any(line[1])], delimiter)
    raise InputError(
        "has no header line with r1 and q1, and the order of bare columns would be a guess; add a header "
        "such as parking_orbits,parking_altitude_km,r1,r2,q1,q2,k_r,k_q,alpha_w, or name them with --columns"
    )
