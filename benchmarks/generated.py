"""Large problems with long routes, made from a seed so that they need no file."""

import numpy as np

from gapso.problem.instance import Instance, euclidean

SIDE, HORIZON, SERVICE, CAPACITY = 500, 7500, 10, 1000


def long_routes(customers: int, *, clustered: bool, seed: int = 1) -> Instance:
    """About fifty customers to a vehicle, with windows of 4 to 25 % of the day."""
    rng, sites = np.random.default_rng(seed), customers + 1
    points = rng.integers(SIDE + 1, size=(sites, 2))
    if clustered:  # every other customer lives in one of twenty towns
        towns = rng.integers(40, SIDE - 40, size=(20, 2))
        points[::2] = rng.choice(towns, len(points[::2])) + rng.integers(-20, 21, points[::2].shape)
    points[0] = SIDE // 2
    distance = euclidean(points.astype(float))
    middle, half = rng.integers(SIDE, HORIZON - SIDE, sites), rng.integers(150, 950, sites)
    ready, due = np.maximum(middle - half, 0), np.minimum(middle + half, HORIZON)
    demand, service = rng.integers(1, 36, sites), np.full(sites, SERVICE)
    ready[0], due[0], demand[0], service[0] = 0, HORIZON, 0, 0
    name = f"long-{'towns' if clustered else 'even'}-{customers}"
    fleet = max(2, customers // 4)
    return Instance(name, distance, distance, demand, ready, due, service, CAPACITY, fleet, points)
