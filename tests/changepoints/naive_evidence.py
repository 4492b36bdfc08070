"""The adaptive method's statistics, straight from their definitions."""

import numpy as np
from scipy import stats
from scipy.special import xlogy


def log_likelihood(count, mean, dispersion):
    if dispersion < 1.2:
        return stats.poisson.logpmf(count, mean) / dispersion
    return stats.nbinom.logpmf(count, mean / (dispersion - 1), 1 / dispersion)


def surprise(count, expected, dispersion, least):
    low = 1.25 * expected
    if count <= low or (count - low) ** 2 / (2 * low) <= least:
        return 0.0
    ratio = log_likelihood(count, count, dispersion) - log_likelihood(count, low, dispersion)
    return ratio if ratio > least else 0.0


def evidence(counts, expected, noise, least):
    by_source = {}
    for kind, count in enumerate(counts):
        nats = surprise(count, expected[kind], noise.dispersion[kind], least[kind])
        source = noise.source[kind]
        by_source[source] = by_source.get(source, 0) + max(nats - noise.type_cost[kind], 0)
    return sum(max(nats - noise.source_cost, 0) for nats in by_source.values())


def split_ratio(window, split, weights):
    def fit(part):
        return weights @ xlogy(part.sum(axis=0), part.sum(axis=0) / len(part))

    return fit(window[:split]) + fit(window[split:]) - fit(window)


def dispersion(column):
    return column @ (column - np.append(0, column[:-1])) / column.sum() if column.any() else 1.0
