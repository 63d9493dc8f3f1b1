"""The standard deviations that Rahman and Xu's slides print for the plate."""

_RESPONSES = ("u1_A", "u1_B", "u2_C", "u2_D", "u1_E", "u2_E")

NEUMANN_2 = dict(zip(_RESPONSES, (0.106, 0.436, 0.236, 1.24, 0.574, 1.30), strict=True))
NEUMANN_4 = dict(zip(_RESPONSES, (0.111, 0.460, 0.248, 1.33, 0.594, 1.37), strict=True))
REDUCED = dict(zip(_RESPONSES, (0.109, 0.452, 0.243, 1.30, 0.583, 1.35), strict=True))
SIMULATED = dict(zip(_RESPONSES, (0.112, 0.461, 0.246, 1.33, 0.599, 1.38), strict=True))
