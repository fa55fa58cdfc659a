"""The model's code for a place, from whatever code or name a publisher gives it."""

import unicodedata

from headland_core.tables import Tables


def plain(name: str) -> str:
    """Letters and digits only, so that spellings of one name or label compare equal."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name))).lower()


class Areas:
    def __init__(self, tables: Tables) -> None:
        countries, regions = tables["codes/countries"], tables["codes/regions"]
        others = tables["mappings/countries"].country
        self.countries = set(countries.index)
        self.codes = {
            *self.countries,
            *regions.index,
            *tables["mappings/nuts"].index.unique("code"),
        }
        self._by_fao = dict(zip(countries.fao, countries.index, strict=True))
        self._by_m49 = dict(zip(countries.m49, countries.index, strict=True))
        self._by_name = {
            plain(name): code
            for names in (regions.name, countries.name)
            for code, name in names.items()
        } | {plain(name): code for name, code in others.items()}

    def by_code(self, code: str) -> str | None:
        """A NUTS or country code, or else a name or an ISO code."""
        return code.upper() if code.upper() in self.codes else self._by_name.get(plain(code))

    def by_geo(self, code: str) -> str | None:
        """Eurostat's codes of three letters are NUTS 1: FRA is overseas France, not France."""
        return None if len(code) == 3 and code not in self.codes else self.by_code(code)

    def by_fao(self, code: str) -> str | None:
        return self._by_fao.get(code.lstrip("0"))

    def by_m49(self, code: str) -> str | None:
        return self._by_m49.get(code.lstrip("0"))

    def by_iso(self, code: str) -> str | None:
        """At FAOSTAT, China's ISO codes stand for its sum with Taiwan, Hong Kong and Macao."""
        return None if code.upper() in ("CN", "CHN") else self.country(code)

    def country(self, name: str) -> str | None:
        code = self.by_code(name)
        return code if code in self.countries else None
