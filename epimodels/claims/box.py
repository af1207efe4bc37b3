"""A checked claim as text, as a box in a notebook, and as a record for the scoreboard."""

import math
from html import escape
from typing import TYPE_CHECKING, Any

from epimodels.claims.statements import BOUNDS, VERDICTS, Claim, Value

if TYPE_CHECKING:
    from epimodels.claims.checking import Outcome

_COLOURS = dict(zip(VERDICTS, ("#00785A", "#0066A0", "#7B4FA3", "#B34700", "#666666"), strict=True))
_KINDS = {"number": "printed number", "theorem": "theorem", "reading": "our reading of words"}


def text(outcome: "Outcome") -> str:
    claim = outcome.claim
    lines = [
        f"[{outcome.verdict}] {claim.where}. The paper's claim: {claim.statement}",
        " ".join(f"{label}: {value}." for label, value in _comparison(outcome)),
        *(f"  {name}: {value}, {word}" for name, value, word in _choices(outcome)),
        *_remarks(outcome),
    ]
    return "\n".join(filter(None, lines))


def html(outcome: "Outcome") -> str:
    """The styles are inline, so that the box needs no style sheet in Jupyter."""
    claim, colour = outcome.claim, _COLOURS[outcome.verdict]
    lines = [
        f'<span style="background: {colour}; color: white; border-radius: 3px; padding: 0 .4em">'
        f"{outcome.verdict}</span> "
        f"<i>In the paper: {escape(claim.where)} ({_KINDS[claim.kind]})</i>",
        f"<b>The paper's claim:</b> {escape(claim.statement)}",
        " ".join(f"{escape(label)}: <b>{escape(x)}</b>." for label, x in _comparison(outcome)),
        _spread(outcome) + _list_of_choices(outcome),
        *map(escape, _remarks(outcome)),
    ]
    return (
        f'<div class="claim tex2jax_ignore" id="claim-{escape(outcome.chapter)}-{escape(claim.id)}"'
        f' style="border-left: 4px solid {colour}; padding: .3em .8em">'
        f"{''.join(f'<div>{line}</div>' for line in lines if line)}</div>"
    )


def record(outcome: "Outcome") -> dict[str, Any]:
    claim = outcome.claim
    return {
        "chapter": outcome.chapter,
        "id": claim.id,
        "kind": claim.kind,
        "published": claim.published,
        "computed": _rounded(claim, outcome.computed),
        "verdict": outcome.verdict,
        "choices": {name: _rounded(claim, value) for name, value in outcome.choices.items()},
        "controls": {name: claim.agrees(value) for name, value in outcome.controls.items()},
        "shown": [_target(claim), _found(outcome)],
    }


def _comparison(outcome: "Outcome") -> list[tuple[str, str]]:
    claim = outcome.claim
    if outcome.computed is None:
        return []
    found = (f"Here, {claim.measure}" if claim.measure else "Here", _found(outcome))
    if isinstance(claim.published, bool):
        return [found]
    if claim.kind == "reading":
        return [("Our test", _target(claim)), found]
    return [("Printed" if claim.kind == "number" else "Claimed", _target(claim)), found]


def _target(claim: Claim) -> str:
    if claim.published is None or isinstance(claim.published, bool):
        return _show(claim.published)
    sign = BOUNDS[claim.relation][0] if claim.relation in BOUNDS else ""
    target = _with_unit(f"{sign} {_show(claim.published)}", claim.unit)
    return f"{target} (we allow {_show(claim.tolerance)})" if claim.tolerance else target


def _found(outcome: "Outcome") -> str:
    claim = outcome.claim
    values = [x for name, x in outcome.choices.items() if name not in claim.others]
    found = _amount(claim, outcome.computed)
    if len(values) > 1:
        agreeing = f"under {sum(map(claim.agrees, values))} of {len(values)} choices"
        ends = dict.fromkeys(_show(_rounded(claim, end(values))) for end in (min, max))
        span = _with_unit(" to ".join(ends), claim.unit)
        found = f"holds {agreeing}" if claim.published is True else f"{span}; agrees {agreeing}"
    if outcome.as_printed is None:
        return found
    return f"{_amount(claim, outcome.as_printed)} by the printed text; once mended, {found}"


def _choices(outcome: "Outcome") -> list[tuple[str, str, str]]:
    claim = outcome.claim
    return [
        (
            name,
            _amount(claim, value),
            ("agrees" if claim.agrees(value) else "disagrees")
            + " (does not decide)" * (name in claim.others),
        )
        for name, value in outcome.choices.items()
    ]


def _remarks(outcome: "Outcome") -> list[str]:
    claim = outcome.claim
    if claim.withdrawn:
        return [f"The book gives no verdict on this. {claim.withdrawn}"]
    if not outcome.as_expected:
        return [f"The book expects “{claim.expected}” here. Have the inputs changed?"]
    controls = [
        f"The same check {'accepts' if claim.agrees(value) else 'rejects'} {name}"
        + ("." if isinstance(value, bool) else f" ({_amount(claim, value)}).")
        for name, value in outcome.controls.items()
    ]
    return [claim.inferred and f"Inferred: {claim.inferred}", claim.cause, " ".join(controls)]


def _list_of_choices(outcome: "Outcome") -> str:
    if not outcome.choices:
        return ""
    rows = "".join(
        f"<li>{escape(name)}: <b>{escape(value)}</b>, {word}</li>"
        for name, value, word in _choices(outcome)
    )
    reason = escape(outcome.claim.others_reason)
    return f"<details><summary>Each choice</summary><ul>{rows}</ul>{reason}</details>"


def _spread(outcome: "Outcome") -> str:
    """A number line with a mark for each choice, shaded where a value agrees with the paper."""
    claim, target = outcome.claim, outcome.claim.published
    if len(outcome.choices) < 2 or target is None or isinstance(target, bool):
        return ""
    values = {name: _rounded(claim, x) or 0.0 for name, x in outcome.choices.items()}
    side = BOUNDS[claim.relation][2] if claim.relation in BOUNDS else 0
    zone = [target - claim.tolerance, target + claim.tolerance]
    low, high = min(*zone, *values.values()), max(*zone, *values.values())
    if low == high:
        return ""

    def place(x: float) -> float:
        return 5 + 90 * (x - low) / (high - low)

    def mark(x: float, top: float, content: str, style: str = "") -> str:
        return (
            f'<span style="position: absolute; left: {place(x):.1f}%; top: {top}em; {style}'
            f'transform: translateX(-50%); white-space: nowrap">{content}</span>'
        )

    left, right = 0 if side == 1 else place(zone[0]), 100 if side == -1 else place(zone[1])
    parts = [
        f'<span style="position: absolute; left: {left:.1f}%; width: {right - left:.1f}%; '
        'top: 1.4em; bottom: 0; background: #009E7340"></span>',
        mark(target, 0, _show(target)),
        mark(target, 1.4, "", "height: 1.6em; border-left: 2px solid; "),
    ]
    for name, x in values.items():
        sign = "○" if name in claim.others else "●" if claim.agrees(outcome.choices[name]) else "×"
        parts.append(mark(x, 1.4, sign, "font-size: 1em; line-height: 1.6; "))
    key = "● agrees, × disagrees" + ", ○ does not decide" * bool(claim.others)
    return (
        '<div aria-hidden="true" style="position: relative; height: 3em; max-width: 26em; '
        f'margin: 0 1em; border-bottom: 1px solid gray">{"".join(parts)}</div>'
        f"<small>From {_show(low)} to {_show(high)}: {key}.</small>"
    )


def _rounded(claim: Claim, value: Value) -> Value:
    """Enough digits to see the agreement, and so few that rounding noise never shows."""
    if value is None or isinstance(value, bool):
        return value
    digits = 7 if claim.relation == "equal" and not claim.tolerance else 4
    if claim.tolerance and claim.published:
        digits = max(4, math.ceil(math.log10(abs(claim.published) / claim.tolerance)))
    return float(f"{value:.{digits}g}") + 0.0


def _amount(claim: Claim, value: Value) -> str:
    is_number = isinstance(value, float) and math.isfinite(value)
    return _with_unit(_show(_rounded(claim, value)), claim.unit * is_number)


def _with_unit(number: str, unit: str) -> str:
    return (number + unit if unit.startswith("%") else f"{number} {unit}").strip()


def _show(value: Value) -> str:
    if value is None:
        return "not given"
    if isinstance(value, bool):
        return "holds" if value else "fails"
    if not math.isfinite(value):
        return "undefined"
    shown = f"{value:.16f}".rstrip("0") if 1e-6 <= abs(value) < 1e-4 else f"{value:,.10g}"
    return shown.replace("-", "−")
