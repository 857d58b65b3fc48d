"""Gaussian mixtures: the covariance families, EM and its starts, and the estimator."""
