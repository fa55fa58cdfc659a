"""The data sets that a build reads, and where their publishers offer them."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from headland_core.errors import InputError

_ROOTS = {
    "eurostat": "https://ec.europa.eu/eurostat/api/dissemination",
    "faostat": "https://bulks-faostat.fao.org/production",
    "gisco": "https://gisco-services.ec.europa.eu/distribution/v2",
}
_EUROSTAT_NEEDED = (
    *("apro_cpsh1", "apro_cpshr", "apro_mt_ls_r"),
    *("apro_mt_lscatl", "apro_mt_lspig", "apro_mt_lssheep", "apro_mt_lsgoat"),
)
_EUROSTAT_FURTHER = (
    *("agr_r_milkpr", "apro_mt_pann", "ef_olsaareg", "ef_oluaareg", "lan_use_ovw"),
    *("aei_fm_usefert", "apri_ap_crpouta", "apri_ap_anouta", "apri_lprc", "apri_lrnt"),
    *("aact_eaa01", "agr_r_accts"),
)
_FORMER_NAMES = {"apro_mt_ls_r": ("agr_r_animal",)}
_FAOSTAT_NEEDED = ("Production_Crops_Livestock", "Prices", "Trade_DetailedTradeMatrix")
_FAOSTAT_FURTHER = (
    *("Inputs_LandUse", "Inputs_FertilizersNutrient"),
    *("Environment_Emissions_intensities", "Emissions_Totals"),
)


@dataclass(frozen=True)
class Wanted:
    """`paths` under `root` are tried in turn. A build can do without a file that is not needed."""

    publisher: str
    name: str
    suffix: str
    root: str
    paths: tuple[str, ...]
    needed: bool


def catalogue(base_url: str | None) -> list[Wanted]:
    """Under a `base_url`, each publisher is a folder with the publisher's own paths in it."""
    roots = _ROOTS
    if base_url is not None:
        _check_url(base_url)
        roots = {name: f"{base_url.rstrip('/')}/{name}" for name in _ROOTS}

    def wanted(publisher: str, name: str, suffix: str, *paths: str) -> Wanted:
        needed = name in _EUROSTAT_NEEDED + _FAOSTAT_NEEDED
        return Wanted(publisher, name, suffix, roots[publisher], paths, needed)

    outlines = [f"NUTS_RG_20M_2021_4326_LEVL_{level}" for level in range(3)]
    return [
        *(
            wanted("eurostat", name, ".tsv.gz", *_eurostat_paths(name))
            for name in _EUROSTAT_NEEDED + _EUROSTAT_FURTHER
        ),
        *(
            wanted("faostat", name, ".zip", f"{name}_E_All_Data_(Normalized).zip")
            for name in _FAOSTAT_FURTHER + _FAOSTAT_NEEDED
        ),
        *(wanted("gisco", name, ".geojson", f"nuts/geojson/{name}.geojson") for name in outlines),
    ]


def _eurostat_paths(name: str) -> list[str]:
    names = (name, *_FORMER_NAMES.get(name, ()))
    return [f"sdmx/2.1/data/{code}?format=TSV&compressed=true" for code in names]


def _check_url(url: str) -> None:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound:
        raise InputError(f"'{url}' is no address that begins with http:// or https://.")
