"""Beyond the article: its swarm, with operators that work on routes instead of keys."""

import math
from dataclasses import dataclass

import numpy as np

from gapso.kernels.annealing import anneal, new_annealer
from gapso.kernels.plans import make_plans, plans_from_routes, read_plan, routes_of
from gapso.kernels.routes import empty_routes
from gapso.methods.equations import linear_inertia
from gapso.methods.search import Search
from gapso.problem.errors import require_number

# Temperatures are in units of the distance per customer, so the instance's units do not matter.
HOT = 1.0
EXPLORING = 0.35  # the share of the budget for the first annealing of all the particles
GENERATIONS = 15
PATIENCE = 4  # generations without a better personal best, before a restart
STEPS_PER_CALL = 250
GBEST_RATE = 0.25  # how often the mate is the global best, and not another personal best


@dataclass
class Particle:
    cost: float
    routes: list[list[int]]
    idle: int = 0


def memetic(
    search: Search,
    *,
    swarm_size: int | None = None,
    crossover: bool = True,
    reheat_from: float = 0.5,
    reheat_to: float = 0.2,
    restarts: bool = False,
    tail_exchanges: bool = True,
) -> None:
    """Annealed ruin and recreate for each particle, and route exchanges between their bests.

    One evaluation is one ruin-and-recreate step.

    Args:
        swarm_size: The number of particles; 1 is a single annealing chain. By default it grows
            with the budget and falls with the size of the problem.
        crossover: Whether particles take over routes from each other.
        reheat_from: The temperature at which a child's annealing starts, early in the run.
        reheat_to: The same, at the end of the run.
        restarts: Whether a particle that has stopped improving starts afresh.
        tail_exchanges: Whether a step may also cross two routes over, or open a new one.
    """
    if swarm_size is not None:
        require_number("swarm_size", swarm_size, 1, 10_000, whole=True)
    require_number("reheat_from", reheat_from, 1e-6)
    require_number("reheat_to", reheat_to, 1e-6)
    rng, customers = search.rng, search.instance.customers
    chain = _Chain(search, tail_exchanges)
    cold = min(0.1, max(0.01, 10 / customers))  # many customers add up much noise
    first = chain.anneal(None, 0.0, HOT, HOT)  # also shows what a budget in seconds will buy
    # A swarm pays only if each particle can be annealed well, which is harder on a large problem.
    size = swarm_size or int(min(40, 6.5 * math.sqrt(chain.expected_steps / customers**2.5)))
    if size <= 1:
        chain.anneal(first.routes, 1.0, HOT, cold)
        return

    start_share, child_share = EXPLORING / size, (1 - EXPLORING) / (size * GENERATIONS)
    swarm = [chain.anneal(first.routes, start_share, HOT, cold)]
    while len(swarm) < size and not search.done:
        swarm.append(chain.anneal(None, start_share, HOT, cold))
    while not search.done:
        for number, pbest in enumerate(swarm):
            if search.done:
                break
            gbest = min(swarm, key=lambda particle: particle.cost)
            if restarts and pbest is not gbest and pbest.idle >= PATIENCE:
                swarm[number] = chain.anneal(None, child_share, HOT, cold)
                continue
            routes = pbest.routes
            if crossover:
                other = swarm[(number + rng.integers(1, size)) % size]
                mate = gbest if pbest is not gbest and rng.random() < GBEST_RATE else other
                routes = exchange_routes(routes, mate.routes, search.instance.distance, rng)
            # The reheating falls as the article's inertia does: from exploring to refining.
            reheat = linear_inertia(search.progress, reheat_from, reheat_to)
            child = chain.anneal(routes, child_share, reheat, cold / 2)
            is_new = all(not math.isclose(child.cost, particle.cost) for particle in swarm)
            if child.cost < pbest.cost and is_new:
                swarm[number] = child
            else:
                pbest.idle += 1


def exchange_routes(
    own: list[list[int]], mate: list[list[int]], distance: np.ndarray, rng: np.random.Generator
) -> list[list[int]]:
    """Adopt neighbouring routes of the mate, in place of the own routes they overlap most.

    After Nagata and Kobayashi (2010). Customers who lose their route are left for insertion.
    """
    offered = [route for route in mate if route not in own]
    if not offered:
        return own
    anchor = offered[rng.integers(len(offered))]
    from_anchor = distance[anchor[rng.integers(len(anchor))]]
    offered.sort(key=lambda route: from_anchor[route].sum() / len(route))
    adopted = offered[: 1 + int(0.6 * rng.random() * len(offered))]
    taken = set().union(*adopted)
    remains = [[customer for customer in route if customer not in taken] for route in own]
    by_overlap = sorted(range(len(own)), key=lambda route: len(remains[route]) / len(own[route]))
    # The child gets as many routes as one of its parents.
    dropped = len(adopted) + (len(own) - len(mate) if rng.random() < 0.5 else 0)
    return adopted + [remains[route] for route in by_overlap[max(0, dropped) :] if remains[route]]


class _Chain:
    """Anneals one solution after another, on the search's budget."""

    def __init__(self, search: Search, tail_exchanges: bool) -> None:
        self.search, self.current = search, empty_routes(search.problem)
        self.annealer = new_annealer(search.problem, search.rng, tail_exchanges)
        self.unit, self.expected_steps = 0.0, 0.0

    def anneal(
        self, routes: list[list[int]] | None, share: float, hot: float, cold: float
    ) -> Particle:
        """The best solution met while cooling for a share of the budget.

        Without routes, it starts by inserting the customers in random order.
        """
        search, problem = self.search, self.search.problem
        if routes is None:
            plans = make_plans(1 + search.rng.permutation(problem.customers))
        else:
            plans = plans_from_routes([routes], problem.customers)
        order, vehicle = plans.order[0], plans.vehicle[0]
        best = search.evaluate(plans, local_search=True)[0]
        read_plan(problem, self.current, order, vehicle)
        self.unit = self.unit or self.current.vehicles["distance"].sum() / problem.customers
        start, cooled = search.progress, 0.0
        share = min(share, 1 - start)
        while cooled < 1 and not search.done:
            steps, before = search.affordable(STEPS_PER_CALL), search.progress
            temperature = self.unit * hot * (cold / hot) ** cooled
            best = anneal(
                problem, self.annealer, self.current, steps, temperature, best, order, vehicle
            )
            search.record(steps, best, order, vehicle)
            self.expected_steps = steps / max(search.progress - before, 1e-12)
            cooled = (search.progress - start) / share if share else 1
        return Particle(best, routes_of(order, vehicle))
