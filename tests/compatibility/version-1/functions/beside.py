import sibling


def f(x):
    return sibling.factor() * x
