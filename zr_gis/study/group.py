"""What every group of settings has."""

from dataclasses import dataclass, fields
from typing import Any, TypeVar

from ..conventions import flag_of
from ..errors import InputError
from ..messages.text import Text
from .kinds import Setting

TOTALS = {"interval": Text("rain per interval"), "running": Text("running totals")}
_Part = TypeVar("_Part", bound="Settings")


@dataclass(frozen=True, kw_only=True)
class Settings:
    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                value = converted(field.name, field.metadata["setting"], value)
                object.__setattr__(self, field.name, value)

    def part(self, kind: type[_Part]) -> _Part:
        return kind(**{field.name: getattr(self, field.name) for field in fields(kind)})


def converted(name: str, setting: Setting, value: Any) -> Any:
    """The value in its one form, or an error that shows the form."""
    try:
        return setting.kind.convert(value)
    except (ValueError, TypeError, AttributeError):
        raise InputError(
            "{flag}: {value} cannot be used. Expected {form}.",
            flag=flag_of(name),
            value=repr(value),
            form=setting.kind.form,
        ) from None
