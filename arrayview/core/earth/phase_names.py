"""The IASPEI phase names (Storchak et al. 2003): what each means, how it is computed, and how else it is spelled."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

LG_KM_PER_S = 3.5

#: The kind of wave that reaches the sensor. An amplitude's name marks a measurement, and not an onset.
Wave = Literal["P", "S", "surface", "water", "sound", "amplitude"]
#: Which rays of a TauP phase form a branch. g, b and n bottom in the upper crust, the lower crust and the mantle;
#: ab and bc lie on either side of the caustic of a wave that crosses the outer core.
Rays = Literal["all", "g", "b", "n", "ab", "bc"]


@dataclass(frozen=True)
class PhaseKind:
    """One phase name. Its time is that of the earliest of the `rays` of the phases `taup`, or follows from `km_per_s`.

    `may_be` lists the other branches that a reading of this name can stand for, each with the χ² that the locator
    charges for reading it so. A name without a time of its own stands only for those.
    """

    name: str
    meaning: str
    wave: Wave
    taup: tuple[str, ...] = ()
    rays: Rays = "all"
    km_per_s: float | None = None
    may_be: tuple[tuple[str, float], ...] = ()

    @property
    def has_times(self) -> bool:
        """Whether it has a travel-time curve of its own."""
        return bool(self.taup or self.km_per_s)

    @property
    def branches(self) -> tuple[tuple[str, float], ...]:
        """Every branch that a reading of this name can be, the likeliest first, with the χ² charged for each."""
        return ((self.name, 0.0),) * self.has_times + self.may_be

    @property
    def is_depth_phase(self) -> bool:
        """Whether it leaves the source upward and is reflected at the surface above it."""
        return self.name[0] in "ps"

    @property
    def is_regional(self) -> bool:
        """Whether it runs in the crust or just below it."""
        return self.rays in ("g", "b", "n") or self.name in ("Lg", "Rg", "PmP", "SmS", "pPn", "sPn", "sSn")


def _direct(wave: Literal["P", "S"], through_core: tuple[tuple[str, float], ...]) -> list[PhaseKind]:
    up, g, b, n, diffracted = wave.lower(), wave + "g", wave + "b", wave + "n", wave + "dif"
    later = ((g, 4.0), (n, 4.0), (diffracted, 2.0), *through_core)
    return [
        PhaseKind(wave, f"the first {wave} wave", wave, (up, wave, n, wave + "diff"), may_be=later),
        PhaseKind(g, f"{wave} in the upper crust", wave, (up, wave), "g", may_be=((b, 5.0),)),
        PhaseKind(b, f"{wave} in the lower crust", wave, (up, wave), "b", may_be=((g, 5.0),)),
        PhaseKind(n, f"{wave} in the uppermost mantle", wave, (up, wave, n), "n", may_be=((wave, 5.0),)),
        PhaseKind(diffracted, f"{wave} diffracted along the core", wave, (wave + "diff",), may_be=((wave, 1.0),)),
        PhaseKind(f"{wave}m{wave}", f"{wave} reflected at the Moho", wave, (f"{wave}vm{wave}",)),
    ]


def _through_core(name: str, meaning: str, inner: str) -> list[PhaseKind]:
    """A core phase under its plain name, which may be any branch, and its three branches."""
    wave: Wave = "S" if name.endswith("S") else "P"
    outer = (name.replace("P'", "PKP"),)
    return [
        PhaseKind(name, f"{meaning}, any branch", wave, may_be=tuple((name + end, 0.0) for end in ("df", "bc", "ab"))),
        PhaseKind(name + "df", f"{meaning}, bottoming in the inner core", wave, (inner,)),
        PhaseKind(name + "bc", f"{meaning}, bottoming in the lower outer core", wave, outer, "bc"),
        PhaseKind(name + "ab", f"{meaning}, bottoming in the upper outer core", wave, outer, "ab"),
    ]


def _plain(name: str, meaning: str, *taup: str) -> PhaseKind:
    return PhaseKind(name, meaning, "P" if name.rstrip("n").endswith("P") else "S", taup or (name,))


_KINDS = (
    *_direct("P", (("PKPdf", 1.0),)),
    *_direct("S", ()),
    PhaseKind("Lg", "S guided in the crust", "S", km_per_s=LG_KM_PER_S),
    _plain("pP", "P reflected above the source", "pP", "pPdiff"),
    _plain("sP", "S converted to P above the source", "sP", "sPdiff"),
    _plain("sS", "S reflected above the source", "sS", "sSdiff"),
    _plain("pS", "P converted to S above the source"),
    _plain("pPn", "Pn reflected above the source"),
    _plain("sPn", "S converted to Pn above the source"),
    _plain("sSn", "Sn reflected above the source"),
    _plain("PcP", "P reflected at the core"),
    _plain("ScP", "S converted to P at the core"),
    _plain("PcS", "P converted to S at the core"),
    _plain("ScS", "S reflected at the core"),
    _plain("PP", "P reflected once at the surface"),
    _plain("PPP", "P reflected twice at the surface"),
    _plain("PS", "P converted to S at the surface"),
    _plain("SP", "S converted to P at the surface"),
    _plain("SS", "S reflected once at the surface"),
    _plain("SSS", "S reflected twice at the surface"),
    PhaseKind("PnPn", "Pn reflected once at the surface", "P", may_be=(("PP", 0.0),)),
    PhaseKind("SnSn", "Sn reflected once at the surface", "S", may_be=(("SS", 0.0),)),
    *_through_core("PKP", "P through the core", "PKIKP"),
    _plain("PKiKP", "P reflected at the inner core"),
    *_through_core("pPKP", "PKP reflected above the source", "pPKIKP"),
    *_through_core("sPKP", "S converted to PKP above the source", "sPKIKP"),
    *_through_core("SKP", "S that crosses the core and rises as P", "SKIKP"),
    *_through_core("PKS", "P that crosses the core and rises as S", "PKIKS"),
    *_through_core("PKKP", "PKP reflected once inside the core", "PKIKKIKP"),
    *_through_core("P'P'", "PKP reflected once at the surface", "PKIKPPKIKP"),
    PhaseKind("SKS", "S through the core, any branch", "S", may_be=(("SKSac", 0.0), ("SKSdf", 0.0))),
    PhaseKind("SKSac", "S through the outer core", "S", ("SKS",)),
    PhaseKind("SKSdf", "S through the inner core", "S", ("SKIKS",)),
    _plain("SKKS", "SKS reflected once inside the core"),
    PhaseKind("Rg", "a short-period Rayleigh wave in the crust", "surface", km_per_s=3.0),
    PhaseKind("LR", "a long-period Rayleigh wave", "surface", km_per_s=3.3),
    PhaseKind("LQ", "a Love wave", "surface", km_per_s=3.8),
    PhaseKind("T", "sound through the ocean, from a source in the ground", "water", km_per_s=1.48),
    PhaseKind("H", "sound through the ocean, from a source in the water", "water", km_per_s=1.48),
    PhaseKind("I", "infrasound by any path", "sound", km_per_s=0.29),
    PhaseKind("Iw", "infrasound ducted in the troposphere", "sound", km_per_s=0.335),
    PhaseKind("Is", "infrasound returned from the stratosphere", "sound", km_per_s=0.295),
    PhaseKind("It", "infrasound returned from the thermosphere", "sound", km_per_s=0.24),
    PhaseKind("IAML", "the amplitude for ML", "amplitude"),
    PhaseKind("IAmb", "the amplitude for mb", "amplitude"),
    PhaseKind("IAMs_20", "the amplitude for Ms at 20 s", "amplitude"),
    PhaseKind("IVmB_BB", "the velocity amplitude for broadband mB", "amplitude"),
    PhaseKind("IVMs_BB", "the velocity amplitude for broadband Ms", "amplitude"),
)
PHASES = {kind.name: kind for kind in _KINDS}

#: Older spellings, and those of TauP and of HYPOSAT. P1 and S1 are the first P and the first S.
_OTHER_SPELLINGS = {
    "PKIKP": "PKPdf", "pPKIKP": "pPKPdf", "sPKIKP": "sPKPdf", "SKIKP": "SKPdf", "SKIKS": "SKSdf", "PKP1": "PKPbc",
    "PKP2": "PKPab", "PKPPKP": "P'P'", "P'": "PKP", "Pdiff": "Pdif", "PDIFF": "Pdif", "Sdiff": "Sdif", "SDIFF": "Sdif",
    "pPdif": "pP", "pPdiff": "pP", "sPdif": "sP", "sPdiff": "sP", "P*": "Pb", "S*": "Sb", "*PP": "pP", "*SP": "sP",
    "*SS": "sS", "AP": "pP", "XP": "sP", "XS": "sS", "P1": "P", "S1": "S", "AML": "IAML", "AMB": "IAmb",
    "AMS": "IAMs_20",
}  # fmt: skip
#: A name in a single case is mistakable if another phase differs from it only in case, as pP does from PP.
_BY_CAPITALS = {
    name.upper(): name for name in PHASES if sum(other.upper() == name.upper() for other in PHASES) == 1
} | {"PKIKP": "PKPdf"}


def standard_name(text: str) -> str:
    """The IASPEI name for a spelling such as PKIKP, P*, PN, ePg or (Pdiff). Unknown text is returned as it is."""
    bare = text.strip()
    bare = bare[1:-1] if re.fullmatch(r"\(.+\)", bare) else bare
    if bare == "IS":  # An impulsive S in the older bulletins, but the infrasound phase Is in others.
        return text
    # An e or i before the name tells the kind of onset.
    for name in (bare, bare[1:]) if re.match(r"[eiEI][PSL]", bare) else (bare,):
        if name in PHASES:
            return name
        in_one_case = name.isupper() or name.islower()
        if known := _OTHER_SPELLINGS.get(name) or (in_one_case and _BY_CAPITALS.get(name.upper())):
            return known
    return text


def kind_of(text: str) -> PhaseKind | None:
    """The phase that a name stands for, in any spelling, or None if it is not known."""
    return PHASES.get(text) or PHASES.get(standard_name(text))


@lru_cache(maxsize=256)
def is_amplitude_phase(text: str) -> bool:
    """Whether a name, IASPEI's or an agency's own, marks an amplitude or the coda's end, and not an onset."""
    return re.fullmatch(r"I?AM\w*|IVM\w*|END|MAX|M[LB]\w?", text.upper()) is not None


def is_known(text: str) -> bool:
    """Whether this is a phase name, in any spelling."""
    return kind_of(text) is not None


def completions(beginning: str) -> list[str]:
    """The names that begin so, for a name box: first those that match in case too, each group in the table's order."""
    typed = beginning.strip()
    matching = [name for name in PHASES if name.upper().startswith(typed.upper())]
    if (meant := standard_name(typed)) in PHASES and meant not in matching:
        matching.insert(0, meant)
    return sorted(matching, key=lambda name: (name != meant, not name.startswith(typed)))
