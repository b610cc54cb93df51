from pathlib import Path

CENTRE = float(Path(__file__).with_name("centre.txt").read_text())


def cost(part):
    if part["ribs"] == 4:
        raise ArithmeticError("no mesh")
    return abs(part["width"] - CENTRE) + part["ribs"] + len(part["metal"]), 2 - part["ribs"]
