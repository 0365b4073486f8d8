"""The checks, one topic a module. Importing them registers them."""

from validation.checks import (
    experiments,
    floods,
    fronts,
    rivers,
    shear,
    stratified,
    swashes,
    viscous,
    weather,
)

TOPICS = [fronts, shear, viscous, swashes, rivers, experiments, floods, weather, stratified]
