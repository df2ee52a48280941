"""Draws the plot of docs/orderings.md.

rti bench ordering --json | python csp/bench/plot_ordering.py > docs/images/ordering.svg
"""

import json
import math
import sys
from typing import Any

COLOURS = {
    "incremental": "#c43d4b",
    "calendar": "#8a63c9",
    "permission": "#e0742a",
    "externalise": "#3aa08a",
    "control": "#2a78c2",
}
WIDTH, HEIGHT, TOP = 340, 220, 34


def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def panel(results: list[dict[str, Any]], measure: str, title: str, left: int) -> list[str]:
    powers = [math.log10(result[measure]) for result in results]
    low, high = math.floor(min(powers)), math.ceil(max(powers))
    densest = max(result["density"] for result in results)

    def x(density: float) -> float:
        return float(left + WIDTH * density / densest)

    def y(power: float) -> float:
        return TOP + HEIGHT * (high - power) / (high - low)

    parts = [
        text(left, 18, title, "start"),
        text(x(densest / 2), TOP + HEIGHT + 36, "external events per internal one"),
    ]
    for power in range(low, high + 1):
        parts.append(f'<path d="M{left} {y(power):.1f}h{WIDTH}" stroke="#d9dee6"/>')
        parts.append(text(left - 6, y(power) + 4, f"{10**power:,}", "end"))
    parts += [text(x(density), TOP + HEIGHT + 18, str(density)) for density in range(int(densest) + 1)]
    for ordering, colour in COLOURS.items():
        own = (result for result in results if result["ordering"] == ordering)
        points = " ".join(f"{x(result['density']):.1f},{y(math.log10(result[measure])):.1f}" for result in own)
        # It lies on top of `permission`.
        dashes = ' stroke-dasharray="5 5"' if ordering == "externalise" else ""
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"{dashes}/>')
    return parts


def main() -> None:
    results = json.load(sys.stdin)["results"]
    parts = panel(results, "seconds", "Seconds", 60) + panel(results, "round_trips", "Round trips", 480)
    for row, (ordering, colour) in enumerate(COLOURS.items()):
        parts.append(f'<path d="M836 {TOP + 20 * row + 6}h16" stroke="{colour}" stroke-width="3"/>')
        parts.append(text(858, TOP + 20 * row + 10, ordering, "start"))
    print('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 940 300" font-family="sans-serif" font-size="12">')
    print('<rect width="940" height="300" fill="#fff"/>', *parts, "</svg>", sep="\n")


if __name__ == "__main__":
    main()
