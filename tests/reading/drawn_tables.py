"""Random folders of joined tables, with repeated rows, a joining table, lists and empty cells."""

import csv

WORDS = ["sauna", "laundry", "showers", "bakery", "free parking", "café"]


def random_tables(rng):
    """By name, rows of cells. A cell is a list of pairs: a value as it is written, and as it is read."""

    def plain(*values):
        return [(str(value), str(value)) for value in values]

    def sometimes(cell):
        return cell if rng.random() < 0.8 else []

    def some(values):
        return sometimes(plain(*rng.sample(values, rng.randint(1, 3))))

    def flag():
        return sometimes([rng.choice([("Y", "yes"), ("N", "no")])])

    def day():
        day, month = rng.randint(13, 28), rng.randint(1, 12)
        return sometimes([(f"{day}.{month}.2020", f"2020-{month:02}-{day}")])

    def length():
        metres = rng.randint(1, 900)
        return sometimes([rng.choice([(f"{metres} m", str(metres))] * 4 + [(f"{metres}00 cm", str(metres))])])

    stores, cities = rng.sample(range(100, 900), 60), [f"C{each}" for each in range(8)]
    products = rng.sample(range(2**62, 2**63), 20)
    return {
        "cities": [
            {"code": plain(code), "name": plain(f"Town{code}"), "size": plain(rng.choice(["small", "large"]))}
            for code in cities
        ],
        "stores": [
            {
                "id": plain(each),
                "name": plain(f"Store{each}"),
                "city_code": sometimes(plain(rng.choice([*cities, "C99"]))),
                "size": sometimes(plain(rng.randint(3, 99))),
                "stars": sometimes(plain(rng.randint(6, 9))),
                "wifi": flag(),
                "opened": day(),
                "frontage": length(),
                "extras": some(WORDS),
                "lat": plain(f"47.{each}5"),
                "lon": plain(f"-122.{each}5"),
            }
            for each in stores
        ],
        "products": [
            {"product_id": plain(each), "name": plain(f"Ware{number}"), "store_ids": some(stores)}
            for number, each in enumerate(products)
        ],
        "ratings": [
            {"store_id": plain(rng.choice([*stores[:9], 999])), "stars": sometimes(plain(rng.randint(2, 5)))}
            for _ in range(80)
        ],
        "stock": [
            {"store_id": plain(rng.choice(stores[:6])), "product_id": plain(rng.choice(products[:5]))}
            for _ in range(50)
        ],
    }


def write_tables(folder, tables, separator):
    folder.mkdir()
    for name, rows in tables.items():
        with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            (writer := csv.DictWriter(file, rows[0])).writeheader()
            writer.writerows(as_written(row, separator) for row in rows)


def as_written(row, separator):
    return {heading: separator.join(written for written, _ in cell) for heading, cell in row.items()}
