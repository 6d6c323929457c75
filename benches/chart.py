"""Draw docs/quality.svg from what the scorecard printed: `chart.py < tables.txt > quality.svg`."""

import sys

PANELS = (
    ("Shifting real singers", "timbre change, dB"),
    ("Shifting real singers", "pitch error, cents"),
    ("CPU load", "one shifted voice, % of a core"),
)
OURS = {"studio": "Descant Studio", "live": "Descant Live"}
TITLE_WIDTH, CELL_WIDTH = 44, 12
PANEL_PX, LABEL_PX, BAR_PX, ROW_PX = 310, 110, 140, 24


def row(lines: list[str], table: str, title: str) -> dict[str, float]:
    """One measure of one table, by system."""
    start = next(n for n, line in enumerate(lines) if line.startswith(table))
    names = lines[start + 1].removesuffix("   goals")
    figures = next(line for line in lines[start:] if line.strip().startswith(title))
    cells = [slice(at, at + CELL_WIDTH) for at in range(TITLE_WIDTH, len(names), CELL_WIDTH)]
    return {names[cell].strip(): float(figures[cell].strip(" !")) for cell in cells}


def panel(left: int, title: str, values: dict[str, float]) -> str:
    """Bars, best first."""
    parts = [f'<text x="{left}" y="26" font-weight="bold">{title}</text>']
    for place, name in enumerate(sorted(values, key=values.__getitem__)):
        x, y = left + LABEL_PX, 42 + place * ROW_PX
        width = BAR_PX * values[name] / max(values.values())
        colour = "#f0a030" if name in OURS else "#9aa3b2"
        parts += [
            f'<text x="{x - 8}" y="{y + 13}" text-anchor="end">{OURS.get(name, name)}</text>',
            f'<rect x="{x}" y="{y}" width="{width:.1f}" height="17" fill="{colour}"/>',
            f'<text x="{x + width + 6:.1f}" y="{y + 13}">{values[name]:.2f}</text>',
        ]
    return "\n".join(parts)


def main() -> None:
    """Print the picture."""
    lines = sys.stdin.read().splitlines()
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{len(PANELS) * PANEL_PX}" height="220"')
    print('font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="#fff"/>')
    for place, (table, title) in enumerate(PANELS):
        print(panel(12 + place * PANEL_PX, title, row(lines, table, title)))
    print("</svg>")


if __name__ == "__main__":
    main()
