"""First-improvement descent over neighbour lists. It is ours: the article has no local search."""

from gapso.kernels.jit import inline, kernel
from gapso.kernels.moves import LONGEST_SEGMENT, relocate, swap, two_opt, two_opt_star
from gapso.kernels.pricing import is_kept, longest_detour
from gapso.kernels.problem import Problem
from gapso.kernels.routes import UNSERVED, Routes, idle_vehicle, refresh

NEIGHBOURS_TRIED = 10
NO_MOVES, ALL_MOVES, OR_OPT = range(3)


@kernel
def descend(problem: Problem, routes: Routes, kinds: int) -> None:
    """Make improving moves of these kinds until none is found. No randomness is involved."""
    stops, vehicles = routes.stops, routes.vehicles
    for number in range(problem.fleet):
        refresh(problem, routes, number)
        vehicles[number].changed_at = 0
    for customer in range(1, problem.customers + 1):
        stops[customer].examined_at = -1
    moves, moves_before = 0, -1
    while moves > moves_before:
        moves_before = moves
        for customer in range(1, problem.customers + 1):
            stop = stops[customer]
            if stop.vehicle == UNSERVED:
                continue
            examined_at, stop.examined_at = stop.examined_at, moves
            for rank in range(NEIGHBOURS_TRIED + 1):
                if rank < NEIGHBOURS_TRIED:
                    after = problem.predecessors[customer, rank]
                    if after == 0 or stops[after].vehicle == UNSERVED:
                        continue
                    # A new leg longer than both that it replaces seldom pays; skipping it is cheap.
                    replaced = max(stops[after].leg, stops[stop.previous].leg)
                    if problem.pricing is None and problem.distance_to[customer, after] > replaced:
                        continue
                else:  # a new route, or failing that the front of the customer's own
                    idle = idle_vehicle(routes)
                    after = vehicles[idle if idle >= 0 else stop.vehicle].start
                source, target = stop.vehicle, stops[after].vehicle
                # A pair that gave nothing gives nothing again until one of its routes changes.
                changed_at = max(vehicles[source].changed_at, vehicles[target].changed_at)
                if changed_at > examined_at and _join(problem, routes, after, customer, kinds):
                    moves += 1
                    vehicles[source].changed_at = vehicles[target].changed_at = moves
                    refresh(problem, routes, source)
                    if target != source:
                        refresh(problem, routes, target)


@inline
def _join(problem: Problem, routes: Routes, after: int, customer: int, kinds: int) -> bool:
    """Make the first improving move that puts `customer` right behind the stop `after`."""
    stops, pricing = routes.stops, problem.pricing
    head, stop = stops[after], stops[customer]
    if head.next == customer:
        return False
    source, target = stop.vehicle, head.vehicle
    limit = longest_detour(problem, routes, pricing, head, stop)
    last = customer
    for _ in range(LONGEST_SEGMENT):
        change = relocate(problem, routes, customer, last, after, limit)
        if is_kept(problem, routes, pricing, change, source, target):
            return True
        last = stops[last].next
        if last > problem.customers or last == after:
            break
    first = after
    for _ in range(LONGEST_SEGMENT):
        if first > problem.customers or first == customer:
            break
        change = relocate(problem, routes, first, after, stop.previous, limit)
        if is_kept(problem, routes, pricing, change, source, target):
            return True
        first = stops[first].previous
    if kinds == OR_OPT:
        return False
    if head.next_site != 0:
        change = swap(problem, routes, customer, head.next, limit)
        if is_kept(problem, routes, pricing, change, source, target):
            return True
    if source == target:
        change = two_opt(problem, routes, after, customer, limit)
    else:
        change = two_opt_star(problem, routes, after, stop.previous, limit)
    return is_kept(problem, routes, pricing, change, source, target)
