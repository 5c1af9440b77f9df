"""Renew `data/prices.json`, from which appendix B proves its lower bounds."""

from gapso.files.loading import load_all
from gapso.files.writing import write_text
from gapso.study.bounds import PRICES, bounds

INSTANCES = "R1,RC1,RC201"


def main() -> None:
    chosen = load_all(INSTANCES)
    results = bounds(chosen, 600, {}, None)
    lines = [
        f' "{each.fingerprint}": {[round(price, 6) for price in results[each.name].prices]}'
        for each in chosen
        if results[each.name].converged
    ]
    write_text(PRICES, "{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
