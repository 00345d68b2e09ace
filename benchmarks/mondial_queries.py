"""Twenty keyword queries on Mondial, which the benchmark times and the tests check."""

QUERIES = [
    "donau alps austria",
    "rhein lake",
    "river france sea",
    "capital island",
    "berlin paris",
    "volcano italy",
    "lake mountain switzerland",
    "donau hungary",
    "city london",
    "mountain range norway",
    "nato member spain",
    "thames city",
    "sea island greece",
    "wien linz",
    "elbe hamburg",
    "province poland river",
    "language french belgium",
    "alps source rhone",
    "organization brussels",
    "desert spain",
]
