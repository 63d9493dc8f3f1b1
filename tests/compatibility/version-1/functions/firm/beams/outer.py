from firm import materials


def f(x):
    return materials.K * x
