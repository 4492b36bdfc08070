"""The algorithms that the paper compares CD-LDA with."""

from .bayesian import BayesianFit, fit_bayesian
from .comparison import Comparison, compare
from .graph import find_cliques

__all__ = ["BayesianFit", "Comparison", "compare", "find_cliques", "fit_bayesian"]
