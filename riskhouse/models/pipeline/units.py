"""Conversions between the units in which pipes are described."""

ATMOSPHERE_BAR = 1.01325
BAR_PER_PSI = 0.06894757293168
MM_PER_INCH = 25.4
M_PER_FOOT = 0.3048
