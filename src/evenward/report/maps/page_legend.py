"""The views of a page's map, and their legends."""

from html import escape

from matplotlib.colors import to_hex

from evenward.model.vocabulary import capitalized
from evenward.report.colours import EMPTY, GROUPS, LEAN, MOVED, MUTED
from evenward.report.maps.scene import Scene


def views(scene: Scene) -> list[tuple[str, str]]:
    """Return the ways in which the map can be coloured, each with the text of its button."""
    noun, has_groups = scene.words.district.capitalize(), bool(scene.checked.region.groups)
    by_unit = has_groups and not scene.presentation.hide_units
    shares = [("share", f"{noun}’s share")] * has_groups + [("unit", "Unit’s share")] * by_unit
    return [
        *[("district", noun)] * scene.whole,
        *((layer.key, layer.button) for layer in scene.layers),
        *(shares if scene.whole else reversed(shares)),
        *[("moved", "Where they differ" if scene.zonings else "Who moved")] * bool(scene.comparison),
    ]


def legends(scene: Scene) -> str:
    """Return the legend's entries as HTML. Each names the views that show it."""

    def entry(views: str, look: str, text: str, background: str = "") -> str:
        style = f' style="background:{background}"' if background else ""
        return f'<span data-views="{views}"><i class="{look}"{style}></i>{escape(text)}</span>'

    groups, every, shares = (
        list(map(scene.words.column, scene.checked.region.groups)),
        " ".join(["district share unit moved", *(layer.key for layer in scene.layers)]),
        "share unit",
    )
    if len(groups) == 2:
        ramp = f"linear-gradient(to right,{','.join(to_hex(LEAN(step / 8)) for step in range(9))})"
        bar = f'<i class="ramp" style="background:{ramp}"></i>'
        entries = [f'<span data-views="{shares}">All {escape(groups[1])}{bar}All {escape(groups[0])}</span>']
    else:
        entries = [
            entry(shares, "", f"Mostly {group}", GROUPS[at % len(GROUPS)]) for at, group in enumerate(groups)
        ]
    entries += [
        entry("moved", "", f"Changes {scene.words.district}", MOVED),
        entry("moved", "", "Stays", EMPTY),
    ]
    entries += [f'<strong data-views="{layer.key}">{escape(layer.title)}</strong>' for layer in scene.layers]
    entries += [
        entry(layer.key, "outlined", label, colour)
        for layer in scene.layers
        for colour, label in layer.legend()
    ]
    entries += [
        entry(every, "line" if len(overlay.lines.points) else "point", overlay.name, overlay.ink)
        for overlay in scene.overlays
    ]
    if not scene.whole:
        return "".join(
            [*entries, entry(every, "outlined", "District"), entry("unit", "", "Not covered", MUTED)]
        )
    if scene.checked.problem.has_balance:
        entries += [
            entry(every, "dark", f"Dark label: {scene.words.balanced}"),
            entry("district", "hatched", f"Hatched: not {scene.words.balanced}"),
        ]
    if scene.places:
        name = scene.place_word
        entries += [
            entry(every, "place", capitalized(f"{name} line")),
            entry(every, "split", f"Border that splits a {name}"),
        ]
    entries += [entry(every, "site", scene.words.site.capitalize())] * bool(len(scene.sites.points))
    entries += [entry("district", "fixed", "Fixed units")] * bool(len(scene.sites.areas.points))
    if scene.has_aliases:
        entries.append(f'<span data-views="{every}">Another plan&rsquo;s own names are in brackets</span>')
    return "".join(entries)
