"""Chooses and makes swaps."""

from evenreach.numbers import Ints
from evenreach_worker.solver.backends.compiled import Records, inlined, unmanaged
from evenreach_worker.solver.search.swaps.state import SPARED, Centers, Watched, flip

_MOST_CANDIDATES = 36
_SHORTLIST = 3
_NEVER = 2**62


@inlined
def _random(tally: Records, below: int) -> int:
    tally.random = tally.random * 6364136223846793005 + 1442695040888963407
    return (((tally.random >> 33) & 0x7FFFFFFF) * below) >> 31  # type: ignore[no-any-return]


@inlined
def _may_move(centers: Centers, index: int) -> bool:
    """A site's slots open in order, and close in the reverse order."""
    slot, closing = centers.slots[index], centers.is_open[index]
    if slot.required or slot.free_at > centers.tally[0].swaps:
        return False
    other = index + 1 if closing else index - 1
    return centers.slots[other].site != slot.site or centers.is_open[other] != closing  # type: ignore[no-any-return]


@inlined
def _shortlist(centers: Centers, plan: Ints, new_only: bool, shortlist: Ints) -> None:
    """Keep the few centers that are cheapest to close, so that no candidate looks at them all."""
    for rank in range(_SHORTLIST):
        shortlist[rank] = -1
    for index in plan:
        slot, rank = centers.slots[index], _SHORTLIST
        while rank > 0:
            other = centers.slots[shortlist[rank - 1]]
            if shortlist[rank - 1] >= 0 and _goes_first(other, other.loss, slot, slot.loss):
                break
            rank -= 1
        if rank < _SHORTLIST and (slot.new or not new_only) and _may_move(centers, index):
            for later in range(_SHORTLIST - 1, rank, -1):
                shortlist[later] = shortlist[later - 1]
            shortlist[rank] = index


@inlined
def _goes_first(slot: Records, cost: int, other: Records, other_cost: int) -> bool:
    """Of two that cost the same, the one that has rested longer moves."""
    return cost < other_cost or (cost == other_cost and slot.moved_at <= other.moved_at)


@inlined
def _best_closing(
    centers: Centers, watched: Watched, candidate: int, lists: Ints
) -> tuple[int, int]:
    """The center to close if the candidate opens, or -1, and the swap's change in cost."""
    slots, tally, opened = centers.slots, centers.tally[0], centers.slots[candidate]
    new_only = opened.new and tally.new_allowed <= 0
    tally.work += 10 + opened.watcher_count
    touched, stamp, count, gain = lists[2], tally.work, 0, 0
    for rank in range(_SHORTLIST):
        center = lists[1 if new_only else 0, rank]
        if center >= 0:
            touched[count], slots[center].correction, slots[center].seen_by = center, 0, stamp
            count += 1
    for row in range(opened.first_watcher, opened.first_watcher + opened.watcher_count):
        watcher = centers.watchers[row]
        user = watched.users[watcher.user]
        if watcher.distance > user.reach:
            continue
        fails = user.failing_at >= 0
        gain += user.penalty * fails
        for rank in range(len(watched.q)):
            nearest = watched.ranks[watcher.user, rank]
            needed = nearest.center >= 0 and nearest.stand_in != SPARED
            if needed and (watcher.distance > nearest.stand_in) == fails:
                slot = slots[nearest.center]
                if slot.seen_by != stamp:
                    touched[count], slot.correction, slot.seen_by = nearest.center, 0, stamp
                    count += 1
                slot.correction += user.penalty if fails else -user.penalty
    best, least = -1, _NEVER
    for place in range(count):
        slot = slots[touched[place]]
        if (
            not _goes_first(slots[best], least, slot, slot.loss + slot.correction)
            and (slot.new or not new_only)
            and slot.site != opened.site
            and _may_move(centers, touched[place])
        ):
            best, least = touched[place], slot.loss + slot.correction
    return best, least - gain


@inlined
def _best_swap(centers: Centers, watched: Watched, index: int, lists: Ints) -> tuple[int, int, int]:
    """The best swap that mends a user or, failing that, helps it: in, out, change in cost."""
    user, slots, count = watched.users[index], centers.slots, 0
    while count < user.length and watched.distances[user.start + count] <= user.reach:
        count += 1
    opened, closed, least, last_moved = -1, -1, _NEVER, 0
    for _ in range(2):
        stride = 1 + (count - 1) // _MOST_CANDIDATES if count else 1
        for block in range(0, count, stride):
            position = block + _random(centers.tally[0], stride)
            candidate = watched.listed[user.start + position] if position < count else -1
            if candidate < 0 or centers.is_open[candidate] or not _may_move(centers, candidate):
                continue
            center, change = _best_closing(centers, watched, candidate, lists)
            moved = slots[candidate].moved_at + slots[center].moved_at
            if center >= 0 and (change < least or (change == least and moved < last_moved)):
                opened, closed, least, last_moved = candidate, center, change, moved
        if opened >= 0:
            break
        count = watched.ranks[index, len(watched.q) - 1].position
    return opened, closed, least


@unmanaged
def swap_until(centers: Centers, watched: Watched, plan: Ints, lists: Ints, most_work: int) -> None:
    """Swap until no watched user fails or the work reaches `most_work`.

    `lists` is room for two shortlists, of all centers and of the new ones, and a list of centers.
    """
    tally = centers.tally[0]
    while tally.failing and tally.work < most_work:
        tally.swaps += 1
        tally.work += 50 + len(plan) + tally.failing
        for kind in range(1 + (tally.new_allowed <= 0)):
            _shortlist(centers, plan, kind == 1, lists[kind])
        user = watched.failing[_random(tally, tally.failing)]
        opened, closed, change = _best_swap(centers, watched, user, lists)
        if opened >= 0:
            for index in (opened, closed):
                flip(centers, watched, index)
                centers.slots[index].moved_at = tally.swaps
                centers.slots[index].free_at = tally.swaps + 1 + _random(tally, len(lists))
            for place in range(len(plan)):
                if plan[place] == closed:
                    plan[place] = opened
        if change >= 0:
            for place in range(tally.failing):
                watched.users[watched.failing[place]].penalty += 1
