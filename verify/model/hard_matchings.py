"""Matching instances that `search` found. docs/gallery.md gives their values.

Each lists the edges with x_i > 0 as they arrive, with x. Every other pair of vertices is an edge
with x_i → 0, and those arrive last.
"""

COMPLETE = {  # by the number of vertices
    4: "0-1:1/2 2-3:1/2 1-2:1/2 0-3:1/2",
}
BIPARTITE = ""  # only pairs from opposite sides, 0..3 and 4..7, are edges
MULTIGRAPH = ""
