from evoquay.core import hookimpl


@hookimpl
def evoquay_parts():
    return {}
