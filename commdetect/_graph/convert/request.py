"""What the caller asked of a reader, and what the reader has to say back."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from ..._runtime.checks import flag, one_of
from .edges import DEFAULT_WEIGHT, missing_attribute

TABLE_OPTIONS = ("source", "target", "header", "delimiter", "decimal")


@dataclass
class Request:
    """The options of `read`. Readers add the choices they made, and their warnings."""

    weight: Hashable | None = DEFAULT_WEIGHT
    source: str | int | None = None
    target: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    choices: list[str] = field(default_factory=list, init=False)
    warnings: list[str] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        if self.header is not None:
            self.header = flag("header", self.header)
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        mark = self.delimiter
        if mark is not None and not (
            isinstance(mark, str) and len(mark) == 1 and mark.isascii() and mark not in '"\r\n'
        ):
            raise ValueError(f"delimiter must be one ASCII character, such as ',', not {mark!r}")

    @property
    def binary(self) -> bool:
        return self.weight is None

    @property
    def names_weight(self) -> bool:
        """Whether the caller chose the weights, rather than leaving that to the reader."""
        return self.weight not in (None, DEFAULT_WEIGHT)

    def refuse(self, options: tuple[str, ...], what: str) -> None:
        """An option that a format cannot honour is an error."""
        for option in options:
            if getattr(self, option) is not None:
                raise ValueError(f"{option}= does not apply to {what}")

    def refuse_named_weight(self) -> None:
        if self.names_weight:
            raise missing_attribute(self.weight, ())


def shown(value: object) -> str:
    """A value from a file, short and on one line, for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
