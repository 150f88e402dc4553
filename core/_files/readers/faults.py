"""Cells that stand where a number should: errors, formulas without a value, and dates."""

import re
from typing import NamedTuple

# Spreadsheets translate their errors: #REF!, #BEZUG!, #¡DIV/0!, #NV.
ERROR = r"#[¡¿]?[A-ZÀ-ÞА-Я/0_.]+[!?]|#(?:N/[ADB]|NV|Н/Д)\b|Err:\d{3}"
_MONTH = r"(?:jan|feb|mar|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{,6}\.?"
_TIME = r"\d\d?:\d\d(?::\d\d)?(?:\.\d+)?(?: ?[ap]m)?"
_DATE = re.compile(
    rf"(?:\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|\d\d?[-./ ]+{_MONTH}(?:[-/ ]\d{{2,4}})?"
    rf"|{_MONTH}[-/ ]\d{{1,4}}(?:, \d{{4}})?|(?:\d+年)?\d+月\d+日)(?:[ T]{_TIME})?|{_TIME}",
    re.IGNORECASE,
)


class Fault(NamedTuple):
    """It takes a number's place in its block, so that its row is never passed over as a title."""

    description: str
    is_date: bool = False


UNCOMPUTED = Fault("a formula without a value; recalculate the sheet and save it")


def date(text: str) -> Fault:
    return Fault(f"the date or time “{text[:30]}”; format the cell as a number and retype it", True)


def in_text(text: str) -> Fault | None:
    if re.fullmatch(ERROR, text):
        return Fault(f"“{text[:30]}”, which is an error and not a number")
    if re.match(r"=[-+$(.\w]", text):
        return Fault(f"the formula “{text[:30]}” without its value")
    return date(text) if _DATE.fullmatch(text) else None
