"""What real fleets have done, in units of their design lives. scripts/fit_life_prior.py fits it again.

It rests on the launch and end dates of 55 fleets in Jonathan McDowell's General Catalog of Artificial Space
Objects (GCAT, planet4589.org/space/gcat, CC-BY), as of 2025-07-30. Their design lives are not GCAT's: they
are model-labelled and unchecked. docs/background/lives-method.md gives the method.
"""

# A fleet's constant rate, wear-out shape and wear-out scale are independent log-normals.
MEDIANS = (0.025, 3.0, 2.35)
SPREADS = (9.5, 3.3, 3.7)
"""The factors within which 95 % of fleets lie."""
YEARLY_VARIATION = 0.7
"""The standard deviation of the gamma draw, of mean 1, that multiplies every hazard in a year."""
