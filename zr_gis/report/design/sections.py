"""The design report's sections, in order."""

from dataclasses import replace

from ...design.frequency import MOST_SLSC
from ...design.intensity import GIVEN
from ...design.intervals import DRAWS
from ...messages.notices import Notice
from ...present.document import Block, Bullets, Cell, Document, Fold, Heading, Paragraph, Table
from ...result.design import Analysed
from ...study.design import DESIGN_SETTINGS
from ...version import __version__
from ..rarity import BY_DAYS
from . import charts, tables
from .reader import Reader
from .words import basin_name, headlines, planned, storm_line

_MOST_SERIES, _STORMS_SHOWN = 32, 10


def compose(reader: Reader, notices: list[Notice]) -> Document:
    basins = _shown_basins(reader)
    blocks = [
        *_summary(reader, notices, basins),
        *_frequency(reader, basins),
        *_rarity(reader, basins),
        *_formulas(reader, basins),
        *_design_storm(reader, basins),
        *_scaled_storms(reader),
        *_fits(reader, basins),
        *_annual_maxima(reader, basins),
        *_method(reader, notices),
    ]
    return Document(reader.title, reader.lang, f"zr-gis {__version__} · {reader.label}", blocks)


def _shown_basins(reader: Reader) -> list[str]:
    """The reference basin, and as many others as a report can bear in full."""
    record, shown, count = reader.design.record, list[str](), 0
    for basin in sorted(record, key=lambda name: name != reader.design.reference):
        count += len(record[basin])
        if shown and count > _MOST_SERIES:
            break
        shown.append(basin)
    return shown


def _summary(reader: Reader, notices: list[Notice], basins: list[str]) -> list[Block]:
    t, design = reader.t, reader.design
    blocks: list[Block] = [Heading(reader.title, 1)]
    if design.is_synthetic:
        blocks.append(Paragraph(reader.synthetic_label, "banner"))
    first, *others = map(reader.say, headlines(design))
    blocks += [Paragraph(first, "lead"), *map(Paragraph, others)]
    if warnings := _told(reader, notices, "warning"):
        blocks.append(Bullets(warnings, warning=True))
    if advice := [
        whole
        for one in notices
        if (whole := reader.tell(one)) != reader.tell(one, with_advice=False)
    ]:
        title = t("Settings that bear on these")
        blocks.append(Fold(title, [Bullets(advice)], False, on_paper=False))
    if design.record:
        blocks += [tables.design_rain(reader, design.record), Paragraph(_marks(reader), "note")]
        blocks.append(charts.probability_paper(reader, planned(design, design.reference)))
    if len(basins) < len(design.record):
        note = t(
            "The pages below show {count} of {total} basins, from the reference basin on. The "
            "workbook and the CSV files have them all.",
            count=len(basins),
            total=len(design.record),
        )
        blocks.append(Paragraph(note, "note"))
    return blocks


def _told(reader: Reader, notices: list[Notice], level: str) -> list[str]:
    """Without their advice on settings, which is not for the client."""
    return [reader.tell(one, with_advice=False) for one in notices if one.level == level]


def _marks(reader: Reader) -> str:
    return reader.t(
        "† marks an estimator that no outside figure confirms. A fit passes if its SLSC is {most} "
        "or less.",
        most=MOST_SLSC,
    )


def _frequency(reader: Reader, basins: list[str]) -> list[Block]:
    blocks: list[Block] = [
        Fold(basin, [tables.adopted_by_duration(reader, basin)], open=True) for basin in basins
    ]
    return _headed(reader.t("Frequency analysis"), blocks)


def _fits(reader: Reader, basins: list[str]) -> list[Block]:
    blocks: list[Block] = []
    for basin in basins:
        by_duration = reader.design.record[basin]
        for hours, one in by_duration.items():
            inside: list[Block] = [
                Paragraph(_facts(reader, one), "note"),
                charts.probability_paper(reader, one),
                tables.comparison(reader, one),
            ]
            is_planned = hours == reader.study.duration_h or len(by_duration) == 1
            blocks.append(Fold(f"{basin}, {reader.duration(hours)}", inside, open=is_planned))
    # From the top of a page, each paper shares one with its table.
    return [Heading(reader.t("Probability paper"), new_page=True), *blocks] if blocks else []


def _headed(title: str, blocks: list[Block]) -> list[Block]:
    return [Heading(title), *blocks] if blocks else []


def _facts(reader: Reader, one: Analysed) -> str:
    years, rain_mm = one.series.years[one.series.is_used], one.series.used_mm
    return reader.t(
        "{count} years from {first} to {last}; the greatest is {rain:.1f} mm, in {year}. "
        "Mann-Kendall test for trend: Z = {z:.2f}, p = {p:.3f}. Points are at Cunnane's positions.",
        count=len(years),
        first=years[0],
        last=years[-1],
        rain=rain_mm.max(),
        year=years[rain_mm.argmax()],
        z=one.trend.z,
        p=one.trend.p,
    )


def _rarity(reader: Reader, basins: list[str]) -> list[Block]:
    blocks: list[Block] = []
    for basin in basins:
        if storms := [one for one in reader.design.ranked if one.basin == basin][:_STORMS_SHOWN]:
            table = tables.rarities(
                reader, storms, sorted({h for one in storms for h in one.rarities})
            )
            blocks.append(Fold(basin, [table], open=basin == basins[0]))
    if blocks:
        blocks.append(_storms_note(reader))
    if any(one.is_by_days for one in reader.design.ranked):
        blocks.append(Paragraph(reader.say(BY_DAYS), "note"))
    return _headed(reader.t("How rare the storms were"), blocks)


def _storms_note(reader: Reader) -> Paragraph:
    note = reader.t(
        "Each amount is of the wettest hours through the storm's peak, which may reach into the "
        "next storm. * marks a storm with gaps, whose rain may be too low."
    )
    return Paragraph(note, "note")


def _formulas(reader: Reader, basins: list[str]) -> list[Block]:
    design, blocks = reader.design, list[Block]()
    for basin in basins:
        if fitted := design.formulas.get(basin, {}).get(reader.study.plan_period_y):
            used = design.storm and design.storm.formulas.get(basin)
            form = (used or min(fitted, key=lambda one: one.rms_error)).name
            inside: list[Block] = [
                charts.formula_curves(reader, basin),
                charts.period_curves(reader, basin, form),
                tables.formulas_written_out(reader, basin),
            ]
            blocks.append(Fold(basin, inside, open=basin == basins[0]))
    return _headed(reader.t("Intensity formulas"), blocks)


def _design_storm(reader: Reader, basins: list[str]) -> list[Block]:
    if not (storm := reader.design.storm):
        return []
    blocks: list[Block] = []
    for name in (GIVEN, *basins):
        if name in storm.formulas:
            title = f"{reader.t('Design storm')}: {reader.say(basin_name(name))}"
            blocks.append(charts.hyetograph(reader, title, storm.of(name), storm.step_min))
            blocks.append(Paragraph(reader.say(storm_line(reader.design, name)), "note"))
    return _headed(reader.t("Design storm"), blocks)


def _scaled_storms(reader: Reader) -> list[Block]:
    design, observed = reader.design, reader.design.observed
    if not (observed and design.scaled):
        return []
    basin, drawn = observed.basins.basins.names.index(design.reference), list[Block]()
    for one in design.accepted:
        title = reader.t(
            "Rank {rank}, from {start}, times {ratio:.3f}",
            rank=one.rank,
            start=f"{reader.local(one.start):%Y-%m-%d %H:%M}",
            ratio=one.scaling.ratio,
        )
        rain_mm, step_min = observed.basins.rain_mm[one.rows, basin], 60 * observed.timeline.step_h
        drawn.append(
            charts.hyetograph(reader, title, rain_mm * one.scaling.factors, step_min, rain_mm)
        )
    table = tables.scaled_storms(reader)
    return [Heading(reader.t("Scaled storms")), table, _storms_note(reader), *drawn]


def _annual_maxima(reader: Reader, basins: list[str]) -> list[Block]:
    if not basins:
        return []
    blocks: list[Block] = [Heading(reader.t("Annual maxima"))]
    for basin in basins:
        table = tables.annual_maxima(reader, basin, list(reader.design.record[basin]))
        caption = reader.t("{basin}: annual maxima (mm)", basin=basin[:40])
        blocks.append(Fold(basin, [replace(table, caption=caption)], open=False))
    return [*blocks, Paragraph(maxima_note(reader), "note")]


def maxima_note(reader: Reader) -> str:
    return reader.t(
        "Annual maxima are in mm. * marks a year with gaps, and [ ] one that is left out."
    )


def method_notes(reader: Reader) -> list[str]:
    t, design, study, notes = reader.t, reader.design, reader.study, []
    if design.record:
        notes += [
            t(
                "The methods are those of Japanese river planning. No output of JICE's hydrologic "
                "statistics utility was compared, so its numbers may differ."
            ),
            t(
                "SLSC is measured on the rain itself for Exp, Gumbel, SqrtEt and Gev, and on its "
                "logarithm, less any lower bound, for the others. That favours the latter."
            ),
            t("{name} is adopted throughout, as was asked.", name=study.distribution)
            if study.distribution
            else t(
                "Of the fits that pass, that with the least jackknife error at {years:g} years is "
                "adopted; if none passes, that with the least SLSC. Its interval pools those of "
                "all the families that pass, to allow for the choice.",
                years=study.plan_period_y,
            ),
            t(
                "T-year rain is the fit's own value, not the jackknife estimate. A fit's 90% "
                "interval comes from {draws:,} seeded records that match the L-moments. It assumes "
                "the fit's family, independent years and no trend.",
                draws=DRAWS,
            ),
            _marks(reader),
        ]
    if design.formulas:
        notes.append(
            t(
                "Intensity formulas are fitted to the adopted T-year rain by linear least squares. "
                "Their errors are relative to it. No outside figure confirms these fits."
            )
        )
    if design.storm:
        notes.append(
            t(
                "Each step of the design storm holds what the formula's rain gains by one more "
                "step. A centred storm has the greatest at or just before the middle, the second "
                "after it, the third before it, and so on."
            )
        )
    if design.storm and study.match_design_rain:
        notes.append(t("The design storm is scaled so that its total is the design rain."))
    if design.scaled:
        notes.append(
            t("The whole of each storm is scaled, by one ratio in every basin and cell.")
            if study.scale_whole_storm
            else t(
                "Each storm's wettest run of the plan's duration is scaled, by one ratio in every "
                "basin and cell. Rain before and after it stays as observed."
            )
        )
        notes.append(
            t(
                "A storm is rejected if its ratio is above {ratio:g}, its short-time rain above "
                "that of {short:g} years, or a sub-basin's rain above that of {sub:g} years. The "
                "ratio and both amounts include the climate factor.",
                ratio=study.max_ratio,
                short=study.short_time_limit,
                sub=study.sub_basin_limit,
            )
        )
    return notes


def provenance(reader: Reader) -> Table:
    """The settings that are not the defaults, and the files that were read."""

    def typed(value: object) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(typed, value))
        if value is True:
            return reader.t("yes")
        return f"{value:g}" if isinstance(value, float) else str(value)

    rows: list[list[Cell]] = [
        [reader.say(setting.label), typed(value)]
        for name, setting in DESIGN_SETTINGS.items()
        if (value := getattr(reader.study, name)) != setting.default
        and name not in ("input", "out", "outputs", "lang", "title")
    ]
    rows += [[file.name, f"SHA-256 {file.sha256}"] for file in reader.design.inputs]
    return Table([reader.t("Setting or file"), ""], rows, reader.t("Settings and inputs"))


def _method(reader: Reader, notices: list[Notice]) -> list[Block]:
    notes = method_notes(reader) + _told(reader, notices, "info")
    blocks: list[Block] = [Heading(reader.t("Method and inputs")), Bullets(notes)]
    if reader.design.record:
        blocks.append(tables.distributions(reader))
    return [*blocks, provenance(reader)]
