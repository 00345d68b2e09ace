"""How a build runs: as stages of independent tasks, over arrays that may be in files."""
