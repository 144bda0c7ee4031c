"""The one road from sweep to mesh, with the corrections that were asked for."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ..mesh import PolarMesh
from ..mesh.sweep import Averager, Sweep, without_clutter
from ..study.settings import Correcting
from ..zr import STANDARD
from . import attenuation, dual_pol
from .blockage import MOST_RESTORED, Terrain

# The stages, in order, after each of which the standard rain is tallied.
STAGES = ("raw", "rhohv", "blockage", "attenuation", "kdp")
Tallies = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Moments:
    """One elevation. The others, by their roles rhohv, phase and kdp, are on the sweep's gates."""

    sweep: Sweep
    others: dict[str, np.ndarray]


@dataclass(eq=False)
class Chain:
    settings: Correcting
    wavelength_cm: float
    clutter_filter: bool
    terrain: Terrain | None
    _shadows: dict[float, np.ndarray] = field(default_factory=dict)

    @property
    def stages(self) -> list[str]:
        settings = self.settings
        asked = (
            True,
            settings.uses_rhohv,
            settings.correct_blockage,
            settings.attenuation,
            settings.rain_from == "kdp",
        )
        return [stage for stage, wanted in zip(STAGES, asked, strict=True) if wanted]

    def __call__(self, levels: Iterable[Moments], mesh: PolarMesh) -> tuple[np.ndarray, Tallies]:
        """Each mesh's Z, and its tallies. Higher `levels` are read only while some are blocked."""
        found: Tallies = {}
        blocked = np.ones(mesh.size, bool)
        for number, level in enumerate(levels):
            own = self._level(level, mesh)
            if self.settings.correct_blockage:
                own["raised"] = (own["share_blocked"] <= MOST_RESTORED) * float(number > 0)
            # What came before the blockage's correction stays that of the lowest sweep.
            found = own | {
                name: values if name in ("raw", "rhohv") else np.where(blocked, own[name], values)
                for name, values in found.items()
            }
            if not self.settings.correct_blockage:
                break
            if not (blocked := blocked & (own["share_blocked"] > MOST_RESTORED)).any():
                break
        else:
            for stage in set(self.stages) - {"raw", "rhohv"}:
                found[stage] = np.where(blocked, np.nan, found[stage])
        z = found[self.stages[-1]]
        return z, found | {stage: STANDARD.rate_mm_h(found[stage]) for stage in self.stages}

    def _level(self, level: Moments, mesh: PolarMesh) -> Tallies:
        sweep, others, settings = level.sweep, level.others, self.settings
        if self.clutter_filter:
            order = np.argsort(sweep.azimuth_deg % 360)
            sweep, others = without_clutter(sweep), {role: of[order] for role, of in others.items()}
        z: np.ndarray = sweep.z.astype(np.float32, copy=False)
        average = Averager(sweep, mesh, np.float32)
        found = {
            "raw": average(z),
            "beam_height_m": replace(mesh, elevation_deg=sweep.elevation_deg).beam_height_m,
        }
        if settings.uses_rhohv:
            z = dual_pol.without_other_echoes(z, others["rhohv"]) if "rhohv" in others else z
            found["rhohv"] = average(z)
        if self.terrain:
            if (key := round(sweep.elevation_deg, 2)) not in self._shadows:
                self._shadows[key] = self.terrain.on_mesh(key)
            found["share_blocked"] = self._shadows[key]
            if settings.correct_blockage:
                share = self.terrain.at_gates(sweep)
                z = z / np.where(share > MOST_RESTORED, np.float32(np.nan), 1 - share)
                found["blockage"] = average(z)
        gate_km = np.gradient(sweep.range_m) / 1000
        step_km, rise_deg = float(np.median(gate_km)), None
        if "phase" in others:
            rise_deg = dual_pol.phase_rise(others["phase"], z, others.get("rhohv"), step_km)
        elif "kdp" in others:
            rise_deg = dual_pol.rise_from_kdp(others["kdp"], z, gate_km)
        if settings.attenuation and (band := attenuation.band_of(self.wavelength_cm)):
            lost_db = (
                attenuation.by_echo(z, gate_km, band)
                if rise_deg is None
                else attenuation.by_phase(rise_deg, band)
            )
            z = z * np.exp(lost_db * np.float32(np.log(10) / 10))
            z[(z == 0) & (lost_db >= attenuation.MOST_BY_PHASE_DB)] = (
                np.nan
            )  # the echo may have died
            found["attenuation"], found["attenuation_db"] = average(z), average(lost_db)
        if settings.rain_from == "kdp":
            if rise_deg is not None:
                # A radar's own Kdp may be very noisy, so the phase goes first.
                kdp = (
                    dual_pol.kdp_from_rise(rise_deg, step_km)
                    if "phase" in others
                    else others["kdp"]
                )
                z = dual_pol.with_rain_from_kdp(z, kdp, self.wavelength_cm)
            found["kdp"] = average(z)
        return found
