"""Whether two routes cross. Written from certificate-limits.md alone."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

# Whole numbers, so that every sign is exact.
Position = tuple[int, int]
Route = list[Position]


def turn(a: Position, b: Position, c: Position) -> int:
    area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    return (area > 0) - (area < 0)


def segments(route: Route) -> Iterator[tuple[Position, Position]]:
    return zip(route, route[1:])


def refined(route: Route, other: Route) -> Route:
    """The route with the corners and ends of either that lie on it, and with no corner twice in a row."""
    result = route[:1]
    for a, b in segments(route):
        # Along one line, the order of tuples is the order of positions.
        between = [t for t in route + other if min(a, b) < t < max(a, b) and turn(a, b, t) == 0]
        for corner in (*sorted(between, reverse=a > b), b):
            if corner != result[-1]:
                result.append(corner)
    return result


def side(p: Route, i: int, t: Position) -> int:
    """1 if t is on the left of p at its corner i, -1 if it is on the right, and 0 if it is on p."""
    a, b, c = p[i - 1 : i + 2]
    if t in (a, c):
        return 0
    before, after = turn(a, b, t) > 0, turn(b, c, t) > 0
    left = (before and after) if turn(a, b, c) > 0 else (before or after)
    return 1 if left else -1


def changes_side(p: Route, q: Route) -> bool:
    """Whether q meets p from one side, perhaps runs along with it, and leaves it on the other."""
    for i in range(1, len(p) - 1):
        for j in range(1, len(q) - 1):
            if p[i] != q[j]:
                continue
            k = 0
            while i + k + 1 < len(p) and j + k + 1 < len(q):
                if p[i + k + 1] != q[j + k + 1]:
                    if side(p, i, q[j - 1]) * side(p, i + k, q[j + k + 1]) < 0:
                        return True
                    break
                k += 1
    return False


def cross(first: Route, second: Route) -> bool:
    for a, b in segments(first):
        for c, d in segments(second):
            if turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0:
                return True
    p, q = refined(first, second), refined(second, first)
    pairs = product((p, p[::-1]), (q, q[::-1]))
    return any(changes_side(one, other) or changes_side(other, one) for one, other in pairs)


def neighbours(routes: dict[int, Route]) -> Iterator[tuple[int, int]]:
    """The pairs of routes whose boxes meet. No others can cross, and a large layout has too many to try."""
    boxes = []
    for index, route in routes.items():
        xs, ys = zip(*route)
        boxes.append((min(xs), max(xs), min(ys), max(ys), index))
    active: list[tuple[int, int, int, int]] = []
    for left, right, bottom, top, index in sorted(boxes):
        active = [box for box in active if box[0] >= left]
        yield from ((other, index) for _, low, high, other in active if low <= top and bottom <= high)
        active.append((right, bottom, top, index))
