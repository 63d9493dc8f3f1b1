from firm.beams import shapes


def f(x):
    return shapes.K * x
