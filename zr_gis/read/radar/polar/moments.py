"""What a sweep measures: which of its moments are reflectivity, and which is best for rain."""

import re
from dataclasses import dataclass

from ...units import rain_unit

_CORRECTED = (
    *("DBZH", "DBZ", "DBZHC", "corrected_reflectivity", "reflectivity", "REF", "ZH", "DZ", "CZ"),
    *("reflectivity_horizontal", "DB_DBZC", "DB_DBZC2"),
)
_WITH_CLUTTER = ("TH", "DBTH", "DBT", "total_power", "TV", "DBTV")
_BY_STANDARD_NAME, _VERTICAL, UNFILTERED = 100, 200, 300
_DUAL_POL = {
    "rhohv": "rho_?hv|rho|db_rhohv2?|cross_correlation_ratio(_hv)?",
    "phase": "u?phi_?dp|psidp|phi|db_phidp2?|(radar_)?(total_)?differential_phase(_hv)?",
    "kdp": "kdp|db_kdp2?|(radar_)?specific_differential_phase(_hv)?",
}


@dataclass(frozen=True)
class Moment:
    name: str
    units: str = ""
    standard_name: str = ""
    long_name: str = ""

    @property
    def role(self) -> str:
        """One of the dual-polarisation moments; else it is taken as reflectivity."""
        names = (self.name.lower(), self.standard_name)
        return next(
            (
                role
                for role, form in _DUAL_POL.items()
                if any(re.fullmatch(form, one) for one in names)
            ),
            "z",
        )

    @property
    def could_be_reflectivity(self) -> bool:
        if self.name.upper().startswith(
            ("VRAD", "WRAD", "RHO", "PHI", "KDP", "ZDR", "RATE", "ACRR")
        ):
            return False
        if self.units.lower() in ("", "db", "unknown"):
            return True
        return (unit := rain_unit(self.units)) is not None and unit.quantity == "reflectivity"

    @property
    def rank(self) -> int | None:
        """Lower is better for rain; None for what is not known to be reflectivity."""
        words = f"{self.name} {self.long_name}".lower()
        if not (
            self.name in (*_CORRECTED, "DBZV", *_WITH_CLUTTER) or self._by_standard_name(words)
        ):
            return None
        if not self.could_be_reflectivity:
            return None
        if self.name in _CORRECTED:
            return _CORRECTED.index(self.name)
        if self.name in _WITH_CLUTTER:
            return UNFILTERED + _WITH_CLUTTER.index(self.name)
        if re.search("uncorrected|unfiltered|total|raw", words):
            return UNFILTERED + len(_WITH_CLUTTER)
        return (
            _VERTICAL
            if self.name == "DBZV" or self.standard_name[-2:] == "_v"
            else _BY_STANDARD_NAME
        )

    def _by_standard_name(self, words: str) -> bool:
        standard = r"(radar_)?(corrected_|linear_)?equivalent_reflectivity_factor(_[hv])?"
        other = "noise|error|uncertain|texture|minimum|detectable|cross|clutter_(map|power)"
        return bool(re.fullmatch(standard, self.standard_name)) and not re.search(other, words)
