"""The compiled loops that look for clauses, user by user."""

from evenreach.numbers import Flags, Floats, Ints
from evenreach.resolution import FINE_ENOUGH
from evenreach_worker.solver.backends.compiled import ZERO, inlined, unmanaged
from evenreach_worker.solver.model.covering.rings import Demand, Menu, cheapest, is_valid, pull_in
from evenreach_worker.solver.model.neighbours import Lists

_MOST_SIZES = 48
_MOST_OVERLAP = 0.7
# A small charge for size picks the smallest of equally violated clauses.
_CHARGE = FINE_ENOUGH / 1000


@inlined
def listed(lists: Lists, user: int, q: Floats, threshold: float) -> tuple[Ints, Demand]:
    span = lists.spans[user]
    start, end = span.start, span.start + span.length
    return lists.slots[start:end], Demand(lists.distances[start:end], span.beyond, q, threshold)


@unmanaged
def against(
    lists: Lists, q: Floats, threshold: float, is_open: Flags, users: Ints, menu: Menu, found: Ints
) -> None:
    """Small rings that rule out the plan, or -1 where a list is too short to show that it fails."""
    r, options, steps = len(q), menu.options, menu.steps
    for index in range(len(users)):
        slots, demand = listed(lists, users[index], q, threshold)
        rings, position = found[index], 0
        for rank in range(r):
            while position < len(slots) and not is_open[slots[position]]:
                position += 1
            rings[rank] = steps[rank].largest = position
            position += position < len(slots)
        if not is_valid(demand, rings):
            rings[0] = -1
            continue
        count, last = ZERO, rings[-1]
        for size in range(last + 1):
            if size == last or size % (1 + last // _MOST_SIZES) == 0 or is_open[slots[size]]:
                options[count].size, options[count].price = size, size
                count += 1
        pull_in(demand, rings, menu.trial)
        price = rings[-1] / r
        for rank in range(r - 1):
            price += rings[rank] / ((rank + 1) * (rank + 2))
        if r > 1:
            cheapest(demand, menu, count, price, rings)


@unmanaged
def most_violated(
    lists: Lists,
    q: Floats,
    threshold: float,
    opened: Floats,
    users: Ints,
    menu: Menu,
    found: Ints,
    forms: Floats,
) -> int:
    """Each user's least linear form under a fractional plan, and its rings, if that beats the
    one in `forms`. Returns the number of tries."""
    options, tries = menu.options, 0
    for index in range(len(users)):
        slots, demand = listed(lists, users[index], q, threshold)
        count, total = ZERO, 0.0
        for position in range(len(slots) + 1):
            # A ring costs no more until it takes in the next opened slot.
            if position == len(slots) or opened[slots[position]] > _CHARGE:
                options[count].size, options[count].price = position, total + _CHARGE * position
                count += 1
                if position == len(slots) or total >= len(q):
                    break
                total += opened[slots[position]]
        for rank in range(len(q)):
            menu.steps[rank].largest = options[count - 1].size
        forms[index], more = cheapest(demand, menu, count, forms[index], found[index])
        tries += more
    return tries


@unmanaged
def spread_out(lists: Lists, users: Ints, sizes: Ints, taken: Flags, chosen: Ints) -> int:
    """Choose rows in order, passing over any that shares most slots with those before."""
    count = 0
    for index in range(len(users)):
        start, shared = lists.spans[users[index]].start, 0
        for entry in range(start, start + sizes[index]):
            shared += taken[lists.slots[entry]]
        if count < len(chosen) and shared <= _MOST_OVERLAP * sizes[index]:
            chosen[count] = index
            count += 1
            for entry in range(start, start + sizes[index]):
                taken[lists.slots[entry]] = True
    return count
