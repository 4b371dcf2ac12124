"""County clusters: groups of districts that are linked through split places, and so hold only whole places.

No move within a split place changes a cluster's population. So a cluster whose people make no whole
number of districts will need one more split, however well its borders are adjusted. That is known exactly
even on the coarsest graph, and the search charges for those splits as if they had been made.
"""

from evenward.jit import lean_kernel
from evenward.model.arrays import Floats, Ints

#: A set of districts is a bit mask, so with more than this the splits still owed are not counted.
MOST_DISTRICTS = 62


@lean_kernel
def splits_owed(
    districts_of: Ints,
    people: Floats,
    windows: Floats,
    old: int,
    new: int,
    moving: float,
    clusters: Ints,
) -> int:
    """The links that would join up the clusters whose populations don't fit, with `moving` people moved.

    `districts_of` gives each place's districts, `windows` starts with each district's least and most, and
    `clusters` is scratch space.
    """
    count = linked = 0
    for place in range(len(districts_of)):
        merged = districts_of[place]
        if merged & (merged - 1):
            linked, kept = linked | merged, 0
            for cluster in range(count):
                if clusters[cluster] & merged:
                    merged |= clusters[cluster]
                else:
                    clusters[kept], kept = clusters[cluster], kept + 1
            clusters[kept], count = merged, kept + 1
    misfits = 0
    for district in range(len(people)):
        if not linked >> district & 1:
            own = people[district] + moving * (int(district == new) - int(district == old))
            misfits += not windows[district, 0] <= own <= windows[district, 1]
    for cluster in range(count):
        members = clusters[cluster]
        total, least, most = moving * ((members >> new & 1) - (members >> old & 1)), 0.0, 0.0
        for district in range(len(people)):
            inside = members >> district & 1
            total += people[district] * inside
            least, most = least + windows[district, 0] * inside, most + windows[district, 1] * inside
        misfits += not least <= total <= most
    return max(misfits - 1, int(misfits > 0))
