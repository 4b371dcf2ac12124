"""Write a region in the forms that `read` takes."""

from itertools import pairwise

from evenward.io.containers.files import PathLike
from evenward.io.formats import FORMAT
from evenward.io.outputs.atomic import write_json, write_text
from evenward.io.outputs.spreadsheets import csv_text
from evenward.model.region import Region


def write_table(region: Region, path: PathLike) -> None:
    rows = zip(region.ids, *region.count_columns().values(), strict=True)
    write_text(path, csv_text([(region.id_column, *region.groups), *rows]))


def write_neighbours(region: Region, path: PathLike) -> None:
    """Write the neighbours as an edge list, with each edge once."""
    graph, ids = region.graph, region.ids
    once = graph.tails < graph.neighbours
    edges = zip(graph.tails[once].tolist(), graph.neighbours[once].tolist(), strict=True)
    write_text(path, csv_text([("from", "to"), *((ids[tail], ids[head]) for tail, head in edges)]))


def write_graph(region: Region, path: PathLike) -> None:
    """Write the region as NetworkX's adjacency JSON, which GerryChain reads. A node's key is its unit's id.

    A complete region is written without its edges.
    """
    ids = [str(unit) for unit in region.ids]
    columns = region.attributes.everything() if region.attributes else {}
    columns |= {
        region.id_column: ids,
        **region.count_columns(),
        "id": ids,
    }
    nodes = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    heads = [{"id": ids[other]} for other in region.graph.neighbours.tolist()]
    around = [heads[first:last] for first, last in pairwise(region.graph.starts.tolist())]
    write_json(
        path,
        {
            "format": FORMAT,
            "directed": False,
            "multigraph": False,
            "graph": [],
            "nodes": nodes,
            "adjacency": around,
        },
    )
