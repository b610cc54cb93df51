def sound(x):
    return x[0], x[1] - 0.5


def infeasible(x):
    return x[0], x[1] + 1


def short(x):
    return x[0]
