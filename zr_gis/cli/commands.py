"""One function per subcommand, named for it."""

import math
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..messages.catalogue import default_language
from ..messages.notices import Notices
from ..messages.text import Text
from ..study import Study, check_setting_names
from ..study.catchments import TRACING_SETTINGS, Tracing
from ..study.design import DESIGN_SETTINGS, DesignStudy
from ..study.file import plain_settings, read_settings, write_settings
from ..study.settings import METHOD_OF_SETTING, SETTINGS, Reading, convert_setting
from ..version import __version__
from ..views import View
from .console import Console

if TYPE_CHECKING:
    from ..result.analysis import Analysis

_MOST_BASINS_SHOWN = 12


def run(arguments: Namespace, console: Console) -> None:
    _run(
        Study.of(_study_settings(arguments, console)),
        console,
        arguments.workers,
        arguments.scheduler,
    )


def demo(arguments: Namespace, console: Console) -> None:
    from ..demo import write_demo_inputs
    from ..pipeline.workspace import disk_faults

    settings = _flags(arguments)
    with disk_faults(settings["out"]):
        inputs = write_demo_inputs(
            settings["out"] / "input", lang=settings.get("lang") or default_language()
        )
    _run(Study.of(inputs | settings), console)


def study(arguments: Namespace, console: Console) -> None:
    settings = _study_settings(arguments, console)
    shown = plain_settings(vars(Study.of({"radar": (), "out": "."} | settings)))
    shown["out"] = shown["out"] if "out" in settings else None
    console.emit("study", settings=shown)
    if arguments.save:
        from ..pipeline.workspace import disk_faults

        with disk_faults(arguments.save):
            write_settings(shown, arguments.save)
    else:
        console.say(
            "\n".join(
                f"{name} = {value}" for name, value in shown.items() if value not in (None, [])
            )
        )
    console.done([arguments.save] if arguments.save else [])


def inspect(arguments: Namespace, console: Console) -> int:
    from ..read.context import Context
    from ..read.describe import describe
    from .summaries import show_summary

    settings, status = Study.of({"radar": (), "out": ".", **_flags(arguments)}), 0
    for paths in [arguments.files] if arguments.kind else [[path] for path in arguments.files]:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                summary = describe(
                    paths,
                    arguments.kind,
                    Context(settings.part(Reading), Notices(console.notice), Path(scratch)),
                )
            except InputError as error:
                console.error(error.text)
                status = 2
                continue
        show_summary(", ".join(map(str, paths)), summary, settings.tz, console)
    if not status:
        console.done([])
    return status


def export(arguments: Namespace, console: Console) -> None:
    from ..messages.progress import Stages
    from ..pipeline.export import export_result

    changes = {name: value for name, value in _flags(arguments).items() if name != "out"}
    if not arguments.out and not arguments.print_basins:
        raise InputError("Give --out, the folder to write to.")
    with tempfile.TemporaryDirectory() as unwanted:
        changes |= {} if arguments.out else {"outputs": "csv"}
        out = arguments.out or Path(unwanted)
        analysis, files = export_result(
            arguments.result, out, changes, Notices(console.notice), Stages(console.progress)
        )
    if arguments.print_basins:
        _show_basins(analysis, console, every=True)
    console.done(files if arguments.out else [])


def design(arguments: Namespace, console: Console) -> None:
    from ..messages.progress import Stages
    from ..pipeline.design import run_design
    from ..report.design.words import headlines

    if "out" not in arguments:
        raise InputError("Give --out, the folder to write to.")
    settings = {name: value for name, value in vars(arguments).items() if name in DESIGN_SETTINGS}
    found, files = run_design(
        DesignStudy(**settings), Notices(console.notice), Stages(console.progress)
    )
    for line in headlines(found):
        console.emit("headline", message=line.get(console.lang))
        console.say(line)
    console.done(files)


def layer(arguments: Namespace, console: Console) -> None:
    from ..pipeline.export import add_view

    view = View(arguments.show, arguments.source, arguments.event, arguments.hours, arguments.steps)
    if view.event != arguments.event:
        raise InputError("--event goes with --show total or --show basins.")
    if arguments.steps and not view.is_timed:
        raise InputError("--steps goes with --show hour or --show running.")
    out = arguments.out or arguments.result.parent
    console.done(add_view(arguments.result, out, view, getattr(arguments, "lang", None)))


def mesh(arguments: Namespace, console: Console) -> None:
    from ..pipeline.single_files import write_mesh

    console.done(
        [write_mesh(Study.of({"radar": (), **_flags(arguments)}), Notices(console.notice))]
    )


def join(arguments: Namespace, console: Console) -> None:
    from ..pipeline.single_files import write_join

    if "gauges" not in arguments:
        raise InputError("Give the gauge files with --gauges.")
    console.done(
        [write_join(Study.of({"radar": (), **_flags(arguments)}), Notices(console.notice))]
    )


def basins(arguments: Namespace, console: Console) -> None:
    from ..pipeline.catchments import write_catchments

    given = {name: value for name, value in vars(arguments).items() if name in TRACING_SETTINGS}
    if not {"directions", "outlets"} <= set(given):
        raise InputError("Give --directions and --outlets.")
    tracing, study = Tracing(**given), Study.of({"radar": (), **_flags(arguments)})
    notices = Notices(console.notice)
    for one in write_catchments(tracing, study.part(Reading), study.out, console.lang, notices):
        line = Text(
            "{name}: {area:,.1f} km²; the outlet was moved {moved:.0f} m.",
            name=one.name,
            area=one.area_km2,
            moved=one.moved_m,
        )
        figures = {"area_km2": one.area_km2, "moved_m": one.moved_m, "is_cut": one.is_cut}
        console.emit("catchment", name=one.name, **figures)
        console.emit("headline", message=line.get(console.lang))
        console.say(line)
    console.done([study.out])


def plugin(arguments: Namespace, console: Console) -> None:
    from ..plugin.package import install, write_zip

    if arguments.action == "zip":
        target = arguments.with_libraries and (arguments.with_libraries, arguments.python)
        name = "zr-gis-{}{}.zip".format(__version__, "-{}-py{}".format(*target) if target else "")
        write_zip(out := arguments.out or Path(name), target)
        console.done([out])
    else:
        console.done(install(arguments.profile))
        console.say(Text("Restart QGIS to load it."))


def doctor(arguments: Namespace, console: Console) -> int:
    import logging

    from .doctor import about, examine

    def starting(name: Text, done: int, total: int) -> None:
        stage = name.get(console.lang)
        console.emit("progress", stage=stage, done=done, total=total, fraction=done / total)

    logging.getLogger("zr_gis").setLevel(logging.ERROR)  # the test run's notices are not news
    console.emit("about", facts=(facts := about()))
    console.say("\n".join(f"{key}: {value}" for key, value in facts.items()))
    sound = True
    for finding in examine(starting):
        name = finding.name.get(console.lang)
        console.emit("check", name=name, fault=finding.fault)
        console.say(f"FAILED {name}\n{finding.fault}" if finding.fault else f"ok     {name}")
        sound = sound and not finding.fault
    if not sound:
        console.error(
            Text(
                "The self-test failed. Set the engine up again; if it still fails, send this text."
            )
        )
        return 1
    console.say(Text("zr-gis works here."))
    console.done([])
    return 0


def _flags(arguments: Namespace) -> dict[str, Any]:
    given = {
        name: value
        for name, value in vars(arguments).items()
        if name in SETTINGS and value is not None
    }
    return {name: convert_setting(name, value) for name, value in given.items()}


def _study_settings(arguments: Namespace, console: Console) -> dict[str, Any]:
    saved = read_settings(arguments.study_file) if arguments.study_file else {}
    unset = [name.replace("-", "_") for name in arguments.unset]
    check_setting_names(unset, "--unset")
    flags = _flags(arguments)
    # A method given now also overrules the saved settings of another method.
    unset += [
        name for name, owner in METHOD_OF_SETTING.items() if flags.get("method", owner) != owner
    ]
    settings = {name: value for name, value in saved.items() if name not in unset} | flags
    console.lang = settings.get("lang") or console.lang
    return settings


def _run(
    study: Study, console: Console, workers: int | None = None, scheduler: str | None = None
) -> None:
    from ..messages.progress import Stages
    from ..pipeline.run import run_study

    analysis, files = run_study(
        study, Notices(console.notice), Stages(console.progress), workers, scheduler
    )
    _show_basins(analysis, console, every=False)
    console.say(analysis.verdict)
    console.done(files)


def _show_basins(analysis: "Analysis", console: Console, every: bool) -> None:
    from ..basin.periods import period_totals
    from ..conventions import shown_share

    def known(value: float) -> float | None:
        return None if math.isnan(value) else round(float(value), 6)

    rain = analysis.basins
    if not every and len(rain.basins) > _MOST_BASINS_SHOWN:
        return
    totals = period_totals(rain, slice(0, analysis.timeline.count), analysis.errors)
    for basin, name in enumerate(rain.basins.names):
        total_mm, coverage = known(totals.total_mm[basin]), totals.coverage[basin]
        share = f"{shown_share(coverage):.1%}"
        amount = "–" if total_mm is None else f"{total_mm:.1f} mm"
        console.say(
            Text("{name}: {amount} (coverage {share})", name=name, amount=amount, share=share)
        )
        if every:
            console.emit(
                "basin",
                basin=name,
                area_km2=known(rain.area_km2[basin]),
                total_mm=total_mm,
                total_low_mm=known(totals.low_mm[basin]),
                total_high_mm=known(totals.high_mm[basin]),
                coverage=known(coverage),
                rain_mm=list(map(known, rain.rain_mm[:, basin])),
                hourly_coverage=list(map(known, rain.coverage[:, basin])),
            )
