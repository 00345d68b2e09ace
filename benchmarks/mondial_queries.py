"""Twenty keyword queries on Mondial, which the benchmark times and the tests check."""

QUERIES = [
    "donau lake austria",
    "rhein lake",
    "river france sea",
    "capital island",
    "berlin paris",
    "volcano italy",
    "lake mountain switzerland",
    "donau hungary",
    "city london",
    "mountain island norway",
    "nato member spain",
    "thames city",
    "sea island greece",
    "wien linz",
    "elbe hamburg",
    "province poland river",
    "language french belgium",
    "mountain source rhone",
    "organization brussels",
    "desert spain",
]
