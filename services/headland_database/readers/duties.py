"""A customs duty as it is written, such as `12.80% + 303.40 EUR / 100 kg`."""

import re
from typing import NamedTuple

import numpy as np

_NUMBER = r"(\d+(?:\.\d+)?)"
_PER_TONNE = {"tonne": 1.0, "1000kg": 1.0, "100kg": 10.0, "kg": 1000.0, "hl": 10.0}
_BY_WEIGHT = re.compile(
    rf"{_NUMBER}(?:eur|€)/({'|'.join(_PER_TONNE)})(?:/?(?:net|stdqual)(?:dry|drainedwt|eda)?|eda)?"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_PERIOD = re.compile(r"(\d\d?)([a-z]*)-(\d\d?)([a-z]+)")
_MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
_DAYS = sum(_MONTH_DAYS)


class Duty(NamedTuple):
    """A share of the value and euros a tonne. A part is NaN where the text does not give it."""

    ad_valorem: float
    specific: float
    remark: str


def duty(text: str) -> Duty:
    """Seasons are weighted by their days. Raises ValueError if the text is no duty."""
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text.lower())
    text = "".join(text.split())
    if text == "entryprice":
        return Duty(np.nan, np.nan, "entry price")
    if "(" not in text:
        return _one_rate(text)
    seasons = [season.partition("(") for season in text.split("),")]
    days = [_days(periods) for _, _, periods in seasons]
    weights = [count or max(_DAYS - sum(days), 1) for count in days]
    rates = [_one_rate(rate)[:2] for rate, _, _ in seasons]
    ad_valorem, specific = np.average(rates, axis=0, weights=weights)
    return Duty(float(ad_valorem), float(specific), "seasonal")


def _one_rate(text: str) -> Duty:
    rate, *bounds = re.split("min|max", text)
    ad_valorem, specific, remark = 0.0, 0.0, "bounds left out" if bounds else ""
    for term in rate.split("+"):
        if match := re.fullmatch(f"{_NUMBER}%?", term):
            ad_valorem += float(match[1]) / 100
        elif match := _BY_WEIGHT.fullmatch(term):
            specific += float(match[1]) * _PER_TONNE[match[2]]
        elif re.fullmatch(rf"ea|adsz|adfm|{_NUMBER}(eur|€)/.+", term):
            specific, remark = np.nan, "not by weight"
        else:
            raise ValueError(text)
    return Duty(ad_valorem, specific, remark)


def _days(periods: str) -> int:
    return sum(
        (_day(last, month) - _day(first, first_month or month)) % _DAYS + 1
        for first, first_month, last, month in _PERIOD.findall(periods)
    )


def _day(day: str, month: str) -> int:
    position = _MONTHS.index(month[:3])
    return sum(_MONTH_DAYS[:position]) + min(int(day), _MONTH_DAYS[position])
