"""Validating plans that are a list of numbers counted from 1."""

from collections import Counter

from evoquay.core import InvalidPlan, Plan, quoted


def distinct_numbers(plan: Plan, key: str, most: int, *, all_of_them: bool) -> list[int]:
    """Return the plan's list under `key`, counted from 0. Raises `InvalidPlan` for repeats or numbers out of range."""
    numbers = plan.get(key)
    if not isinstance(numbers, list):
        raise InvalidPlan(f"the plan needs a list as `{key}`")
    for number in numbers:
        if type(number) not in (int, float) or not 1 <= number <= most or number % 1:
            raise InvalidPlan(f"`{key}` takes whole numbers from 1 to {most}, not {quoted(number)}")
    for number, count in Counter(numbers).items():
        if count > 1:
            raise InvalidPlan(f"{number} stands {count} times in `{key}`")
    if all_of_them and len(numbers) < most:
        raise InvalidPlan(f"`{key}` has {len(numbers)} numbers, and this instance needs {most}")
    return [int(number) - 1 for number in numbers]
