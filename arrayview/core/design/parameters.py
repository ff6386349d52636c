"""A number that is declared once, and from which its control and its check follow."""

from dataclasses import dataclass

from arrayview.core.errors import InputError


@dataclass(frozen=True)
class Parameter:
    """A slider covers `usual`, by ratios if `logarithmic`; a typed value may go as far as `limits`."""

    title: str
    limits: tuple[float, float]
    unit: str = ""
    help: str = ""
    whole: bool = False
    usual: tuple[float, float] | None = None
    logarithmic: bool = False

    def checked(self, name: str, value: float) -> float:
        low, high = self.limits
        if not low <= value <= high or (self.whole and value != round(value)):
            kind = "a whole number" if self.whole else "a number"
            raise InputError(f"{name} must be {kind} from {low:g} to {high:g}, not {value:g}.")
        return round(value) if self.whole else value
