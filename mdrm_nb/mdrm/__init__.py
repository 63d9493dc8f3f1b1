"""M-DRM as published, in the order of Balomenos (2015), chapter 3, whose equation numbers the functions cite.

Read design, cuts, moments, sensitivity, fractional, maxent and assumed.
"""
