"""A set of cranes as one integer, in which bit k stands for crane k.

0 is the empty set, `|` the union, `&` the intersection and `~` the complement.
"""

from evoquay.representations import helper


@helper
def cranes_below(crane: int) -> int:
    """Return the set of the cranes 0 to `crane` − 1."""
    return (1 << crane) - 1


@helper
def adjacent_cranes(first: int, count: int) -> int:
    """Return the set of `count` cranes in a row, from `first` up."""
    return cranes_below(count) << first


@helper
def contains(crane_set: int, crane: int) -> bool:
    """Whether the crane is in the set."""
    return bool(crane_set >> crane & 1)


@helper
def possible_first_cranes(all_cranes: int, taken: int, count: int) -> int:
    """Return the cranes from which `count` in a row are free. Of 6 with {2} taken, 2 in a row start at {0, 3, 4}."""
    firsts = ~taken & cranes_below(all_cranes)
    for _ in range(count - 1):
        firsts &= firsts >> 1  # keep a crane if the next one is in the set too
    return firsts
