"""Faraci's test rig: from coil current and dial readings to a table for padflex measure"""

import math

import numpy as np

TURNS, POLE_AREA, AIR_GAP = 450, 3125e-6, 0.4e-3  # Table 17
PLATE_STIFFNESS = 68e6  # of the plate that carries the magnet: Table 19's forces over its deflections

# Table 19: the current in A, and the plate's deflection in um.
CALIBRATION = {0.8: 1.5, 1.0: 7.5, 1.2: 12.5, 1.5: 21, 2.0: 39.7, 2.5: 55, 3.0: 66.5, 3.5: 77, 4.0: 86.5}


def ideal_force(current):
    """Both poles of a U-shaped core that does not saturate: equations 25 and 26.

    Equation 27 drops their factor of 4, and Table 18 follows from neither. So the plate's reading is the one to use.
    """
    induction = 4e-7 * math.pi * TURNS * current / (2 * AIR_GAP)
    return induction**2 * POLE_AREA / (4e-7 * math.pi)


def measured_force(current):
    if np.min(current) < min(CALIBRATION) or np.max(current) > max(CALIBRATION):
        raise ValueError("the current is outside the calibrated range")
    return PLATE_STIFFNESS * 1e-6 * np.interp(current, list(CALIBRATION), list(CALIBRATION.values()))


def without_bending(forces, readings, clamped_forces, clamped_readings):
    """The dial also sees the shaft bend. With the pads screwed down to no gap, that is all that it sees."""
    compliance = np.dot(clamped_forces, clamped_readings) / np.dot(clamped_forces, clamped_forces)
    return np.asarray(readings) - compliance * np.asarray(forces)


if __name__ == "__main__":
    # The thesis prints no raw readings. These are made up to show the steps: put in your own.
    currents = np.array([1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0])
    running, clamped = np.array([1, 5, 9, 13, 15, 19, 22]), np.array([1, 3, 5, 8, 9, 10, 12])  # um

    forces = measured_force(currents)
    with open("rig_readings.csv", "w", encoding="utf-8") as table:
        print("load [N],displacement [um]", file=table)
        for current, force, moved in zip(currents, forces, without_bending(forces, running, forces, clamped)):
            print(f"{force:.0f},{moved:.2f}", file=table)
            print(f"{current} A: {force:.0f} N (an ideal magnet: {ideal_force(current):.0f} N), {moved:.1f} um")
    print("Wrote rig_readings.csv. Next: padflex measure CASE --table rig_readings.csv")
