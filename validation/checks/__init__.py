"""The checks, one topic a module. Importing them registers them."""

from validation.checks import (
    experiments,
    floods,
    fronts,
    rivers,
    rough_ground,
    shear,
    stratified,
    swashes,
    viscous,
    weather,
)

TOPICS = [
    fronts,
    shear,
    viscous,
    swashes,
    rivers,
    rough_ground,
    experiments,
    floods,
    weather,
    stratified,
]
