"""The trips in a file that the line's demand leaves out, and how to say so."""

from dataclasses import dataclass, field


@dataclass
class LeftOut:
    """Trips an hour with no end on the line, with one, and with both at the same station."""

    by_ends_on_line: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])

    @property
    def total_per_h(self) -> float:
        return sum(self.by_ends_on_line)

    @property
    def off_line_per_h(self) -> float:
        return sum(self.by_ends_on_line[:2])

    def sentences(self, kept_per_h: float) -> list[str]:
        neither, one, same = self.by_ends_on_line
        share = self.off_line_per_h / (self.total_per_h + kept_per_h)
        said = []
        if self.off_line_per_h:
            ends = f" Of those, {_count(one)} have one end on the line." * bool(one and neither)
            said.append(
                f"{_count(self.off_line_per_h)} trips an hour ({100 * share:.3g}% of the file's) "
                f"start or end off the line, and are left out.{ends} Any that ride this line for "
                f"part of the way are missing from the {_count(kept_per_h)} that are kept, so its "
                "trains may be fuller than shown."
            )
        if same:
            said.append(f"{_count(same)} trips an hour end where they begin, and are left out.")
        return said


def _count(per_h: float) -> str:
    return f"{per_h:,.0f}" if per_h >= 10 else f"{per_h:.2g}"
