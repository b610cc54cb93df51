from bowl_floor import FLOOR


def bowl(x):
    return FLOOR + float(x @ x)
