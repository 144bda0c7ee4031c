"""Which of the paper's fits is applied when. A flagged one never is, unless asked for by name."""

from dataclasses import replace

from ..errors import InputError
from ..messages.notices import Notices
from ..messages.text import Text, some_of
from ..zr import STANDARD
from .fits import ALL, FLAGS, Fit, Schedule


def choose_fits(
    fits: list[Fit], window_h: int, events: dict[str, slice], notices: Notices
) -> tuple[Schedule, list[Fit]]:
    """Each event's fit pooled over meshes, and the overall fit elsewhere; and the rows so used."""
    pooled = {
        fit.event: fit
        for fit in fits
        if (fit.mesh, fit.method, fit.window_h) == (ALL, "paper", window_h)
    }
    overall = STANDARD if pooled[ALL].flag else pooled[ALL].relation
    for fit in pooled.values():
        if fit.flag:
            why, numbers = FLAGS[fit.flag], f"n = {fit.n}, B = {fit.b:.3g}, beta = {fit.beta:.3g}"
            instead = Text("standard relation") if overall is STANDARD else Text("overall fit")
            notices.warn(
                "The fit for event '{event}' was not applied ({why}: {numbers}). The {instead}, "
                "{overall}, is used instead.",
                event=fit.event,
                why=why,
                numbers=numbers,
                instead=instead,
                overall=overall,
            )
    sound = {event: fit for event, fit in pooled.items() if not fit.flag}
    by_event = tuple(
        (rows, sound[event].relation) for event, rows in events.items() if event in sound
    )
    return Schedule(overall, by_event), list(sound.values())


def named_fit(fits: list[Fit], name: str, window_h: int, notices: Notices) -> Fit:
    """The row called EVENT/MESH[/METHOD], such as 'T/39,52' or 'all/all/reverse'."""

    def plain(text: str) -> str:
        return text.replace("(", "").replace(")", "").replace(" ", "")

    rows = {f"{fit.event}/{fit.mesh}/{fit.method}": fit for fit in fits if fit.window_h == window_h}
    wanted = (plain(name), f"{plain(name)}/paper")
    fit = next((fit for key, fit in rows.items() if plain(key) in wanted), None)
    if fit is None:
        known = some_of([key.removesuffix("/paper") for key in rows])
        raise InputError(
            "--apply-fit: there is no fit '{name}'. There are: {known}.", name=name, known=known
        )
    if not (fit.b > 0 and fit.beta > 0.1):
        raise InputError(
            "--apply-fit: '{name}' has B = {b:.3g} and beta = {beta:.3g}, which give no rain. "
            "Choose another row.",
            name=name,
            b=fit.b,
            beta=fit.beta,
        )
    if fit.flag:
        notices.warn(
            "The fit '{name}' is applied as you asked, although flagged: {flag}.",
            name=name,
            flag=FLAGS[fit.flag],
        )
    return fit


def marked_applied(fits: list[Fit], applied: list[Fit]) -> list[Fit]:
    chosen = set(map(id, applied))
    return [replace(fit, applied=True) if id(fit) in chosen else fit for fit in fits]
