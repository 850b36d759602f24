from . import calibration, first_order, montecarlo

__all__ = ["calibration", "first_order", "montecarlo"]
