"""Random instances, with all that the rules allow."""

from hypothesis import strategies as st


@st.composite
def ships(draw, most_tasks=12):
    """Late cranes, pairs apart, precedence across bays, tasks of time 0, margins to 4 and travel times to 5."""
    tasks, cranes, bays = draw(st.integers(1, most_tasks)), draw(st.integers(1, 4)), draw(st.integers(1, 12))

    def some(values, size):
        return draw(st.lists(values, min_size=size, max_size=size))

    times, places = some(st.sampled_from([0, 1, 3, 7, 20, 45]), tasks), some(st.integers(1, bays), tasks)
    ready, homes = (some(st.sampled_from([0, 0, 9, 150]), cranes), sorted(some(st.integers(1, bays + 2), cranes)))
    order = draw(st.permutations(range(1, tasks + 1)))
    pairs = st.sets(st.tuples(st.integers(0, tasks - 1), st.integers(0, tasks - 1)), max_size=tasks)
    before, apart = ([(order[i], order[j]) for i, j in sorted(draw(pairs)) if i < j] for _ in range(2))
    header = tasks, bays, len(before), len(apart), cranes, draw(st.integers(0, 5)), draw(st.integers(0, 4))
    lines = [header, times, places, ready, homes, ["Phi:"], *before, ["Psi:"], *apart, ["end."]]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


@st.composite
def terminals(draw, most_vessels=14):
    """Quays of 10 to 5000, 1 to 40 cranes, costs of 0, vessels as long as the quay, queues past the horizon."""
    quay, cranes = draw(st.sampled_from([10, 37, 100, 5000])), draw(st.sampled_from([1, 2, 5, 10, 40]))
    lines = []
    for _ in range(draw(st.integers(1, most_vessels))):
        length, arrival = (max(1, quay * draw(st.sampled_from([5, 20, 35, 60, 100])) // 100), draw(st.integers(0, 30)))
        fewest = draw(st.integers(1, min(cranes, 12)))
        hours = draw(st.lists(st.integers(1, 40), min_size=1, max_size=4))
        costs = [draw(st.sampled_from([0, 1, 200, 1000])) for _ in range(3)]
        desired, due = draw(st.integers(1, quay)), arrival + draw(st.integers(0, 30))
        lines.append([length, arrival, due, *costs, desired, fewest, fewest + len(hours) - 1, *hours])
    lines.insert(0, [quay, draw(st.integers(0, 60)), cranes, len(lines)])
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


@st.composite
def queues(draw, most_vessels=12):
    """A table of vessels, and the terminal's parameters."""
    vessel = st.tuples(
        st.sampled_from([0, 5, 17.3, 40, 300]), st.integers(1, 600), st.integers(10, 400), st.sampled_from([1, 1.5])
    )
    lines = [
        (number, *each) for number, each in enumerate(draw(st.lists(vessel, min_size=1, max_size=most_vessels)), 1)
    ]
    terminal = {
        "quay": draw(st.sampled_from([500, 700, 2000])),
        "cranes": draw(st.sampled_from([1, 3, 7, 20])),
        "most_cranes": draw(st.integers(1, 6)),
        "clearance": draw(st.sampled_from([0, 0.025, 0.1])),
    }
    return "vessel,arrival,moves,length,delay_factor\n" + "".join(
        ",".join(map(str, line)) + "\n" for line in lines
    ), terminal


@st.composite
def damaged(draw, data):
    """The bytes with a few cuts and insertions."""
    data = bytearray(data)
    junk = st.sampled_from(
        [
            b"",
            b"-",
            b"0",
            b"9" * 25,
            b",",
            b"\n",
            b"[",
            b"]",
            b"{",
            b'"',
            b"\0",
            b"\xff",
            b"e9",
            b"nan",
            b": ",
            b" ",
            b".",
            b"*a",
            b"&a",
        ]
    )
    for _ in range(draw(st.integers(1, 4))):
        place = draw(st.integers(0, len(data)))
        data[place : place + draw(st.integers(0, 6))] = draw(junk)
    return bytes(data)
