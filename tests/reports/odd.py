"""Stations whose names are markup somewhere. Their codes run from 70001, and each has June 2010."""

AWKWARD_NAMES = ("<script>alert(1)</script>", "=1+1", "[bold]Red", "$x$ $\\nope$", "_a{0}")
AWKWARD = " ".join(f"-s {70001 + i}" for i in range(len(AWKWARD_NAMES)))
