"""Choose which of the channels in the files make up the array."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from arrayview.core.errors import InputError, listing
from arrayview.core.recording import is_pressure, matches

VERTICAL, PRESSURE = "Z", "pressure"


def component(channel_id: str) -> str:
    """Z, N, E, 1, 2 and so on, or "pressure". Old codes such as SZL carry their Z in the middle."""
    code = channel_id.rsplit(".", 1)[-1].upper()
    if is_pressure(channel_id):
        return PRESSURE
    if code[-1:] in ("Z", "U", "") or (code[1:2] == "Z" and code[-1] not in "NE123"):
        return VERTICAL
    return code[-1]


def channel_code(channel_id: str) -> str:
    return channel_id.rsplit(".", 1)[-1]


@dataclass(frozen=True)
class Selection:
    """Globs on NET.STA.LOC.CHA. Unless `mixed`, what they leave is narrowed to one component, vertical or
    pressure if there is one, and to one channel a sensor."""

    select: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    flip: tuple[str, ...] = ()
    mixed: bool = False

    def to_json(self) -> dict[str, list[str]]:
        return {"select": list(self.select), "exclude": list(self.exclude), "flip": list(self.flip)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Sequence[str]]) -> "Selection":
        select, exclude, flip = (tuple(stored.get(name, ())) for name in ("select", "exclude", "flip"))
        return cls(select, exclude, flip)

    def choose(self, ids: Collection[str], warnings: list[str]) -> list[str]:
        chosen = sorted(
            name for name in ids if (not self.select or matches(name, self.select)) and not matches(name, self.exclude)
        )
        if not chosen:
            raise InputError(f"No channel is left by the selection. The files hold {listing(sorted(ids))}.")
        for pattern in (*self.select, *self.exclude, *self.flip):
            if not any(matches(name, [pattern]) for name in ids):
                warnings.append(f"No channel fits '{pattern}'.")
        return chosen if self.mixed else _one_per_sensor(self._one_component(chosen, warnings), warnings)

    def _one_component(self, ids: Sequence[str], warnings: list[str]) -> list[str]:
        counts = Counter(map(component, ids))
        usual = [kind for kind in (VERTICAL, PRESSURE) if counts[kind]]
        best = max(usual or sorted(counts), key=lambda kind: counts[kind])
        if len(usual) == 2 or (not usual and len(counts) > 1):
            others = ", ".join(kind for kind in usual or sorted(counts) if kind != best)
            warnings.append(f"The {best} channels are used; select the others ({others}) to use those instead.")
        return [name for name in ids if component(name) == best]


def _one_per_sensor(ids: Sequence[str], warnings: list[str]) -> list[str]:
    counts = Counter(map(channel_code, ids))
    sensors: dict[str, list[str]] = defaultdict(list)
    for name in ids:
        sensors[name.rsplit(".", 1)[0]].append(name)
    # In a tie the high-gain stream wins.
    kept = [
        min(names, key=lambda name: (-counts[channel_code(name)], channel_code(name)[1:2] != "H", name))
        for names in sensors.values()
    ]
    if dropped := sorted({channel_code(name) for name in ids if name not in kept}):
        warnings.append(
            f"Some sites have several channels: {', '.join(dropped)} was left out there. Select it to use it."
        )
    return kept
