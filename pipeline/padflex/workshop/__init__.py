"""What a workshop needs of a design: sizes with their limits, things to order, and readings to expect. All is SI."""
